/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The way from a program in the guest to the rig's control device. */
#ifndef LABCTL_PORT_H
#define LABCTL_PORT_H

#include <stddef.h>

/*
 * Runs one command and returns its exit status. @output gets what it prints, to
 * free(); complaints go to stderr. Without a control device it ends the program.
 */
int port_call(int argc, char *const *argv, char **output, size_t *size);

#endif
