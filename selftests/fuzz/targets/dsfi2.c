// SPDX-License-Identifier: GPL-2.0-or-later
/* The input is a script of the driver's calls, and of what the F403 answers to each request. */
#include "fuzz.h"
#include "proof.h"

#define MASTER		0x11
/* As in the built-in layout */
#define DSFI2_ACK_SIZE	2
#define DSFI2_IS_REQ	BIT(7)
#define DSFI2_MSGID	GENMASK(1, 0)
/* Far above what the longest call may read from a card that never stops talking. */
#define MAX_READS	(200 * 4 * STP_MAX_FRAME)

enum answer { MATCHING, FRAMED, NOISE, SILENCE, BABBLE, GONE, NUM_ANSWERS };

#define ANSWER_MORE	0x80

static struct input script;
static struct stp_crc crc;

static struct card {
	u8 fifo[8 * STP_MAX_FRAME];
	size_t filled, taken;
	int when_empty;
	unsigned int requests, reads;
	struct stp_decoder request;
	/* Sees the bytes that the driver has read since its latest request. */
	struct stp_decoder witness;
	enum stp_result witnessed;
} card;

static void queue_message(bool matching)
{
	size_t length = take_u16(&script) % (STP_MAX_MESSAGE + 1);
	u8 message[STP_MAX_MESSAGE] = {};

	/* The rest only counts, which saves the fuzzer from making long inputs. */
	for (size_t i = 0; i < length; i++)
		message[i] = i < 12 ? take_u8(&script) : i;
	if (matching) {
		message[0] &= ~(DSFI2_IS_REQ | DSFI2_MSGID);
		message[0] |= card.request.message[0] & DSFI2_MSGID;
		message[1] = card.request.message[2];
	}
	card.filled += f403_stp_encode(&crc, message, length, card.fifo + card.filled);
}

static void queue_answer(enum answer answer)
{
	if (answer == MATCHING || answer == FRAMED)
		queue_message(answer == MATCHING);
	for (int left = answer == NOISE ? take_u8(&script) : 0; left; left--)
		card.fifo[card.filled++] = take_u8(&script);
	if (answer == BABBLE)
		card.when_empty = take_u8(&script);
	if (answer == GONE)
		card.when_empty = -ENODEV;
}

int f403_uart_write(struct f403_uart *uart, const u8 *bytes, size_t length)
{
	enum stp_result result = STP_MORE;
	unsigned int answer = ANSWER_MORE;

	if (card.when_empty == -ENODEV)
		return -ENODEV;
	if (length == 1 && *bytes == STP_RST)
		return 0;
	for (size_t i = 0; i < length; i++)
		result = f403_stp_decode(&crc, &card.request, bytes[i]);
	require(result == STP_MESSAGE && card.request.length >= DSFI2_REQ_SIZE);

	card.requests++;
	card.witness.state = STP_OUTSIDE;
	card.witnessed = STP_MORE;
	card.filled = 0;
	card.taken = 0;
	card.when_empty = -EAGAIN;
	while (answer & ANSWER_MORE && card.filled + STP_MAX_FRAME <= sizeof(card.fifo)) {
		answer = take_u8(&script);
		queue_answer((answer & ~ANSWER_MORE) % NUM_ANSWERS);
	}
	return 0;
}

int f403_uart_read(struct f403_uart *uart)
{
	int byte = card.taken < card.filled ? card.fifo[card.taken++] : card.when_empty;

	require(++card.reads < MAX_READS);
	if (byte >= 0)
		card.witnessed = f403_stp_decode(&crc, &card.witness, byte);
	return byte;
}

u8 f403_uart_read_unchecked(struct f403_uart *uart)
{
	int byte = f403_uart_read(uart);

	return byte < 0 ? 0 : byte;
}

bool f403_uart_is_idle(struct f403_uart *uart)
{
	return card.taken == card.filled && card.when_empty == -EAGAIN;
}

int f403_uart_wait(struct f403_uart *uart, ktime_t deadline)
{
	if (card.taken < card.filled || card.when_empty >= 0)
		return 0;
	return card.when_empty == -ENODEV ? -ENODEV : -ETIMEDOUT;
}

bool f403_uart_spin(struct f403_uart *uart)
{
	return card.taken < card.filled;
}

void f403_uart_set_up(struct f403_uart *uart)
{
	card.taken = card.filled;
}

void fip_count_add(struct fip_device *fdev, unsigned int counter, u64 amount)
{
	require(counter < F403_NUM_COUNTERS);
}

u64 fip_count_read(const struct fip_device *fdev, unsigned int counter)
{
	return card.requests;
}

bool fip_device_is_heard(const struct fip_device *fdev, u64 event_types)
{
	return true;
}

void fip_device_post(struct fip_device *fdev, unsigned int type, ktime_t timestamp,
		     const void *payload, size_t length)
{
	const struct fip_binio_frame_event *frame = payload;

	require(frame->length && frame->length <= sizeof(frame->data) && !frame->reserved);
	require(length == offsetof(struct fip_binio_frame_event, data) + frame->length);
}

/* An answer is a whole frame that came after the request, and belongs to it. */
static void check_answer(const struct dsfi2_request *request, size_t room)
{
	size_t length = card.witness.length - DSFI2_ACK_SIZE;
	struct dsfi2_ack_header ack;

	require(card.witnessed == STP_MESSAGE);
	require(f403_layout_get_ack(&f403_built_in_layout, card.witness.message,
				    card.witness.length, &ack));
	require(ack.msgid == (card.request.message[0] & DSFI2_MSGID));
	require(ack.master == (request->unlink ? 0 : MASTER));
	require(ack.error == request->error && ack.interrupt == request->interrupt);
	require(request->reply_length == min(length, room));
	require(ack.error || length == room || (request->any_length && length < room));
	require(!memcmp(request->reply, card.witness.message + DSFI2_ACK_SIZE,
			request->reply_length));
}

static void exchange(struct f403_link *link)
{
	static const u8 payload[DSFI2_CONFIG_SIZE] = { STP_END, STP_ESC };
	unsigned int flags = take_u8(&script);
	size_t room = take_u16(&script) % (DSFI2_CONFIG_SIZE + 1);
	struct dsfi2_request request = {
		.instance = 1,
		.function = DSFI2_GET_CONFIG,
		.unlink = flags & BIT(0),
		.once = flags & BIT(1),
		.any_length = flags & BIT(2),
		.urgent = flags & BIT(4),
		.payload = payload,
		.length = flags & BIT(3) ? sizeof(payload) : 0,
		.reply = malloc(room ?: 1),
		.reply_length = room,
	};
	int ret = f403_link_exchange(link, &request);

	require(card.requests <= (request.once ? 1 : DSFI2_TRIES));
	if (!ret)
		check_answer(&request, room);
	else
		require(ret == -ENOLINK || (ret == -ETIMEDOUT && request.once));
	free(request.reply);
}

static void identify(struct f403_link *link)
{
	struct dsfi2_identity identity;

	if (!f403_dsfi2_identify(link, 1, &identity))
		require(identity.device < BIT(10));
}

static void link_instance(struct f403_link *link)
{
	int holder = f403_dsfi2_link_instance(link, 1);

	if (holder >= 0)
		require(card.witness.length > DSFI2_ACK_SIZE &&
			holder == card.witness.message[DSFI2_ACK_SIZE]);
}

static void set_up(struct f403_link *link)
{
	static const u8 block[DSFI2_CONFIG_SIZE];

	require(f403_dsfi2_set_up_instance(link, 1, block) <= 0);
	require(f403_dsfi2_error_text(link->last_error));
}

/* A probe that is not quiet may be collected by the next call. */
static void probe(struct f403_link *link)
{
	f403_link_trust(link);
	if (f403_link_send_probe(link) && f403_link_probe_was_quiet(link))
		require(!link->probe.request.error && !link->probe.request.interrupt);
}

static void prove(struct f403_link *link)
{
	struct f403_proof proof = {};
	u8 block[DSFI2_CONFIG_SIZE];

	if (f403_prove_payloads(link, 1, block, &proof) == -EPROTO)
		require(*proof.problem);
	f403_link_withdraw(link, &link->layout);
	if (f403_prove_headers(link, block, &proof))
		require(*proof.problem && is_printable(proof.problem, sizeof(proof.problem)));
	else
		require(proof.num_groups && proof.num_groups <= FIP_BINIO_MAX_GROUPS);
	f403_link_admit(link);
}

static void ignore_alert(void)
{
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static void (*const calls[])(struct f403_link *link) = {
		exchange, identify, link_instance, set_up, probe, prove,
	};
	struct f403_link link = { .uart.regs = &card };

	script = (struct input){ data, size };
	card = (struct card){ .when_empty = -EAGAIN };
	f403_link_init(&link, NULL, MASTER, ignore_alert);
	crc = link.crc;
	link.state = F403_LINK_TRUSTED;
	while (script.size && card.when_empty != -ENODEV) {
		card.reads = 0;
		if (!f403_link_revive(&link))
			continue;
		card.requests = 0;
		calls[take_u8(&script) % ARRAY_SIZE(calls)](&link);
	}
	return 0;
}
