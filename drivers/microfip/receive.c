// SPDX-License-Identifier: GPL-2.0-only
/*
 * Incoming messages. What the chip has acknowledged is never dropped: when the
 * queue is full the chip is left full too, and so refuses the next message.
 */

#include "card.h"
#include "trace.h"

static bool microfip_receiver_is_full(const struct microfip_receiver *receiver)
{
	return receiver->queued == MICROFIP_QUEUE_DEPTH;
}

/* Turns the receiver on, if there is room for what it takes. */
void microfip_receiver_start(struct microfip *mf)
{
	struct microfip_receiver *receiver = &mf->receiver;
	u32 flags = mf->setup->config.flags;

	receiver->overrun_reported = false;
	receiver->is_held = microfip_receiver_is_full(receiver) || !(flags & FIP_STATION_MESSAGES);
	if (!receiver->is_held)
		microfip_command(mf, flags & FIP_STATION_BROADCASTS ? CONFA_RX_BROADCASTS :
								      CONFA_RX_ON);
}

/* Empties the chip's buffer and clears its flags, by turning the receiver off and on. */
static void microfip_receiver_rearm(struct microfip *mf)
{
	if (!microfip_is_running(mf) || microfip_receiver_is_full(&mf->receiver))
		return;
	microfip_command(mf, CONFA_RX_OFF);
	/* A flag that CONFA_RX_OFF has not cleared would deliver one message again and again. */
	if (microfip_flags_are_clear(mf, MSGSA_RECEIVER))
		microfip_receiver_start(mf);
}

void microfip_receiver_note_status(struct microfip *mf, u8 status, ktime_t now)
{
	struct microfip_receiver *receiver = &mf->receiver;

	if ((status & MSGSA_OVF_MSR) && !receiver->overrun_reported) {
		struct fip_msg_overrun overrun = { .too_long = !(status & MSGSA_RDY_MSR) };

		receiver->overrun_reported = true;
		fip_count(mf->fdev, MICROFIP_MSG_OVERRUNS);
		fip_device_post(mf->fdev, FIP_EVENT_MSG_OVERRUN, now, &overrun, sizeof(overrun));
	}

	if (receiver->is_held)
		return;
	if (status & MSGSA_RDY_MSR)
		microfip_schedule(mf, MICROFIP_JOB_RECEIVE, now);
	else if (status & MSGSA_OVF_MSR)
		microfip_receiver_rearm(mf);
}

static void microfip_read_address(const struct microfip_chip *chip, unsigned int reg,
				  struct fip_msg_address *address)
{
	u8 bytes[MICROFIP_ADDRESS_SIZE];

	microfip_read_bytes(chip, reg, bytes, sizeof(bytes));
	address->lsap = bytes[0] << 8 | bytes[1];
	address->segment = bytes[2];
}

static bool microfip_read_message(const struct microfip_chip *chip, struct fip_msg *msg)
{
	u8 size = microfip_read(chip, MSCOR);

	if (size < MICROFIP_HEADER_SIZE || size > MICROFIP_MSG_SIZE)
		return false;

	memset(msg, 0, sizeof(*msg));
	msg->length = size - MICROFIP_HEADER_SIZE;
	microfip_read_address(chip, RXDMSG, &msg->destination);
	microfip_read_address(chip, RXDMSG + MICROFIP_ADDRESS_SIZE, &msg->source);
	microfip_read_bytes(chip, RXDMSG + MICROFIP_HEADER_SIZE, msg->data, msg->length);
	return true;
}

/* Does MICROFIP_JOB_RECEIVE, which is only scheduled while the queue has room. */
void microfip_receiver_collect(struct microfip *mf, ktime_t arrival)
{
	struct microfip_receiver *receiver = &mf->receiver;
	unsigned int last = (receiver->first + receiver->queued) % MICROFIP_QUEUE_DEPTH;
	struct fip_msg *msg = &receiver->queue[last];
	bool is_whole = microfip_read_message(&mf->chips[0], msg);

	/* Look for an overrun, without taking the flag of this message for that of a new one. */
	receiver->is_held = true;
	if (!(microfip_read_status(mf, ktime_get()) & MSGSA_RDY_MSR))
		is_whole = false;
	if (!microfip_check_chip(mf, 0))
		return;

	if (is_whole) {
		WRITE_ONCE(receiver->queued, receiver->queued + 1);
		msg->number = ++receiver->latest;
		msg->timestamp_ns = ktime_to_ns(arrival);
	}
	microfip_receiver_rearm(mf);

	fip_count(mf->fdev, is_whole ? MICROFIP_MSGS_RECEIVED : MICROFIP_MSGS_MALFORMED);
	if (is_whole) {
		trace_microfip_msg_received(mf, msg);
		fip_device_post(mf->fdev, FIP_EVENT_MSG_RECEIVED, arrival, msg, sizeof(*msg));
		fip_device_wake(mf->fdev);
	}
}

/* Takes the oldest message. Gives -EAGAIN if there is none, but one could still come. */
static int microfip_receiver_dequeue(struct fip_file *file, struct fip_msg *msg)
{
	struct microfip *mf = microfip_of(file);
	struct microfip_receiver *receiver = &mf->receiver;
	bool was_full = microfip_receiver_is_full(receiver);

	if (!receiver->queued)
		return microfip_has_failed(mf) ? microfip_refuse_state(file) : -EAGAIN;

	*msg = receiver->queue[receiver->first];
	msg->timestamp_ns = fip_caller_time(ns_to_ktime(msg->timestamp_ns));
	receiver->first = (receiver->first + 1) % MICROFIP_QUEUE_DEPTH;
	WRITE_ONCE(receiver->queued, receiver->queued - 1);

	if (was_full && microfip_is_running(mf)) {
		/* Rearming clears the overrun flag, so look at it first. */
		microfip_read_status(mf, ktime_get());
		microfip_receiver_rearm(mf);
	}
	return 0;
}

static bool microfip_receiver_has_news(const struct microfip *mf)
{
	return READ_ONCE(mf->receiver.queued) || microfip_has_failed(mf);
}

int microfip_ioctl_receive(struct fip_file *file, void *arg)
{
	struct fip_msg_transfer *transfer = arg;
	ktime_t deadline = fip_deadline(transfer->deadline_ns);
	struct microfip *mf = microfip_of(file);
	int error;

	if (!fip_is_zero(transfer->reserved))
		return fip_file_fail_reserved(file);

	for (;;) {
		microfip_lock(mf);
		error = microfip_receiver_dequeue(file, &transfer->msg);
		microfip_unlock(mf);
		if (error != -EAGAIN)
			return error;

		error = fip_wait_event(mf->fdev, microfip_receiver_has_news(mf), deadline);
		if (error == -ETIMEDOUT)
			return fip_file_fail(file, error, "none came in time");
		if (error)
			return error;
	}
}
