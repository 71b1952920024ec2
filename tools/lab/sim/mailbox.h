/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * How labctl talks to the rig: it fills the memory of BAR1, writes to the
 * doorbell in BAR0, and finds the reply in the same memory when the write ends.
 */
#ifndef LAB_MAILBOX_H
#define LAB_MAILBOX_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define MAILBOX_PCI_VENDOR	0x1af4
#define MAILBOX_PCI_DEVICE	0x10f1
#define MAILBOX_DOORBELL_SIZE	4096
#define MAILBOX_SIZE		(32 << 20)

/* The reply asks for the request again, with the file that it names. */
#define MAILBOX_WANTS_FILE	256

/* The fields follow the header in this order, without padding. */
enum mailbox_field {
	MAILBOX_TEXT,		/* request: the arguments, each with its NUL; reply: stdout */
	MAILBOX_ERROR,		/* reply: stderr */
	MAILBOX_FILE_NAME,	/* with its NUL; empty if no file travels */
	MAILBOX_FILE_DATA,
	MAILBOX_FIELDS
};

struct mailbox {
	uint32_t status;	/* reply: labctl's exit status, or MAILBOX_WANTS_FILE */
	uint32_t length[MAILBOX_FIELDS];
	char data[];
};

struct mailbox_span {
	const char *data;
	size_t length;
};

/* Returns false, and writes nothing, if the fields do not fit into @size bytes. */
static inline bool mailbox_pack(struct mailbox *mailbox, size_t size, uint32_t status,
				const struct mailbox_span fields[MAILBOX_FIELDS])
{
	size_t used = 0;
	int i;

	for (i = 0; i < MAILBOX_FIELDS; i++)
		used += fields[i].length;
	if (used > size - sizeof(*mailbox))
		return false;

	mailbox->status = status;
	for (used = 0, i = 0; i < MAILBOX_FIELDS; used += fields[i++].length) {
		mailbox->length[i] = fields[i].length;
		if (fields[i].length)
			memcpy(mailbox->data + used, fields[i].data, fields[i].length);
	}
	return true;
}

/* The fields point into the mailbox. Returns false if they would pass its end. */
static inline bool mailbox_unpack(const struct mailbox *mailbox, size_t size,
				  struct mailbox_span fields[MAILBOX_FIELDS])
{
	size_t used = 0;
	int i;

	for (i = 0; i < MAILBOX_FIELDS; used += fields[i++].length) {
		fields[i].data = mailbox->data + used;
		fields[i].length = mailbox->length[i];
		if (fields[i].length > size - sizeof(*mailbox) - used)
			return false;
	}
	return true;
}

#endif
