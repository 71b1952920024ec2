/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A description of a bus: the [remote] stations that have a type, and each one's part. */
#ifndef FIP_WORLDFIP_BUS_H
#define FIP_WORLDFIP_BUS_H

#include "worldfip/settings/settings.h"

/* High bytes of identifiers whose low byte is the address of an agent, or of a card. */
#define FIP_BUS_ORDER_PAGE	0x03
#define FIP_BUS_CONSUMED_PAGE	0x05
#define FIP_BUS_PRODUCED_PAGE	0x06

/*
 * part.c: fills @part with what the file of @station alone would say. The variables of other
 * stations are left out, unless it is a general one. @part points into @bus, and needs
 * fip_worldfip_settings_release() after either result. Fails only with -ENOMEM.
 */
int fip_bus_part(const struct fip_worldfip_settings *bus, const struct fip_remote_settings *station,
		 struct fip_worldfip_settings *part);

/* Puts the variables of @part in the order in which @plan first polls them. Fails likewise. */
int fip_bus_order_part(struct fip_worldfip_settings *part, const struct fip_plan *plan);

/* agents.c: holds nanoFIPs and stand-alone MICROFIPs to their limits. */
void fip_bus_check_agents(struct fip_worldfip_settings *bus);

/*
 * check.c: holds every station to its limits. @check_card reports what a MICROFIP cannot do of
 * the settings of one station. Both fail only with -ENOMEM.
 */
int fip_bus_check(struct fip_worldfip_settings *bus,
		  int (*check_card)(const struct fip_worldfip_settings *part));

/* Says which cards there are, for the end of a message. */
#define FIP_BUS_CARDS_SIZE	200
const char *fip_bus_list_cards(const struct fip_worldfip_settings *bus,
			       char text[FIP_BUS_CARDS_SIZE]);

#endif
