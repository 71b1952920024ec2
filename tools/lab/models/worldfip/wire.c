// SPDX-License-Identifier: GPL-2.0-or-later
#include "wire.h"

void wf_wire_init(struct wf_wire *wire, struct sim_clock *clock, struct wf_signal signal)
{
	*wire = (struct wf_wire){ .clock = clock, .signal = signal, .calm_until = WF_NEVER };
	TAILQ_INIT(&wire->nodes);
}

void wf_wire_timer_init(struct wf_wire *wire, struct sim_timer *timer,
			void (*expired)(void *context), void *context)
{
	sim_timer_init(timer, wire->clock, expired, context);
	timer->calm_until = &wire->calm_until;
}

void wf_wire_stir(struct wf_wire *wire)
{
	wire->calm_until = wire->interrupters ? 0 : WF_NEVER;
}

bool wf_wire_is_watched(const struct wf_wire *wire, uint16_t identifier)
{
	const struct wf_node *node;

	TAILQ_FOREACH(node, &wire->nodes, link)
		if (node->may_interrupt && node->ops->watches(node, identifier))
			return true;
	return false;
}

void wf_tap_init(struct wf_tap *tap, struct wf_wire *wire, const char *name, unsigned int fitted)
{
	*tap = (struct wf_tap){ .wire = wire, .name = name, .fitted = fitted };
	wf_tap_clear_faults(tap);
}

void wf_tap_clear_faults(struct wf_tap *tap)
{
	tap->faults = (struct wf_tap_faults){ .signal = WF_SIGNAL_UNSET };
}

void wf_tap_trip_watchdog(struct wf_tap *tap, unsigned int media)
{
	tap->faults.tripped |= media & tap->fitted;
	tap->watchdog |= media & tap->fitted;
	tap->watchdog_at = tap->wire->clock->now;
}

void wf_tap_reset_drivers(struct wf_tap *tap, unsigned int media)
{
	tap->faults.tripped &= ~media;
	tap->watchdog &= ~media;
}

unsigned int wf_tap_tx_errors(const struct wf_tap *tap)
{
	return tap->fitted & (tap->faults.tx_errors | tap->faults.cut | tap->wire->cut);
}

static unsigned int connected_media(const struct wf_tap *tap)
{
	return tap->fitted & ~(tap->faults.cut | tap->wire->cut);
}

static unsigned int heard_media(const struct wf_tap *tap)
{
	return connected_media(tap) & ~tap->inhibited;
}

static unsigned int driven_media(const struct wf_transmission *transmission)
{
	const struct wf_tap *tap = transmission->sender->tap;

	return tap->faults.silent ? 0 : heard_media(tap) & ~tap->faults.tripped;
}

static unsigned int jammed_media(const struct wf_wire *wire)
{
	const struct wf_node *node;
	unsigned int media = 0;

	TAILQ_FOREACH(node, &wire->nodes, link)
		media |= node->tap->faults.babbling & connected_media(node->tap);
	return media;
}

static struct wf_signal signal_or(struct wf_signal signal, struct wf_signal fallback)
{
	if (signal.speed == WF_SPEED_UNSET)
		signal.speed = fallback.speed;
	if (signal.framing == WF_FRAMING_UNSET)
		signal.framing = fallback.framing;
	return signal;
}

struct wf_signal wf_node_signal(const struct wf_node *node)
{
	const struct wf_tap *tap = node->tap;

	if (node->signal.speed == WF_NO_CLOCK)
		return node->signal;
	return signal_or(tap->faults.signal, signal_or(node->signal, tap->wire->signal));
}

/* Nodes behind one tap hear each other even if nothing reaches the wire. */
static bool hears(const struct wf_node *node, const struct wf_transmission *transmission)
{
	return node->tap == transmission->sender->tap ||
	       (driven_media(transmission) & heard_media(node->tap));
}

/* Of the frames that @node hears at this moment, the one that ends last; or NULL. */
static const struct wf_transmission *carrier_at(const struct wf_node *node)
{
	const struct wf_transmission *other, *last = NULL;

	LIST_FOREACH(other, &node->tap->wire->transmissions, link)
		if (other->start <= wf_node_now(node) && hears(node, other) &&
		    (!last || other->end > last->end))
			last = other;
	return last;
}

bool wf_node_carrier(const struct wf_node *node, uint64_t *start)
{
	const struct wf_transmission *carrier = carrier_at(node);

	if (carrier)
		*start = carrier->start;
	return carrier;
}

static void mark_collisions(struct wf_wire *wire, struct wf_transmission *ended)
{
	struct wf_transmission *other;

	LIST_FOREACH(other, &wire->transmissions, link) {
		unsigned int shared = ended->media & driven_media(other);

		if (other->start < ended->end) {
			ended->collided |= shared;
			other->collided |= shared;
		}
	}
}

static struct wf_reception reception_of(const struct wf_node *node,
					const struct wf_transmission *ended, unsigned int jammed)
{
	struct wf_reception reception = { .frame = &ended->frame, .start = ended->start };
	unsigned int heard = ended->media & heard_media(node->tap);
	struct wf_signal signal = wf_node_signal(node);

	reception.errors = (ended->collided | jammed) & heard_media(node->tap);
	if (signal.speed != ended->signal.speed || signal.framing != ended->signal.framing)
		reception.quality = WF_ALIEN;
	else if (heard && !(heard & ~reception.errors))
		reception.quality = WF_GARBLED;
	else if (ended->bad_fcs)
		reception.quality = WF_BAD_FCS;
	if (reception.quality != WF_INTACT)
		reception.errors |= heard;
	return reception;
}

static void deliver(struct wf_node *node, const struct wf_transmission *ended, unsigned int jammed)
{
	struct wf_reception reception;

	if (node == ended->sender || node->signal.speed == WF_NO_CLOCK || !hears(node, ended))
		return;
	node->last_activity = ended->end;
	if (wf_node_is_sending(node))
		return;
	if (ended->lost) {
		if (node->ops->carrier)
			node->ops->carrier(node);
		return;
	}
	reception = reception_of(node, ended, jammed);
	/* Frames that overlap are heard as one, at the end of the last. */
	if (reception.quality == WF_INTACT || !carrier_at(node))
		node->ops->receive(node, &reception);
}

/* Only the end of a frame can interrupt the host. */
static void update_calm(struct wf_wire *wire)
{
	const struct wf_transmission *transmission;
	const struct wf_node *node;

	wire->calm_until = WF_NEVER;
	if (!wire->interrupters)
		return;
	LIST_FOREACH(transmission, &wire->transmissions, link)
		if (transmission->end < wire->calm_until)
			wire->calm_until = transmission->end;
	TAILQ_FOREACH(node, &wire->nodes, link) {
		uint64_t until = node->ops->calm_until ? node->ops->calm_until(node) : WF_NEVER;

		if (until < wire->calm_until)
			wire->calm_until = until;
	}
}

static void judge(struct wf_wire *wire, struct wf_transmission *ended, unsigned int jammed)
{
	ended->media = driven_media(ended);
	if (ended->media && wf_frame_is_identifier(&ended->frame))
		wire->identifier = wf_get16(wf_field(&ended->frame));
	ended->identifier = wire->identifier;
	mark_collisions(wire, ended);
	ended->garbled = ended->media && !(ended->media & ~(ended->collided | jammed));
	if (ended->media && wire->spoil)
		wire->spoil(wire, ended);
	ended->bad_fcs = wf_frame_fcs_error(&ended->frame);
	if (ended->media && wire->observe)
		wire->observe(wire, ended);
}

static void transmission_ended(void *context)
{
	struct wf_transmission *ended = context;
	struct wf_node *sender = ended->sender, *node;
	struct wf_wire *wire = sender->tap->wire;
	unsigned int jammed = jammed_media(wire);

	/* The frame ends in this same instant, but after the plant's turn. */
	if (!ended->announced && !ended->padding && driven_media(ended) && wire->announce &&
	    wire->announce(wire, &ended->frame)) {
		ended->announced = true;
		sim_timer_at(&ended->timer, ended->end);
		return;
	}
	LIST_REMOVE(ended, link);
	judge(wire, ended, jammed);
	TAILQ_FOREACH(node, &wire->nodes, link)
		deliver(node, ended, jammed);
	sender->last_activity = ended->end;
	if (sender->ops->sent)
		sender->ops->sent(sender);
	update_calm(wire);
}

static void silence_expired(void *context)
{
	struct wf_node *node = context;
	const struct wf_transmission *carrier = carrier_at(node);
	uint64_t quiet_since = carrier ? carrier->end : node->last_activity;

	if (quiet_since + node->awaited_silence > wf_node_now(node))
		sim_timer_at(&node->silence_timer, quiet_since + node->awaited_silence);
	else
		node->ops->silence(node);
}

void wf_node_init(struct wf_node *node, struct wf_tap *tap, const struct wf_node_ops *ops)
{
	node->ops = ops;
	node->tap = tap;
	node->signal = WF_SIGNAL_UNSET;
	node->transmission.sender = node;
	wf_wire_timer_init(tap->wire, &node->transmission.timer, transmission_ended,
			   &node->transmission);
	wf_wire_timer_init(tap->wire, &node->silence_timer, silence_expired, node);
	TAILQ_INSERT_TAIL(&tap->wire->nodes, node, link);
}

void wf_node_may_interrupt(struct wf_node *node, bool may_interrupt)
{
	struct wf_wire *wire = node->tap->wire;

	wire->interrupters += may_interrupt - node->may_interrupt;
	node->may_interrupt = may_interrupt;
	wf_wire_stir(wire);
}

void wf_node_transmit(struct wf_node *node, uint64_t start)
{
	struct wf_transmission *transmission = &node->transmission;

	if (!wf_node_is_sending(node))
		LIST_INSERT_HEAD(&node->tap->wire->transmissions, transmission, link);
	transmission->signal = wf_node_signal(node);
	transmission->start = start;
	transmission->end = start + wf_frame_time(transmission->signal, transmission->frame.length);
	transmission->collided = 0;
	transmission->padding = false;
	transmission->announced = false;
	transmission->lost = false;
	sim_timer_stop(&node->silence_timer);
	sim_timer_at(&transmission->timer, transmission->end);
}

void wf_node_send(struct wf_node *node, uint64_t start, uint8_t control, const uint8_t *field,
		  size_t length)
{
	wf_frame_build(&node->transmission.frame, control, field, length);
	wf_node_transmit(node, start);
}

void wf_node_reply(struct wf_node *node, uint8_t control, const uint8_t *field, size_t length)
{
	uint64_t delay = node->ops->timing(node).turnaround + node->tap->faults.lateness;

	wf_node_send(node, wf_node_now(node) + delay, control, field, length);
}

void wf_node_cancel(struct wf_node *node)
{
	struct wf_transmission *transmission = &node->transmission;

	sim_timer_stop(&node->silence_timer);
	if (wf_node_is_sending(node) && transmission->start >= wf_node_now(node)) {
		sim_timer_stop(&transmission->timer);
		LIST_REMOVE(transmission, link);
	}
}

void wf_node_await(struct wf_node *node, uint64_t silence)
{
	node->awaited_silence = silence;
	sim_timer_after(&node->silence_timer, silence);
}
