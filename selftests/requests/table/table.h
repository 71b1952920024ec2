/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Every ioctl and event of the uAPI, as data. Without libfip, so that it links for 32 bits too. */
#ifndef REQUESTS_TABLE_H
#define REQUESTS_TABLE_H

#include <errno.h>
#include <linux/fip.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>

#include "labctl.h"

enum field_role {
	FIELD_RESERVED,	/* each byte must be zero on the way in, and is on the way out */
	FIELD_BLANK,	/* zero on the way out */
	FIELD_TEXT,	/* on the way out, ended and then filled with zeros */
	FIELD_SPOILED,	/* @value gives @error */
	FIELD_SOURCE,	/* the address of something that the kernel reads */
	FIELD_SINK,	/* or writes */
};

struct field {
	const char *name;
	enum field_role role;
	size_t offset;
	size_t size;
	uint64_t value;
	int error;
};

/* These describe members of whichever structure ARG stands for. */
#define FIELD(role, member, value, error) \
	{ #member, role, offsetof(ARG, member), sizeof(((ARG *)0)->member), value, error }
#define RESERVED(member)		FIELD(FIELD_RESERVED, member, 0, EINVAL)
#define BLANK(member)			FIELD(FIELD_BLANK, member, 0, 0)
#define TEXT(member)			FIELD(FIELD_TEXT, member, 0, 0)
#define REFUSED(member, value, error)	FIELD(FIELD_SPOILED, member, value, error)
#define INVALID(member, value)		REFUSED(member, value, EINVAL)
#define SOURCE(member)			FIELD(FIELD_SOURCE, member, 0, EFAULT)
#define SINK(member)			FIELD(FIELD_SINK, member, 0, EFAULT)

#define CHANGES		true
#define OBSERVES	false

/**
 * struct request - an ioctl, and an argument with which it succeeds on a staged board
 * @name: as in the header
 * @number: likewise
 * @changes: so a read-only file must refuse it
 * @fields: up to one without a name, or NULL
 * @fill: optional; makes the zeroed argument good, and changes nothing that can be observed
 * @block: optional; makes that argument, and the board, such that the request waits
 */
struct request {
	const char *name;
	unsigned long number;
	bool changes;
	const struct field *fields;
	void (*fill)(int fd, void *arg);
	void (*block)(int fd, void *arg);
};

#define REQUEST(number, ...)	{ #number, number, __VA_ARGS__ }

/**
 * struct board - a device of the default rig
 * @device: its name
 * @requests: in an order in which all succeed, up to one without a name
 * @payloads: the fields of its events, by type
 * @stage: prepares for all requests, and causes two events. Returns 0 or an errno
 * @describe: prints all that the driver tells of its settings, owners, values and queues
 * @counters: those of the model that only a change moves, up to a NULL
 * @shown: optional; a command of labctl that tells more of the same
 */
struct board {
	const char *device;
	const struct request *requests;
	const struct field *payloads[64];
	int (*stage)(int fd);
	void (*describe)(int fd, FILE *out);
	const char *counters[4];
	const char *shown;
};

extern const struct request core_requests[];
extern const struct field state_event_fields[];
extern const struct board worldfip_board, binio_board, arcnet_board;

/* For describe(): prints the result of a request whose argument is only read out. */
void print_result(int fd, unsigned long number, FILE *out);

#endif
