// SPDX-License-Identifier: GPL-2.0-or-later
#include <stdlib.h>
#include <string.h>

#include "host.h"
#include "models/f403/stp.h"

#define MAX_BYTES	1200
#define USUAL_CRC	(&f403_stp_crc_cores[CRC_USUAL])

bool f403_open(struct host *host, const char *keys)
{
	memset(host, 0, sizeof(*host));
	snprintf(host->text, sizeof(host->text), "[f403 binio0]\n%s\n", keys);
	if (!testrig_open(&host->test, host->text))
		return false;
	host->card = testrig_card(&host->test, "binio0");
	host->uart_bar = !host->card->identity.bars[0].io;
	host->master = 1;
	f403_wait(host, 10 * MSEC);
	return true;
}

void f403_close(struct host *host)
{
	testrig_close(&host->test);
}

void f403_wait(struct host *host, uint64_t duration)
{
	testrig_run(&host->test, duration);
}

uint8_t f403_in(struct host *host, unsigned int reg)
{
	return fiplab_card_read(host->card, host->uart_bar, host->uart_offset + reg, 1);
}

void f403_out(struct host *host, unsigned int reg, uint8_t value)
{
	fiplab_card_write(host->card, host->uart_bar, host->uart_offset + reg, 1, value);
}

static size_t from_hex(const char *text, uint8_t *bytes)
{
	size_t length = 0;

	while (*text) {
		char *end;
		unsigned long byte = strtoul(text, &end, 16);
		unsigned long count = *end == '*' ? strtoul(end + 1, &end, 10) : 1;

		if (end == text || length + count > MAX_BYTES)
			abort();
		memset(bytes + length, byte, count);
		length += count;
		text = end;
	}
	return length;
}

static void append_hex(char *text, const uint8_t *bytes, size_t length)
{
	char *end = text + strlen(text);

	for (size_t i = 0; i < length; i++)
		end += snprintf(end, sizeof(" ff"), end == text ? "%02x" : " %02x", bytes[i]);
}

static void send_bytes(struct host *host, const uint8_t *bytes, size_t length)
{
	for (size_t i = 0; i < length; i++) {
		if (i % 16 == 0)
			f403_in(host, LSR);
		f403_out(host, THR, bytes[i]);
	}
}

static size_t receive_bytes(struct host *host, uint8_t *bytes)
{
	size_t length = 0;

	while (length < MAX_BYTES && (f403_in(host, LSR) & 1))
		bytes[length++] = f403_in(host, RBR);
	return length;
}

void f403_send(struct host *host, const char *wire)
{
	uint8_t bytes[MAX_BYTES];

	send_bytes(host, bytes, from_hex(wire, bytes));
}

const char *f403_receive(struct host *host)
{
	uint8_t bytes[MAX_BYTES];

	host->text[0] = '\0';
	append_hex(host->text, bytes, receive_bytes(host, bytes));
	return host->text;
}

const char *f403_exchange(struct host *host, const char *wire)
{
	f403_send(host, wire);
	f403_wait(host, 50 * USEC);
	return f403_receive(host);
}

void f403_send_message(struct host *host, const char *message)
{
	uint8_t bytes[MAX_BYTES], wire[STP_WIRE_SIZE(MAX_BYTES)];
	size_t length = from_hex(message, bytes);
	uint16_t crc = f403_stp_crc(USUAL_CRC, bytes, length);

	send_bytes(host, wire, f403_stp_encode(bytes, length, crc, wire));
}

const char *f403_call(struct host *host, unsigned int instance, unsigned int function,
		      const char *payload)
{
	unsigned int sequence = host->sequence++ % 4;
	uint8_t wire[MAX_BYTES];
	struct stp_message ack;
	char message[256];
	size_t length;

	snprintf(message, sizeof(message), "%x %x %x%s%s", 0x80 + 4 * instance + sequence, function,
		 host->master, *payload ? " " : "", payload);
	f403_send_message(host, message);
	f403_wait(host, 50 * USEC);
	length = receive_bytes(host, wire);
	if (!length)
		return "silence";
	if (wire[0] != 0xc5 || wire[length - 1] != 0xc0 ||
	    !f403_stp_decode(USUAL_CRC, wire, length, &ack))
		return "garbled";
	if ((ack.bytes[0] & 0x83) != sequence || ack.bytes[1] != host->master)
		return "foreign";
	host->interrupt = ack.bytes[0] & 4;
	snprintf(host->text, sizeof(host->text), "%x", ack.bytes[0] >> 3);
	append_hex(host->text, ack.bytes + 2, ack.length - 2);
	return host->text;
}

bool f403_configure(struct host *host, unsigned int instance, struct group_setup setup)
{
	uint32_t mask = setup.interrupt_mask;
	unsigned int master = host->master;
	char block[128];

	snprintf(block, sizeof(block), "%x 0*127 %x %x 0*4 %x %x 0*104 %x %x %x %x 0*12", setup.out,
		 setup.direction, setup.compare, setup.watchdog & 0xff, setup.watchdog >> 8,
		 mask & 0xff, mask >> 8 & 0xff, mask >> 16 & 0xff, mask >> 24);
	host->master = 0;
	f403_call(host, instance, 0, "");
	host->master = master;
	f403_call(host, instance, 0, "");
	return !strcmp(f403_call(host, instance, 2, block), "0");
}

bool f403_start(struct host *host, unsigned int instance, struct group_setup setup)
{
	return f403_configure(host, instance, setup) &&
	       !strcmp(f403_call(host, instance, 1, ""), "0");
}

const char *f403_lab(struct host *host, const char *arguments)
{
	int status = testrig_labctl(&host->test, "binio0 %s", arguments);
	size_t length = strlen(host->test.out);

	if (status)
		snprintf(host->text, sizeof(host->text), "exit %d", status);
	else
		snprintf(host->text, sizeof(host->text), "%.*s", length ? (int)length - 1 : 0,
			 host->test.out);
	return host->text;
}

uint64_t f403_counter(struct host *host, const char *name)
{
	return testrig_counter(&host->test, "binio0", name);
}

bool f403_violated(struct host *host, const char *rule)
{
	bool violated = host->test.violations == 1 && strstr(host->test.violation, rule);

	host->test.violations = 0;
	return violated;
}
