// SPDX-License-Identifier: GPL-2.0-or-later
/* What was sent, what its sender was told, and what arrived. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "load.h"

#define MAX_MESSAGES	(1 << 26)
#define ARRIVED		0x80

void payload_fill(uint8_t *data, size_t length, unsigned int sender, uint32_t number)
{
	uint32_t state = number * 2654435761U + sender * 40503 + length;

	memcpy(data, &number, PAYLOAD_MIN);
	for (size_t i = PAYLOAD_MIN; i < length; i++) {
		state = state * 1103515245 + 12345;
		data[i] = state >> 24;
	}
}

uint32_t payload_number(const uint8_t *data, size_t length, unsigned int sender)
{
	uint8_t expected[FIP_ARCNET_MAX_DATA];
	uint32_t number;

	if (length < PAYLOAD_MIN || length > sizeof(expected))
		return 0;
	memcpy(&number, data, PAYLOAD_MIN);
	payload_fill(expected, length, sender, number);
	return memcmp(data, expected, length) ? 0 : number;
}

void ledger_open(struct ledger *ledger)
{
	*ledger = (struct ledger){ .fates = calloc(MAX_MESSAGES, 1) };
	if (!ledger->fates)
		abort();
}

static bool is_queued(const struct ledger *ledger, uint32_t number)
{
	return number && number <= ledger->queued && number < MAX_MESSAGES;
}

void ledger_settle(struct load *load, unsigned int sender, uint32_t number, enum fate fate)
{
	struct ledger *ledger = &load->boards[sender].outgoing;

	if (!load_check(is_queued(ledger, number) && !(ledger->fates[number] & ~ARRIVED),
			"%s: an outcome too many, for message %u", load->boards[sender].name,
			number))
		return;
	ledger->fates[number] |= fate;
	ledger->settled++;
	ledger->acknowledged += fate == FATE_ACKNOWLEDGED;
}

void ledger_arrive(struct load *load, unsigned int sender, const uint8_t *data, size_t length)
{
	struct ledger *ledger = &load->boards[sender].outgoing;
	uint32_t number = payload_number(data, length, sender);
	const char *name = load->boards[sender].name;

	ledger->arrived++;
	if (!load_check(is_queued(ledger, number), "%s: the message after %u came damaged",
			name, ledger->latest_arrival))
		return;
	load_check(number > ledger->latest_arrival, "%s: message %u came after %u", name,
		   number, ledger->latest_arrival);
	ledger->latest_arrival = number;
	ledger->fates[number] |= ARRIVED;
}

/*
 * After an odd number of messages that the receiver never heard, the next has the same bit as
 * the last that it took. No driver can prevent that; see worldfip.md.
 */
static bool looks_like_a_retry(const struct ledger *ledger, uint32_t number)
{
	uint32_t before = number - 1;

	while (ledger->fates[before] == FATE_UNKNOWN)
		before--;
	return (ledger->fates[before] & ARRIVED) && (number - before) % 2 == 0;
}

void ledger_check(struct load *load, unsigned int sender)
{
	struct ledger *ledger = &load->boards[sender].outgoing;
	const char *name = load->boards[sender].name;

	for (uint32_t number = 1; is_queued(ledger, number); number++) {
		load_check(ledger->fates[number] != FATE_ACKNOWLEDGED ||
			   (load->ops->alternates_a_bit && looks_like_a_retry(ledger, number)),
			   "%s: message %u was acknowledged and never came", name, number);
		load_check(ledger->fates[number] != (FATE_REFUSED | ARRIVED),
			   "%s: message %u was refused and came", name, number);
	}
	load_check(load->hostile || ledger->acknowledged == ledger->queued,
		   "%s: messages failed on a sound wire", name);
	if (ledger->queued)
		printf("# %s: %u messages sent, %u acknowledged, %u arrived\n", name,
		       ledger->queued, ledger->acknowledged, ledger->arrived);
}

void ledger_close(struct ledger *ledger)
{
	free(ledger->fates);
}
