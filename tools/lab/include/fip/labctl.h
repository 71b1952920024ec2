/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * labctl's commands without starting a process, for programs in the lab's guest.
 * Any thread may call these. "pkg-config --cflags --libs labctl" gives the flags.
 */
#ifndef FIP_LABCTL_H
#define FIP_LABCTL_H

#ifdef __cplusplus
extern "C" {
#endif

/*
 * Runs the command that @format makes, split at spaces. Returns what it prints, without the
 * last newline, until this thread's next call. If it fails, this prints the cause on standard
 * error and returns NULL.
 */
const char *labctl(const char *format, ...) __attribute__((format(printf, 1, 2)));

/*
 * Runs the command of these words, and returns labctl's exit status: 0, 1 for a failure or 2
 * for bad usage. @output and @complaint get what labctl would print on standard output and on
 * standard error. free() both. They are NULL only if memory has run out.
 */
int labctl_run(int count, const char *const *words, char **output, char **complaint);

#ifdef __cplusplus
}
#endif

#endif
