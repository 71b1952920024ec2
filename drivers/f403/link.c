// SPDX-License-Identifier: GPL-2.0-only
#include <linux/module.h>

#include "link.h"
#include "trace.h"

/* At most this many bytes are read for one answer, in case the card never stops sending. */
#define RECEIVE_BUDGET		(4 * STP_MAX_FRAME)

/* The answer to a probe has at least BEG, a header, its payload, a CRC and END. */
#define PROBE_ANSWER_SIZE(number) \
	(1 + (number)[FIP_BINIO_ACK_LENGTH] + (number)[FIP_BINIO_COUNT_LENGTH] + STP_CRC_SIZE + 1)
#define PROBE_FIRST_DELAY_US	52
#define PROBE_LONGEST_DELAY_US	250
#define PROBES_TO_SKIP		200

static_assert(STP_MAX_FRAME <= FIP_BINIO_FRAME_SIZE);

static unsigned int ack_timeout_ms = 50;
module_param(ack_timeout_ms, uint, 0644);
MODULE_PARM_DESC(ack_timeout_ms, "Wait for each answer of a card, 1 to 1000 ms (default 50)");

void f403_link_init(struct f403_link *link, struct fip_device *fdev, u8 master,
		    void (*alert)(void))
{
	link->fdev = fdev;
	link->master = master;
	link->alert = alert;
	atomic_set(&link->state, F403_LINK_UNPROVEN);
	link->layout = f403_built_in_layout;
	f403_stp_prepare(&link->crc, &link->layout);
	link->probe.delay_us = PROBE_FIRST_DELAY_US;
	link->received.flags = FIP_BINIO_FRAME_RECEIVED;
	rt_mutex_init(&link->queue);
	rt_mutex_init(&link->owner);
}

static void f403_link_take(struct f403_link *link)
{
	rt_mutex_lock(&link->queue);
	rt_mutex_lock(&link->owner);
	rt_mutex_unlock(&link->queue);
}

static void f403_link_give(struct f403_link *link)
{
	rt_mutex_unlock(&link->owner);
}

static bool f403_link_move(struct f403_link *link, int from, int to)
{
	return atomic_cmpxchg(&link->state, from, to) == from;
}

void f403_link_doubt(struct f403_link *link)
{
	if (f403_link_move(link, F403_LINK_TRUSTED, F403_LINK_DOUBTED))
		link->alert();
}

void f403_link_trust(struct f403_link *link)
{
	f403_link_move(link, F403_LINK_DOUBTED, F403_LINK_TRUSTED);
}

static void f403_link_halt(struct f403_link *link, enum f403_link_state state)
{
	f403_link_take(link);
	if (!f403_link_is(link, F403_LINK_CLOSED))
		atomic_set(&link->state, state);
	link->probe.state = F403_PROBE_NONE;
	f403_link_give(link);
}

void f403_link_suspend(struct f403_link *link)
{
	f403_link_halt(link, F403_LINK_SUSPENDED);
}

void f403_link_close(struct f403_link *link)
{
	f403_link_halt(link, F403_LINK_CLOSED);
}

void f403_link_resume(struct f403_link *link)
{
	if (f403_link_move(link, F403_LINK_SUSPENDED,
			   link->is_proven ? F403_LINK_SILENT : F403_LINK_UNPROVEN))
		link->alert();
}

void f403_link_withdraw(struct f403_link *link, const struct fip_binio_layout *layout)
{
	f403_link_take(link);
	if (atomic_read(&link->state) < F403_LINK_UNPROVEN)
		atomic_set(&link->state, F403_LINK_UNPROVEN);
	link->is_proven = false;
	link->probe.state = F403_PROBE_NONE;
	if (layout != &link->layout) {
		link->layout = *layout;
		f403_stp_prepare(&link->crc, layout);
	}
	f403_link_give(link);
}

void f403_link_admit(struct f403_link *link)
{
	link->is_proven = true;
	f403_link_move(link, F403_LINK_UNPROVEN, F403_LINK_DOUBTED);
}

static void f403_post_frame(struct f403_link *link, const struct fip_binio_frame_event *frame)
{
	trace_f403_frame(link->fdev, frame);
	if (fip_device_is_heard(link->fdev, FIP_EVENT_BIT(FIP_BINIO_EVENT_FRAME)))
		fip_device_post(link->fdev, FIP_BINIO_EVENT_FRAME, ktime_get(), frame,
				offsetof(typeof(*frame), data) + frame->length);
}

static int f403_send_frame(struct f403_link *link)
{
	int ret = f403_uart_write(&link->uart, link->sent.data, link->sent.length);

	if (!ret)
		f403_post_frame(link, &link->sent);
	return ret;
}

static void f403_end_received_frame(struct f403_link *link, bool damaged)
{
	if (!link->received.length)
		return;

	link->received.flags = FIP_BINIO_FRAME_RECEIVED | (damaged ? FIP_BINIO_FRAME_DAMAGED : 0);
	if (damaged)
		fip_count(link->fdev, F403_DAMAGED_FRAMES);
	f403_post_frame(link, &link->received);
	link->received.length = 0;
}

static enum stp_result f403_receive_byte(struct f403_link *link, u8 byte)
{
	enum stp_result result = f403_stp_decode(&link->crc, &link->decoder, byte);

	if (byte == STP_BEG || link->received.length == sizeof(link->received.data))
		f403_end_received_frame(link, true);
	link->received.data[link->received.length++] = byte;
	if (result != STP_MORE)
		f403_end_received_frame(link, result == STP_DAMAGED);
	return result;
}

/* Whatever arrived since the last answer cannot be the next, even if its MSGID fits. */
static void f403_drain_receiver(struct f403_link *link)
{
	for (int i = 0; i < RECEIVE_BUDGET; i++) {
		int byte = f403_uart_read(&link->uart);

		if (byte < 0)
			break;
		if (f403_receive_byte(link, byte) == STP_MESSAGE)
			fip_count(link->fdev, F403_STRAY_FRAMES);
	}
	f403_end_received_frame(link, true);
	link->decoder.state = STP_OUTSIDE;
}

static void f403_reset_channel(struct f403_link *link)
{
	f403_drain_receiver(link);
	/* The silence may have been a reset of the card, and with it of the UART. */
	f403_uart_set_up(&link->uart);
	link->sent.data[0] = STP_RST;
	link->sent.length = 1;
	f403_send_frame(link);
}

static bool f403_length_fits(const struct dsfi2_request *request, u8 error, size_t length)
{
	/* Of the errors only SetMasterId's has a payload that we use: who holds the instance. */
	if (error && request->function != DSFI2_SET_MASTER_ID)
		return true;
	if (error || request->any_length)
		return length <= request->reply_length;
	return length == request->reply_length;
}

/* Returns -EAGAIN if the message answers something else, and -EBADMSG if it makes no sense. */
static int f403_take_answer(struct f403_link *link, struct dsfi2_request *request)
{
	size_t length, header_length = link->layout.number[FIP_BINIO_ACK_LENGTH];
	const u8 *message = link->decoder.message;
	struct dsfi2_ack_header ack;

	if (!f403_layout_get_ack(&link->layout, message, link->decoder.length, &ack) ||
	    ack.msgid != link->header.msgid || ack.master != link->header.master) {
		fip_count(link->fdev, F403_STRAY_FRAMES);
		return -EAGAIN;
	}

	length = link->decoder.length - header_length;
	if (!f403_length_fits(request, ack.error, length)) {
		fip_count(link->fdev, F403_DAMAGED_FRAMES);
		return -EBADMSG;
	}

	request->reply_length = min(length, request->reply_length);
	if (request->reply_length)
		memcpy(request->reply, message + header_length, request->reply_length);
	request->error = ack.error;
	request->interrupt = ack.interrupt;
	WRITE_ONCE(link->flagged, ack.interrupt);
	atomic64_set(&link->answered_at, ktime_get());
	return 0;
}

/*
 * Takes the bytes that have arrived, and returns -EAGAIN if the answer is still to
 * come. Once one byte is there, the first @expected are read without asking the UART.
 */
static int f403_receive_answer(struct f403_link *link, struct dsfi2_request *request,
			       unsigned int expected)
{
	bool damaged = false;

	for (unsigned int i = 0; link->bytes_left; i++) {
		int byte = i && i < expected ? f403_uart_read_unchecked(&link->uart) :
					       f403_uart_read(&link->uart);
		enum stp_result result;

		/* A damaged frame was probably the answer, and watchdogs run while we wait. */
		if (byte < 0)
			return byte == -EAGAIN && damaged ? -EBADMSG : byte;

		link->bytes_left--;
		result = f403_receive_byte(link, byte);
		if (result == STP_MESSAGE) {
			int verdict = f403_take_answer(link, request);

			if (!verdict)
				return 0;
			damaged |= verdict == -EBADMSG;
		}
		damaged |= result == STP_DAMAGED;
	}
	return -EBADMSG;
}

static ktime_t f403_answer_deadline(void)
{
	return ktime_add_ms(ktime_get(), clamp(READ_ONCE(ack_timeout_ms), 1U, 1000U));
}

static int f403_await_answer(struct f403_link *link, struct dsfi2_request *request)
{
	ktime_t deadline = f403_answer_deadline();
	int ret = -EAGAIN;

	if (request->urgent && f403_uart_spin(&link->uart))
		ret = f403_receive_answer(link, request, 0);
	while (ret == -EAGAIN)
		ret = f403_uart_wait(&link->uart, deadline) ?:
		      f403_receive_answer(link, request, 0);
	if (ret == -ETIMEDOUT)
		fip_count(link->fdev, F403_TIMEOUTS);
	return ret;
}

static void f403_make_header(struct f403_link *link, const struct dsfi2_request *request)
{
	link->header.instance = request->instance;
	link->header.function = request->function;
	link->header.master = request->unlink ? 0 : link->master;
	link->header.msgid = (link->header.msgid + 1) &
			     f403_field_max(&link->layout, FIP_BINIO_REQUEST_MSGID);
}

static int f403_send_request(struct f403_link *link, const struct dsfi2_request *request)
{
	f403_layout_put_req(&link->layout, link->message, &link->header);
	if (request->length)
		memcpy(link->message + DSFI2_REQ_SIZE, request->payload, request->length);
	link->sent.length = f403_stp_encode(&link->crc, link->message,
					    DSFI2_REQ_SIZE + request->length, link->sent.data);

	link->bytes_left = RECEIVE_BUDGET;
	fip_count(link->fdev, F403_REQUESTS);
	return f403_send_frame(link);
}

static int f403_end_request(struct f403_link *link, const struct dsfi2_request *request, int ret)
{
	trace_f403_request(link->fdev, request, ret);
	if (ret && ret != -ENODEV)
		f403_reset_channel(link);
	return ret;
}

static int f403_try_request(struct f403_link *link, struct dsfi2_request *request)
{
	f403_drain_receiver(link);
	return f403_end_request(link, request, f403_send_request(link, request) ?:
					       f403_await_answer(link, request));
}

static void f403_end_probe(struct f403_link *link, int ret)
{
	struct dsfi2_request *request = &link->probe.request;

	f403_end_request(link, request, ret);
	link->probe.state = ret || request->error || request->interrupt ? F403_PROBE_NONE :
									  F403_PROBE_QUIET;
}

/* Waits for the answer to a probe, if one is on its way. */
static void f403_collect_probe(struct f403_link *link)
{
	struct f403_probe *probe = &link->probe;
	int ret;

	if (probe->state != F403_PROBE_SENT && probe->state != F403_PROBE_LATE)
		return;

	ret = f403_await_answer(link, &probe->request);
	if (probe->state == F403_PROBE_LATE && !ret && probe->delay_us < PROBE_LONGEST_DELAY_US)
		probe->delay_us += probe->delay_us / 4;
	else if (probe->state == F403_PROBE_LATE)
		probe->skips = PROBES_TO_SKIP;
	f403_end_probe(link, ret);
}

/*
 * After a quiet probe the UART is not asked whether it is idle, which saves an access.
 * A stray byte since then fails the answer's CRC, and so leads to a full poll.
 */
static bool f403_is_ready_for_probe(struct f403_link *link)
{
	return link->probe.state == F403_PROBE_QUIET ||
	       (link->probe.state == F403_PROBE_NONE && f403_uart_is_idle(&link->uart));
}

ktime_t f403_link_send_probe(struct f403_link *link)
{
	struct f403_probe *probe = &link->probe;
	ktime_t due = 0;

	if (!rt_mutex_trylock(&link->owner))
		return 0;
	if (probe->skips) {
		probe->skips--;
	} else if (f403_link_is(link, F403_LINK_TRUSTED) && f403_is_ready_for_probe(link)) {
		/* No harmless function has a shorter answer, and each answer has the INT bit. */
		probe->request = (struct dsfi2_request){
			.instance = 1,
			.function = BINIO_GET_NUM_CHANNELS,
			.reply = probe->reply,
			.reply_length = link->layout.number[FIP_BINIO_COUNT_LENGTH],
		};
		probe->state = F403_PROBE_SENT;
		f403_make_header(link, &probe->request);
		f403_send_request(link, &probe->request);
		due = ktime_add_us(ktime_get(), probe->delay_us);
	}
	f403_link_give(link);
	return due;
}

bool f403_link_probe_was_quiet(struct f403_link *link)
{
	struct f403_probe *probe = &link->probe;
	bool quiet;
	int ret;

	if (!rt_mutex_trylock(&link->owner))
		return false;
	if (probe->state == F403_PROBE_SENT) {
		/* If the card's bytes come slower than we read, the CRC shows it. */
		ret = f403_receive_answer(link, &probe->request,
					  PROBE_ANSWER_SIZE(link->layout.number));
		if (ret == -EAGAIN)
			probe->state = F403_PROBE_LATE;
		else
			f403_end_probe(link, ret);
	}
	quiet = probe->state == F403_PROBE_QUIET;
	f403_link_give(link);
	return quiet;
}

static int f403_exchange_as_owner(struct f403_link *link, struct dsfi2_request *request)
{
	int ret;

	if (!f403_link_is_up(link))
		return f403_link_is(link, F403_LINK_CLOSED) ? -ENODEV : -ENOLINK;

	f403_collect_probe(link);
	for (int tries = 1;; tries++) {
		request->repeated = tries > 1;
		f403_make_header(link, request);
		ret = f403_try_request(link, request);
		if (!ret)
			return 0;
		if (ret == -ENODEV || tries == DSFI2_TRIES)
			break;
		if (request->once)
			return -ETIMEDOUT;
		fip_count(link->fdev, F403_RETRIES);
	}
	atomic_set(&link->state, F403_LINK_SILENT);
	link->alert();
	return -ENOLINK;
}

int f403_link_exchange(struct f403_link *link, struct dsfi2_request *request)
{
	int ret;

	/* A try to revive the card holds the link for long, and calls are to fail at once. */
	if (f403_link_is(link, F403_LINK_SILENT))
		return -ENOLINK;

	f403_link_take(link);
	ret = f403_exchange_as_owner(link, request);
	f403_link_give(link);
	return ret;
}

bool f403_link_revive(struct f403_link *link)
{
	u8 identity[DSFI2_IDENTITY_SIZE];
	struct dsfi2_request request = {
		.instance = DSFI2_HANDLER,
		.function = DSFI2_GET_DEVICE_ID,
		.reply = identity,
		.reply_length = sizeof(identity),
	};

	f403_link_take(link);
	if (f403_link_is(link, F403_LINK_SILENT) && link->uart.regs) {
		f403_reset_channel(link);
		f403_make_header(link, &request);
		if (!f403_try_request(link, &request))
			atomic_set(&link->state, F403_LINK_DOUBTED);
	}
	f403_link_give(link);
	return f403_link_is_up(link);
}

static int f403_check_unproven(struct f403_link *link)
{
	if (f403_link_is(link, F403_LINK_CLOSED))
		return -ENODEV;
	return f403_link_is(link, F403_LINK_UNPROVEN) && link->uart.regs ? 0 : -ENOLINK;
}

int f403_link_trial(struct f403_link *link, const struct dsfi2_req_header *header,
		    struct dsfi2_request *request)
{
	int ret;

	request->instance = header->instance;
	request->function = header->function;
	f403_link_take(link);
	link->header = *header;
	ret = f403_check_unproven(link) ?: f403_try_request(link, request);
	if (ret == -ETIMEDOUT && link->bytes_left < RECEIVE_BUDGET)
		ret = -EBADMSG;
	f403_link_give(link);
	return ret;
}

static int f403_receive_bytes(struct f403_link *link, struct fip_binio_exchange *exchange)
{
	ktime_t deadline = exchange->timeout_us ? ktime_add_us(ktime_get(), exchange->timeout_us) :
						  f403_answer_deadline();
	int byte = 0;

	while (byte != STP_END && exchange->length < sizeof(exchange->data)) {
		byte = f403_uart_read(&link->uart);
		if (byte >= 0)
			exchange->data[exchange->length++] = byte;
		else if (byte == -EAGAIN)
			byte = f403_uart_wait(&link->uart, deadline);
		if (byte < 0)
			return byte;
	}
	return 0;
}

static int f403_exchange_bytes_as_owner(struct f403_link *link, struct fip_binio_exchange *exchange)
{
	int ret;

	f403_drain_receiver(link);
	link->sent.length = exchange->length;
	memcpy(link->sent.data, exchange->data, exchange->length);
	exchange->length = 0;
	memset(exchange->data, 0, sizeof(exchange->data));
	ret = f403_send_frame(link) ?: f403_receive_bytes(link, exchange);

	/* Only the caller can tell whether these bytes are damaged. */
	link->received.length = exchange->length;
	memcpy(link->received.data, exchange->data, exchange->length);
	f403_end_received_frame(link, false);
	if (ret != -ETIMEDOUT)
		return ret;
	f403_reset_channel(link);
	return 0;
}

int f403_link_exchange_bytes(struct f403_link *link, struct fip_binio_exchange *exchange)
{
	int ret;

	f403_link_take(link);
	ret = f403_check_unproven(link) ?: f403_exchange_bytes_as_owner(link, exchange);
	f403_link_give(link);
	return ret;
}
