// SPDX-License-Identifier: GPL-2.0-only
/* The character device: the requests of <linux/fip_arcnet.h>. */
#include <linux/slab.h>

#include "card.h"

static_assert(sizeof(struct fip_arcnet_settings) == 48);
static_assert(sizeof(struct fip_arcnet_status) == 104);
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

/* The next token of a node with shorter timeouts passes for the answer of a twin. */
static int com_explain_duplicate(struct fip_file *file, const struct fip_arcnet_settings *settings)
{
	u8 node_id = READ_ONCE(settings->node_id);

	return fip_file_fail(file, -EADDRINUSE,
			     "duplicate ID: another node is %u (0x%02x); give this card another%s",
			     node_id, node_id, READ_ONCE(settings->timeout_factor) == 1 ? "" :
			     ". A node with a lower timeout factor can look like that too");
}

/* Puts words to the errors of com_ring_refusal(), and passes others on. */
static int com_explain(struct fip_file *file, int error, const struct fip_arcnet_settings *settings)
{
	switch (error) {
	case -EADDRINUSE:
		return com_explain_duplicate(file, settings);
	case -EADDRNOTAVAIL:
		return fip_file_fail(file, error, "the card has no node ID; give it one");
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

	mutex_lock(&card->lock);
	com_chip_poll(&card->chip, &seen);
	*status = (struct fip_arcnet_status){
		.state = card->ring.state,
		.flags = READ_ONCE(card->net.promiscuous) ? FIP_ARCNET_PROMISCUOUS : 0,
		.node_id = card->settings.node_id,
		.next_id = card->ring.next_id,
		.switch_id = card->switch_id,
		.revision = card->chip.revision,
		.own_reconfigurations = card->ring.own_reconfigurations,
		.timestamp_ns = ktime_to_ns(seen.polled),
		.activity_ns = ktime_to_ns(seen.activity),
		.token_ns = ktime_to_ns(seen.token),
		.own_id_ns = ktime_to_ns(seen.own_id),
		.reconfiguration_ns = card->timing.reconfiguration,
		.response_timeout_ns = card->timing.response,
		.token_timeout_ns = card->timing.token_timeout,
	};
	mutex_unlock(&card->lock);
	com_card_kick(card);
	return 0;
}

static int com_get_settings(struct fip_file *file, void *arg)
{
	struct com_card *card = com_card_of(file);
	struct fip_arcnet_settings *settings = arg;

	mutex_lock(&card->lock);
	*settings = card->settings;
	mutex_unlock(&card->lock);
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

	mutex_lock(&card->lock);
	map->timestamp_ns = ktime_to_ns(card->map.finished_at);
	map->flags = card->map.complete ? FIP_ARCNET_MAP_COMPLETE : 0;
	for_each_set_bit(node_id, card->map.present, COM_NUM_IDS)
		com_add_to_set(map->nodes, node_id);
	if (com_is_on_line(card))
		com_add_to_set(map->nodes, card->settings.node_id);
	mutex_unlock(&card->lock);
	return 0;
}

static int com_set_filter(struct fip_file *file, void *arg)
{
	struct com_file *client = fip_file_priv(file);
	const struct fip_arcnet_filter *filter = arg;
	struct com_card *card = com_card_of(file);

	if (filter->flags & ~FIP_ARCNET_FILTER_OVERHEARD || !fip_is_zero(filter->reserved))
		return fip_file_fail_reserved(file);

	mutex_lock(&card->lock);
	client->filter = *filter;
	mutex_unlock(&card->lock);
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

static int com_check_settings(struct fip_file *file, const struct fip_arcnet_settings *settings)
{
	const char *fault = com_chip_check_settings(&com_card_of(file)->chip, settings);

	if (settings->flags & ~FIP_ARCNET_STAY_ON_LINE || !fip_is_zero(settings->reserved))
		return fip_file_fail_reserved(file);
	if (settings->node_id == FIP_ARCNET_BROADCAST)
		return fip_file_fail(file, -EINVAL, "the node ID must be 1 to 255");
	if (settings->framing > FIP_ARCNET_FRAMING_RFC1051)
		return fip_file_fail(file, -EINVAL, "unknown framing %u", settings->framing);
	return fault ? fip_file_fail(file, -EINVAL, "%s", fault) : 0;
}

static int com_configure(struct fip_file *file, void *arg)
{
	const struct fip_arcnet_settings *settings = arg;
	struct com_card *card = com_card_of(file);
	int error;

	error = com_check_settings(file, settings);
	if (error)
		return error;

	if (mutex_lock_interruptible(&card->join_lock))
		return -ERESTARTSYS;
	error = com_ring_configure(card, settings);
	mutex_unlock(&card->join_lock);
	if (!error)
		com_net_publish_address(card);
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
	struct com_card *card = com_card_of(file);
	const struct fip_arcnet_wait *wait = arg;
	int error, refusal = 0;

	if (!fip_is_zero(wait->reserved))
		return fip_file_fail_reserved(file);
	if (wait->goal < FIP_ARCNET_WAIT_JOINED || wait->goal > FIP_ARCNET_WAIT_MAP)
		return fip_file_fail(file, -EINVAL, "unknown goal %u", wait->goal);

	if (wait->goal == FIP_ARCNET_WAIT_MAP) {
		mutex_lock(&card->lock);
		com_ring_rescan(card);
		mutex_unlock(&card->lock);
	}
	error = fip_wait_event(card->fdev,
			       com_has_reached(card, wait->goal) ||
			       (refusal = com_ring_refusal(card)),
			       fip_deadline(wait->deadline_ns));
	if (error == -ETIMEDOUT)
		return com_explain_timeout(file);
	if (error == -ERESTARTNOHAND && wait->goal == FIP_ARCNET_WAIT_MAP)
		return -EINTR;		/* a restart would throw the probes away */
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

static int com_submit(struct fip_file *file, struct com_request *request)
{
	struct com_card *card = com_card_of(file);
	int error;

	mutex_lock(&card->lock);
	error = com_check_refusal(file);
	if (!error && request->owner->pending >= FIP_ARCNET_MAX_PENDING)
		error = fip_file_fail(file, -EAGAIN, "%u frames await their outcome already",
				      FIP_ARCNET_MAX_PENDING);
	if (!error)
		com_tx_submit(card, request);
	mutex_unlock(&card->lock);
	return error;
}

static int com_await_outcome(struct fip_file *file, struct com_request *request)
{
	struct com_card *card = com_card_of(file);
	int error;

	error = fip_wait_event(card->fdev, READ_ONCE(request->packet.outcome), KTIME_MAX);

	mutex_lock(&card->lock);
	if (request->packet.outcome == FIP_ARCNET_ABORTED)
		error = com_check_refusal(file);
	else if (request->packet.outcome)
		error = 0;
	else if (!com_tx_retract(card, request) && error == -ERESTARTNOHAND)
		error = -EINTR;		/* a restart would send the frame twice */
	mutex_unlock(&card->lock);
	return error;
}

static int com_send(struct fip_file *file, void *arg)
{
	struct fip_arcnet_send *send = arg;
	bool waits = !(send->flags & FIP_ARCNET_SEND_NO_WAIT);
	struct com_request *request;
	int error;

	error = com_check_send(file, send);
	if (error)
		return error;
	request = kmalloc(sizeof(*request), GFP_KERNEL_ACCOUNT);
	if (!request)
		return -ENOMEM;
	request->owner = fip_file_priv(file);
	request->deadline = fip_deadline(send->deadline_ns);
	request->tag = send->tag;
	request->has_waiter = waits;
	request->packet = send->packet;

	error = com_submit(file, request);
	if (!error && !waits)
		return 0;
	error = error ?: com_await_outcome(file, request);
	send->packet.source = request->packet.source;
	send->packet.outcome = request->packet.outcome;
	kfree(request);
	return error;
}

static int com_reset(struct fip_file *file)
{
	struct com_card *card = com_card_of(file);
	int error;

	mutex_lock(&card->lock);
	error = com_ring_restart(card);
	mutex_unlock(&card->lock);
	return com_explain(file, error, &card->settings);
}

static int com_open(struct fip_file *file)
{
	struct com_file *client = fip_file_priv(file);
	struct com_card *card = com_card_of(file);

	client->file = file;
	memset(client->filter.protocols, 0xff, sizeof(client->filter.protocols));
	if (!fip_file_is_writable(file))
		return 0;

	mutex_lock(&card->lock);
	card->ring.writers++;
	com_ring_want(card);
	mutex_unlock(&card->lock);
	return 0;
}

static void com_release(struct fip_file *file)
{
	struct com_card *card = com_card_of(file);

	if (!fip_file_is_writable(file))
		return;

	mutex_lock(&card->lock);
	com_tx_forget_file(card, fip_file_priv(file));
	card->ring.writers--;
	card->ring.linger_until = ktime_add_ms(ktime_get(), FIP_ARCNET_LINGER_MS);
	com_ring_release(card);
	mutex_unlock(&card->lock);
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
	.open = com_open,
	.release = com_release,
	.reset = com_reset,
	.wants_event = com_wants_event,
	.quiesce = com_quiesce,
	.recover = com_recover,
};
