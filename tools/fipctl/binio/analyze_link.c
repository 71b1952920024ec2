// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl analyze: levels and faults from a recording of the link, in the default wire format. */
#include "binio/analyze.h"
#include "crc.h"

#define STP_BEGIN	0xc5
#define STP_END		0xc0
#define STP_RESET	0xa5
#define STP_ESCAPE	0xdb
#define STP_FIRST_CODE	0xdc
#define STP_POLYNOMIAL	0x39b7
#define STP_CRC_SIZE	2

/* The first byte of a message. */
#define SEQUENCE_BITS	0x03
#define ERROR_BITS	0x78
#define INSTANCE_OF(first)	((first) >> 2 & 0x1f)
#define HEADER_SIZE	2

#define GET_INPUTS		34
#define GET_ERRORS		35
#define GET_CHANNEL_ERRORS	128
#define HANDLER_GET_INPUTS	35
#define HANDLER_ALARMS		0x07

/* So many requests in a row without an answer are more than one mishap. */
#define SILENT_REQUESTS	3

/* Returns the length of the message without its CRC, or 0 if the frame is damaged. */
static size_t unstuff(const uint8_t *wire, size_t length, uint8_t message[FIP_BINIO_FRAME_SIZE])
{
	static const uint8_t escaped[] = { STP_END, STP_ESCAPE, STP_RESET, STP_BEGIN };
	size_t size = 0;

	if (length < 2 || length > FIP_BINIO_FRAME_SIZE || wire[0] != STP_BEGIN ||
	    wire[length - 1] != STP_END)
		return 0;
	for (size_t i = 1; i < length - 1; i++) {
		uint8_t code = wire[i + 1] - STP_FIRST_CODE;

		if (wire[i] == STP_ESCAPE && code >= sizeof(escaped))
			return 0;
		message[size++] = wire[i] == STP_ESCAPE ? escaped[code] : wire[i];
		i += wire[i] == STP_ESCAPE;
	}
	if (size < HEADER_SIZE + STP_CRC_SIZE || crc16(STP_POLYNOMIAL, message, size))
		return 0;
	return size - STP_CRC_SIZE;
}

static void read_group_reply(struct subject *subject, unsigned int group, unsigned int function,
			     const uint8_t *reply, size_t length)
{
	for (unsigned int i = 0; i < FIP_BINIO_GROUP_SIZE; i++) {
		unsigned int number = group * FIP_BINIO_GROUP_SIZE + i;

		if (function == GET_INPUTS && length == 1)
			see_level(subject, number, reply[0] >> i & 1);
		else if (function == GET_ERRORS && length == 2 && !(reply[0] >> i & 1))
			see_channel_faults(subject, number, 0);
		else if (function == GET_CHANNEL_ERRORS && length == 3)
			see_channel_faults(subject, number,
					   (reply[0] >> i & 1) * FIP_BINIO_FAULT_OVERLOAD |
					   (reply[1] >> i & 1) * FIP_BINIO_FAULT_COMPARE |
					   (reply[2] >> i & 1) * FIP_BINIO_FAULT_WATCHDOG);
	}
	/* A supply's bits are in the order of the faults. */
	if (function == GET_ERRORS && length == 2)
		see_group_faults(subject, group,
				 reply[1] * FIP_BINIO_FAULT_OVERVOLTAGE & FIP_BINIO_GROUP_FAULTS);
}

static void read_acknowledge(struct subject *subject, const uint8_t *message, size_t length)
{
	struct card_history *card = subject->state;
	unsigned int instance = INSTANCE_OF(card->request[0]), function = card->request[1];
	const uint8_t *reply = message + HEADER_SIZE;

	if (!card->unanswered || (message[0] ^ card->request[0]) & SEQUENCE_BITS)
		return;
	card->unanswered = 0;
	see_link(subject, true, subject->analysis->now_ns);
	length -= HEADER_SIZE;
	if (message[0] & ERROR_BITS)
		return;
	if (instance && instance <= FIP_BINIO_MAX_GROUPS)
		read_group_reply(subject, instance - 1, function, reply, length);
	else if (!instance && function == HANDLER_GET_INPUTS && length == sizeof(uint32_t))
		see_card_faults(subject,
				(~reply[0] & HANDLER_ALARMS) * FIP_BINIO_FAULT_TEMPERATURE);
}

static void read_request(struct subject *subject, const uint8_t *message)
{
	struct card_history *card = subject->state;

	card->request[0] = message[0];
	card->request[1] = message[1];
	if (!card->unanswered++)
		card->first_unanswered_ns = subject->analysis->now_ns;
	if (card->unanswered > SILENT_REQUESTS)
		see_link(subject, false, card->first_unanswered_ns);
}

const char *read_link_frame(struct subject *subject, const uint8_t *bytes, size_t length)
{
	int64_t now = subject->analysis->now_ns;
	struct card_history *card = subject->state;
	uint8_t message[FIP_BINIO_FRAME_SIZE];
	size_t size;

	if (!length || bytes[0] > 1)
		return "it is not in the layout of our F403 recordings";
	card->frames++;
	paint(&subject->self, now, now, PAINT_TRAFFIC);
	if (length == 2 && bytes[1] == STP_RESET)
		return NULL;
	size = unstuff(bytes + 1, length - 1, message);
	if (!size) {
		card->damaged++;
		note_finding(&subject->self, "damaged", now, NO_TIME,
			     "a frame %s the card was damaged", bytes[0] ? "from" : "to");
	} else if (bytes[0]) {
		read_acknowledge(subject, message, size);
	} else {
		read_request(subject, message);
	}
	return NULL;
}
