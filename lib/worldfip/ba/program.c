// SPDX-License-Identifier: LGPL-2.1-or-later
/* A program as a list of instructions, and as text. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "device/array.h"
#include "device/error.h"
#include "worldfip/ba/program.h"

const char *const fip_ba_op_names[FIP_BA_NUM_OPS] = {
	[FIP_BA_ID_DAT] = "ID_DAT",
	[FIP_BA_ID_MSG] = "ID_MSG",
	[FIP_BA_SEND_MSG] = "SEND_MSG",
	[FIP_BA_SEND_APER] = "SEND_APER",
	[FIP_BA_SUSPEND] = "SUSPEND",
	[FIP_BA_WAIT] = "WAIT",
	[FIP_BA_NEXT_MACRO] = "NEXT_MACRO_2",
};

int fip_ba_new(const char *name, struct fip_ba **program)
{
	struct fip_ba *made = calloc(1, sizeof(*made));

	if (made)
		made->name = strdup(name);
	if (!made || !made->name) {
		free(made);
		return fip_fail_no_memory();
	}
	*program = made;
	return 0;
}

void fip_ba_free(struct fip_ba *program)
{
	if (!program)
		return;
	free(program->instructions);
	free(program->name);
	free(program);
}

int fip_ba_append(struct fip_ba *program, enum fip_ba_op op, unsigned int argument,
		  unsigned int line)
{
	struct fip_ba_instruction *instruction;

	if (program->count == FIP_BA_MAX_INSTRUCTIONS)
		return fip_fail(-E2BIG, "a program holds at most %d instructions",
				FIP_BA_MAX_INSTRUCTIONS);
	instruction = fip_array_append(program->instructions, program->count);
	if (!instruction)
		return fip_fail_no_memory();
	*instruction = (struct fip_ba_instruction){ op, argument, line };
	return 0;
}

const struct fip_ba_instruction *fip_ba_get(const struct fip_ba *program, size_t index)
{
	return index < program->count ? &program->instructions[index] : NULL;
}

size_t fip_ba_count(const struct fip_ba *program)
{
	return program->count;
}

uint64_t fip_ba_slot_ns(const struct fip_ba *program)
{
	return program->slot_time_ns;
}

const char *fip_ba_op_name(enum fip_ba_op op)
{
	return (unsigned int)op < FIP_BA_NUM_OPS ? fip_ba_op_names[op] : "unknown";
}

int fip_ba_text(const struct fip_ba *program, char **text)
{
	char duration[FIP_DURATION_TEXT_SIZE];
	size_t size;
	FILE *out = open_memstream(text, &size);
	bool failed;

	if (!out)
		return fip_fail_no_memory();
	if (program->slot_time_ns)
		fprintf(out, "slot_time = %s\n",
			fip_duration_text(program->slot_time_ns, duration));
	fputs("BEGIN\n", out);
	for (size_t i = 0; i < program->count; i++) {
		const struct fip_ba_instruction *instruction = &program->instructions[i];

		fprintf(out, "%s(", fip_ba_op_name(instruction->op));
		if (instruction->op != FIP_BA_NEXT_MACRO)
			fprintf(out, "0x%04x", instruction->argument);
		fputs(");\n", out);
	}
	fputs("END\n", out);

	failed = ferror(out);
	if (fclose(out) || failed) {
		free(*text);
		return fip_fail_no_memory();
	}
	return 0;
}
