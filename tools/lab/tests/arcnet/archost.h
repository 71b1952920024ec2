/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A host for a COM20019i card, with the data sheet's numbers written out a second time. */
#ifndef LAB_TESTS_ARCHOST_H
#define LAB_TESTS_ARCHOST_H

#include "tests/testrig.h"

#define ARCHOST_RIG	"[com20019 a]\nnode = 1\n[com20019 b]\nnode = 2\n[arcnet ring]\n"

/* Longer than any reconfiguration at the full rate and the shortest timeouts. */
#define RING_FORMS	(520 * MSEC)
#define IDLE_ROTATION	452800ULL

enum { STATUS, DIAG, POINTER_HIGH, POINTER_LOW, DATA, SUB_ADDRESS, CONFIG, WINDOW, SWITCH };
enum { MASK, COMMAND };
enum { TENTATIVE_ID, NODE_ID, SETUP1, NEXT_ID, SETUP2 };

enum { TA = 0x01, TMA = 0x02, RECON = 0x04, POR = 0x10, LIVE_TA = 0x20, LIVE_RI = 0x40, RI = 0x80 };
enum { TTA = TA, TRI = RI };
enum { NEW_NEXT = 0x02, TENTID = 0x04, EXCNAK = 0x08, TOKEN = 0x10, RCVACT = 0x20, DUPID = 0x40 };
enum { MYRECON = 0x80 };
enum { OFF_LINE = 0x1c, TXEN = 0x20, ON_LINE = OFF_LINE | TXEN, CCHEN = 0x40, RESET = 0x80 };
enum { FULL_RATE = 0x06, HALF_RATE = 0x08, RCVALL = 0x10, FOURNAKS = 0x40 };
enum { NOSYNC = 0x04, EF = 0x08 };
enum { CLEAR_TTA, DISABLE_TX, DISABLE_RX, CLEAR_TRI = 0x08, SHORT_ONLY = 0x05, LONG_TOO = 0x0d };
enum { CLEAR_POR = 0x0e, CLEAR_RECON = 0x16, CLEAR_BOTH = 0x1e };

#define TRANSMIT(page)	(0x03 | (page) << 3)
#define RECEIVE(page)	(0x84 | (page) << 3)

uint8_t chip_in(struct fiplab_card *card, unsigned int port);
void chip_out(struct fiplab_card *card, unsigned int port, uint8_t value);
uint8_t chip_get(struct fiplab_card *card, unsigned int sub_address);
void chip_set(struct fiplab_card *card, unsigned int sub_address, uint8_t value);
uint8_t chip_peek(struct fiplab_card *card, unsigned int address);
void chip_poke(struct fiplab_card *card, unsigned int address, uint8_t value);

/* From reset to a listening chip with EF, long packets and no flags. */
void chip_wake(struct fiplab_card *card, uint8_t id);

/* Clears POR, RECON and the diagnostic flags. */
void chip_clear(struct fiplab_card *card);

/* A packet's data byte i is @seed + i. */
void chip_load(struct fiplab_card *card, unsigned int page, uint8_t to, unsigned int length,
	       uint8_t seed);
void chip_send(struct fiplab_card *card, unsigned int page, uint8_t to, unsigned int length,
	       uint8_t seed);
bool chip_holds(struct fiplab_card *card, unsigned int page, uint8_t from, uint8_t to,
		unsigned int length, uint8_t seed);

/* Cards "a" and "b" as nodes 1 and 2 of a formed ring, with @config and no flags. */
bool archost_open_ring(struct testrig *test, const char *rig_text, uint8_t config);

/* Runs only the rig's own timers, as an emulator does. Returns the time, or 0 after @limit. */
uint64_t archost_await_irq(struct testrig *test, struct fiplab_card *card, uint64_t limit);

/* Whether exactly one violation, of @rule, has come since the last call. */
bool archost_broke(struct testrig *test, const char *rule);

#endif
