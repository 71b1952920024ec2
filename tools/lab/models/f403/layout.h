/* SPDX-License-Identifier: GPL-2.0-or-later */
/* All of the wire format that the manual's text leaves open. */
#ifndef F403_LAYOUT_H
#define F403_LAYOUT_H

#include "field.h"
#include "stp.h"

#define REQUEST_HEADER_SIZE	3
#define MAX_ACK_HEADER_SIZE	4
#define FORM_MAX_FIELDS		6

/* The values of the rig key. Those below these are seeds. */
#define LAYOUT_RELEASED		(1ULL << 32)
#define LAYOUT_FOREIGN_CRC	(LAYOUT_RELEASED + 1)
#define LAYOUT_FOREIGN_REQUEST	(LAYOUT_RELEASED + 2)
#define LAYOUT_FOREIGN_ACK	(LAYOUT_RELEASED + 3)
#define LAYOUT_FOREIGN_WRITE	(LAYOUT_RELEASED + 4)

/* A header, a payload or a block. The fields that it does not have are 0 bits wide. */
struct form {
	unsigned int length;
	struct field fields[FORM_MAX_FIELDS];
};

/* The fields of each form that has several. */
enum { REQUEST_TYPE, REQUEST_INSTANCE, REQUEST_FUNCTION, REQUEST_MASTER, REQUEST_SEQUENCE };
enum { ACK_TYPE, ACK_ERROR, ACK_INTERRUPT, ACK_MASTER, ACK_SEQUENCE };
enum { WRITE_CHANNEL, WRITE_VALUE };
enum { ERRORS_CHANNELS, ERRORS_SUPPLY };
enum channel_fault { FAULT_OVERLOAD, FAULT_COMPARISON, FAULT_WATCHDOG, CHANNEL_FAULTS };
enum { CLEAR_SUPPLY = CHANNEL_FAULTS };
enum { SUPPLY_FAULTS, SUPPLY_OVER_35V };
enum { EVENT_INPUT, EVENT_FAULT, EVENT_SUPPLY, EVENT_CLASSES };
enum { STATUS_INPUTS = CHANNEL_FAULTS, STATUS_SUPPLY_LATCH, STATUS_SUPPLY_LIVE };
enum {
	CONFIG_VALUES,
	CONFIG_DIRECTION,
	CONFIG_COMPARE,
	CONFIG_CURRENT_MODE,
	CONFIG_CURRENT_PERIOD,
	CONFIG_WATCHDOG,
};

enum form_name {
	FORM_REQUEST,
	FORM_ACK,
	FORM_CLEAR_INTERRUPT,	/* has no fields: it is one word, or empty */
	FORM_VALUES,		/* SetOutputValues and GetOutputValues */
	FORM_INPUTS,
	FORM_ERRORS,
	FORM_CLEAR_ERROR,
	FORM_WRITE,		/* SetOutputValue */
	FORM_NUM_CHANNELS,
	FORM_CHANNEL_ERRORS,
	FORM_SUPPLY,
	FORM_EVENTS,		/* places in the interrupt word, as if it were little-endian */
	FORM_CONFIG,
	FORM_STATUS,
	NUM_FORMS
};

/* How SetOutputValue names its channel. */
enum write_selector { SELECT_FROM_0, SELECT_FROM_1, SELECT_BY_MASK };

struct layout {
	struct stp_crc crc;
	bool big_endian;
	bool name_reversed;
	bool absent_is_error;
	bool clear_answers;
	bool unused_bits_stick;
	enum write_selector selector;
	struct form forms[NUM_FORMS];
};

/* Fails as fip_parse_uint() does. */
int f403_layout_parse(const char *text, uint64_t *choice);
void f403_layout_make(struct layout *layout, uint64_t choice);
void f403_layout_draw(struct layout *layout, uint32_t seed);

/* Sets the bits of @bytes that belong to a field. */
void f403_form_mark(const struct form *form, uint8_t *bytes);

/* Numbers of 1 to 4 bytes, in the card's byte order. */
uint32_t f403_layout_get(const struct layout *layout, const uint8_t *bytes, unsigned int size);
void f403_layout_put(const struct layout *layout, uint8_t *bytes, unsigned int size,
		     uint32_t value);

#endif
