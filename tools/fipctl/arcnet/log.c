// SPDX-License-Identifier: GPL-2.0-or-later
/* A node in the log. It has no names, and new settings make it join the ring again. */
#include "arcnet.h"
#include "log/log.h"

const struct logbook arcnet_logbook = {
	.reread_on = FIP_EVENT_BIT(FIP_ARCNET_EVENT_RING),
};
