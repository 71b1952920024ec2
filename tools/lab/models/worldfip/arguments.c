// SPDX-License-Identifier: GPL-2.0-or-later
#include <inttypes.h>

#include "arguments.h"

bool wf_parse_hex(struct call *call, const char *text, uint64_t max, uint64_t *value)
{
	if (!fip_parse_hex(text, 0, max, value))
		return true;
	call_bad_usage(call, "'%s' is not a hexadecimal number from 0 to %" PRIx64, text, max);
	return false;
}

bool wf_parse_identifier(struct call *call, const char *text, uint16_t *identifier)
{
	uint64_t value;

	if (!wf_parse_hex(call, text, UINT16_MAX, &value))
		return false;
	*identifier = value;
	return true;
}

bool wf_parse_speed(struct call *call, const char *text, enum wf_speed *speed)
{
	if (wf_speed_parse(text, speed))
		return true;
	call_bad_usage(call, "'%s' is not a WorldFIP speed: use " WF_SPEED_CHOICES, text);
	return false;
}

bool wf_parse_framing(struct call *call, const char *text, enum wf_framing *framing)
{
	unsigned int choice;

	if (!call_parse_choice(call, text, wf_framing_names, &choice))
		return false;
	*framing = choice;
	return true;
}

bool wf_parse_media(struct call *call, int index, unsigned int *media)
{
	uint64_t medium = WF_BOTH_MEDIA;

	if (index < call->argc && !call_parse_uint(call, call->argv[index], 1, 2, &medium))
		return false;
	*media = medium;
	return true;
}

void wf_print_bytes(struct call *call, const uint8_t *bytes, size_t length, bool continued)
{
	for (size_t i = 0; i < length; i++)
		fprintf(call->out, "%s%02x", i || continued ? " " : "", bytes[i]);
	fputc('\n', call->out);
}

int wf_report_problems(FILE *out, struct fip_problems *problems)
{
	int status = fip_problems_errors(problems) ? CALL_BAD_USAGE : CALL_DONE;

	for (size_t i = 0; fip_problems_get(problems, i); i++) {
		const struct fip_problem *problem = fip_problems_get(problems, i);

		fputs(problem->file, out);
		if (problem->line)
			fprintf(out, ":%u", problem->line);
		fprintf(out, ": %s: %s\n", problem->severity == FIP_ERROR ? "error" : "warning",
			problem->message);
	}
	fip_problems_free(problems);
	return status;
}
