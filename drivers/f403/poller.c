// SPDX-License-Identifier: GPL-2.0-only
/* The card never speaks first, so a thread keeps asking. It never closes an output. */
#include <linux/hrtimer.h>
#include <linux/kthread.h>

#include "card.h"

#define AUDIT_PERIOD_US		100000
#define RETRY_PERIOD_US		100000
/* In case the very next poll fails again. */
#define RECOVERY_PAUSE_US	10000
/* Left to other threads after a poll that overran its period. */
#define SHORTEST_PAUSE_US	50

#define WATCHED_EVENTS	(FIP_EVENT_BIT(FIP_BINIO_EVENT_INPUT) | \
			 FIP_EVENT_BIT(FIP_BINIO_EVENT_FAULT))

static bool f403_is_watched(struct f403_card *card)
{
	return READ_ONCE(card->gpio_watchers) || fip_device_is_heard(card->fdev, WATCHED_EVENTS);
}

/* One request a group gets the edges out, where a scan takes three. */
static void f403_glance_at_pending(struct f403_card *card, u32 pending)
{
	struct f403_group *group;

	f403_for_each_group(group, card, U32_MAX) {
		if (f403_has_flags(&group->instance) && pending & BIT(group->instance.number))
			f403_glance(group);
	}
}

static void f403_poll_flags(struct f403_card *card, ktime_t start)
{
	struct f403_group *group;
	u32 pending = U32_MAX;

	fip_count(card->fdev, F403_POLLS);
	if (card->handler.mode != FIP_BINIO_MODE_DOWN &&
	    f403_dsfi2_read32(&card->link, DSFI2_HANDLER, HANDLER_GET_PENDING, &pending))
		return;
	if (f403_is_watched(card))
		f403_glance_at_pending(card, pending);

	f403_for_each_group(group, card, U32_MAX) {
		if (group->instance.mode == FIP_BINIO_MODE_DOWN)
			continue;
		if (f403_has_flags(&group->instance) && !(pending & BIT(group->instance.number)))
			group->explained = 0;
		else if (f403_scan_group(group, false))
			continue;
		f403_settle_inputs(group, start);
	}

	/* An alarm's flag comes back while it lasts; the audit sees it end. */
	if (pending & BIT(DSFI2_HANDLER) && f403_has_flags(&card->handler) &&
	    !(card->present & ~FIP_BINIO_FAULT_INTERNAL_WATCHDOG))
		f403_scan_handler(card);
}

/* No flag tells of a cause that has gone, of the internal watchdog, or of another master. */
static void f403_poller_audit(struct f403_card *card)
{
	if (card->handler.mode != FIP_BINIO_MODE_DOWN)
		f403_scan_handler(card);

	card->audited = (card->audited + 1) % (card->num_groups + 1);
	if (card->audited == DSFI2_HANDLER)
		f403_audit_link(card, &card->handler);
	else
		f403_audit_group(&card->group[card->audited - 1]);
}

static void f403_poller_recover(struct f403_card *card)
{
	unsigned int pause_us;

	/* The loss is announced before the first try to end it. */
	mutex_lock(&card->lock);
	f403_recover(card);
	mutex_unlock(&card->lock);

	/* Without the lock, so that calls fail at once meanwhile. */
	if (READ_ONCE(card->link.down) && f403_dsfi2_revive(&card->link)) {
		mutex_lock(&card->lock);
		f403_recover(card);
		mutex_unlock(&card->lock);
	}
	pause_us = READ_ONCE(card->link.in_doubt) ? RETRY_PERIOD_US : RECOVERY_PAUSE_US;
	card->retry_at = ktime_add_us(ktime_get(), pause_us);
}

static void f403_poll_card(struct f403_card *card, ktime_t start)
{
	if (READ_ONCE(card->link.in_doubt) && !ktime_before(start, card->retry_at))
		f403_poller_recover(card);
	if (READ_ONCE(card->link.down))
		return;

	mutex_lock(&card->lock);
	WRITE_ONCE(card->attention, false);
	f403_poll_flags(card, ktime_get());
	if (!ktime_before(start, card->audit_at)) {
		card->audit_at = ktime_add_us(start, AUDIT_PERIOD_US);
		f403_poller_audit(card);
	}
	mutex_unlock(&card->lock);
}

static ktime_t f403_next_poll(struct f403_card *card, ktime_t last)
{
	u32 period = READ_ONCE(card->idle_poll_us);
	ktime_t due;

	if (READ_ONCE(card->link.down))
		return card->retry_at;

	if (f403_is_watched(card))
		period = READ_ONCE(card->poll_us);
	else if (READ_ONCE(card->attention))
		period = min(period, READ_ONCE(card->poll_us));

	due = ktime_add_us(last, period);
	return READ_ONCE(card->link.in_doubt) ? min(due, card->retry_at) : due;
}

static void f403_sleep_until_due(struct f403_card *card, ktime_t last)
{
	ktime_t earliest = ktime_add_us(ktime_get(), SHORTEST_PAUSE_US);
	DEFINE_WAIT(wait);
	ktime_t due;

	/* Being woken only means that the period may have changed. */
	do {
		prepare_to_wait(&card->wake, &wait, TASK_IDLE);
		due = max(f403_next_poll(card, last), earliest);
	} while (!kthread_should_stop() && schedule_hrtimeout(&due, HRTIMER_MODE_ABS));
	finish_wait(&card->wake, &wait);
}

static int f403_poller_thread(void *data)
{
	struct f403_card *card = data;

	while (!kthread_should_stop()) {
		ktime_t start = ktime_get();

		f403_poll_card(card, start);
		f403_sleep_until_due(card, start);
	}
	return 0;
}

static void f403_call_attention(struct work_struct *work)
{
	struct f403_card *card = container_of(work, struct f403_card, nudge.work);

	WRITE_ONCE(card->attention, true);
	wake_up(&card->wake);
}

/* Only at the next tick: a poll now would hold up the caller, and a busy writer ever after. */
void f403_poller_nudge(struct f403_card *card)
{
	if (!f403_is_watched(card))
		schedule_delayed_work(&card->nudge, 1);
}

void f403_poller_init(struct f403_card *card)
{
	init_waitqueue_head(&card->wake);
	INIT_DELAYED_WORK(&card->nudge, f403_call_attention);
	card->poll_us = FIP_BINIO_POLL_DEFAULT_US;
	card->idle_poll_us = FIP_BINIO_IDLE_POLL_DEFAULT_US;
}

int f403_poller_start(struct f403_card *card)
{
	struct task_struct *poller;

	poller = kthread_run(f403_poller_thread, card, "f403/%s", fip_device_name(card->fdev));
	if (IS_ERR(poller))
		return PTR_ERR(poller);

	/* It stands in for an interrupt, so busy programs must not delay it. */
	sched_set_fifo_low(poller);
	card->poller = poller;
	return 0;
}

void f403_poller_stop(struct f403_card *card)
{
	if (card->poller)
		kthread_stop(card->poller);
	card->poller = NULL;
}
