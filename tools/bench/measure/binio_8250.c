// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The peer's side of binio.h, the maker's way (F403 User Manual, 2.3.2 and 4.5):
 * a DSFI2 master in the application, on the kernel's 8250 driver. A request
 * costs one write() and one read(). What the manual leaves open follows
 * Documentation/assumptions.md.
 */
#include <fcntl.h>
#include <linux/serial.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include "bench.h"
#include "binio.h"
#include "pci.h"

/* The last of the ports that the kernel reserves, and that the machine lacks. */
#define TTY		"/dev/ttyS3"
#define F403_DEVICE_ID	0x4d45

#define STP_BEGIN	0xc5
#define STP_END		0xc0
#define STP_ESCAPE	0xdb
#define STP_FIRST_CODE	0xdc
#define CRC_POLYNOMIAL	0x39b7
#define CRC_SIZE	2

#define MASTER_ID	1
#define HANDLER		0
#define REQUEST_HEADER	3
#define ACK_HEADER	2
#define ACK_INT		0x04
#define LONGEST_ACK	32

#define CONFIG_SIZE		256
#define CONFIG_DIRECTIONS	0x80
#define CONFIG_MASK		0xf0
#define GROUP_BITS		0x0f

enum function {
	SET_MASTER_ID = 0,
	SET_OPERATIONAL = 1,
	SET_CONFIG = 2,
	GET_INTERRUPT = 6,
	CLEAR_INTERRUPT = 9,
	GET_INPUT_VALUES = 34,
	GET_INSTANCE_INTERRUPT = 37,	/* of the handler */
	SET_OUTPUT_VALUE = 37,		/* of a group */
};

/* In the order of their escape codes. */
static const uint8_t special[] = { STP_END, STP_ESCAPE, 0xa5, STP_BEGIN };

static struct {
	int tty;
	uint16_t crc_table[256];
	uint8_t escape_codes[256];
	uint8_t master_id, message_id;
	uint8_t ack[LONGEST_ACK];
	uint16_t levels, unreported;
	uint8_t flagged;	/* instances that the last poll has still to serve */
	int64_t next_poll;
} card;

static void build_tables(void)
{
	for (unsigned int byte = 0; byte < 256; byte++) {
		uint16_t crc = byte << 8;

		for (int bit = 0; bit < 8; bit++)
			crc = crc << 1 ^ (crc >> 15 ? CRC_POLYNOMIAL : 0);
		card.crc_table[byte] = crc;
	}
	for (size_t i = 0; i < sizeof(special); i++)
		card.escape_codes[special[i]] = STP_FIRST_CODE + i;
}

static uint16_t crc_of(const uint8_t *data, size_t length)
{
	uint16_t crc = 0xffff;

	while (length--)
		crc = crc << 8 ^ card.crc_table[crc >> 8 ^ *data++];
	return crc;
}

/* @message has room for the CRC. */
static void send_frame(uint8_t *message, size_t length)
{
	uint8_t frame[2 * (REQUEST_HEADER + CONFIG_SIZE + CRC_SIZE) + 2], *end = frame;
	uint16_t crc = crc_of(message, length);

	message[length++] = crc >> 8;
	message[length++] = crc;
	*end++ = STP_BEGIN;
	for (size_t i = 0; i < length; i++) {
		uint8_t code = card.escape_codes[message[i]];

		if (code)
			*end++ = STP_ESCAPE;
		*end++ = code ?: message[i];
	}
	*end++ = STP_END;
	if (write(card.tty, frame, end - frame) != end - frame)
		err(EXIT_FAILURE, "cannot write to " TTY);
}

static void receive_frame(void)
{
	uint8_t frame[LONGEST_ACK];
	size_t size = 0, length = 0;

	do {
		ssize_t count = read(card.tty, frame + size, sizeof(frame) - size);

		if (count <= 0)
			errx(EXIT_FAILURE, "the F403 does not answer");
		size += count;
	} while (frame[size - 1] != STP_END);

	for (size_t i = 1; i < size - 1; i++)
		card.ack[length++] = frame[i] != STP_ESCAPE ? frame[i] :
				     special[(frame[++i] - STP_FIRST_CODE) % sizeof(special)];
	if (frame[0] != STP_BEGIN || length < ACK_HEADER + CRC_SIZE || crc_of(card.ack, length))
		errx(EXIT_FAILURE, "the F403's answer is damaged");
}

/* Returns the answer's payload, which lasts until the next request. */
static const uint8_t *request(unsigned int instance, enum function function, const void *payload,
			      size_t length)
{
	uint8_t message[REQUEST_HEADER + CONFIG_SIZE + CRC_SIZE];

	card.message_id = (card.message_id + 1) % 4;
	message[0] = 0x80 | instance << 2 | card.message_id;
	message[1] = function;
	message[2] = card.master_id;
	if (length)
		memcpy(message + REQUEST_HEADER, payload, length);
	send_frame(message, REQUEST_HEADER + length);
	receive_frame();
	if ((card.ack[0] & ~ACK_INT) != card.message_id || card.ack[1] != card.master_id)
		errx(EXIT_FAILURE, "instance %u answered function %u with %02x %02x", instance,
		     function, card.ack[0], card.ack[1]);
	return card.ack + ACK_HEADER;
}

/* As setserial would. */
static void describe_port(void)
{
	const char *text = shell_output("cd %s && echo 1 >enable && cat irq && sed -n 2p resource",
					pci_find(F403_DEVICE_ID));
	int tty = open(TTY, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
	struct serial_struct serial;
	char *port;

	if (!text || tty < 0 || ioctl(tty, TIOCGSERIAL, &serial))
		err(EXIT_FAILURE, "cannot find the F403's UART");
	serial.irq = (int)strtol(text, &port, 10);
	serial.port = strtoul(port, NULL, 16);
	serial.type = PORT_16550A;
	serial.xmit_fifo_size = 16;
	serial.flags |= ASYNC_LOW_LATENCY;
	if (ioctl(tty, TIOCSSERIAL, &serial))
		err(EXIT_FAILURE, "cannot give " TTY " the F403's UART");
	close(tty);
}

static void attach(void)
{
	struct termios settings;

	build_tables();
	describe_port();
	card.tty = open(TTY, O_RDWR | O_NOCTTY | O_CLOEXEC);
	if (card.tty < 0 || tcgetattr(card.tty, &settings))
		err(EXIT_FAILURE, "cannot open " TTY);
	cfmakeraw(&settings);
	cfsetspeed(&settings, B115200);
	settings.c_cflag |= CLOCAL | CREAD;
	/* read() returns what has come, or nothing after 0.1 s, and so needs no poll(). */
	settings.c_cc[VMIN] = 0;
	settings.c_cc[VTIME] = 1;
	if (tcsetattr(card.tty, TCSANOW, &settings))
		err(EXIT_FAILURE, "cannot set up " TTY);
}

static void link_instance(unsigned int instance, uint8_t outputs, uint8_t watched)
{
	uint8_t config[CONFIG_SIZE] = { [CONFIG_DIRECTIONS] = outputs };

	memset(config + CONFIG_MASK, 0xff, sizeof(uint32_t));
	config[CONFIG_MASK] &= ~watched;
	card.master_id = 0;
	request(instance, SET_MASTER_ID, NULL, 0);
	card.master_id = MASTER_ID;
	request(instance, SET_MASTER_ID, NULL, 0);
	request(instance, SET_CONFIG, config, sizeof(config));
	request(instance, SET_OPERATIONAL, NULL, 0);
}

static void read_levels(unsigned int instance)
{
	unsigned int shift = (instance - 1) * BINIO_GROUP_SIZE;
	uint16_t levels = *request(instance, GET_INPUT_VALUES, NULL, 0) << shift;

	card.unreported = (card.levels ^ levels) & GROUP_BITS << shift;
	card.levels ^= card.unreported;
}

static void start(uint16_t outputs, uint16_t watched)
{
	if (!card.tty)
		attach();
	link_instance(HANDLER, 0, 0);
	for (unsigned int instance = 1; instance <= BINIO_GROUPS; instance++) {
		link_instance(instance, outputs & GROUP_BITS, watched & GROUP_BITS);
		read_levels(instance);
		outputs >>= BINIO_GROUP_SIZE;
		watched >>= BINIO_GROUP_SIZE;
	}
	card.unreported = 0;
	card.flagged = 0;
	card.next_poll = now_ns();
}

static void stop(void)
{
	start(0, 0);
}

static void set(unsigned int channel, bool value)
{
	const uint8_t payload[] = { channel % BINIO_GROUP_SIZE, value };

	request(channel / BINIO_GROUP_SIZE + 1, SET_OUTPUT_VALUE, payload, sizeof(payload));
}

static void poll_card(void)
{
	int64_t now = now_ns();
	struct timespec due;

	while (card.next_poll <= now)
		card.next_poll += BINIO_POLL_US * USEC;
	due = (struct timespec){ .tv_sec = card.next_poll / SEC, .tv_nsec = card.next_poll % SEC };
	clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &due, NULL);
	card.flagged = *request(HANDLER, GET_INSTANCE_INTERRUPT, NULL, 0);
}

/* The levels are read after the flags are cleared, so that no edge falls between. */
static void serve_group(unsigned int instance)
{
	uint8_t causes[4];

	card.flagged &= ~(1 << instance);
	memcpy(causes, request(instance, GET_INTERRUPT, NULL, 0), sizeof(causes));
	request(instance, CLEAR_INTERRUPT, causes, sizeof(causes));
	read_levels(instance);
}

static struct binio_edge wait_for_edge(void)
{
	unsigned int channel;

	while (!card.unreported) {
		if (card.flagged >> 1)
			serve_group(__builtin_ctz(card.flagged >> 1) + 1);
		else
			poll_card();
	}
	channel = __builtin_ctz(card.unreported);
	card.unreported &= ~(1 << channel);
	return (struct binio_edge){ channel, card.levels >> channel & 1 };
}

const struct binio_driver binio_on_8250 = {
	.start = start,
	.stop = stop,
	.set = set,
	.wait = wait_for_edge,
};
