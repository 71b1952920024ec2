/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * The forms that frames and headers may have by the F403 User Manual's text.
 *
 * A header as it is on the wire is kept as "wire bits": a number whose bits 23:16 are
 * the first byte. A header of two bytes has zeros in bits 7:0.
 */
#ifndef FIP_BINIO_DISCOVER_WIRE_H
#define FIP_BINIO_DISCOVER_WIRE_H

#include "binio/layout.h"

#define STP_BEG		0xc5
#define STP_END		0xc0
#define STP_ESC		0xdb
#define STP_RST		0xa5

#define CHANNELS	FIP_BINIO_GROUP_SIZE
#define ALL_CHANNELS	0xfU
#define REQUEST_SIZE	3
#define ALL_WIRE_BITS	0xffffffU
#define CONFIG_SIZE	256
#define STATUS_SIZE	128
#define IDENTITY_SIZE	9
#define CRC_SIZE	2
#define HANDLER		0

enum function {
	SET_MASTER_ID = 0,
	SET_OPERATIONAL = 1,
	SET_CONFIG = 2,
	GET_CONFIG = 3,
	GET_INTERRUPT = 6,
	GET_STATUS = 7,
	GET_DEVICE_ID = 8,
	CLEAR_INTERRUPT = 9,
	SET_VALUES = 32,
	GET_VALUES = 33,
	GET_LEVELS = 34,
	GET_ERRORS = 35,
	CLEAR_ERRORS = 36,
	SET_ONE = 37,
	GET_COUNT = 39,
	GET_FAULTS = 128,
	GET_SUPPLY = 130,
	/* Of the handler */
	GET_HEADER = 36,
};

/* A message without stuffing, and the two bytes of CRC that came with it. */
struct message {
	size_t length;
	uint8_t bytes[REQUEST_SIZE + CONFIG_SIZE + CRC_SIZE];
	uint16_t crc;
};

struct crc {
	uint16_t polynomial;
	uint8_t shift, padding, options;
};

#define NUM_CRCS	384

/* The likeliest come first. */
void fip_wire_list_crcs(struct crc crcs[NUM_CRCS]);
/* Gives the CRC with its first byte on the wire in bits 15:8. */
uint16_t fip_wire_crc(const struct crc *crc, const struct message *message);
/* Records the first of the @count CRCs that fit. If there are several, its options are a guess. */
void fip_wire_learn_crc(struct fip_binio_layout *layout, const struct crc *crcs, size_t count);

size_t fip_wire_frame(const struct message *message, uint8_t frame[FIP_BINIO_FRAME_SIZE]);
/* Takes the last frame of @bytes, which must end with it. */
bool fip_wire_unframe(const uint8_t *bytes, size_t length, struct message *message);

enum request_field { TYPE, INSTANCE, FUNCTION, MASTER, MSGID, NUM_FIELDS };

/* A run of @width bits in a header's word, which has @size bytes in @order. */
struct field {
	uint8_t size, order, shift, width;
};

struct request_form {
	struct field field[NUM_FIELDS];
};

#define MAX_REQUEST_FORMS	408

size_t fip_wire_list_requests(struct request_form forms[MAX_REQUEST_FORMS]);
void fip_wire_learn_request(struct fip_binio_layout *layout, const struct request_form *form);

uint32_t fip_wire_bits(const struct message *message, size_t size);
/* Turns wire bits into the header's word, and back. */
uint32_t fip_wire_to_word(uint32_t wire, size_t size, enum fip_binio_order order);
uint32_t fip_wire_from_word(uint32_t word, size_t size, enum fip_binio_order order);
unsigned int fip_wire_get(struct field field, uint32_t wire);
uint32_t fip_wire_put(struct field field, unsigned int value);

static inline uint32_t field_mask(struct field field)
{
	return (BIT(field.width) - 1) << field.shift;
}

static inline uint32_t wire_mask(struct field field)
{
	return fip_wire_put(field, ~0U);
}

/**
 * struct sample - an exchange, as far as it tells of the acknowledge's header
 * @request: has the request's wire bits
 * @ack: has the acknowledge's
 * @error: is the ERR that it must have, or one of the two values below
 */
struct sample {
	uint32_t request, ack;
	int error;
};

#define ANY_ERROR	(-1)
#define SOME_ERROR	(-2)

/* Records the acknowledge's header that explains the samples best. Returns false if none does. */
bool fip_wire_learn_ack(struct fip_binio_layout *layout, const struct request_form *form,
			size_t size, const struct sample *samples, size_t count);

static inline void learn(struct fip_binio_layout *layout, enum fip_binio_number index,
			 uint32_t value)
{
	layout->number[index] = value;
	layout->assumed_numbers &= ~(1ULL << index);
}

static inline void assume(struct fip_binio_layout *layout, enum fip_binio_number index,
			  uint32_t value)
{
	layout->number[index] = value;
	layout->assumed_numbers |= 1ULL << index;
}

static inline bool is_assumed(const struct fip_binio_layout *layout, enum fip_binio_number index)
{
	return layout->assumed_numbers >> index & 1;
}

static inline bool get_bit(const uint8_t *bytes, unsigned int position)
{
	return bytes[position / 8] >> position % 8 & 1;
}

static inline void set_bit(uint8_t *bytes, unsigned int position)
{
	bytes[position / 8] |= BIT(position % 8);
}

/* payloads.c: what follows from a payload, however it was obtained */

/* The position of the only bit that is set, or -1. */
int fip_wire_only_bit(const uint8_t *bytes, size_t length);
uint32_t fip_wire_word(const struct fip_binio_layout *layout, const uint8_t *bytes, size_t size);

/* These take the handler's status or header, and its identity. They fail with a message. */
int fip_wire_learn_header(struct fip_binio_layout *layout, const uint8_t *bytes, size_t length);
int fip_wire_learn_identity(struct fip_binio_layout *layout, const uint8_t *bytes);

/* A form of function 37. The positions are those of four bits. */
struct selector {
	enum fip_binio_selector kind;
	unsigned int channel, value;
};

/* Steps through the forms that fit @length bytes, from one that is all zeros. */
bool fip_wire_next_selector(struct selector *selector, size_t length);
void fip_wire_put_one(const struct selector *selector, unsigned int channel, bool value,
		      uint8_t payload[FIP_BINIO_PAYLOAD_MAX]);
void fip_wire_learn_selector(struct fip_binio_layout *layout, const struct selector *selector);

/* Makes the items that are still assumed agree with the learned ones, and checks the whole. */
int fip_wire_guess_the_rest(struct fip_binio_layout *layout);

#endif
