/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Bus arbiter programs, as .ba files hold them. Part of <fip.h>. */
#ifndef FIP_BA_H
#define FIP_BA_H

#define FIP_BA_MAX_DATE		0x0fff
#define FIP_BA_MAX_INSTRUCTIONS	1000000
#define FIP_BA_MIN_SLOT_NS	1000ULL
#define FIP_BA_MAX_SLOT_NS	3600000000000ULL

struct fip_ba;

/* A date counts slot times from the start of the macrocycle. */
enum fip_ba_op {
	FIP_BA_ID_DAT,		/* identifier */
	FIP_BA_ID_MSG,		/* identifier */
	FIP_BA_SEND_MSG,	/* date */
	FIP_BA_SEND_APER,	/* date */
	FIP_BA_SUSPEND,		/* event number, 1 to 255 */
	FIP_BA_WAIT,		/* date */
	FIP_BA_NEXT_MACRO,	/* the last instruction of every program, and no other */
};

struct fip_ba_instruction {
	enum fip_ba_op op;
	unsigned int argument;	/* a date is already masked */
	unsigned int line;	/* 0 if the program was not read from a file */
};

/*
 * Reads and checks a whole file. Gives -EINVAL if it has errors. They and the
 * warnings are added to @problems, unless that is NULL; the first error is also
 * in fip_last_error().
 */
int fip_ba_load(const char *path, struct fip_problems *problems, struct fip_ba **program);
/* The same from memory. @name stands for the file in messages. */
int fip_ba_parse(const char *name, const void *data, size_t size, struct fip_problems *problems,
		 struct fip_ba **program);
void fip_ba_free(struct fip_ba *program);

/* NULL past the last. It belongs to the program. */
const struct fip_ba_instruction *fip_ba_get(const struct fip_ba *program, size_t index);
size_t fip_ba_count(const struct fip_ba *program);

/*
 * From a line "slot_time = TIME" above BEGIN, which overrides the slot time of
 * a configuration; or 0 if there is none.
 */
uint64_t fip_ba_slot_ns(const struct fip_ba *program);

/* As files spell it, such as "ID_DAT". */
const char *fip_ba_op_name(enum fip_ba_op op);

/* The program as a file. free() @text. */
int fip_ba_text(const struct fip_ba *program, char **text);

#endif
