// SPDX-License-Identifier: GPL-2.0-only
/* A card's interrupt handler, and the thread that it wakes. */
#include <linux/interrupt.h>
#include <linux/kthread.h>
#include <linux/sched.h>

#include "card.h"
#include "trace.h"

void com_card_kick(struct com_card *card)
{
	atomic_set(&card->kicked, 1);
	wake_up(&card->thread_wait);
}

void com_card_post_packet(struct com_card *card, unsigned int type, ktime_t timestamp,
			  const struct fip_arcnet_packet *packet)
{
	fip_device_post(card->fdev, type, timestamp, packet,
			offsetof(struct fip_arcnet_packet, data) + packet->length);
}

static bool com_wants_frame(const struct com_card *card, const struct fip_arcnet_packet *packet)
{
	if (packet->source == card->settings.node_id)
		return false;
	return packet->destination == card->settings.node_id ||
	       packet->destination == FIP_ARCNET_BROADCAST || READ_ONCE(card->net.promiscuous);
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
	if (card->tx.withdrawing || card->map.probing)
		return COM_POLL_ROTATION;
	if (com_tx_is_stalled(card))
		return COM_POLL_FORMING;
	return com_ring_poll_interval(card);
}

/* Does all that is due, and returns when more will be, if nothing happens before. */
static ktime_t com_serve(struct com_card *card)
{
	struct com_news news;
	ktime_t deadline;

	com_chip_take_news(&card->chip, com_poll_interval(card), &news);
	if (news.missed_interrupt)
		fip_irq_report_missed(card->fdev);
	com_move_frames(card, &news);
	if (news.trouble) {
		com_ring_recover(card, news.trouble);
		return 0;
	}

	com_ring_step(card, &news);
	com_ring_set_options(card);
	com_map_step(card, &news);
	com_net_expire(card, news.seen.polled);
	deadline = com_tx_step(card, &news);

	/* Some of the above ask the chip, and so may have taken an interrupt's news. */
	if (com_chip_has_urgent_news(&card->chip))
		return 0;
	if (com_poll_interval(card) == COM_POLL_NEVER)
		return deadline;
	return min(deadline, ktime_add(news.seen.polled, com_poll_interval(card)));
}

static void com_sleep_until(struct com_card *card, ktime_t due)
{
	ktime_t timeout = fip_time_left(due);

	if (timeout > 0)
		wait_event_interruptible_hrtimeout(card->thread_wait, atomic_read(&card->kicked) ||
						   kthread_should_stop(), timeout);
	else
		cond_resched();
}

int com_thread(void *data)
{
	struct com_card *card = data;
	ktime_t due;

	/* Like an interrupt thread: a broadcast is lost unless a page is free. */
	sched_set_fifo(current);
	while (!kthread_should_stop()) {
		atomic_xchg(&card->kicked, 0);
		mutex_lock(&card->lock);
		due = com_serve(card);
		mutex_unlock(&card->lock);
		com_sleep_until(card, due);
	}
	return 0;
}

irqreturn_t com_interrupt(int irq, void *data)
{
	struct com_card *card = data;

	if (!com_chip_interrupt(&card->chip))
		return IRQ_NONE;
	com_card_kick(card);
	return IRQ_HANDLED;
}
