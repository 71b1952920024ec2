// SPDX-License-Identifier: GPL-2.0-only
/*
 * What makes a card work. The chip has two pages to receive into, and a broadcast that
 * finds both full is lost, so they must be emptied within two frames' time whatever
 * else the host runs. Three contexts do the work, and none waits for an ordinary task:
 *
 *   The tasklet  serves the card on the way out of its interrupt.
 *   The thread   serves it when a poll or a deadline is due, and after an interrupt
 *                if the tasklet would have to wait. It has the core's urgent priority.
 *   A sender     loads its own frame, if a transmit page is free.
 *
 * NAPI would not do: Linux 6.1 leaves it to ksoftirqd whenever that thread is runnable,
 * which beside a real-time task can last. It makes an exception for tasklets.
 */
#include <linux/kthread.h>
#include <linux/sched.h>

#include "card.h"
#include "compat_hrtimer.h"
#include "fip_timer.h"
#include "trace.h"

/* Makes the thread serve the card. */
void com_card_kick(struct com_card *card)
{
	if (!atomic_xchg(&card->kicked, 1))
		wake_up_process(card->thread);
}

static enum hrtimer_restart com_timer_expire(struct hrtimer *timer)
{
	com_card_kick(container_of(timer, struct com_card, timer));
	return HRTIMER_NORESTART;
}

/*
 * Has the card served no later than @due, or at once if that is 0. Setting a timer costs more
 * than an early wake-up now and then, so the timer is never postponed.
 */
static void com_serve_by(struct com_card *card, ktime_t due)
{
	lockdep_assert_held(&card->lock);

	/* A poll or a command may have taken an interrupt's news from the chip. */
	if (!due || com_chip_has_urgent_news(&card->chip)) {
		com_card_kick(card);
	} else if (due < card->timer_due) {
		card->timer_due = due;
		hrtimer_start(&card->timer, due, HRTIMER_MODE_ABS_HARD);
	}
}

void com_card_post_packet(struct com_card *card, unsigned int type, ktime_t timestamp,
			  const struct fip_arcnet_packet *packet)
{
	if (fip_device_is_heard(card->fdev, FIP_EVENT_BIT(type)))
		fip_device_post(card->fdev, type, timestamp, packet,
				offsetof(struct fip_arcnet_packet, data) + packet->length);
}

static bool com_wants_frame(const struct com_card *card, const struct fip_arcnet_packet *packet)
{
	if (packet->source == card->settings.node_id)
		return false;
	return packet->destination == card->settings.node_id ||
	       packet->destination == FIP_ARCNET_BROADCAST || card->net.promiscuous;
}

static void com_receive_frame(struct com_card *card, ktime_t timestamp)
{
	struct fip_arcnet_packet *packet = &card->rx_packet;

	if (!com_chip_receive(&card->chip, packet)) {
		fip_count(card->fdev, COM_RX_BAD_FRAMES);
		card->netdev->stats.rx_errors++;
		return;
	}

	trace_com20019_rx_frame(card->chip.name, packet);
	if (card->ring.state == FIP_ARCNET_RING_LISTENING)
		com_listen_hear_frame(&card->listen, packet->source);
	if (!com_is_on_line(card) || !com_wants_frame(card, packet))
		return;
	fip_count(card->fdev, COM_RX_FRAMES);
	fip_count_add(card->fdev, COM_RX_BYTES, packet->length);
	com_card_post_packet(card, FIP_ARCNET_EVENT_RECEIVED, timestamp, packet);
	com_net_receive(card, packet, timestamp);
}

static void com_move_frames(struct com_card *card, struct com_news *news)
{
	unsigned int i;

	if (com_tx_take_reports(card, news) && !news->trouble)
		news->trouble = COM_CONFUSED;
	if (news->overrun && com_is_on_line(card))
		fip_count(card->fdev, COM_RX_OVERRUNS);
	for (i = 0; i < news->received; i++)
		com_receive_frame(card, news->received_at[i]);
}

/* Takes the last frames and reports out of a chip that has left the line. */
void com_card_drain(struct com_card *card)
{
	struct com_news news;
	unsigned int i;

	for (i = 0; i < COM_CHAIN; i++) {
		com_chip_take_news(&card->chip, 0, &news);
		com_move_frames(card, &news);
	}
}

static ktime_t com_poll_interval(const struct com_card *card)
{
	if (card->tx.withdrawing || card->map.probing || card->hunt.running)
		return COM_POLL_ROTATION;
	if (com_tx_is_stalled(card))
		return COM_POLL_FORMING;
	return com_ring_poll_interval(card);
}

static ktime_t com_next_poll(const struct com_card *card, ktime_t latest_poll)
{
	ktime_t interval = com_poll_interval(card);

	return interval == COM_POLL_NEVER ? KTIME_MAX : ktime_add(latest_poll, interval);
}

/* Acts on @news. Returns when more will be due if no news comes, or 0 if it is due now. */
static ktime_t com_step(struct com_card *card, struct com_news *news)
{
	ktime_t deadline;

	com_move_frames(card, news);
	if (news->trouble) {
		com_ring_recover(card, news->trouble);
		return 0;
	}

	com_ring_step(card, news);
	com_trial_step(card);
	com_map_step(card, news);
	com_net_expire(card, news->seen.polled);
	deadline = com_tx_step(card, news);
	return min(deadline, com_next_poll(card, news->seen.polled));
}

/* Does all that is due. The caller has softirqs disabled. */
static void com_serve(struct com_card *card)
{
	struct com_news news;

	spin_lock(&card->lock);
	if (!hrtimer_is_queued(&card->timer))
		card->timer_due = KTIME_MAX;
	com_chip_take_news(&card->chip, com_poll_interval(card), &news);
	com_serve_by(card, com_step(card, &news));
	com_net_deliver(card);
	spin_unlock(&card->lock);

	if (news.missed_interrupt)
		fip_irq_report_missed(card->fdev);
}

/* A sender calls this after it has queued a frame. */
void com_card_transmit(struct com_card *card)
{
	static const struct com_news none;
	ktime_t deadline = com_tx_step(card, &none);

	/* The end of a withdrawal may raise no interrupt, so it has to be polled for. */
	com_serve_by(card, card->tx.withdrawing ? 0 : deadline);
}

static void com_tasklet(struct tasklet_struct *tasklet)
{
	com_serve(container_of(tasklet, struct com_card, tasklet));
}

static int com_thread(void *data)
{
	struct com_card *card = data;

	for (;;) {
		set_current_state(TASK_INTERRUPTIBLE);
		if (kthread_should_stop())
			break;
		if (!atomic_xchg(&card->kicked, 0)) {
			schedule();
			continue;
		}
		__set_current_state(TASK_RUNNING);

		local_bh_disable();
		com_serve(card);
		local_bh_enable();
		cond_resched();
	}
	__set_current_state(TASK_RUNNING);
	return 0;
}

static bool com_take_interrupt(struct com_card *card)
{
	if (!com_chip_interrupt(&card->chip))
		return false;

	/*
	 * The kernel may leave the tasklet to ksoftirqd if it is raised during another
	 * softirq, or from a thread: on PREEMPT_RT, with "threadirqs", or in the core's poll.
	 */
	if (in_hardirq() && !in_serving_softirq())
		tasklet_hi_schedule(&card->tasklet);
	else
		com_card_kick(card);
	return true;
}

static irqreturn_t com_interrupt(int irq, void *first)
{
	struct com_card *card;
	bool is_ours = false;

	com_for_each_channel(card, first)
		is_ours |= com_take_interrupt(card);
	return IRQ_RETVAL(is_ours);
}

int com_irq_request(struct com_card *first, const struct fip_gate *gate)
{
	return fip_irq_request(first->fdev, gate, com_interrupt, NULL, first);
}

int com_serving_start(struct com_card *card)
{
	struct task_struct *thread;

	tasklet_setup(&card->tasklet, com_tasklet);
	hrtimer_setup(&card->timer, com_timer_expire, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_HARD);
	card->timer_due = KTIME_MAX;
	thread = kthread_run(com_thread, card, "fip/%s", fip_device_name(card->fdev));
	if (IS_ERR(thread))
		return PTR_ERR(thread);
	fip_make_urgent(thread);
	card->thread = thread;
	return 0;
}

/* The card is halted, and has no users and no interrupt, so nothing starts the timer. */
void com_serving_stop(struct com_card *card)
{
	tasklet_kill(&card->tasklet);
	hrtimer_cancel(&card->timer);
	kthread_stop(card->thread);
}
