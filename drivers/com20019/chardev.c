// SPDX-License-Identifier: GPL-2.0-only
/*
 * The character device: the requests of <linux/fip_arcnet.h>.
 *
 * A stop, a debugger or the freezer makes a waiting call return, and the kernel repeats
 * it afterwards. The program must not notice, so such a call leaves its work running,
 * and the repeated call picks it up again. Only a signal with a handler ends the work.
 */
#include <linux/capability.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>

#include "card.h"

static_assert(sizeof(struct fip_arcnet_settings) == 48);
static_assert(sizeof(struct fip_arcnet_status) == 104);
static_assert(sizeof(struct fip_arcnet_line) == 32);
static_assert(sizeof(struct fip_arcnet_wait) == 24);
static_assert(sizeof(struct fip_arcnet_map) == 64);
static_assert(sizeof(struct fip_arcnet_packet) == 528);
static_assert(sizeof(struct fip_arcnet_send) == 560);
static_assert(sizeof(struct fip_arcnet_filter) == 64);
static_assert(sizeof(struct fip_arcnet_ring_event) == 8);
static_assert(sizeof(struct fip_arcnet_reconfiguration_event) == 8);
static_assert(sizeof(struct fip_arcnet_node_event) == 8);
static_assert(sizeof(struct fip_arcnet_outcome_event) == 16);

static struct com_card *com_card_of(const struct fip_file *file)
{
	return fip_device_priv(fip_file_device(file));
}

/* Tells whether the kernel will repeat a call that has got @error from fip_wait_event(). */
static bool com_call_will_restart(int error)
{
	/* Only a task itself replaces its handlers' table. */
	struct sighand_struct *sighand = rcu_dereference_protected(current->sighand, true);
	bool has_handler = false;
	sigset_t pending;
	int number;

	if (error != -ERESTARTNOHAND || fatal_signal_pending(current))
		return false;

	spin_lock_irq(&sighand->siglock);
	sigorsets(&pending, &current->pending.signal, &current->signal->shared_pending.signal);
	sigandnsets(&pending, &pending, &current->blocked);
	for (number = 1; number <= _NSIG; number++) {
		__sighandler_t handler = sighand->action[number - 1].sa.sa_handler;

		if (sigismember(&pending, number) && handler != SIG_DFL && handler != SIG_IGN)
			has_handler = true;
	}
	spin_unlock_irq(&sighand->siglock);
	return !has_handler;
}

/* A node with shorter timeouts sends its next token so soon that it looks like a twin's answer. */
static int com_explain_duplicate(struct fip_file *file, const struct fip_arcnet_settings *settings)
{
	u8 node_id = READ_ONCE(settings->node_id);

	return fip_file_fail(file, -EADDRINUSE,
			     "duplicate ID: another node is %u (0x%02x); give this card another%s",
			     node_id, node_id, READ_ONCE(settings->timeout_factor) == 1 ? "" :
			     ". A node with a lower timeout factor can look like that too");
}

static int com_explain_noise(struct fip_file *file, const struct fip_arcnet_settings *settings)
{
	if (READ_ONCE(settings->flags) & FIP_ARCNET_FIND_RATE)
		return fip_file_fail(file, -EPROTO,
				     "the line has activity but no tokens at any speed that this card can take; check the cable and its termination");
	return fip_file_fail(file, -EPROTO,
			     "the line has activity but no tokens at %u bit/s, and joining would stop a ring at another speed or line code; 'fipctl arc diag' finds them",
			     READ_ONCE(settings->bit_rate));
}

/* Puts words to the errors of com_ring_refusal(), and passes others on. */
static int com_explain(struct fip_file *file, int error, const struct fip_arcnet_settings *settings)
{
	switch (error) {
	case -EADDRINUSE:
		return com_explain_duplicate(file, settings);
	case -EADDRNOTAVAIL:
		return fip_file_fail(file, error, "the card has no node ID; give it one");
	case -EPROTO:
		return com_explain_noise(file, settings);
	case -ENOLINK:
		return fip_file_fail(file, error,
				     "the line is silent, so there is no speed to find; start another node, or give this card a speed");
	case -ERANGE:
		return fip_file_fail(file, error,
				     "with max_nodes = %u the card breaks the ring before it has formed; raise max_nodes, or give a node the ID 255",
				     READ_ONCE(settings->max_nodes));
	case -EIO:
		return fip_file_fail(file, error, "the chip does not answer");
	default:
		return error;
	}
}

static int com_check_refusal(struct fip_file *file)
{
	struct com_card *card = com_card_of(file);

	lockdep_assert_held(&card->lock);
	return com_explain(file, com_ring_refusal(card), &card->settings);
}

static int com_get_status(struct fip_file *file, void *arg)
{
	struct com_card *card = com_card_of(file);
	struct fip_arcnet_status *status = arg;
	struct com_sightings seen;

	spin_lock_bh(&card->lock);
	com_chip_poll(&card->chip, &seen);
	*status = (struct fip_arcnet_status){
		.state = card->ring.state,
		.flags = (card->net.promiscuous ? FIP_ARCNET_PROMISCUOUS : 0) |
			 (card->has_rotary ? FIP_ARCNET_HAS_ROTARY : 0),
		.node_id = card->settings.node_id,
		.next_id = card->ring.next_id,
		.switch_id = card->switch_id,
		.revision = card->chip.revision,
		.own_reconfigurations = card->ring.own_reconfigurations,
		.timestamp_ns = fip_caller_time(seen.polled),
		.activity_ns = fip_caller_time(seen.activity),
		.token_ns = fip_caller_time(seen.token),
		.own_id_ns = fip_caller_time(seen.own_id),
		.reconfiguration_ns = card->timing.reconfiguration,
		.response_timeout_ns = card->timing.response,
		.token_timeout_ns = card->timing.token_timeout,
		.default_rate = com_default_rate(&card->chip),
		.lowest_rate = com_lowest_rate(&card->chip, card->chip.multiplier),
		.highest_rate = com_highest_rate(&card->chip),
		.chip = card->chip.type,
		.line_code = card->line_code,
		.rotary = card->rotary,
	};
	spin_unlock_bh(&card->lock);

	/* This poll may have taken an interrupt's news. Only then may a reader wake the thread. */
	if (com_chip_has_urgent_news(&card->chip))
		com_card_kick(card);
	return 0;
}

static int com_get_settings(struct fip_file *file, void *arg)
{
	struct com_card *card = com_card_of(file);
	struct fip_arcnet_settings *settings = arg;

	spin_lock_bh(&card->lock);
	*settings = card->settings;
	spin_unlock_bh(&card->lock);
	return 0;
}

static void com_add_to_set(u8 *set, u8 id)
{
	set[id / BITS_PER_BYTE] |= BIT(id % BITS_PER_BYTE);
}

static int com_get_map(struct fip_file *file, void *arg)
{
	struct com_card *card = com_card_of(file);
	struct fip_arcnet_map *map = arg;
	unsigned int node_id;

	spin_lock_bh(&card->lock);
	map->timestamp_ns = fip_caller_time(card->map.finished_at);
	map->flags = card->map.complete ? FIP_ARCNET_MAP_COMPLETE : 0;
	for_each_set_bit(node_id, card->map.present, COM_NUM_IDS)
		com_add_to_set(map->nodes, node_id);
	if (com_is_on_line(card))
		com_add_to_set(map->nodes, card->settings.node_id);
	spin_unlock_bh(&card->lock);
	return 0;
}

static int com_set_filter(struct fip_file *file, void *arg)
{
	struct com_file *client = fip_file_priv(file);
	const struct fip_arcnet_filter *filter = arg;
	struct com_card *card = com_card_of(file);

	if (filter->flags & ~FIP_ARCNET_FILTER_OVERHEARD || !fip_is_zero(filter->reserved))
		return fip_file_fail_reserved(file);

	spin_lock_bh(&card->lock);
	client->filter = *filter;
	spin_unlock_bh(&card->lock);
	return 0;
}

/* Frames are only ever posted under the card's lock, which also keeps the filter still. */
static bool com_wants_event(struct fip_file *file, unsigned int type, const void *payload,
			    size_t length)
{
	const struct com_file *client = fip_file_priv(file);
	const struct fip_arcnet_packet *packet = payload;
	struct com_card *card = com_card_of(file);
	u8 protocol;

	if (type != FIP_ARCNET_EVENT_RECEIVED && type != FIP_ARCNET_EVENT_SENT)
		return true;

	lockdep_assert_held(&card->lock);
	if (type == FIP_ARCNET_EVENT_RECEIVED && packet->destination != FIP_ARCNET_BROADCAST &&
	    packet->destination != card->settings.node_id &&
	    !(client->filter.flags & FIP_ARCNET_FILTER_OVERHEARD))
		return false;
	protocol = packet->data[0];
	return client->filter.protocols[protocol / BITS_PER_BYTE] & BIT(protocol % BITS_PER_BYTE);
}

/* Setting the clock multiplier cannot be undone, so it takes a writable file or CAP_NET_ADMIN. */
static int com_find_line(struct fip_file *file, void *arg)
{
	bool may_multiply = fip_file_is_writable(file) ||
			    ns_capable_noaudit(&init_user_ns, CAP_NET_ADMIN);
	struct com_card *card = com_card_of(file);
	struct fip_arcnet_line *line = arg;
	unsigned int count;
	int error = 0;

	spin_lock_bh(&card->lock);
	count = card->hunt.ended.count;
	if (com_has_ring(card)) {
		line->bit_rate = card->settings.bit_rate;
		line->line_code = card->line_code;
		line->lowest_tried = line->bit_rate;
		line->highest_tried = line->bit_rate;
	} else {
		error = com_ring_survey(card, may_multiply);
	}
	spin_unlock_bh(&card->lock);

	if (!error && !line->bit_rate) {
		error = fip_wait_event(card->fdev, READ_ONCE(card->hunt.ended.count) != count,
				       KTIME_MAX);
		spin_lock_bh(&card->lock);
		error = error ?: card->hunt.ended.error;
		*line = card->hunt.ended.line;
		spin_unlock_bh(&card->lock);
	}
	if (error == -EBUSY)
		return fip_file_fail(file, error, "the card is joining, or is on the line");
	return com_explain(file, error, &card->settings);
}

/* Returns the trial's result, or the error that ended the wait for it. */
static int com_await_trial(struct com_card *card, int *result)
{
	int error = fip_wait_event(card->fdev, READ_ONCE(*result) != -EINPROGRESS, KTIME_MAX);
	bool will_restart = com_call_will_restart(error);

	spin_lock_bh(&card->lock);
	if (*result != -EINPROGRESS)
		error = *result;
	else if (will_restart)
		WRITE_ONCE(card->trial.result, NULL);
	else
		com_trial_end(card, error);
	spin_unlock_bh(&card->lock);
	com_ring_wake(card);
	return error;
}

static int com_configure(struct fip_file *file, void *arg)
{
	const struct fip_arcnet_settings *settings = arg;
	struct com_card *card = com_card_of(file);
	bool has_begun = false;
	int error = 0, result;

	while (!error && !has_begun) {
		spin_lock_bh(&card->lock);
		error = com_check_settings(file, settings);
		has_begun = !error && com_trial_begin(card, settings, &result);
		spin_unlock_bh(&card->lock);
		if (!error && !has_begun)
			error = fip_wait_event(card->fdev, !READ_ONCE(card->trial.result),
					       KTIME_MAX);
	}
	if (error)
		return error;

	error = com_await_trial(card, &result);
	if (!error)
		com_net_await_address(card);
	return com_explain(file, error, settings);
}

static bool com_has_reached(const struct com_card *card, enum fip_arcnet_goal goal)
{
	switch (goal) {
	case FIP_ARCNET_WAIT_RING:
		return READ_ONCE(card->ring.state) == FIP_ARCNET_RING_UP;
	case FIP_ARCNET_WAIT_MAP:
		return com_has_ring(card) ? READ_ONCE(card->map.complete) : com_has_joined(card);
	default:
		return com_has_joined(card);
	}
}

static int com_explain_timeout(struct fip_file *file)
{
	static const char *const reasons[] = {
		[FIP_ARCNET_RING_LISTENING] = "still listening for a node with the same ID",
		[FIP_ARCNET_RING_SEARCHING] = "no other node passes it the token",
		[FIP_ARCNET_RING_UP] = "not every ID has been probed yet",
		[FIP_ARCNET_RING_RECONFIGURING] = "the ring is being reconfigured",
	};
	unsigned int state = READ_ONCE(com_card_of(file)->ring.state);

	if (state >= ARRAY_SIZE(reasons) || !reasons[state])
		return -ETIMEDOUT;
	return fip_file_fail(file, -ETIMEDOUT, "%s", reasons[state]);
}

static int com_wait(struct fip_file *file, void *arg)
{
	struct com_file *client = fip_file_priv(file);
	struct com_card *card = com_card_of(file);
	const struct fip_arcnet_wait *wait = arg;
	int error, refusal = 0;

	if (!fip_is_zero(wait->reserved))
		return fip_file_fail_reserved(file);
	if (wait->goal < FIP_ARCNET_WAIT_JOINED || wait->goal > FIP_ARCNET_WAIT_MAP)
		return fip_file_fail(file, -EINVAL, "unknown goal %u", wait->goal);

	if (wait->goal == FIP_ARCNET_WAIT_MAP) {
		spin_lock_bh(&card->lock);
		if (!client->resumes_map)
			com_ring_rescan(card);
		client->resumes_map = false;
		spin_unlock_bh(&card->lock);
	}
	error = fip_wait_event(card->fdev,
			       com_has_reached(card, wait->goal) ||
			       (refusal = com_ring_refusal(card)),
			       fip_deadline(wait->deadline_ns));
	if (error == -ETIMEDOUT)
		return com_explain_timeout(file);
	if (wait->goal == FIP_ARCNET_WAIT_MAP && com_call_will_restart(error)) {
		spin_lock_bh(&card->lock);
		client->resumes_map = true;
		spin_unlock_bh(&card->lock);
	}
	return error ?: com_explain(file, refusal, &card->settings);
}

static int com_check_send(struct fip_file *file, const struct fip_arcnet_send *send)
{
	const struct fip_arcnet_packet *packet = &send->packet;

	if (send->flags & ~FIP_ARCNET_SEND_NO_WAIT || !fip_is_zero(send->reserved) ||
	    packet->source || packet->outcome || !fip_is_zero(packet->reserved))
		return fip_file_fail_reserved(file);
	if (!com_length_fits_wire(packet->length))
		return fip_file_fail(file, -EMSGSIZE,
				     "the wire carries 1 to 253 or 257 to 508 bytes, not %u",
				     packet->length);
	return 0;
}

static bool com_request_is(const struct com_request *request, const struct fip_arcnet_send *send)
{
	const struct fip_arcnet_packet *packet = &send->packet;

	return !send->flags && request->deadline == fip_deadline(send->deadline_ns) &&
	       request->tag == send->tag && request->packet.destination == packet->destination &&
	       request->packet.length == packet->length &&
	       !memcmp(request->packet.data, packet->data, packet->length);
}

/* Returns the request that this very call had to leave when its thread was stopped, or NULL. */
static struct com_request *com_unpark(struct fip_file *file, const struct fip_arcnet_send *send)
{
	struct com_file *client = fip_file_priv(file);
	struct com_request *request;

	list_for_each_entry(request, &client->parked, link) {
		if (request->waiter != task_pid_nr(current))
			continue;
		if (com_request_is(request, send)) {
			list_del_init(&request->link);
			return request;
		}
		/* A handler ran after the stop, so the call was not repeated after all. */
		com_tx_release(com_card_of(file), request);
		break;
	}
	return NULL;
}

static struct com_request *com_submit(struct fip_file *file, const struct fip_arcnet_send *send)
{
	struct com_file *client = fip_file_priv(file);
	struct com_card *card = com_card_of(file);
	struct com_request *request;
	int error;

	error = com_check_refusal(file);
	if (error)
		return ERR_PTR(error);
	request = list_first_entry_or_null(&client->unused, struct com_request, link);
	if (!request)
		return ERR_PTR(fip_file_fail(file, -EAGAIN, "%u frames await their outcome already",
					     FIP_ARCNET_MAX_PENDING));

	request->deadline = fip_deadline(send->deadline_ns);
	request->tag = send->tag;
	request->waiter = send->flags & FIP_ARCNET_SEND_NO_WAIT ? 0 : task_pid_nr(current);
	request->packet = send->packet;
	com_tx_submit(card, request);
	com_card_transmit(card);
	return request;
}

static int com_await_outcome(struct fip_file *file, struct com_request *request,
			     struct fip_arcnet_packet *packet)
{
	struct com_card *card = com_card_of(file);
	bool will_restart;
	int error;

	error = fip_wait_event(card->fdev, READ_ONCE(request->packet.outcome), KTIME_MAX);
	will_restart = com_call_will_restart(error);

	spin_lock_bh(&card->lock);
	packet->source = request->packet.source;
	packet->outcome = request->packet.outcome;
	if (packet->outcome)
		error = packet->outcome == FIP_ARCNET_ABORTED ? com_check_refusal(file) : 0;

	/* A frame cannot be taken back from the chip, and a repeated call must not send another. */
	if (will_restart && com_tx_is_in_chip(card, request)) {
		list_add(&request->link, &request->owner->parked);
	} else {
		if (error == -ERESTARTNOHAND && com_tx_is_in_chip(card, request))
			error = -EINTR;
		com_tx_release(card, request);
	}
	spin_unlock_bh(&card->lock);
	return error;
}

static int com_send(struct fip_file *file, void *arg)
{
	struct com_card *card = com_card_of(file);
	struct fip_arcnet_send *send = arg;
	struct com_request *request;
	int error;

	error = com_check_send(file, send);
	if (error)
		return error;

	spin_lock_bh(&card->lock);
	request = com_unpark(file, send) ?: com_submit(file, send);
	spin_unlock_bh(&card->lock);
	if (IS_ERR(request) || send->flags & FIP_ARCNET_SEND_NO_WAIT)
		return PTR_ERR_OR_ZERO(request);
	return com_await_outcome(file, request, &send->packet);
}

static int com_reset(struct fip_file *file)
{
	struct com_card *card = com_card_of(file);
	int error;

	spin_lock_bh(&card->lock);
	error = com_ring_restart(card);
	spin_unlock_bh(&card->lock);
	return com_explain(file, error, &card->settings);
}

static int com_open(struct fip_file *file)
{
	struct com_file *client = fip_file_priv(file);
	struct com_card *card = com_card_of(file);
	unsigned int i;

	client->file = file;
	memset(client->filter.protocols, 0xff, sizeof(client->filter.protocols));
	if (!fip_file_is_writable(file))
		return 0;

	client->requests = kvcalloc(FIP_ARCNET_MAX_PENDING, sizeof(*client->requests),
				    GFP_KERNEL_ACCOUNT);
	if (!client->requests)
		return -ENOMEM;
	INIT_LIST_HEAD(&client->unused);
	INIT_LIST_HEAD(&client->parked);
	for (i = 0; i < FIP_ARCNET_MAX_PENDING; i++) {
		client->requests[i].owner = client;
		list_add(&client->requests[i].link, &client->unused);
	}

	spin_lock_bh(&card->lock);
	card->ring.writers++;
	com_ring_want(card);
	spin_unlock_bh(&card->lock);
	return 0;
}

static void com_release(struct fip_file *file)
{
	struct com_file *client = fip_file_priv(file);
	struct com_card *card = com_card_of(file);

	if (!fip_file_is_writable(file))
		return;

	spin_lock_bh(&card->lock);
	com_tx_forget_file(card, client);
	card->ring.writers--;
	card->ring.linger_until = ktime_add_ms(ktime_get(), FIP_ARCNET_LINGER_MS);
	com_ring_release(card);
	spin_unlock_bh(&card->lock);
	kvfree(client->requests);
}

static void com_quiesce(struct fip_device *fdev)
{
	com_ring_halt(fip_device_priv(fdev));
}

static void com_recover(struct fip_device *fdev)
{
	com_ring_resume(fip_device_priv(fdev));
}

static const struct fip_ioctl com_ioctls[] = {
	{ FIP_ARCNET_IOC_GET_STATUS, false, com_get_status },
	{ FIP_ARCNET_IOC_GET_SETTINGS, false, com_get_settings },
	{ FIP_ARCNET_IOC_GET_MAP, false, com_get_map },
	{ FIP_ARCNET_IOC_SET_FILTER, false, com_set_filter },
	{ FIP_ARCNET_IOC_FIND_LINE, false, com_find_line },
	{ FIP_ARCNET_IOC_CONFIGURE, true, com_configure },
	{ FIP_ARCNET_IOC_WAIT, true, com_wait },
	{ FIP_ARCNET_IOC_SEND, true, com_send },
};

static const char *const com_counter_names[COM_NUM_COUNTERS] = {
	[COM_RX_FRAMES] = "rx_frames",
	[COM_RX_BYTES] = "rx_bytes",
	[COM_RX_BAD_FRAMES] = "rx_bad_frames",
	[COM_RX_REPEATED_FRAGMENTS] = "rx_repeated_fragments",
	[COM_REASSEMBLY_FAILURES] = "reassembly_failures",
	[COM_REASSEMBLY_TIMEOUTS] = "reassembly_timeouts",
	[COM_TX_FRAMES] = "tx_frames",
	[COM_TX_BYTES] = "tx_bytes",
	[COM_TX_NOT_ACKNOWLEDGED] = "tx_not_acknowledged",
	[COM_TX_TOO_MANY_NAKS] = "tx_too_many_naks",
	[COM_TX_TIMED_OUT] = "tx_timed_out",
	[COM_TX_ABORTED] = "tx_aborted",
	[COM_RECONFIGURATIONS] = "reconfigurations",
	[COM_OWN_RECONFIGURATIONS] = "own_reconfigurations",
	[COM_RING_LOSSES] = "ring_losses",
	[COM_DUPLICATE_IDS] = "duplicate_ids",
	[COM_CHIP_RESETS] = "chip_resets",
	[COM_RX_OVERRUNS] = "rx_overruns",
};

const struct fip_board com_board = {
	.kind = FIP_KIND_ARCNET,
	.prefix = "arc",
	.state_events = FIP_EVENT_BIT(FIP_ARCNET_EVENT_RING) |
			FIP_EVENT_BIT(FIP_ARCNET_EVENT_RECONFIGURATION) |
			FIP_EVENT_BIT(FIP_ARCNET_EVENT_NODE),
	.data_events = FIP_EVENT_BIT(FIP_ARCNET_EVENT_RECEIVED) |
		       FIP_EVENT_BIT(FIP_ARCNET_EVENT_SENT),
	.file_events = FIP_EVENT_BIT(FIP_ARCNET_EVENT_OUTCOME),
	.counters = com_counter_names,
	.num_counters = COM_NUM_COUNTERS,
	.ioctls = com_ioctls,
	.num_ioctls = ARRAY_SIZE(com_ioctls),
	.file_size = sizeof(struct com_file),
	/* Each interrupt answers a command, or is for a flag that chip.c watches itself. */
	.irq_only_answers = true,
	.open = com_open,
	.release = com_release,
	.reset = com_reset,
	.wants_event = com_wants_event,
	.quiesce = com_quiesce,
	.recover = com_recover,
};
