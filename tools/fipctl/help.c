// SPDX-License-Identifier: GPL-2.0-or-later
#include <string.h>

#include "objects.h"

#define SUMMARY_COLUMN	38
#define OPTION_COLUMN	24

static const struct command_option common_options[] = {
	{ "json", NULL, "Print JSON; a stream is one object a line" },
	{ "timeout", "TIME", "Give up waiting after TIME, such as 500ms" },
	{ "help", NULL, "Explain an object or a command" },
	{ "version", NULL, "Print the version" },
};

static const struct command_option count_option = { "count", "N", "Stop after N events" };

static void print_in_column(FILE *stream, int width, int column, const char *text)
{
	if (width + 2 > column) {
		fputc('\n', stream);
		width = 0;
	}
	fprintf(stream, "%*s%s\n", column - width, "", text);
}

static int print_synopsis(FILE *stream, const char *lead, const struct object *object,
			  const struct command *command)
{
	const char *arguments = command->arguments ?: "";

	return fprintf(stream, "%s%s%s%s%s%s", lead, object->name, *command->verb ? " " : "",
		       command->verb, *arguments ? " " : "", arguments);
}

void print_usage(FILE *stream, const struct object *object, const struct command *command)
{
	print_synopsis(stream, "Usage: fipctl [OPTIONS] ", object, command);
	fputc('\n', stream);
}

static void print_option(FILE *stream, const struct command_option *option)
{
	int width = fprintf(stream, "  --%s %s", option->name, option->value ?: "");

	print_in_column(stream, width, OPTION_COLUMN, option->help);
}

static void print_options(FILE *stream, const struct command *command)
{
	size_t i;

	fputs("\nOptions:\n", stream);
	for (i = 0; command && i < MAX_OPTIONS && command->options[i].name; i++)
		print_option(stream, &command->options[i]);
	if (command && command->is_stream)
		print_option(stream, &count_option);
	for (i = 0; i < ARRAY_SIZE(common_options); i++)
		print_option(stream, &common_options[i]);
}

static void list_commands(FILE *stream, const struct object *object)
{
	const struct command *const *command;

	for (command = object->commands; *command; command++)
		print_in_column(stream, print_synopsis(stream, "  ", object, *command),
				SUMMARY_COLUMN, (*command)->summary);
}

/* The completion reads this line, to offer only the devices that suit the command. */
static void print_device_kind(FILE *stream, const struct object *object,
			      const struct command *command)
{
	const struct object *const *own;
	const struct kind *const *kind;

	if (!command->arguments || !strstr(command->arguments, "DEVICE"))
		return;
	for (kind = kinds; *kind; kind++)
		for (own = (*kind)->objects; *own; own++)
			if (*own == object)
				fprintf(stream, "\nDEVICE is of kind %s.\n",
					fip_kind_name((*kind)->id));
}

void print_help(FILE *stream, const struct object *object, const struct command *command)
{
	const struct object *each;

	if (command) {
		print_usage(stream, object, command);
		fprintf(stream, "\n%s\n", command->summary);
		if (command->details)
			fprintf(stream, "\n%s\n", command->details);
		print_device_kind(stream, object, command);
		print_options(stream, command);
		return;
	}

	fprintf(stream, "Usage: fipctl [OPTIONS] %s VERB [DEVICE] [ARGUMENTS]\n\n",
		object ? object->name : "OBJECT");
	for (size_t i = 0; (each = object_at(i)); i++)
		if (!object || each == object)
			list_commands(stream, each);
	print_options(stream, NULL);
	fputs("\nDEVICE is a name or a PCI address.\n"
	      "Exit status: 0 done, 1 failed, 2 bad usage or a bad file, 3 timed out.\n", stream);
}
