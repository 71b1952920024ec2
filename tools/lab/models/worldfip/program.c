// SPDX-License-Identifier: GPL-2.0-or-later
#include <errno.h>
#include <strings.h>

#include "device/array.h"
#include "device/error.h"
#include "program.h"

#define MESSAGE_PREFIX	"msg:"

static int add(struct wf_program *program, enum fip_ba_op op, uint64_t argument)
{
	struct wf_instruction *added = fip_array_append(program->instructions, program->count);

	if (!added)
		return fip_fail_no_memory();
	*added = (struct wf_instruction){ op, argument };
	return 0;
}

int wf_program_add_ba(struct wf_program *program, const struct fip_ba *ba, uint64_t slot_time)
{
	int error = 0;

	slot_time = fip_ba_slot_ns(ba) ?: slot_time;
	for (size_t i = 0; i < fip_ba_count(ba) && !error; i++) {
		const struct fip_ba_instruction *instruction = fip_ba_get(ba, i);
		enum fip_ba_op op = instruction->op;
		bool dated = op == FIP_BA_SEND_MSG || op == FIP_BA_SEND_APER || op == FIP_BA_WAIT;

		error = add(program, op, instruction->argument * (dated ? slot_time : 1));
	}
	return error;
}

static int add_poll(struct wf_program *program, const char *word)
{
	bool message = !strncasecmp(word, MESSAGE_PREFIX, strlen(MESSAGE_PREFIX));
	uint64_t identifier;

	if (fip_parse_hex(word + (message ? strlen(MESSAGE_PREFIX) : 0), 0, UINT16_MAX,
			  &identifier))
		return fip_fail(-EINVAL, "cannot poll '%.64s': use an identifier in hex, or msg:ID",
				word);
	return add(program, message ? FIP_BA_ID_MSG : FIP_BA_ID_DAT, identifier);
}

int wf_program_add_polls(struct wf_program *program, uint64_t period, char *const *words,
			 int count)
{
	for (int i = 0; i < count; i++) {
		int error = add_poll(program, words[i]);

		if (error)
			return error;
	}
	/* Windows without a date serve every request, however slow the bus is. */
	return add(program, FIP_BA_SEND_MSG, UINT64_MAX) ?:
	       add(program, FIP_BA_SEND_APER, UINT64_MAX) ?:
	       (period ? add(program, FIP_BA_WAIT, period) : 0) ?:
	       add(program, FIP_BA_NEXT_MACRO, 0);
}

void wf_program_release(struct wf_program *program)
{
	free(program->instructions);
	*program = (struct wf_program){ };
}
