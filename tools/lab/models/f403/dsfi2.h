/* SPDX-License-Identifier: GPL-2.0-or-later */
/* DSFI2: headers, instance states and the common functions (F403 User Manual, 4.5). */
#ifndef F403_DSFI2_H
#define F403_DSFI2_H

#include "layout.h"
#include "options.h"
#include "sim/part.h"

#define DSFI2_INSTANCES		32
#define DSFI2_ADDRESSES		64	/* what the widest INSTANCE field can name */
#define DSFI2_FUNCTIONS		256
#define DSFI2_CONFIG_SIZE	256
#define DSFI2_STATUS_SIZE	128
#define DSFI2_MAX_PAYLOAD	DSFI2_CONFIG_SIZE
#define DSFI2_MAX_ERROR		15

/* In the configuration block. */
#define DSFI2_INTERRUPT_MASK	0xf0
/* In the status block. */
#define DSFI2_INTERRUPT_STATUS	0x70

enum dsfi2_common_function {
	FN_SET_MASTER_ID = 0,
	FN_SET_OPERATIONAL = 1,
	FN_SET_CONFIG = 2,
	FN_GET_CONFIG = 3,
	FN_SET_DEFAULTS = 4,
	FN_GET_DEFAULTS = 5,
	FN_GET_INTERRUPT = 6,
	FN_GET_STATUS_VARIABLES = 7,
	FN_GET_DEVICE_ID = 8,
	FN_CLEAR_INTERRUPT = 9,
	FIRST_OWN_FUNCTION = 32,
};

enum dsfi2_error {
	ERR_NONE = 0,
	ERR_WRONG_MASTER = 2,
	ERR_INVALID_REQUEST = 3,
	ERR_UNLINKED = 4,
	ERR_LENGTH = 6,
	ERR_INVALID_INSTANCE = 7,
	ERR_INVALID_FUNCTION = 8,
	ERR_STATE = 0xa,
};

enum dsfi2_state { STATE_POWERUP, STATE_UNLINKED, STATE_CONFIGURE, STATE_OPERATIONAL };

/* When a function may be called, and by whom. */
#define IN_CONFIGURE	BIT(STATE_CONFIGURE)
#define IN_OPERATIONAL	BIT(STATE_OPERATIONAL)
#define WHILE_LINKED	(IN_CONFIGURE | IN_OPERATIONAL)
#define IN_ANY_STATE	(BIT(STATE_UNLINKED) | WHILE_LINKED)
#define MASTER_ONLY	BIT(4)

struct dsfi2_request {
	unsigned int instance;
	unsigned int function;
	unsigned int master;
	unsigned int sequence;
	const uint8_t *payload;
	size_t length;
};

struct dsfi2_reply {
	unsigned int error;
	bool interrupt;
	uint8_t payload[DSFI2_MAX_PAYLOAD];
	size_t length;
};

struct dsfi2_instance;

/* A function's @request_length is a number of bytes, or one of these. */
#define ANY_LENGTH		SIZE_MAX
#define LENGTH_OF(form)		(DSFI2_MAX_PAYLOAD + 1 + (form))

struct dsfi2_function {
	unsigned int number;
	unsigned int access;
	size_t request_length;
	void (*run)(struct dsfi2_instance *instance, const struct dsfi2_request *request,
		    struct dsfi2_reply *reply);
};

/**
 * struct dsfi2_class - a kind of instance; all but @device are optional
 * @device: MEN's number for the core
 * @functions: its own, up to an empty entry
 * @undocumented: stands for all functions of its own, unless the layout is the released one
 * @mark_config: sets the bits of the configuration block that exist, the interrupt mask aside
 * @apply: SetOperational puts the configuration block in force
 * @update: called after each function, to let its effects spread
 * @read_status: fills in its own part of the status block
 */
struct dsfi2_class {
	unsigned int device;
	const struct dsfi2_function *functions;
	const struct dsfi2_function *undocumented;
	void (*mark_config)(struct dsfi2_instance *instance, uint8_t *bits);
	void (*apply)(struct dsfi2_instance *instance);
	void (*update)(struct dsfi2_instance *instance);
	void (*read_status)(struct dsfi2_instance *instance, uint8_t *status);
};

struct dsfi2_instance {
	struct dsfi2 *dsfi2;
	const struct dsfi2_class *class;
	enum dsfi2_state state;
	uint8_t master;
	uint8_t config[DSFI2_CONFIG_SIZE];	/* staged until SetOperational */
	uint8_t defaults[DSFI2_CONFIG_SIZE];	/* outlasts a reset */
	uint32_t interrupt_mask;
	uint32_t interrupt_status;
};

struct dsfi2 {
	struct part *part;
	const struct f403_options *options;
	struct dsfi2_instance *instances[DSFI2_INSTANCES];
	struct layout layout;
	struct sim_timer powerup_timer;
	uint64_t defaults_changes;
	uint64_t stray_bytes;
};

void f403_dsfi2_init(struct dsfi2 *dsfi2, struct part *part, const struct f403_options *options);
void f403_dsfi2_add(struct dsfi2 *dsfi2, unsigned int number, struct dsfi2_instance *instance,
		    const struct dsfi2_class *class);

/* A configuration block with every interrupt masked, and all else 0. */
void f403_dsfi2_blank_config(uint8_t *config);
bool f403_dsfi2_clear_answers(const struct dsfi2 *dsfi2);

/* Every instance goes to POWERUP, and stays there unless the card is @running. */
void f403_dsfi2_reset(struct dsfi2 *dsfi2, bool running);
bool f403_dsfi2_is_ready(const struct dsfi2 *dsfi2);

/* False for a message that is no request. */
bool f403_dsfi2_parse(const struct dsfi2 *dsfi2, const uint8_t *message, size_t length,
		      struct dsfi2_request *request);
void f403_dsfi2_execute(struct dsfi2 *dsfi2, const struct dsfi2_request *request,
			struct dsfi2_reply *reply);
/* Returns the header's length. */
size_t f403_dsfi2_ack_header(const struct dsfi2 *dsfi2, const struct dsfi2_request *request,
			     const struct dsfi2_reply *reply, uint8_t header[MAX_ACK_HEADER_SIZE]);

/* A bit for each instance that exists, and for each that has an interrupt pending. */
uint32_t f403_dsfi2_present(const struct dsfi2 *dsfi2);
uint32_t f403_dsfi2_pending(const struct dsfi2 *dsfi2);

/* For the classes. */
void f403_dsfi2_raise(struct dsfi2_instance *instance, uint32_t sources);
void f403_dsfi2_answer_word(const struct dsfi2_instance *instance, struct dsfi2_reply *reply,
			    uint32_t value);
/* Reports each byte of the payload that has a bit set which @bits has not. */
void f403_dsfi2_check_unused(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			     const uint8_t *bits);

#endif
