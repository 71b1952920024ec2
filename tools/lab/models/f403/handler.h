/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Instance 0, the DSFI2 handler: identity and board health (F403 User Manual, 4.5.16). */
#ifndef F403_HANDLER_H
#define F403_HANDLER_H

#include "dsfi2.h"

#define HEALTH_TEMPERATURE	BIT(0)
#define HEALTH_VOLTAGE		BIT(1)
#define HEALTH_POWER		BIT(2)

/* The first three are the codes in GPIN. */
enum board_status { RUNS_FACTORY, RUNS_USER, RUNS_FALLBACK, RUNS_NOTHING };

struct handler {
	struct dsfi2_instance instance;
	enum board_status board_status;
	unsigned int failing;	/* HEALTH_ bits */
	bool watchdog_flag;
	uint32_t gpout;
};

void f403_handler_init(struct handler *handler, struct dsfi2 *dsfi2);
void f403_handler_reset(struct handler *handler, enum board_status board_status);
void f403_handler_set_failing(struct handler *handler, unsigned int failing);

#endif
