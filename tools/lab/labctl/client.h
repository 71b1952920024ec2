/* SPDX-License-Identifier: GPL-2.0-or-later */
/* labctl's end of the mailbox. */
#ifndef LABCTL_CLIENT_H
#define LABCTL_CLIENT_H

#include <stdio.h>

#include "sim/transfer.h"

/*
 * @ring returns once the reply is in @mailbox, which has MAILBOX_SIZE bytes. @lasts is optional,
 * and gets the reply's REPLY_LASTS flags. If it has any before the call, that is a follow-up.
 */
struct mailbox_client {
	struct mailbox *mailbox;
	void (*ring)(void *context, struct mailbox *mailbox);
	void *context;
	FILE *out;
	FILE *err;
	uint32_t *lasts;
};

/* Runs one command, carrying the file that it reads or writes. Returns the exit status. */
int mailbox_call(const struct mailbox_client *client, int argc, char *const *argv);

#endif
