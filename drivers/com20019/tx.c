// SPDX-License-Identifier: GPL-2.0-only
/*
 * The transmitter's two pages, which the interface and the character device fill in
 * turn. The chip sends one page with each token, in the order in which they were
 * filled. It never gives a frame up by itself, so after too many NAKs or at its
 * deadline we withdraw it: we cancel it, which takes effect with the next token.
 */
#include "card.h"
#include "trace.h"

/* A working chip finishes a frame, or counts 128 NAKs, in under half of COM_TURNS_TO_SEND. */
#define COM_TURNS_TO_SEND	300
#define COM_TURNS_TO_WITHDRAW	8
#define COM_TURNS_TO_WORRY	3

static unsigned int com_tx_page_index(const struct com_tx *tx, unsigned int age)
{
	return (tx->oldest + age) % COM_CHAIN;
}

static struct com_tx_page *com_tx_page(struct com_tx *tx, unsigned int age)
{
	return &tx->pages[com_tx_page_index(tx, age)];
}

static void com_count_outcome(struct com_card *card, const struct fip_arcnet_packet *packet,
			      enum fip_arcnet_outcome outcome)
{
	static const enum com_counter counters[] = {
		[FIP_ARCNET_ACKNOWLEDGED] = COM_TX_FRAMES,
		[FIP_ARCNET_BROADCAST_SENT] = COM_TX_FRAMES,
		[FIP_ARCNET_NOT_ACKNOWLEDGED] = COM_TX_NOT_ACKNOWLEDGED,
		[FIP_ARCNET_TOO_MANY_NAKS] = COM_TX_TOO_MANY_NAKS,
		[FIP_ARCNET_TIMED_OUT] = COM_TX_TIMED_OUT,
		[FIP_ARCNET_ABORTED] = COM_TX_ABORTED,
	};

	fip_count(card->fdev, counters[outcome]);
	if (com_outcome_is_good(outcome))
		fip_count_add(card->fdev, COM_TX_BYTES, packet->length);
}

static void com_answer(struct com_card *card, struct com_request *request,
		       enum fip_arcnet_outcome outcome, ktime_t timestamp)
{
	struct fip_arcnet_outcome_event event = {
		.tag = request->tag,
		.outcome = outcome,
		.destination = request->packet.destination,
	};

	if (request->waiter) {
		WRITE_ONCE(request->packet.outcome, outcome);
		fip_device_wake(card->fdev);
		return;
	}
	fip_file_post(request->owner->file, FIP_ARCNET_EVENT_OUTCOME, timestamp, &event,
		      sizeof(event));
	list_add(&request->link, &request->owner->unused);
}

static void com_fail_queued(struct com_card *card, struct com_request *request,
			    enum fip_arcnet_outcome outcome)
{
	list_del_init(&request->link);
	com_count_outcome(card, &request->packet, outcome);
	com_answer(card, request, outcome, ktime_get());
}

static void com_finish_oldest(struct com_card *card, enum fip_arcnet_outcome outcome,
			      ktime_t timestamp)
{
	struct com_tx *tx = &card->tx;
	struct com_tx_page *page = com_tx_page(tx, 0);

	tx->oldest = com_tx_page_index(tx, 1);
	tx->count--;
	tx->turns = 0;

	page->packet.outcome = outcome;
	trace_com20019_tx_done(card->chip.name, &page->packet);
	com_count_outcome(card, &page->packet, outcome);
	com_card_post_packet(card, FIP_ARCNET_EVENT_SENT, timestamp, &page->packet);
	if (page->request)
		com_answer(card, page->request, outcome, timestamp);
	if (page->skb)
		com_net_frame_done(card, page->skb, outcome);
	page->request = NULL;
	page->skb = NULL;
}

void com_tx_submit(struct com_card *card, struct com_request *request)
{
	lockdep_assert_held(&card->lock);

	list_move_tail(&request->link, &card->tx.requests);
}

bool com_tx_is_in_chip(const struct com_card *card, const struct com_request *request)
{
	unsigned int i;

	for (i = 0; i < COM_CHAIN; i++)
		if (card->tx.pages[i].request == request)
			return true;
	return false;
}

/* Gives a request back to its file, wherever it is. A frame that is in the chip still goes out. */
void com_tx_release(struct com_card *card, struct com_request *request)
{
	unsigned int i;

	lockdep_assert_held(&card->lock);

	for (i = 0; i < COM_CHAIN; i++)
		if (card->tx.pages[i].request == request)
			card->tx.pages[i].request = NULL;
	list_move(&request->link, &request->owner->unused);
}

void com_tx_forget_file(struct com_card *card, struct com_file *owner)
{
	struct com_request *request, *next;
	unsigned int i;

	list_for_each_entry_safe(request, next, &card->tx.requests, link) {
		if (request->owner == owner) {
			com_count_outcome(card, &request->packet, FIP_ARCNET_ABORTED);
			com_tx_release(card, request);
		}
	}
	for (i = 0; i < COM_CHAIN; i++) {
		request = card->tx.pages[i].request;
		if (request && request->owner == owner)
			com_tx_release(card, request);
	}
}

void com_tx_forget_datagrams(struct com_card *card)
{
	unsigned int i;

	com_net_purge(card, FIP_ARCNET_ABORTED);
	for (i = 0; i < COM_CHAIN; i++) {
		struct com_tx_page *page = &card->tx.pages[i];

		if (page->skb)
			com_net_frame_done(card, page->skb, FIP_ARCNET_ABORTED);
		page->skb = NULL;
	}
}

void com_tx_refuse_requests(struct com_card *card)
{
	struct com_request *request, *next;

	list_for_each_entry_safe(request, next, &card->tx.requests, link)
		com_fail_queued(card, request, FIP_ARCNET_ABORTED);
}

/* The chip is about to be reset. Its frames may have gone out, so they are not sent again. */
void com_tx_abort(struct com_card *card, enum fip_arcnet_outcome outcome)
{
	struct com_tx *tx = &card->tx;

	while (tx->count)
		com_finish_oldest(card, com_tx_page(tx, 0)->acknowledged ? FIP_ARCNET_ACKNOWLEDGED :
				  outcome, ktime_get());
	tx->withdrawing = FIP_ARCNET_NO_OUTCOME;
}

static enum fip_arcnet_outcome com_outcome_of(const struct com_tx_page *page, bool acknowledged)
{
	if (page->packet.destination == FIP_ARCNET_BROADCAST)
		return FIP_ARCNET_BROADCAST_SENT;
	return acknowledged ? FIP_ARCNET_ACKNOWLEDGED : FIP_ARCNET_NOT_ACKNOWLEDGED;
}

/* Turns are counted only when the chip is polled, so a stalled transmitter needs more polls. */
bool com_tx_is_stalled(const struct com_card *card)
{
	return card->tx.count && card->tx.turns >= COM_TURNS_TO_WORRY;
}

/* Returns -EIO if the chip reports frames that it never had, or sits on those it has. */
int com_tx_take_reports(struct com_card *card, const struct com_news *news)
{
	struct com_tx *tx = &card->tx;
	unsigned int i;

	for (i = 0; i < news->sent; i++) {
		bool acknowledged = news->acknowledged[i];

		if (tx->count <= (tx->withdrawing ? tx->reports : 0))
			return -EIO;
		if (tx->withdrawing)
			com_tx_page(tx, tx->reports++)->acknowledged = acknowledged;
		else
			com_finish_oldest(card, com_outcome_of(com_tx_page(tx, 0), acknowledged),
					  news->sent_at[i]);
	}

	if (tx->count && news->own_id &&
	    ++tx->turns > (tx->withdrawing ? COM_TURNS_TO_WITHDRAW : COM_TURNS_TO_SEND))
		return -EIO;
	return 0;
}

/*
 * The data sheet does not say whether a cancelled frame is reported. So both frames
 * are cancelled, the idle transmitter marks the end, and the second is sent anew.
 */
static void com_begin_withdrawal(struct com_card *card, enum fip_arcnet_outcome reason)
{
	struct com_tx *tx = &card->tx;

	if (!com_chip_withdraw(&card->chip))
		return;
	tx->withdrawing = reason;
	tx->reports = 0;
	tx->turns = 0;
}

static void com_end_withdrawal(struct com_card *card, ktime_t now)
{
	struct com_tx *tx = &card->tx;
	struct com_tx_page *page = com_tx_page(tx, 0);

	/* A frame that had already begun cannot be cancelled. */
	com_finish_oldest(card, page->acknowledged ? FIP_ARCNET_ACKNOWLEDGED : tx->withdrawing,
			  now);
	tx->withdrawing = FIP_ARCNET_NO_OUTCOME;
	if (!tx->count)
		return;

	page = com_tx_page(tx, 0);
	if (page->acknowledged)
		com_finish_oldest(card, FIP_ARCNET_ACKNOWLEDGED, now);
	else if (now >= page->deadline)
		com_finish_oldest(card, FIP_ARCNET_TIMED_OUT, now);
	else if (page->skb && com_net_has_failed(page->skb))
		com_finish_oldest(card, FIP_ARCNET_ABORTED, now);
	else
		com_chip_transmit(&card->chip, tx->oldest);
}

static bool com_take_request(struct com_card *card, struct com_tx_page *page)
{
	struct com_request *request;

	request = list_first_entry_or_null(&card->tx.requests, struct com_request, link);
	if (!request)
		return false;
	list_del_init(&request->link);
	request->packet.source = card->settings.node_id;
	page->request = request;
	page->deadline = request->deadline;
	page->packet = request->packet;
	return true;
}

static bool com_take_datagram(struct com_card *card, struct com_tx_page *page)
{
	page->skb = com_net_next_frame(card, &page->packet);
	page->deadline = KTIME_MAX;
	return page->skb;
}

/*
 * Only the older of the chip's frames can be given up, since the other has to be sent
 * anew and so must not have begun. So a frame is not loaded behind one with a later
 * deadline, where its own could not be kept.
 */
static bool com_next_request_must_wait(struct com_tx *tx)
{
	const struct com_request *request;

	request = list_first_entry_or_null(&tx->requests, struct com_request, link);
	return request && tx->count && request->deadline < com_tx_page(tx, 0)->deadline;
}

static bool com_load_next(struct com_card *card)
{
	struct com_tx *tx = &card->tx;
	unsigned int index = com_tx_page_index(tx, tx->count);
	struct com_tx_page *page = &tx->pages[index];

	if (!tx->interface_goes_first || !com_take_datagram(card, page)) {
		if (com_next_request_must_wait(tx))
			return false;
		if (!com_take_request(card, page) && !com_take_datagram(card, page))
			return false;
	}

	tx->interface_goes_first = page->request;
	tx->count++;
	page->acknowledged = false;
	trace_com20019_tx_frame(card->chip.name, &page->packet);
	com_chip_load(&card->chip, index, &page->packet);
	com_chip_transmit(&card->chip, index);
	com_led_flash(card, COM_LED_TX);
	return true;
}

/* Fails the waiting requests that are overdue, and returns the earliest deadline of the rest. */
static ktime_t com_expire_requests(struct com_card *card, ktime_t now)
{
	struct com_request *request, *next;
	ktime_t earliest = KTIME_MAX;

	list_for_each_entry_safe(request, next, &card->tx.requests, link) {
		if (now >= request->deadline)
			com_fail_queued(card, request, FIP_ARCNET_TIMED_OUT);
		else
			earliest = min(earliest, request->deadline);
	}
	return earliest;
}

/* Gives frames up and loads new ones. Returns the next deadline. */
ktime_t com_tx_step(struct com_card *card, const struct com_news *news)
{
	struct com_tx *tx = &card->tx;
	ktime_t now = ktime_get();
	ktime_t deadline = com_expire_requests(card, now);

	lockdep_assert_held(&card->lock);

	if (!com_has_ring(card)) {
		com_net_purge(card, FIP_ARCNET_TIMED_OUT);
		return deadline;
	}

	if (tx->withdrawing) {
		if (news->withdrawn)
			com_end_withdrawal(card, now);
	} else if (tx->count && news->excessive_naks) {
		com_begin_withdrawal(card, FIP_ARCNET_TOO_MANY_NAKS);
	} else if (tx->count && now >= com_tx_page(tx, 0)->deadline) {
		com_begin_withdrawal(card, FIP_ARCNET_TIMED_OUT);
	}
	if (tx->withdrawing)
		return deadline;

	while (tx->count < COM_CHAIN && com_load_next(card))
		;
	return tx->count ? min(deadline, com_tx_page(tx, 0)->deadline) : deadline;
}
