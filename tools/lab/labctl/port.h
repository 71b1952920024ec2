/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The way from a program in the guest to the rig's control device. */
#ifndef LABCTL_PORT_H
#define LABCTL_PORT_H

#include <stdint.h>
#include <stdio.h>

/* Runs one command and returns its exit status. The streams should be in memory; see port.c. */
int port_call(int argc, char *const *argv, FILE *out, FILE *err);
/* The same for a caller that follows up a command that lasts. See struct mailbox_client. */
int port_call_lasting(int argc, char *const *argv, uint32_t *lasts, FILE *out, FILE *err);
/* Closes every file but the standard streams and the port's own. */
void port_close_others(void);

#endif
