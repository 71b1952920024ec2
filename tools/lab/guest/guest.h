/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The guest's first process. tools/lab/launcher is the other end. */
#ifndef LAB_GUEST_H
#define LAB_GUEST_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

/* What the launcher asks for. */
struct job {
	long long time;		/* seconds since 1970 */
	const char *directory;
	const char *out_directory;
	const char *modules_directory;
	const char *preload_list;
	bool on_terminal;
	char **environment;
	char **command;
};

/* A message is its type, a 32-bit little-endian length and that many bytes. */
enum message_type {
	MESSAGE_READY = 'R',
	MESSAGE_ALIVE = 'A',
	MESSAGE_STDOUT = 'O',
	MESSAGE_STDERR = 'E',
	MESSAGE_EXIT = 'X',	/* the status and the kernel's taint, in decimal */
};

/* Prints on the console and exits, which makes the kernel panic and ends the run. */
_Noreturn void die(const char *what);

/* filesystems.c */
void load_boot_modules(void);
void enter_host_tree(const struct job *job);

/* job.c: tells the launcher on @port that the guest is ready. */
void wait_for_job(struct job *job, int port);

/* leaks.c */
void check_for_leaks(const struct job *job);

/* port.c */
int open_port(const char *name, int flags);
void send_message(int port, enum message_type type, const void *data, size_t length);

/* relay.c: returns the command's exit status, once its output is sent. */
int run_job(const struct job *job, int port);

/* symbols.c: prints a line of a backtrace, or gives false if @address was in no module. */
void remember_module_symbols(void);
bool print_module_symbol(FILE *out, unsigned long address);

#endif
