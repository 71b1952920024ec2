/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Building a program, for the parser and the generators. */
#ifndef FIP_BA_PROGRAM_H
#define FIP_BA_PROGRAM_H

#include <fip.h>

#define FIP_BA_NUM_OPS	(FIP_BA_NEXT_MACRO + 1)

struct fip_ba {
	char *name;		/* of its file, for messages */
	uint64_t slot_time_ns;
	unsigned int slot_time_line;
	struct fip_ba_instruction *instructions;
	size_t count;
};

extern const char *const fip_ba_op_names[FIP_BA_NUM_OPS];

int fip_ba_new(const char *name, struct fip_ba **program);

/* Gives -E2BIG past FIP_BA_MAX_INSTRUCTIONS. */
int fip_ba_append(struct fip_ba *program, enum fip_ba_op op, unsigned int argument,
		  unsigned int line);

static inline bool fip_ba_takes_date(enum fip_ba_op op)
{
	return op == FIP_BA_SEND_MSG || op == FIP_BA_SEND_APER || op == FIP_BA_WAIT;
}

#endif
