// SPDX-License-Identifier: GPL-2.0-or-later
/* What the doctor has found, kept as JSON and printed from that. */
#include <stdarg.h>
#include <string.h>
#include <unistd.h>

#include "doctor.h"

#define TEXT_SIZE	1024
#define LINE_WIDTH	79
#define INDENT		"    "

#define format_text(text, format) do {				\
	va_list args;						\
								\
	va_start(args, format);					\
	vsnprintf(text, sizeof(text), format, args);		\
	va_end(args);						\
} while (0)

static json_object *latest(struct checkup *checkup)
{
	return json_object_array_get_idx(checkup->findings,
					 json_object_array_length(checkup->findings) - 1);
}

void add_finding(struct checkup *checkup, enum fip_severity severity, const char *check,
		 const char *subject, const char *format, ...)
{
	json_object *finding = json_object_new_object();
	char text[TEXT_SIZE];

	format_text(text, format);
	add_string(finding, "check", check);
	add_string(finding, "severity", severity_name(severity));
	add_string(finding, "subject", subject);
	add_string(finding, "problem", text);
	add_string(finding, "advice", "");
	json_object_object_add(finding, "commands", json_object_new_array());
	json_object_array_add(checkup->findings, finding);
}

void advise(struct checkup *checkup, const char *format, ...)
{
	const char *before = text_of(latest(checkup), "advice");
	char text[TEXT_SIZE], joined[2 * TEXT_SIZE];

	format_text(text, format);
	snprintf(joined, sizeof(joined), "%s%s%s", before, *before ? " " : "", text);
	add_string(latest(checkup), "advice", joined);
}

void suggest(struct checkup *checkup, const char *format, ...)
{
	char text[TEXT_SIZE];

	format_text(text, format);
	json_object_array_add(json_object_object_get(latest(checkup), "commands"),
			      text_to_json(text));
}

const char *root_prefix(void)
{
	return geteuid() ? "sudo " : "";
}

void add_not_checked(struct checkup *checkup, const char *subject, const char *format, ...)
{
	json_object *record = json_object_new_object();
	char text[TEXT_SIZE];

	format_text(text, format);
	add_string(record, "subject", subject);
	add_string(record, "reason", text);
	json_object_array_add(checkup->not_checked, record);
}

static void drop_repeats(json_object *list)
{
	size_t i, earlier;

	for (i = json_object_array_length(list); i-- > 0;) {
		for (earlier = 0; earlier < i; earlier++) {
			if (json_object_equal(json_object_array_get_idx(list, earlier),
					      json_object_array_get_idx(list, i))) {
				json_object_array_del_idx(list, i, 1);
				break;
			}
		}
	}
}

/* Every line but the first is indented. */
static __printf(1, 2) void print_paragraph(const char *format, ...)
{
	char text[3 * TEXT_SIZE], *line = text, *end;
	size_t room = LINE_WIDTH;

	format_text(text, format);
	while (strlen(line) > room) {
		end = memrchr(line, ' ', room + 1) ?: strchr(line, ' ');
		if (!end)
			break;
		*end = '\0';
		print_text(stdout, line);
		fputs("\n" INDENT, stdout);
		line = end + 1;
		room = LINE_WIDTH - strlen(INDENT);
	}
	print_text(stdout, line);
	putchar('\n');
}

static void print_finding(json_object *finding)
{
	json_object *commands = json_object_object_get(finding, "commands");
	size_t i;

	print_paragraph("%s: %s: %s", text_of(finding, "severity"), text_of(finding, "subject"),
			text_of(finding, "problem"));
	print_paragraph(INDENT "%s", text_of(finding, "advice"));
	for (i = 0; i < json_object_array_length(commands); i++) {
		fputs(INDENT INDENT, stdout);
		print_field(stdout, json_object_array_get_idx(commands, i));
		putchar('\n');
	}
	putchar('\n');
}

static void print_for_people(const struct checkup *checkup)
{
	size_t count = json_object_array_length(checkup->findings), i;

	for (i = 0; i < count; i++)
		print_finding(json_object_array_get_idx(checkup->findings, i));
	for (i = 0; i < json_object_array_length(checkup->not_checked); i++) {
		json_object *record = json_object_array_get_idx(checkup->not_checked, i);

		print_paragraph("not checked: %s: %s", text_of(record, "subject"),
				text_of(record, "reason"));
	}
	if (count)
		printf("%zu problem%s found\n", count, count > 1 ? "s" : "");
	else
		puts("no problem found");
}

int print_findings(const struct invocation *call, struct checkup *checkup)
{
	bool healthy = !json_object_array_length(checkup->findings);
	json_object *record = json_object_new_object();

	drop_repeats(checkup->findings);
	drop_repeats(checkup->not_checked);
	if (!call->json)
		print_for_people(checkup);
	add_bool(record, "healthy", healthy);
	json_object_object_add(record, "findings", checkup->findings);
	json_object_object_add(record, "not_checked", checkup->not_checked);
	print_outcome(call, record);
	return healthy ? EXIT_DONE : EXIT_FAILED;
}
