/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Both ends of a message exchange, for any station that has messages. */
#ifndef LAB_WORLDFIP_MESSAGE_H
#define LAB_WORLDFIP_MESSAGE_H

#include "wire.h"

/* A message begins with its destination and its source: an identifier and a segment each. */
#define WF_ADDRESS_SIZE		3
#define WF_MESSAGE_HEADER	(2 * WF_ADDRESS_SIZE)
#define WF_BROADCAST		0xffff
/* The high byte of a station's own access points. */
#define WF_LAST_ACCESS_POINT	0x0f

enum wf_outcome {
	WF_DELIVERED,
	WF_REFUSED,
	WF_UNANSWERED,
};

/* The node's operations call the functions below; @done follows the last frame. */
struct wf_sender {
	struct wf_node *node;
	void (*done)(struct wf_sender *sender, enum wf_outcome outcome);
	enum { WF_SENDER_IDLE, WF_SENDER_MESSAGE, WF_SENDER_AWAITING, WF_SENDER_CLOSING } state;
	enum wf_outcome outcome;
	uint8_t control;
	uint8_t parity;
	unsigned int retries_left;
	bool retried;
	uint64_t retries;
	size_t length;
	uint8_t message[WF_MAX_FIELD];
};

/* Answers an ID_MSG. A broadcast is never acknowledged. */
void wf_sender_begin(struct wf_sender *sender, const uint8_t *message, size_t length,
		     bool acknowledged, unsigned int retries);
void wf_sender_sent(struct wf_sender *sender);
void wf_sender_receive(struct wf_sender *sender, const struct wf_frame *frame);
void wf_sender_silence(struct wf_sender *sender);
uint64_t wf_sender_calm_until(const struct wf_sender *sender);
/* Gives the exchange up, without calling @done. */
void wf_sender_abort(struct wf_sender *sender);

enum wf_verdict {
	WF_NOT_OURS,
	WF_ACCEPTED,
	WF_DECLINED,
};

struct wf_receiver {
	struct wf_node *node;
	enum wf_verdict (*offer)(struct wf_receiver *receiver, const uint8_t *message,
				 size_t length);
	bool lasting_memory;	/* a retry is recognised even after the next identifier */
	bool remembers;
	uint8_t last_source[WF_ADDRESS_SIZE];
	uint8_t last_parity;
	uint64_t repeats;
};

/* Takes every intact frame. */
void wf_receiver_receive(struct wf_receiver *receiver, const struct wf_frame *frame);

/* Whether the destination's segment is 0 or @segment. */
bool wf_message_in_segment(const uint8_t *message, uint8_t segment);
/* Whether the destination is one of 00xy to 0Fxy. */
bool wf_message_is_for(const uint8_t *message, uint8_t address);

#endif
