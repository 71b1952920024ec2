/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The two media of a bus. A tap is a station's line drivers and drop cables; a
 * node is a protocol machine behind a tap. A frame costs one timer, at its end.
 */
#ifndef LAB_WORLDFIP_WIRE_H
#define LAB_WORLDFIP_WIRE_H

#include "frame.h"
#include "sim/clock.h"

/* Sets of media. */
#define WF_MEDIUM_1	0x1U
#define WF_MEDIUM_2	0x2U
#define WF_BOTH_MEDIA	(WF_MEDIUM_1 | WF_MEDIUM_2)

#define WF_NEVER	UINT64_MAX

struct wf_node;

struct wf_transmission {
	struct wf_node *sender;
	struct wf_signal signal;
	uint64_t start;
	uint64_t end;
	unsigned int collided;		/* on these media */
	bool padding;
	bool announced;
	struct sim_timer timer;

	LIST_ENTRY(wf_transmission) link;

	/* Known at its end. */
	unsigned int media;
	uint16_t identifier;		/* of its transaction */
	bool lost;
	bool bad_fcs;
	bool garbled;			/* on every medium that carried it */

	struct wf_frame frame;
};

enum wf_quality {
	WF_INTACT,
	WF_BAD_FCS,
	WF_GARBLED,
	WF_ALIEN,	/* another speed or framing: not even the start delimiter is seen */
};

struct wf_reception {
	const struct wf_frame *frame;
	uint64_t start;
	enum wf_quality quality;	/* on the better medium */
	unsigned int errors;		/* the media that showed an error */
};

struct wf_timing {
	uint64_t turnaround;
	uint64_t silence;
};

/**
 * struct wf_node_ops - a protocol machine. All but @receive are optional
 * @receive: a frame has ended. A node with a frame of its own to send hears nothing
 * @carrier: a lost frame has ended
 * @sent: its own frame has ended
 * @silence: the time given to wf_node_await() has passed without a carrier
 * @timing: needed for wf_node_reply()
 * @watches: whether an ID_DAT of @identifier, or its answer, can make it interrupt the host
 * @calm_until: the earliest end of a frame that it may start unasked and that may be watched
 */
struct wf_node_ops {
	void (*receive)(struct wf_node *node, const struct wf_reception *reception);
	void (*carrier)(struct wf_node *node);
	void (*sent)(struct wf_node *node);
	void (*silence)(struct wf_node *node);
	struct wf_timing (*timing)(const struct wf_node *node);
	bool (*watches)(const struct wf_node *node, uint16_t identifier);
	uint64_t (*calm_until)(const struct wf_node *node);
};

struct wf_wire {
	struct sim_clock *clock;
	struct wf_signal signal;	/* for the nodes that have none of their own */
	unsigned int cut;
	uint16_t identifier;

	TAILQ_HEAD(, wf_node) nodes;
	LIST_HEAD(, wf_transmission) transmissions;

	/* The host cannot be interrupted before this time, so it need not wake for our timers. */
	uint64_t calm_until;
	unsigned int interrupters;

	/* Optional. Both see each frame at its end; @spoil may lose or change it. */
	void (*spoil)(struct wf_wire *wire, struct wf_transmission *transmission);
	void (*observe)(struct wf_wire *wire, const struct wf_transmission *transmission);
	/* Optional. It sees a frame before anyone else, and returns true if a plant is to act. */
	bool (*announce)(struct wf_wire *wire, const struct wf_frame *frame);
};

struct wf_tap {
	struct wf_wire *wire;
	const char *name;
	unsigned int fitted;
	unsigned int inhibited;		/* by the station itself */
	unsigned int watchdog;		/* latched until the line driver's reset */
	uint64_t watchdog_at;

	struct wf_tap_faults {
		bool silent;
		unsigned int cut;
		unsigned int babbling;
		unsigned int tripped;
		unsigned int tx_errors;
		uint64_t lateness;
		struct wf_signal signal;
	} faults;
};

struct wf_node {
	const struct wf_node_ops *ops;
	struct wf_tap *tap;
	struct wf_signal signal;
	bool may_interrupt;
	uint64_t last_activity;
	uint64_t awaited_silence;
	struct sim_timer silence_timer;
	struct wf_transmission transmission;

	TAILQ_ENTRY(wf_node) link;
};

void wf_wire_init(struct wf_wire *wire, struct sim_clock *clock, struct wf_signal signal);
/* For the timers of everything on the wire. */
void wf_wire_timer_init(struct wf_wire *wire, struct sim_timer *timer,
			void (*expired)(void *context), void *context);
/* Call it after any change from outside that may shorten a node's calm_until(). */
void wf_wire_stir(struct wf_wire *wire);
bool wf_wire_is_watched(const struct wf_wire *wire, uint16_t identifier);

void wf_tap_init(struct wf_tap *tap, struct wf_wire *wire, const char *name, unsigned int fitted);
void wf_tap_clear_faults(struct wf_tap *tap);
void wf_tap_trip_watchdog(struct wf_tap *tap, unsigned int media);
void wf_tap_reset_drivers(struct wf_tap *tap, unsigned int media);
/* The media on which a line driver would report an error for a frame sent now. */
unsigned int wf_tap_tx_errors(const struct wf_tap *tap);

void wf_node_init(struct wf_node *node, struct wf_tap *tap, const struct wf_node_ops *ops);
void wf_node_may_interrupt(struct wf_node *node, bool may_interrupt);
/* What it really runs at. */
struct wf_signal wf_node_signal(const struct wf_node *node);

static inline uint64_t wf_node_now(const struct wf_node *node)
{
	return node->tap->wire->clock->now;
}

/* From one of the calls below until the end of the frame. */
static inline bool wf_node_is_sending(const struct wf_node *node)
{
	return node->transmission.timer.pending;
}

/* Whether it hears a frame at this moment, and since when. */
bool wf_node_carrier(const struct wf_node *node, uint64_t *start);

/* Sends node->transmission.frame as it stands. @start may lie ahead. */
void wf_node_transmit(struct wf_node *node, uint64_t start);
void wf_node_send(struct wf_node *node, uint64_t start, uint8_t control, const uint8_t *field,
		  size_t length);
/* Sends after the node's turnaround time. */
void wf_node_reply(struct wf_node *node, uint8_t control, const uint8_t *field, size_t length);
/* Drops a frame that has not begun, and ends wf_node_await(). */
void wf_node_cancel(struct wf_node *node);
void wf_node_await(struct wf_node *node, uint64_t silence);

#endif
