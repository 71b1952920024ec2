// SPDX-License-Identifier: GPL-2.0-only
#include <linux/module.h>

#include "dsfi2.h"
#include "trace.h"

/* A card that babbles gets so many bytes for each answer. */
#define RECEIVE_BUDGET		(4 * STP_MAX_FRAME)

#define IDENTITY_SIZE		9
#define IDENTITY_DEVICE		GENMASK(9, 0)
#define IDENTITY_STATE_AT	8
#define IDENTITY_STATE		GENMASK(1, 0)
#define STATE_CONFIGURE		2
#define STATE_OPERATIONAL	3

static_assert(STP_MAX_FRAME <= FIP_BINIO_FRAME_SIZE);

static unsigned int ack_timeout_ms = 50;
module_param(ack_timeout_ms, uint, 0644);
MODULE_PARM_DESC(ack_timeout_ms, "Wait for each answer of a card, 1 to 1000 ms (default 50)");

void f403_dsfi2_init(struct dsfi2_link *link, struct fip_device *fdev, u8 master,
		     wait_queue_head_t *alert)
{
	link->fdev = fdev;
	link->master = master;
	link->alert = alert;
	link->down = true;
	link->received.flags = FIP_BINIO_FRAME_RECEIVED;
	mutex_init(&link->next);
	mutex_init(&link->turn);
}

/* A semaphore would be as fair, but on PREEMPT_RT its holder would inherit no priority. */
static void f403_take_turn(struct dsfi2_link *link)
{
	mutex_lock(&link->next);
	mutex_lock(&link->turn);
	mutex_unlock(&link->next);
}

void f403_dsfi2_close(struct dsfi2_link *link)
{
	f403_take_turn(link);
	WRITE_ONCE(link->closed, true);
	mutex_unlock(&link->turn);
}

void f403_dsfi2_suspend(struct dsfi2_link *link)
{
	f403_take_turn(link);
	WRITE_ONCE(link->suspended, true);
	WRITE_ONCE(link->down, true);
	mutex_unlock(&link->turn);
	f403_dsfi2_doubt(link);
}

void f403_dsfi2_resume(struct dsfi2_link *link)
{
	f403_take_turn(link);
	WRITE_ONCE(link->suspended, false);
	mutex_unlock(&link->turn);
}

void f403_dsfi2_doubt(struct dsfi2_link *link)
{
	WRITE_ONCE(link->in_doubt, true);
	wake_up(link->alert);
}

const char *f403_dsfi2_error_text(u8 error)
{
	static const char *const texts[] = {
		[DSFI2_OK] = "no error",
		[DSFI2_BUS_TIMEOUT] = "Wishbone timeout",
		[DSFI2_WRONG_MASTER] = "wrong master",
		[DSFI2_INVALID_REQUEST] = "invalid request",
		[DSFI2_UNLINKED] = "unlinked",
		[DSFI2_RESERVED] = "reserved",
		[DSFI2_WRONG_LENGTH] = "wrong length",
		[DSFI2_INVALID_INSTANCE] = "invalid instance",
		[DSFI2_INVALID_FUNCTION] = "invalid function",
		[DSFI2_UNCONFIGURED] = "unconfigured",
		[DSFI2_WRONG_STATE] = "wrong state",
	};

	return error < ARRAY_SIZE(texts) ? texts[error] : "internal error";
}

static void f403_post_frame(struct dsfi2_link *link, const struct fip_binio_frame_event *frame)
{
	trace_f403_frame(link->fdev, frame);
	if (fip_device_is_heard(link->fdev, FIP_EVENT_BIT(FIP_BINIO_EVENT_FRAME)))
		fip_device_post(link->fdev, FIP_BINIO_EVENT_FRAME, ktime_get(), frame,
				offsetof(typeof(*frame), data) + frame->length);
}

static int f403_send_frame(struct dsfi2_link *link)
{
	int ret = f403_uart_write(&link->uart, link->sent.data, link->sent.length);

	if (!ret)
		f403_post_frame(link, &link->sent);
	return ret;
}

static void f403_end_received_frame(struct dsfi2_link *link, bool damaged)
{
	if (!link->received.length)
		return;

	link->received.flags = FIP_BINIO_FRAME_RECEIVED | (damaged ? FIP_BINIO_FRAME_DAMAGED : 0);
	if (damaged)
		fip_count(link->fdev, F403_DAMAGED_FRAMES);
	f403_post_frame(link, &link->received);
	link->received.length = 0;
}

static enum stp_result f403_receive_byte(struct dsfi2_link *link, u8 byte)
{
	enum stp_result result = f403_stp_decode(&link->decoder, byte);

	if (byte == STP_BEG || link->received.length == sizeof(link->received.data))
		f403_end_received_frame(link, true);
	link->received.data[link->received.length++] = byte;
	if (result != STP_MORE)
		f403_end_received_frame(link, result == STP_DAMAGED);
	return result;
}

/* Whatever arrived since the last answer cannot be the next, even if its MSGID fits. */
static void f403_drain_receiver(struct dsfi2_link *link)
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

static void f403_reset_channel(struct dsfi2_link *link)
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
static int f403_take_answer(struct dsfi2_link *link, const struct dsfi2_req_header *req,
			    struct dsfi2_request *request)
{
	struct dsfi2_ack_header ack;
	size_t length;

	if (!f403_layout_get_ack(link->decoder.message, link->decoder.length, &ack) ||
	    ack.msgid != req->msgid || ack.master != req->master) {
		fip_count(link->fdev, F403_STRAY_FRAMES);
		return -EAGAIN;
	}

	length = link->decoder.length - DSFI2_ACK_SIZE;
	if (!f403_length_fits(request, ack.error, length)) {
		fip_count(link->fdev, F403_DAMAGED_FRAMES);
		return -EBADMSG;
	}

	request->reply_length = min(length, request->reply_length);
	if (request->reply_length)
		memcpy(request->reply, link->decoder.message + DSFI2_ACK_SIZE,
		       request->reply_length);
	request->error = ack.error;
	request->interrupt = ack.interrupt;
	atomic64_set(&link->answered_at, ktime_get());
	return 0;
}

static int f403_await_answer(struct dsfi2_link *link, const struct dsfi2_req_header *req,
			     struct dsfi2_request *request)
{
	ktime_t deadline = ktime_add_ms(ktime_get(), clamp(READ_ONCE(ack_timeout_ms), 1U, 1000U));
	bool damaged = false;
	int ret;

	ret = request->urgent && f403_uart_spin(&link->uart) ? 0 :
	      f403_uart_wait(&link->uart, deadline);
	for (int i = 0; !ret && i < RECEIVE_BUDGET; i++) {
		int byte = f403_uart_read(&link->uart);
		enum stp_result result;

		if (byte == -EAGAIN) {
			/* That was probably the answer, and watchdogs run while we wait. */
			ret = damaged ? -EBADMSG : f403_uart_wait(&link->uart, deadline);
			continue;
		}
		if (byte < 0)
			return byte;

		result = f403_receive_byte(link, byte);
		if (result == STP_MESSAGE) {
			int verdict = f403_take_answer(link, req, request);

			if (!verdict)
				return 0;
			damaged |= verdict == -EBADMSG;
		}
		damaged |= result == STP_DAMAGED;
	}
	if (ret == -ETIMEDOUT)
		fip_count(link->fdev, F403_TIMEOUTS);
	return ret ?: -EBADMSG;
}

static int f403_try_request(struct dsfi2_link *link, struct dsfi2_request *request)
{
	struct dsfi2_req_header req = {
		.instance = request->instance,
		.function = request->function,
		.master = request->unlink ? 0 : link->master,
		.msgid = link->msgid,
	};
	int ret;

	link->msgid = f403_layout_next_msgid(link->msgid);
	f403_layout_put_req(link->message, &req);
	if (request->length)
		memcpy(link->message + DSFI2_REQ_SIZE, request->payload, request->length);
	link->sent.length = f403_stp_encode(link->message, DSFI2_REQ_SIZE + request->length,
					    link->sent.data);

	f403_drain_receiver(link);
	fip_count(link->fdev, F403_REQUESTS);
	ret = f403_send_frame(link) ?: f403_await_answer(link, &req, request);
	trace_f403_request(link->fdev, request, ret);
	if (ret && ret != -ENODEV)
		f403_reset_channel(link);
	return ret;
}

static int f403_exchange_in_turn(struct dsfi2_link *link, struct dsfi2_request *request)
{
	int ret;

	if (link->closed)
		return -ENODEV;
	if (link->down)
		return -ENOLINK;

	for (int tries = 1;; tries++) {
		request->repeated = tries > 1;
		ret = f403_try_request(link, request);
		if (!ret)
			return 0;
		if (ret == -ENODEV || tries == DSFI2_TRIES)
			break;
		if (request->once)
			return -ETIMEDOUT;
		fip_count(link->fdev, F403_RETRIES);
	}
	WRITE_ONCE(link->down, true);
	f403_dsfi2_doubt(link);
	return -ENOLINK;
}

int f403_dsfi2_exchange(struct dsfi2_link *link, struct dsfi2_request *request)
{
	int ret;

	f403_take_turn(link);
	ret = f403_exchange_in_turn(link, request);
	mutex_unlock(&link->turn);
	return ret;
}

bool f403_dsfi2_revive(struct dsfi2_link *link)
{
	u8 identity[IDENTITY_SIZE];
	struct dsfi2_request request = {
		.instance = DSFI2_HANDLER,
		.function = DSFI2_GET_DEVICE_ID,
		.reply = identity,
		.reply_length = sizeof(identity),
	};
	bool is_up;

	f403_take_turn(link);
	if (link->down && !link->closed && !link->suspended && link->uart.regs) {
		f403_reset_channel(link);
		if (!f403_try_request(link, &request))
			WRITE_ONCE(link->down, false);
	}
	is_up = !link->down;
	mutex_unlock(&link->turn);
	return is_up;
}

static int f403_refused(struct dsfi2_link *link, u8 error)
{
	WRITE_ONCE(link->last_error, error);
	fip_count(link->fdev, F403_ERROR_REPLIES);
	f403_dsfi2_doubt(link);

	switch (error) {
	case DSFI2_WRONG_MASTER:
		return -EACCES;
	case DSFI2_UNLINKED:
	case DSFI2_UNCONFIGURED:
	case DSFI2_WRONG_STATE:
		return -ENOLINK;
	default:
		return -EREMOTEIO;
	}
}

int f403_dsfi2_call(struct dsfi2_link *link, struct dsfi2_request *request)
{
	int ret = f403_dsfi2_exchange(link, request);

	if (ret)
		return ret;
	return request->error ? f403_refused(link, request->error) : 0;
}

int f403_dsfi2_read(struct dsfi2_link *link, u8 instance, u8 function, void *reply, size_t length)
{
	struct dsfi2_request request = {
		.instance = instance,
		.function = function,
		.reply = reply,
		.reply_length = length,
	};

	return f403_dsfi2_call(link, &request);
}

int f403_dsfi2_read32(struct dsfi2_link *link, u8 instance, u8 function, u32 *value)
{
	u8 word[sizeof(u32)];
	int ret;

	ret = f403_dsfi2_read(link, instance, function, word, sizeof(word));
	if (!ret)
		*value = f403_layout_get32(word);
	return ret;
}

int f403_dsfi2_write(struct dsfi2_link *link, u8 instance, u8 function, const void *payload,
		     size_t length)
{
	struct dsfi2_request request = {
		.instance = instance,
		.function = function,
		.payload = payload,
		.length = length,
	};

	return f403_dsfi2_call(link, &request);
}

int f403_dsfi2_identify(struct dsfi2_link *link, u8 instance, struct dsfi2_identity *identity)
{
	u8 reply[IDENTITY_SIZE];
	struct dsfi2_request request = {
		.instance = instance,
		.function = DSFI2_GET_DEVICE_ID,
		.reply = reply,
		.reply_length = sizeof(reply),
	};
	u8 state;
	int ret;

	*identity = (struct dsfi2_identity){ .device = DSFI2_DEVICE_NONE };
	ret = f403_dsfi2_exchange(link, &request);
	if (ret || request.error == DSFI2_INVALID_INSTANCE)
		return ret;
	if (request.error)
		return f403_refused(link, request.error);

	identity->device = FIELD_GET(IDENTITY_DEVICE, f403_layout_get16(reply));
	state = FIELD_GET(IDENTITY_STATE, reply[IDENTITY_STATE_AT]);
	identity->linked = state >= STATE_CONFIGURE;
	identity->operational = state == STATE_OPERATIONAL;
	return 0;
}

int f403_dsfi2_link_instance(struct dsfi2_link *link, u8 instance)
{
	u8 master;
	struct dsfi2_request request = {
		.instance = instance,
		.function = DSFI2_SET_MASTER_ID,
		.reply = &master,
		.reply_length = sizeof(master),
	};
	int ret;

	/* On a linked instance this only reads the holder's ID, so it is safe to repeat. */
	ret = f403_dsfi2_exchange(link, &request);
	if (ret)
		return ret;
	if (request.error && !(request.error == DSFI2_WRONG_STATE && request.reply_length))
		return f403_refused(link, request.error);
	return master;
}

int f403_dsfi2_unlink_instance(struct dsfi2_link *link, u8 instance)
{
	u8 master;
	struct dsfi2_request request = {
		.instance = instance,
		.function = DSFI2_SET_MASTER_ID,
		.unlink = true,
		.reply = &master,
		.reply_length = sizeof(master),
	};

	return f403_dsfi2_call(link, &request);
}

/* A second SetOperational would draw an error, so after silence the state has to tell. */
static int f403_make_operational(struct dsfi2_link *link, u8 instance)
{
	struct dsfi2_request request = {
		.instance = instance,
		.function = DSFI2_SET_OPERATIONAL,
		.once = true,
	};
	struct dsfi2_identity identity;
	int ret;

	for (int tries = 0; tries < DSFI2_TRIES; tries++) {
		ret = f403_dsfi2_call(link, &request);
		if (ret != -ETIMEDOUT)
			return ret;
		ret = f403_dsfi2_identify(link, instance, &identity);
		if (ret || identity.operational)
			return ret;
	}
	f403_dsfi2_doubt(link);
	return -ENOLINK;
}

int f403_dsfi2_take_instance(struct dsfi2_link *link, u8 instance)
{
	int ret;

	ret = f403_dsfi2_unlink_instance(link, instance) ?:
	      f403_dsfi2_link_instance(link, instance);
	if (ret < 0)
		return ret;
	return ret == link->master ? 0 : f403_refused(link, DSFI2_WRONG_MASTER);
}

int f403_dsfi2_start_instance(struct dsfi2_link *link, u8 instance,
			      const u8 block[DSFI2_CONFIG_SIZE])
{
	return f403_dsfi2_write(link, instance, DSFI2_SET_CONFIG, block, DSFI2_CONFIG_SIZE) ?:
	       f403_make_operational(link, instance);
}

int f403_dsfi2_set_up_instance(struct dsfi2_link *link, u8 instance,
			       const u8 block[DSFI2_CONFIG_SIZE])
{
	return f403_dsfi2_take_instance(link, instance) ?:
	       f403_dsfi2_start_instance(link, instance, block);
}

int f403_dsfi2_clear_interrupts(struct dsfi2_link *link, u8 instance, u32 bits)
{
	u8 word[sizeof(u32)], left[sizeof(u32)];
	struct dsfi2_request request = {
		.instance = instance,
		.function = DSFI2_CLEAR_INTERRUPT,
		.once = true,
		.payload = word,
		.length = sizeof(word),
		.reply = left,
		.reply_length = sizeof(left),
	};

	f403_layout_put32(word, bits);
	return f403_dsfi2_call(link, &request);
}
