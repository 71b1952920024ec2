// SPDX-License-Identifier: GPL-2.0-only
/* Outgoing messages. The chip holds one; the others wait in a queue. */

#include <linux/slab.h>

#include "card.h"
#include "trace.h"

struct microfip_outgoing {
	struct list_head node;
	const struct fip_file *file;
	ktime_t deadline;
	struct fip_msg msg;
};

static const enum microfip_counter outcome_counters[] = {
	[FIP_MSG_SENT] = MICROFIP_MSGS_SENT,
	[FIP_MSG_REFUSED] = MICROFIP_MSGS_REFUSED,
	[FIP_MSG_UNANSWERED] = MICROFIP_MSGS_UNANSWERED,
	[FIP_MSG_TIMED_OUT] = MICROFIP_MSGS_TIMED_OUT,
	[FIP_MSG_CANCELLED] = MICROFIP_MSGS_CANCELLED,
};

/* Where a message's outcome is kept, or NULL if it is too old for that. */
static u8 *microfip_outcome_record(struct microfip_sender *sender, u64 number)
{
	if (!number || number > sender->latest || sender->latest - number >= MICROFIP_NUM_OUTCOMES)
		return NULL;
	return &sender->outcomes[number & (MICROFIP_NUM_OUTCOMES - 1)];
}

/* A whole queue can end at once, so each event is left to a job of its own. */
static void microfip_sender_finish(struct microfip *mf, struct microfip_outgoing *entry,
				   enum fip_msg_outcome outcome, ktime_t now)
{
	struct microfip_sender *sender = &mf->sender;
	u8 *record = microfip_outcome_record(sender, entry->msg.number);

	if (record)
		*record = outcome;
	if (entry == sender->loaded)
		sender->loaded = NULL;
	list_move_tail(&entry->node, &sender->finished);
	sender->queued--;

	entry->msg.outcome = outcome;
	entry->msg.timestamp_ns = ktime_to_ns(now);
	fip_count(mf->fdev, outcome_counters[outcome]);
	__set_bit(MICROFIP_JOB_REPORT, &mf->jobs);
}

void microfip_sender_report(struct microfip *mf)
{
	struct list_head *finished = &mf->sender.finished;
	struct microfip_outgoing *entry;

	entry = list_first_entry(finished, struct microfip_outgoing, node);
	list_del(&entry->node);
	if (!list_empty(finished))
		__set_bit(MICROFIP_JOB_REPORT, &mf->jobs);

	trace_microfip_msg_done(mf, &entry->msg);
	fip_device_post(mf->fdev, FIP_EVENT_MSG_DONE, ns_to_ktime(entry->msg.timestamp_ns),
			&entry->msg, sizeof(entry->msg));
	fip_device_wake(mf->fdev);
	kfree(entry);
}

void microfip_sender_note_status(struct microfip *mf, u8 status, ktime_t now)
{
	enum fip_msg_outcome outcome = FIP_MSG_SENT;

	if (!mf->sender.loaded || !(status & MSGSA_EMP_MST))
		return;

	if (status & MSGSA_ERA_MST)
		outcome = FIP_MSG_REFUSED;
	else if (status & MSGSA_ERR_MST)
		outcome = FIP_MSG_UNANSWERED;
	microfip_sender_finish(mf, mf->sender.loaded, outcome, now);
	if (mf->sender.queued)
		__set_bit(MICROFIP_JOB_SEND, &mf->jobs);
}

static void microfip_write_address(const struct microfip_chip *chip, unsigned int reg,
				   const struct fip_msg_address *address)
{
	const u8 bytes[] = { address->lsap >> 8, address->lsap & 0xff, address->segment };

	microfip_write_bytes(chip, reg, bytes, sizeof(bytes));
}

/* Gives the chip the next message, if it is free for one. */
void microfip_sender_load(struct microfip *mf)
{
	const struct microfip_chip *chip = &mf->chips[0];
	struct microfip_sender *sender = &mf->sender;
	struct microfip_outgoing *entry;
	const struct fip_msg *msg;

	lockdep_assert_held(&mf->lock);

	if (sender->loaded || sender->resume || !sender->queued)
		return;
	entry = list_first_entry(&sender->queue, struct microfip_outgoing, node);
	msg = &entry->msg;

	sender->sel_ack = msg->flags & FIP_MSG_ACKNOWLEDGED ? CONFA_SEL_ACK : 0;
	microfip_command(mf, CONFA_TX_OFF);
	microfip_write_address(chip, TXDMSG, &msg->destination);
	microfip_write_address(chip, TXDMSG + MICROFIP_ADDRESS_SIZE, &msg->source);
	microfip_write_bytes(chip, TXDMSG + MICROFIP_HEADER_SIZE, msg->data, msg->length);
	microfip_write(chip, MSCOT, MICROFIP_HEADER_SIZE + msg->length);

	/* A flag that outlasts the transmitter would pass for this message's outcome. */
	if (!microfip_flags_are_clear(mf, MSGSA_TRANSMITTER) || !microfip_check_chip(mf, 0))
		return;
	microfip_command(mf, CONFA_TX_ON);
	sender->loaded = entry;
	trace_microfip_msg_loaded(mf, msg);
}

/* Takes the loaded message back, unless it turns out to have its outcome already. */
static void microfip_sender_withdraw(struct microfip *mf, enum fip_msg_outcome outcome, ktime_t now)
{
	struct microfip_sender *sender = &mf->sender;

	microfip_read_status(mf, now);
	if (sender->loaded) {
		microfip_command(mf, CONFA_TX_OFF);
		microfip_sender_finish(mf, sender->loaded, outcome, now);
		/* It may be on the wire, and its acknowledgment must not count for the next. */
		sender->resume = ktime_add(now, microfip_bits(mf, MICROFIP_TRANSACTION));
		microfip_tick_by(mf, sender->resume);
	}
}

void microfip_sender_tick(struct microfip *mf, ktime_t now)
{
	struct microfip_sender *sender = &mf->sender;
	struct microfip_outgoing *entry, *next;
	ktime_t earliest = KTIME_MAX;

	if (sender->loaded && !ktime_before(now, sender->loaded->deadline))
		microfip_sender_withdraw(mf, FIP_MSG_TIMED_OUT, now);

	list_for_each_entry_safe(entry, next, &sender->queue, node) {
		if (ktime_before(now, entry->deadline))
			earliest = min(earliest, entry->deadline);
		else
			microfip_sender_finish(mf, entry, FIP_MSG_TIMED_OUT, now);
	}
	microfip_tick_by(mf, earliest);

	if (ktime_before(now, sender->resume)) {
		microfip_tick_by(mf, sender->resume);
	} else if (sender->resume) {
		sender->resume = 0;
		__set_bit(MICROFIP_JOB_SEND, &mf->jobs);
	}
}

void microfip_sender_forget_file(struct microfip *mf, const struct fip_file *file)
{
	struct microfip_sender *sender = &mf->sender;
	struct microfip_outgoing *entry, *next;
	ktime_t now = ktime_get();

	if (sender->loaded && sender->loaded->file == file)
		microfip_sender_withdraw(mf, FIP_MSG_CANCELLED, now);

	list_for_each_entry_safe(entry, next, &sender->queue, node) {
		if (entry->file == file)
			microfip_sender_finish(mf, entry, FIP_MSG_CANCELLED, now);
	}
}

void microfip_sender_stop(struct microfip *mf, ktime_t now)
{
	struct microfip_outgoing *entry, *next;

	list_for_each_entry_safe(entry, next, &mf->sender.queue, node)
		microfip_sender_finish(mf, entry, FIP_MSG_CANCELLED, now);
	mf->sender.resume = 0;
}

static int microfip_check_message(struct fip_file *file, const struct fip_msg *msg)
{
	bool is_broadcast = msg->destination.lsap == FIP_LSAP_BROADCAST;

	if (msg->flags & ~FIP_MSG_ACKNOWLEDGED || !fip_is_zero(msg->reserved) ||
	    msg->destination.reserved || msg->source.reserved)
		return fip_file_fail_reserved(file);
	if (msg->length > MICROFIP_MAX_MSG_LENGTH)
		return fip_file_fail(file, -EMSGSIZE, "a message has %u bytes at most, not %u",
				     MICROFIP_MAX_MSG_LENGTH, msg->length);
	if ((msg->destination.lsap > FIP_LSAP_MAX && !is_broadcast) ||
	    msg->destination.segment > FIP_SEGMENT_MAX)
		return fip_file_fail(file, -EINVAL,
				     "a destination is 0x0000 to 0x0fff or 0xffff, in segment 0x00 to 0x7f");
	if (msg->source.lsap > FIP_LSAP_MAX)
		return fip_file_fail(file, -EINVAL, "a source is 0x0000 to 0x0fff");
	if (is_broadcast && (msg->flags & FIP_MSG_ACKNOWLEDGED))
		return fip_file_fail(file, -EINVAL, "a broadcast cannot be acknowledged");
	return 0;
}

/* Takes @entry unless it fails, and leaves a copy of its completed message in @queued. */
static int microfip_sender_enqueue(struct fip_file *file, struct microfip_outgoing *entry,
				   struct fip_msg *queued)
{
	struct microfip *mf = microfip_of(file);
	struct microfip_sender *sender = &mf->sender;
	struct fip_msg *msg = &entry->msg;

	if (!microfip_is_running(mf))
		return microfip_refuse_state(file);
	if (!(mf->setup->config.flags & FIP_STATION_MESSAGES))
		return fip_file_fail(file, -EOPNOTSUPP,
				     "the station is configured without messages");
	if (sender->queued == MICROFIP_QUEUE_DEPTH)
		return fip_file_fail(file, -EAGAIN, "%u messages already wait for the arbiter",
				     MICROFIP_QUEUE_DEPTH);

	msg->number = ++sender->latest;
	msg->source.lsap = (msg->source.lsap & 0xff00) | mf->setup->address;
	msg->source.segment = mf->setup->config.segment;
	*microfip_outcome_record(sender, msg->number) = FIP_MSG_PENDING;
	*queued = *msg;

	list_add_tail(&entry->node, &sender->queue);
	sender->queued++;
	if (!ktime_before(ktime_get(), entry->deadline)) {
		microfip_sender_finish(mf, entry, FIP_MSG_TIMED_OUT, ktime_get());
		return 0;
	}
	microfip_tick_by(mf, entry->deadline);
	__set_bit(MICROFIP_JOB_SEND, &mf->jobs);
	return 0;
}

int microfip_ioctl_send(struct fip_file *file, void *arg)
{
	struct microfip *mf = microfip_of(file);
	struct fip_msg_transfer *transfer = arg;
	struct fip_msg *msg = &transfer->msg;
	struct microfip_outgoing *entry;
	int error;

	if (!fip_is_zero(transfer->reserved))
		return fip_file_fail_reserved(file);
	error = microfip_check_message(file, msg);
	if (error)
		return error;

	entry = kzalloc(sizeof(*entry), GFP_KERNEL_ACCOUNT);
	if (!entry)
		return -ENOMEM;
	entry->file = file;
	entry->deadline = fip_deadline(transfer->deadline_ns);
	entry->msg.destination = msg->destination;
	entry->msg.source = msg->source;
	entry->msg.flags = msg->flags;
	entry->msg.length = msg->length;
	memcpy(entry->msg.data, msg->data, msg->length);

	spin_lock_irq(&mf->lock);
	error = microfip_sender_enqueue(file, entry, msg);
	microfip_unlock(mf);
	if (error)
		kfree(entry);
	return error;
}

/* Returns an &enum fip_msg_outcome or -ENOENT. */
static int microfip_outcome_of(struct microfip *mf, u64 number)
{
	const struct microfip_outgoing *entry;
	int outcome = -ENOENT;
	const u8 *record;

	spin_lock_irq(&mf->lock);
	record = microfip_outcome_record(&mf->sender, number);
	if (record) {
		outcome = *record;
	} else {
		list_for_each_entry(entry, &mf->sender.queue, node) {
			if (entry->msg.number == number)
				outcome = FIP_MSG_PENDING;
		}
	}
	spin_unlock_irq(&mf->lock);
	return outcome;
}

int microfip_ioctl_wait(struct fip_file *file, void *arg)
{
	struct microfip *mf = microfip_of(file);
	struct fip_msg_wait *wait = arg;
	int error, outcome;

	if (!fip_is_zero(wait->reserved))
		return fip_file_fail_reserved(file);

	error = fip_wait_event(mf->fdev, microfip_outcome_of(mf, wait->number) != FIP_MSG_PENDING,
			       fip_deadline(wait->deadline_ns));
	if (error && error != -ETIMEDOUT)
		return error;
	if (READ_ONCE(mf->is_pulled))
		return -ENODEV;

	outcome = microfip_outcome_of(mf, wait->number);
	if (outcome < 0)
		return fip_file_fail(file, outcome, "message %llu is unknown, or too old",
				     wait->number);
	wait->outcome = outcome;
	return 0;
}
