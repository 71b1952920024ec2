// SPDX-License-Identifier: GPL-2.0-or-later
#include <string.h>

#include "message.h"

void wf_sender_begin(struct wf_sender *sender, const uint8_t *message, size_t length,
		     bool acknowledged, unsigned int retries)
{
	sender->control = WF_RP_MSG_NOACK;
	if (acknowledged && wf_get16(message) != WF_BROADCAST) {
		sender->control = WF_RP_MSG_ACK | sender->parity;
		sender->parity ^= WF_PARITY;
	}
	memcpy(sender->message, message, length);
	sender->length = length;
	sender->retries_left = retries;
	sender->retried = false;
	sender->state = WF_SENDER_MESSAGE;
	wf_node_reply(sender->node, sender->control, message, length);
}

static void close_exchange(struct wf_sender *sender, enum wf_outcome outcome, uint64_t delay)
{
	sender->outcome = outcome;
	sender->state = WF_SENDER_CLOSING;
	wf_node_send(sender->node, wf_node_now(sender->node) + delay, WF_RP_FIN, NULL, 0);
}

static struct wf_timing timing_of(const struct wf_sender *sender)
{
	return sender->node->ops->timing(sender->node);
}

void wf_sender_sent(struct wf_sender *sender)
{
	if (sender->state == WF_SENDER_CLOSING) {
		sender->state = WF_SENDER_IDLE;
		sender->done(sender, sender->outcome);
	} else if (sender->state == WF_SENDER_MESSAGE && sender->control == WF_RP_MSG_NOACK) {
		close_exchange(sender, WF_DELIVERED, timing_of(sender).turnaround);
	} else if (sender->state == WF_SENDER_MESSAGE) {
		sender->state = WF_SENDER_AWAITING;
		wf_node_await(sender->node, timing_of(sender).silence);
	}
}

void wf_sender_receive(struct wf_sender *sender, const struct wf_frame *frame)
{
	unsigned int type = wf_frame_type(frame);

	if (sender->state != WF_SENDER_AWAITING)
		return;
	if (type == WF_RP_ACK || type == WF_RP_NAK) {
		close_exchange(sender, type == WF_RP_ACK ? WF_DELIVERED : WF_REFUSED,
			       timing_of(sender).turnaround);
	} else if (wf_frame_is_identifier(frame)) {
		/* The arbiter has taken the bus back. */
		wf_sender_abort(sender);
		sender->done(sender, WF_UNANSWERED);
	}
}

void wf_sender_silence(struct wf_sender *sender)
{
	if (!sender->retries_left) {
		close_exchange(sender, WF_UNANSWERED, 0);
		return;
	}
	sender->retries_left--;
	sender->retried = true;
	sender->retries++;
	sender->state = WF_SENDER_MESSAGE;
	wf_node_send(sender->node, wf_node_now(sender->node), sender->control, sender->message,
		     sender->length);
}

uint64_t wf_sender_calm_until(const struct wf_sender *sender)
{
	return sender->state == WF_SENDER_AWAITING ? sender->node->silence_timer.when : WF_NEVER;
}

void wf_sender_abort(struct wf_sender *sender)
{
	if (sender->state != WF_SENDER_IDLE)
		wf_node_cancel(sender->node);
	sender->state = WF_SENDER_IDLE;
}

static void receive_acknowledged(struct wf_receiver *receiver, const struct wf_frame *frame)
{
	const uint8_t *message = wf_field(frame), *source = message + WF_ADDRESS_SIZE;
	uint8_t parity = frame->bytes[0] & WF_PARITY;
	enum wf_verdict verdict = WF_ACCEPTED;

	if (receiver->remembers && receiver->last_parity == parity &&
	    !memcmp(receiver->last_source, source, WF_ADDRESS_SIZE))
		receiver->repeats++;
	else
		verdict = receiver->offer(receiver, message, wf_field_length(frame));

	receiver->remembers = verdict == WF_ACCEPTED;
	receiver->last_parity = parity;
	memcpy(receiver->last_source, source, WF_ADDRESS_SIZE);
	if (verdict != WF_NOT_OURS)
		wf_node_reply(receiver->node,
			      (verdict == WF_ACCEPTED ? WF_RP_ACK : WF_RP_NAK) | parity, NULL, 0);
}

void wf_receiver_receive(struct wf_receiver *receiver, const struct wf_frame *frame)
{
	unsigned int type = wf_frame_type(frame);
	size_t length = wf_field_length(frame);

	if (wf_frame_is_identifier(frame) && !receiver->lasting_memory)
		receiver->remembers = false;
	if ((type != WF_RP_MSG_ACK && type != WF_RP_MSG_NOACK) || length < WF_MESSAGE_HEADER)
		return;
	if (type == WF_RP_MSG_ACK && wf_get16(wf_field(frame)) != WF_BROADCAST)
		receive_acknowledged(receiver, frame);
	else
		receiver->offer(receiver, wf_field(frame), length);
}

bool wf_message_in_segment(const uint8_t *message, uint8_t segment)
{
	return !message[2] || message[2] == segment;
}

bool wf_message_is_for(const uint8_t *message, uint8_t address)
{
	return message[0] <= WF_LAST_ACCESS_POINT && message[1] == address;
}
