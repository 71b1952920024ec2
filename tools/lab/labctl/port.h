/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The way from a program in the guest to the rig's control device. */
#ifndef LABCTL_PORT_H
#define LABCTL_PORT_H

#include <stdio.h>

/* Runs one command and returns its exit status. The streams should be in memory; see port.c. */
int port_call(int argc, char *const *argv, FILE *out, FILE *err);

#endif
