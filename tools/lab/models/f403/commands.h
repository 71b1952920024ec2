/* SPDX-License-Identifier: GPL-2.0-or-later */
/* labctl's verbs for an F403. part.c has their table. */
#ifndef F403_COMMANDS_H
#define F403_COMMANDS_H

#include "parse.h"
#include "sim/setting.h"

int f403_cmd_drive(struct part *part, struct call *call);
int f403_cmd_pulse(struct part *part, struct call *call);
int f403_cmd_wire(struct part *part, struct call *call);
int f403_cmd_unwire(struct part *part, struct call *call);
int f403_cmd_supply(struct part *part, struct call *call);
int f403_cmd_fault(struct part *part, struct call *call);
int f403_cmd_mend(struct part *part, struct call *call);

int f403_cmd_get(struct part *part, struct call *call);
int f403_cmd_switch(struct part *part, struct call *call);
int f403_cmd_show(struct part *part, struct call *call);
int f403_cmd_layout(struct part *part, struct call *call);
int f403_cmd_trace(struct part *part, struct call *call);
int f403_show_flash(struct f403 *f403, struct call *call);
void f403_print_stats(struct part *part, struct call *call);

int f403_cmd_inject(struct part *part, struct call *call);
int f403_cmd_seize(struct part *part, struct call *call);
int f403_cmd_release(struct part *part, struct call *call);
int f403_cmd_request(struct part *part, struct call *call);
int f403_cmd_record(struct part *part, struct call *call);

int f403_cmd_flash(struct part *part, struct call *call);

extern const struct replayer f403_replayer;

#endif
