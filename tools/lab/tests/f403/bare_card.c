// SPDX-License-Identifier: GPL-2.0-or-later
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "bare_card.h"
#include "host.h"
#include "models/f403/f403.h"

struct bare_card {
	struct host host;
	struct f403 *f403;
};

struct bare_card *bare_card_new(const char *format, ...)
{
	struct bare_card *card = malloc(sizeof(*card));
	va_list args;
	char *keys;

	va_start(args, format);
	if (!card || vasprintf(&keys, format, args) < 0)
		abort();
	va_end(args);
	if (f403_open(&card->host, keys)) {
		card->f403 = f403_of(card->host.card->part);
	} else {
		fputs(card->host.test.error, stderr);
		bare_card_free(card);
		card = NULL;
	}
	free(keys);
	return card;
}

void bare_card_free(struct bare_card *card)
{
	if (card)
		f403_close(&card->host);
	free(card);
}

/* These two go past the PCI decoding, where a million frames would spend most of their time. */
void bare_card_send(struct bare_card *card, const uint8_t *bytes, size_t length)
{
	for (size_t i = 0; i < length; i++)
		f403_link_receive(&card->f403->link, bytes[i]);
}

size_t bare_card_receive(struct bare_card *card, uint8_t *bytes, size_t capacity)
{
	struct uart *uart = &card->f403->uart;
	size_t length = 0;

	while (length < capacity && uart->state.queued)
		bytes[length++] = f403_uart_read(uart, RBR);
	return length;
}

void bare_card_wait(struct bare_card *card, uint64_t ns)
{
	f403_wait(&card->host, ns);
}

uint64_t bare_card_now(const struct bare_card *card)
{
	return testrig_now(&card->host.test);
}

const char *bare_card_labctl(struct bare_card *card, const char *format, ...)
{
	struct testrig *test = &card->host.test;
	char *arguments;
	va_list args;
	int status;

	va_start(args, format);
	if (vasprintf(&arguments, format, args) < 0)
		abort();
	va_end(args);
	status = testrig_labctl(test, "binio0 %s", arguments);
	free(arguments);
	if (status) {
		fputs(test->err, stderr);
		return NULL;
	}
	if (*test->out)
		test->out[strlen(test->out) - 1] = '\0';
	return test->out;
}

uint64_t bare_card_counter(struct bare_card *card, const char *name)
{
	return f403_counter(&card->host, name);
}

uint64_t bare_card_harm(struct bare_card *card)
{
	static const char *const counters[] = {
		"switch_closures", "defaults_changes", "flash_requests", "flash_erases",
		"flash_programs",
	};
	uint64_t sum = 0;

	for (size_t i = 0; i < ARRAY_SIZE(counters); i++)
		sum += bare_card_counter(card, counters[i]);
	return sum;
}
