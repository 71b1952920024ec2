/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Flags in the mailbox's status, for files that are larger than it and for commands that last. */
#ifndef LAB_TRANSFER_H
#define LAB_TRANSFER_H

#include "sim/mailbox.h"

#define TRANSFER_PIECE_SIZE	(MAILBOX_SIZE - (1 << 20))
#define TRANSFER_MAX_SIZE	(1 << 30)

/* The request is no command, but a piece of the file that the next one comes with. */
#define REQUEST_IS_PIECE	0x1
/* It is no command, but asks for the next piece of the last reply's file. */
#define REQUEST_WANTS_PIECE	0x2
/* It repeats a command whose reply asked for that. */
#define REQUEST_FOLLOWS_UP	0x4

/* A reply has labctl's exit status in these bits. MAILBOX_WANTS_FILE is the next. */
#define REPLY_STATUS		0xff
/* Make the named file empty, and repeat the request with its whole path as the file's data. */
#define REPLY_WANTS_PATH	0x200
/* More pieces of the file follow. */
#define REPLY_HAS_MORE		0x400
/* The data goes at the end of the file. The size that it must have follows its name's NUL. */
#define REPLY_APPENDS		0x800
/* Follow the command up until a reply no longer says so: before exiting, or in the background. */
#define REPLY_LASTS		0x1000
#define REPLY_LASTS_BEHIND	0x2000

#endif
