/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * How labctl talks to the rig: it fills the memory of BAR1, writes to the
 * doorbell in BAR0, and finds the reply in the same memory when the write ends.
 */
#ifndef LAB_MAILBOX_H
#define LAB_MAILBOX_H

#include <stdint.h>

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

#endif
