// SPDX-License-Identifier: GPL-2.0-or-later
/* Whether interrupts arrive, from fip_core's counters. */
#include <poll.h>
#include <string.h>

#include "doctor.h"

#define SAMPLE_MS	100

struct counts {
	uint64_t arrived, missed, storms;
};

static struct counts counts_of(const struct fip_inventory *inventory, const char *device)
{
	const struct fip_counter *counters;
	struct counts counts = {};
	size_t i;

	counters = fip_inventory_counters(inventory, fip_inventory_find(inventory, device), &i);
	while (i--) {
		if (!strcmp(counters[i].name, "interrupts"))
			counts.arrived = counters[i].value;
		else if (!strcmp(counters[i].name, "interrupts_missed"))
			counts.missed = counters[i].value;
		else if (!strcmp(counters[i].name, "interrupt_storms"))
			counts.storms = counters[i].value;
	}
	return counts;
}

/* A device that has had trouble, or is at work without an interrupt, takes the whole watch. */
static bool is_in_doubt(const struct fip_inventory *before, const struct fip_inventory *after)
{
	const struct fip_info *info;
	size_t i;

	for (i = 0; (info = fip_inventory_info(after, i)); i++) {
		struct counts old = counts_of(before, info->name);
		struct counts now = counts_of(after, info->name);

		if (now.missed || now.storms ||
		    (info->state == FIP_STATE_RUNNING && now.arrived == old.arrived))
			return true;
	}
	return false;
}

/* Trouble in the past counts until interrupts are seen to work again. */
static void judge(struct checkup *checkup, const struct fip_info *info, struct counts old,
		  struct counts now)
{
	const struct board_checks *checks = kind_of(info->kind)->checks;
	bool is_arriving = now.arrived > old.arrived;
	char line[16];

	read_line(line, sizeof(line), PCI_DEVICES "/%s/irq", info->parent);
	if (now.missed > old.missed || (now.missed && !is_arriving)) {
		add_finding(checkup, FIP_WARNING, "no-interrupts", info->name,
			    "%s on IRQ %s; the driver has found its work by polling %llu times",
			    is_arriving ? "interrupts get lost" : "no interrupts arrive", line,
			    (unsigned long long)now.missed);
		advise(checkup, "The card works, but answers later. See whether the kernel's log "
		       "says that it disabled the IRQ, and try another slot.");
		if (checks && checks->interrupt_advice)
			advise(checkup, "%s", checks->interrupt_advice);
	} else if (now.storms > old.storms || (now.storms && !is_arriving)) {
		add_finding(checkup, FIP_WARNING, "interrupt-stuck", info->name,
			    "the card has held IRQ %s without cause, and was masked and polled",
			    line);
		advise(checkup, "Something else on the carrier may drive the line: check its "
		       "gate_mask in " FIP_SLOTS_FILE ". Otherwise the card is faulty.");
	}
}

void examine_interrupts(struct checkup *checkup, const struct fip_inventory *before)
{
	struct fip_inventory *after;
	const struct fip_info *info;
	size_t i;

	for (;;) {
		if (fip_inventory_read(&after)) {
			add_not_checked(checkup, "interrupts", "%s", fip_last_error());
			return;
		}
		if (!watch_left(checkup, WATCH_NS) || !is_in_doubt(before, after))
			break;
		fip_inventory_free(after);
		poll(NULL, 0, SAMPLE_MS);
	}
	for (i = 0; (info = fip_inventory_info(after, i)); i++)
		if (info->state != FIP_STATE_FAILED)
			judge(checkup, info, counts_of(before, info->name),
			      counts_of(after, info->name));
	fip_inventory_free(after);
}
