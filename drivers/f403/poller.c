// SPDX-License-Identifier: GPL-2.0-only
/* A full poll of one card: its flags, its audit, and its recovery. */
#include "card.h"

#define AUDIT_PERIOD_US		100000
/* One round of audits in this many also scans each group whole, in case a flag was lost. */
#define ROUNDS_PER_FULL_AUDIT	8
#define RETRY_PERIOD_US		100000
/* Even a successful recovery is followed by this pause, in case the next poll fails again. */
#define RECOVERY_PAUSE_US	10000

/* Tells whether any news would set a flag, and no edge or debouncing is being followed. */
static bool f403_is_at_rest(struct f403_card *card)
{
	struct f403_group *group;

	f403_for_each_group(group, card, U32_MAX) {
		if (!f403_has_flags(&group->instance) || group->explained ||
		    group->levels != group->reported)
			return false;
	}
	return true;
}

/* An audit can stand in for the probe, but would delay an edge that someone is watching for. */
bool f403_can_probe(struct f403_card *card, ktime_t now)
{
	bool at_rest;

	if (!ktime_before(now, card->poller.audit_at) && !card->poller.watched)
		return false;
	if (!rt_mutex_trylock(&card->lock))
		return false;
	at_rest = f403_is_at_rest(card);
	rt_mutex_unlock(&card->lock);
	return at_rest;
}

/* One request for each group gets the edges out, where a scan takes three. */
static void f403_report_pending_levels(struct f403_card *card, u32 pending)
{
	struct f403_group *group;

	f403_for_each_group(group, card, U32_MAX) {
		if (f403_has_flags(&group->instance) && pending & BIT(group->instance.number))
			f403_report_levels(group);
	}
}

static void f403_poll_flags(struct f403_card *card)
{
	ktime_t start = ktime_get();
	struct f403_group *group;
	u32 pending = U32_MAX;

	if (card->handler.mode != FIP_BINIO_MODE_DOWN &&
	    f403_dsfi2_read32(&card->link, DSFI2_HANDLER, HANDLER_GET_PENDING, &pending))
		return;
	if (READ_ONCE(card->poller.watched))
		f403_report_pending_levels(card, pending);

	f403_for_each_group(group, card, U32_MAX) {
		if (group->instance.mode == FIP_BINIO_MODE_DOWN)
			continue;
		if (f403_has_flags(&group->instance) && !(pending & BIT(group->instance.number)))
			group->explained = 0;
		else if (f403_scan_group(group, false))
			continue;
		f403_settle_inputs(group, start);
	}

	/* An alarm's flag comes back for as long as the alarm lasts, so the audit sees it end. */
	if (pending & BIT(DSFI2_HANDLER) && f403_has_flags(&card->handler) &&
	    !(card->present & ~FIP_BINIO_FAULT_INTERNAL_WATCHDOG))
		f403_scan_handler(card);
}

static void f403_audit_handler(struct f403_card *card, bool its_turn)
{
	if (card->handler.mode == FIP_BINIO_MODE_DOWN)
		return;
	if (card->present || !f403_has_flags(&card->handler))
		f403_scan_handler(card);
	else if (its_turn)
		f403_read_card_faults(card);
	if (its_turn)
		f403_audit_link(card, &card->handler);
}

/*
 * An audit looks for what raises no flag: the end of a fault's cause, the internal watchdog, and
 * another master taking an instance. Every audit checks the faults whose cause was still present.
 * For the rest, the instances take turns.
 */
static void f403_audit(struct f403_card *card)
{
	unsigned int instances = card->num_groups + 1, count = card->poller.audits++;
	bool whole = count / instances % ROUNDS_PER_FULL_AUDIT == ROUNDS_PER_FULL_AUDIT - 1;
	unsigned int turn = count % instances;
	struct f403_group *group;

	f403_audit_handler(card, turn == DSFI2_HANDLER);
	f403_for_each_group(group, card, U32_MAX) {
		bool its_turn = turn == group->instance.number;

		if (group->present || (its_turn && (whole || !f403_has_flags(&group->instance))))
			f403_audit_group(group);
		else if (its_turn)
			f403_audit_link(card, &group->instance);
	}
}

/* Audits are most of the cost of an idle card, so a healthy one gets half as many. */
static unsigned int f403_audit_period_us(struct f403_card *card)
{
	bool is_idle = !READ_ONCE(card->poller.watched) && !card->present;
	struct f403_group *group;

	f403_for_each_group(group, card, U32_MAX)
		is_idle &= !group->present;
	return is_idle ? 2 * AUDIT_PERIOD_US : AUDIT_PERIOD_US;
}

static void f403_poll_recover(struct f403_card *card)
{
	unsigned int pause_us;

	/* The loss is announced before the first try to end it. */
	rt_mutex_lock(&card->lock);
	f403_recover(card);
	rt_mutex_unlock(&card->lock);

	/* The try is made without card->lock, so that calls fail at once meanwhile. */
	if (f403_link_is(&card->link, F403_LINK_SILENT) && f403_link_revive(&card->link)) {
		rt_mutex_lock(&card->lock);
		f403_recover(card);
		rt_mutex_unlock(&card->lock);
	}
	pause_us = f403_link_is(&card->link, F403_LINK_TRUSTED) ? RECOVERY_PAUSE_US :
								  RETRY_PERIOD_US;
	card->poller.retry_at = ktime_add_us(ktime_get(), pause_us);
}

void f403_poll(struct f403_card *card)
{
	struct f403_poller *poller = &card->poller;
	ktime_t now = ktime_get();
	bool audits, only_audits;

	if (!f403_link_is(&card->link, F403_LINK_TRUSTED) && !ktime_before(now, poller->retry_at))
		f403_poll_recover(card);
	if (!f403_link_is_up(&card->link))
		return;

	rt_mutex_lock(&card->lock);
	fip_count(card->fdev, F403_POLLS);
	audits = !ktime_before(now, poller->audit_at);
	/* The audit's answers have the INT bit too, so they can serve as the probe. */
	only_audits = audits && f403_is_at_rest(card) && !READ_ONCE(card->link.flagged);
	if (!only_audits)
		f403_poll_flags(card);
	if (audits) {
		f403_audit(card);
		/* Each card keeps its own phase, so that their audits do not pile up. */
		poller->audit_at = ktime_add_us(poller->audit_at, f403_audit_period_us(card));
		if (ktime_before(poller->audit_at, now))
			poller->audit_at = ktime_add_us(now, AUDIT_PERIOD_US / 2);
	}
	if (only_audits && READ_ONCE(card->link.flagged))
		f403_poll_flags(card);
	rt_mutex_unlock(&card->lock);
}
