/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * An F403 on the host, for tests that know only its UART and labctl's verbs.
 * Documentation/lab-f403.md has the rig keys, the verbs and the counters.
 *
 * A test under tools/lab/tests gets this with no rule of its own. Any other
 * needs build/sanitized/libmodels.a, then libfip.a and $(MODEL_LIBS). The
 * model's own symbols begin with f403_, as the driver's do.
 */
#ifndef F403_TESTS_BARE_CARD_H
#define F403_TESTS_BARE_CARD_H

#include <stddef.h>
#include <stdint.h>

struct bare_card;

/*
 * The text is the lines of the card's section in a rig, such as
 * "layout = 7\nwires = 1-2". The card has finished powering up. For a bad text
 * this prints the cause and returns NULL.
 */
struct bare_card *bare_card_new(const char *format, ...) __attribute__((format(printf, 1, 2)));
void bare_card_free(struct bare_card *card);

/* Bytes as on the wire. Neither takes time, and an answer needs ack_delay, 50 us by default. */
void bare_card_send(struct bare_card *card, const uint8_t *bytes, size_t length);
size_t bare_card_receive(struct bare_card *card, uint8_t *bytes, size_t capacity);

void bare_card_wait(struct bare_card *card, uint64_t ns);
uint64_t bare_card_now(const struct bare_card *card);

/*
 * Runs "labctl CARD ...", such as "layout crc_core" or "drive 1.1=1". Gives its
 * output less the last newline, until the next call. If it fails, this prints
 * the cause and returns NULL.
 */
const char *bare_card_labctl(struct bare_card *card, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/* One line of "stats", or UINT64_MAX if there is none. */
uint64_t bare_card_counter(struct bare_card *card, const char *name);

/* The sum of switch_closures, defaults_changes, flash_requests, flash_erases and flash_programs. */
uint64_t bare_card_harm(struct bare_card *card);

#endif
