/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What programs are doing with a board when it goes. */
#ifndef FAULTS_USERS_H
#define FAULTS_USERS_H

#include <pthread.h>
#include <stdatomic.h>

#include "boards.h"

/**
 * struct user - a thread that repeats one call until that says "no such device"
 * @name: for messages
 * @board: the one that it uses, or NULL for any
 * @prepare: optional; returns 0 or a negative errno, as @step does
 * @step: the call
 * @holds_up_removal: the kernel may wait for this call, so it has to be interrupted
 * @steps: how many have succeeded, over all runs
 * @device: a writable handle of its own
 * @fd: another descriptor, or -1
 * @thread: which runs it
 * @ended: it was told that the device is gone, or was interrupted
 */
struct user {
	const char *name;
	const struct board *board;
	int (*prepare)(struct user *user);
	int (*step)(struct user *user);
	bool holds_up_removal;
	unsigned long steps;

	struct fip_device *device;
	int fd;
	pthread_t thread;
	atomic_bool ended;
};

/* The first of @board's users, or the one after @user. NULL at the end. */
struct user *next_user(struct user *user, const struct board *board);

#define for_each_user(board) \
	for (struct user *user = next_user(NULL, board); user; user = next_user(user, board))

int user_start(struct user *user, const struct board *board);
/* Returns whether it has ended. */
bool user_interrupt(struct user *user);
void user_finish(struct user *user);

#endif
