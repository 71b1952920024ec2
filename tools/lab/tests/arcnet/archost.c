// SPDX-License-Identifier: GPL-2.0-or-later
#include "archost.h"

#include <string.h>

#define BAR	2

uint8_t chip_in(struct fiplab_card *card, unsigned int port)
{
	return fiplab_card_read(card, BAR, port, 1);
}

void chip_out(struct fiplab_card *card, unsigned int port, uint8_t value)
{
	fiplab_card_write(card, BAR, port, 1, value);
}

uint8_t chip_get(struct fiplab_card *card, unsigned int sub_address)
{
	chip_out(card, SUB_ADDRESS, sub_address);
	return chip_in(card, WINDOW);
}

void chip_set(struct fiplab_card *card, unsigned int sub_address, uint8_t value)
{
	chip_out(card, SUB_ADDRESS, sub_address);
	chip_out(card, WINDOW, value);
}

static void point(struct fiplab_card *card, uint8_t mode, unsigned int address)
{
	chip_out(card, POINTER_HIGH, mode | address >> 8);
	chip_out(card, POINTER_LOW, address);
}

uint8_t chip_peek(struct fiplab_card *card, unsigned int address)
{
	point(card, 0xc0, address);
	return chip_in(card, DATA);
}

void chip_poke(struct fiplab_card *card, unsigned int address, uint8_t value)
{
	point(card, 0x40, address);
	chip_out(card, DATA, value);
}

void chip_wake(struct fiplab_card *card, uint8_t id)
{
	chip_set(card, SETUP2, EF | NOSYNC);
	chip_in(card, SUB_ADDRESS);
	chip_out(card, CONFIG, OFF_LINE);
	chip_set(card, SETUP1, FULL_RATE);
	chip_set(card, NODE_ID, id);
	chip_out(card, COMMAND, LONG_TOO);
	chip_clear(card);
}

void chip_clear(struct fiplab_card *card)
{
	chip_out(card, COMMAND, CLEAR_BOTH);
	chip_get(card, NEXT_ID);
	chip_in(card, DIAG);
}

static unsigned int start_of(unsigned int length)
{
	return length < 256 ? 256 - length : 512 - length;
}

void chip_load(struct fiplab_card *card, unsigned int page, uint8_t to, unsigned int length,
	       uint8_t seed)
{
	chip_poke(card, page * 512 + 1, to);
	if (length >= 256)
		chip_out(card, DATA, 0);
	chip_out(card, DATA, start_of(length));
	point(card, 0x40, page * 512 + start_of(length));
	for (unsigned int i = 0; i < length; i++)
		chip_out(card, DATA, seed + i);
}

void chip_send(struct fiplab_card *card, unsigned int page, uint8_t to, unsigned int length,
	       uint8_t seed)
{
	chip_load(card, page, to, length, seed);
	chip_out(card, COMMAND, TRANSMIT(page));
}

bool chip_holds(struct fiplab_card *card, unsigned int page, uint8_t from, uint8_t to,
		unsigned int length, uint8_t seed)
{
	if (chip_peek(card, page * 512) != from || chip_in(card, DATA) != to ||
	    (length >= 256 && chip_in(card, DATA)) || chip_in(card, DATA) != start_of(length))
		return false;

	point(card, 0xc0, page * 512 + start_of(length));
	for (unsigned int i = 0; i < length; i++) {
		if (chip_in(card, DATA) != (uint8_t)(seed + i))
			return false;
	}
	return true;
}

bool archost_open_ring(struct testrig *test, const char *rig_text, uint8_t config)
{
	struct fiplab_card *a, *b;

	if (!testrig_open(test, rig_text))
		return false;
	a = testrig_card(test, "a");
	b = testrig_card(test, "b");
	chip_wake(a, 1);
	chip_wake(b, 2);
	chip_out(a, CONFIG, config);
	chip_out(b, CONFIG, config);
	testrig_run(test, RING_FORMS);
	chip_clear(a);
	chip_clear(b);
	return !testrig_labctl(test, "ring ring");
}

uint64_t archost_await_irq(struct testrig *test, struct fiplab_card *card, uint64_t limit)
{
	uint64_t end = testrig_now(test) + limit;

	while (!card->irq_raised) {
		if (fiplab_rig_deadline(test->rig) > end) {
			fiplab_rig_advance(test->rig, end);
			return 0;
		}
		fiplab_rig_advance(test->rig, fiplab_rig_deadline(test->rig));
	}
	return testrig_now(test);
}

bool archost_broke(struct testrig *test, const char *rule)
{
	bool broke = test->violations == 1 && strstr(test->violation, rule);

	test->violations = 0;
	return broke;
}
