// SPDX-License-Identifier: GPL-2.0-only
/*
 * Outgoing messages. A message waits in the queue, and while it is the oldest it
 * is also loaded into the chip, which sends it when the arbiter gives it a turn.
 * It is finished by the chip's flags, its deadline, a stop or its file's closing.
 * Its outcome is then reported by a job, which frees its entry.
 */

#include "card.h"
#include "trace.h"

/*
 * The chip knows no deadlines, and our tick can be late by one long copy. So a message
 * is taken out of the chip this long before its deadline. A very short timeout gives
 * up only a quarter of its time.
 */
#define MICROFIP_CUTOFF_LEAD_NS	(250 * NSEC_PER_USEC)

static const enum microfip_counter outcome_counters[] = {
	[FIP_MSG_SENT] = MICROFIP_MSGS_SENT,
	[FIP_MSG_REFUSED] = MICROFIP_MSGS_REFUSED,
	[FIP_MSG_UNANSWERED] = MICROFIP_MSGS_UNANSWERED,
	[FIP_MSG_TIMED_OUT] = MICROFIP_MSGS_TIMED_OUT,
	[FIP_MSG_CANCELLED] = MICROFIP_MSGS_CANCELLED,
};

void microfip_sender_init(struct microfip_sender *sender)
{
	unsigned int i;

	INIT_LIST_HEAD(&sender->queue);
	INIT_LIST_HEAD(&sender->finished);
	INIT_LIST_HEAD(&sender->unused);
	for (i = 0; i < MICROFIP_QUEUE_DEPTH; i++)
		list_add(&sender->entries[i].node, &sender->unused);
}

/* Returns where a message's outcome is kept, or NULL if the message is unknown or too old. */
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
	microfip_schedule(mf, MICROFIP_JOB_REPORT, now);
}

/* Posts the oldest outcome that has yet to be posted. */
void microfip_sender_report(struct microfip *mf)
{
	struct list_head *finished = &mf->sender.finished;
	struct microfip_outgoing *entry;

	lockdep_assert_held(&mf->lock);

	entry = list_first_entry_or_null(finished, struct microfip_outgoing, node);
	if (!entry)
		return;
	list_move(&entry->node, &mf->sender.unused);
	if (!list_empty(finished))
		microfip_schedule(mf, MICROFIP_JOB_REPORT, 0);

	trace_microfip_msg_done(mf, &entry->msg);
	fip_device_post(mf->fdev, FIP_EVENT_MSG_DONE, ns_to_ktime(entry->msg.timestamp_ns),
			&entry->msg, sizeof(entry->msg));
	WRITE_ONCE(mf->sender.reports, mf->sender.reports + 1);
	fip_device_wake(mf->fdev);
}

void microfip_sender_note_status(struct microfip *mf, u8 status, ktime_t now)
{
	enum fip_msg_outcome outcome = FIP_MSG_SENT;

	if (!mf->sender.loaded || !(status & MSGSA_EMP_MST))
		return;

	/* With both errors the retry was refused, but the first try may have arrived. */
	if (status & MSGSA_ERR_MST)
		outcome = FIP_MSG_UNANSWERED;
	else if (status & MSGSA_ERA_MST)
		outcome = FIP_MSG_REFUSED;
	microfip_sender_finish(mf, mf->sender.loaded, outcome, now);
	if (mf->sender.queued)
		microfip_schedule(mf, MICROFIP_JOB_LOAD, now);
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

	/* An error flag that CONFA_TX_OFF has not cleared would pass for this message's outcome. */
	if (!microfip_flags_are_clear(mf, MSGSA_SEND_ERRORS) || !microfip_check_chip(mf, 0))
		return;
	/* The copy took time. If it is too late now, the tick ends the message at its deadline. */
	if (!ktime_before(ktime_get(), entry->cutoff))
		return;
	microfip_command(mf, CONFA_TX_ON);
	sender->loaded = entry;
	microfip_tick_by(mf, entry->cutoff);
	trace_microfip_msg_loaded(mf, msg);
}

/* Takes the loaded message out of the chip, unless it turns out to have its outcome already. */
static void microfip_sender_withdraw(struct microfip *mf, ktime_t now)
{
	struct microfip_sender *sender = &mf->sender;

	microfip_read_status(mf, now);
	if (sender->loaded) {
		microfip_command(mf, CONFA_TX_OFF);
		sender->loaded = NULL;
		/* It may be on the wire, and its acknowledgment must not count for the next. */
		sender->resume = ktime_add(now, microfip_bits(mf, MICROFIP_TRANSACTION));
		microfip_tick_by(mf, sender->resume);
	}
}

/* If @oldest has left the queue without an outcome from the chip, the next can be loaded. */
static void microfip_sender_move_on(struct microfip *mf, const struct list_head *oldest)
{
	if (mf->sender.queued && mf->sender.queue.next != oldest)
		microfip_schedule(mf, MICROFIP_JOB_LOAD, 0);
}

void microfip_sender_tick(struct microfip *mf)
{
	struct microfip_sender *sender = &mf->sender;
	const struct list_head *oldest = sender->queue.next;
	ktime_t now = ktime_get(), earliest = KTIME_MAX;
	struct microfip_outgoing *entry, *next;

	if (sender->loaded && ktime_before(now, sender->loaded->cutoff))
		earliest = sender->loaded->cutoff;
	else if (sender->loaded)
		microfip_sender_withdraw(mf, now);

	list_for_each_entry_safe(entry, next, &sender->queue, node) {
		if (ktime_before(now, entry->deadline))
			earliest = min(earliest, entry->deadline);
		else
			microfip_sender_finish(mf, entry, FIP_MSG_TIMED_OUT, now);
	}
	microfip_sender_move_on(mf, oldest);

	if (ktime_before(now, sender->resume)) {
		earliest = min(earliest, sender->resume);
	} else if (sender->resume) {
		sender->resume = 0;
		microfip_schedule(mf, MICROFIP_JOB_LOAD, now);
	}
	microfip_tick_by(mf, earliest);
}

void microfip_sender_forget_file(struct microfip *mf, const struct fip_file *file)
{
	struct microfip_sender *sender = &mf->sender;
	const struct list_head *oldest = sender->queue.next;
	struct microfip_outgoing *entry, *next;
	ktime_t now = ktime_get();

	if (sender->loaded && sender->loaded->file == file)
		microfip_sender_withdraw(mf, now);

	list_for_each_entry_safe(entry, next, &sender->queue, node) {
		if (entry->file == file)
			microfip_sender_finish(mf, entry, FIP_MSG_CANCELLED, now);
	}
	microfip_sender_move_on(mf, oldest);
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
	if (msg->destination.segment > FIP_SEGMENT_MAX)
		return fip_file_fail(file, -EINVAL, "a destination is in segment 0x00 to 0x7f");
	if (msg->source.lsap > FIP_LSAP_MAX)
		return fip_file_fail(file, -EINVAL, "a source is 0x0000 to 0x0fff");
	if (is_broadcast && (msg->flags & FIP_MSG_ACKNOWLEDGED))
		return fip_file_fail(file, -EINVAL, "a broadcast cannot be acknowledged");
	return 0;
}

static int microfip_sender_check_room(struct fip_file *file)
{
	struct microfip *mf = microfip_of(file);

	if (!microfip_is_running(mf))
		return microfip_refuse_state(file);
	if (!(mf->setup->config.flags & FIP_STATION_MESSAGES))
		return fip_file_fail(file, -EOPNOTSUPP,
				     "the station is configured without messages");
	if (mf->sender.queued == MICROFIP_QUEUE_DEPTH)
		return fip_file_fail(file, -EAGAIN, "%u messages already wait for the arbiter",
				     MICROFIP_QUEUE_DEPTH);
	return 0;
}

/* Queues a checked message, and completes @msg as the caller is to get it back. */
static void microfip_sender_enqueue(struct fip_file *file, struct fip_msg *msg, ktime_t deadline)
{
	struct microfip *mf = microfip_of(file);
	struct microfip_sender *sender = &mf->sender;
	struct microfip_outgoing *entry;
	ktime_t now = ktime_get();

	lockdep_assert_held(&mf->lock);

	msg->number = ++sender->latest;
	msg->timestamp_ns = 0;
	msg->outcome = FIP_MSG_PENDING;
	msg->source.lsap = (msg->source.lsap & 0xff00) | mf->setup->address;
	msg->source.segment = mf->setup->config.segment;
	memset(msg->data + msg->length, 0, sizeof(msg->data) - msg->length);
	*microfip_outcome_record(sender, msg->number) = FIP_MSG_PENDING;

	/* The queue has room, so any entry that is not unused only waits to be reported. */
	if (list_empty(&sender->unused))
		microfip_sender_report(mf);
	entry = list_first_entry(&sender->unused, struct microfip_outgoing, node);
	list_move_tail(&entry->node, &sender->queue);
	sender->queued++;
	entry->file = file;
	entry->msg = *msg;
	entry->deadline = deadline;

	if (!ktime_before(now, deadline)) {
		microfip_sender_finish(mf, entry, FIP_MSG_TIMED_OUT, now);
		return;
	}
	entry->cutoff = deadline - min_t(s64, (deadline - now) >> 2, MICROFIP_CUTOFF_LEAD_NS);
	microfip_tick_by(mf, deadline);
	if (sender->queued == 1)
		microfip_sender_load(mf);
}

/* This never waits, so no signal can make a program queue its message twice. */
int microfip_ioctl_send(struct fip_file *file, void *arg)
{
	struct microfip *mf = microfip_of(file);
	struct fip_msg_transfer *transfer = arg;
	int error;

	if (!fip_is_zero(transfer->reserved))
		return fip_file_fail_reserved(file);
	error = microfip_check_message(file, &transfer->msg);
	if (error)
		return error;

	microfip_lock(mf);
	error = microfip_sender_check_room(file);
	if (!error)
		microfip_sender_enqueue(file, &transfer->msg, fip_deadline(transfer->deadline_ns));
	microfip_unlock(mf);
	return error;
}

/* Returns an &enum fip_msg_outcome, or an error. */
static int microfip_outcome_of(struct fip_file *file, u64 number)
{
	struct microfip *mf = microfip_of(file);
	const u8 *record = microfip_outcome_record(&mf->sender, number);
	const struct microfip_outgoing *entry;

	lockdep_assert_held(&mf->lock);

	if (mf->is_pulled)
		return -ENODEV;
	if (record)
		return *record;
	list_for_each_entry(entry, &mf->sender.queue, node) {
		if (entry->msg.number == number)
			return FIP_MSG_PENDING;
	}
	return fip_file_fail(file, -ENOENT, "message %llu is unknown, or too old", number);
}

int microfip_ioctl_wait(struct fip_file *file, void *arg)
{
	struct microfip *mf = microfip_of(file);
	struct fip_msg_wait *wait = arg;
	ktime_t deadline = fip_deadline(wait->deadline_ns);
	unsigned int reports;
	int error = 0, outcome;

	if (!fip_is_zero(wait->reserved))
		return fip_file_fail_reserved(file);

	for (;;) {
		microfip_lock(mf);
		outcome = microfip_outcome_of(file, wait->number);
		reports = mf->sender.reports;
		microfip_unlock(mf);
		if (outcome < 0)
			return outcome;
		if (outcome != FIP_MSG_PENDING || error)
			break;

		error = fip_wait_event(mf->fdev, READ_ONCE(mf->sender.reports) != reports,
				       deadline);
		if (error && error != -ETIMEDOUT)
			return error;
	}
	wait->outcome = outcome;
	return 0;
}
