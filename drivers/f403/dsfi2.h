/* SPDX-License-Identifier: GPL-2.0-only */
/* The DSFI2 master (F403 User Manual, 4.5): one request at a time, with retries. */
#ifndef F403_DSFI2_H
#define F403_DSFI2_H

#include <linux/fip_binio.h>
#include <linux/mutex.h>
#include <linux/wait.h>

#include "chip.h"
#include "fip_core.h"
#include "stp.h"

#define DSFI2_HANDLER		0
#define DSFI2_MAX_INSTANCE	31
#define DSFI2_TRIES		3
#define DSFI2_STATUS_SIZE	128

#define DSFI2_DEVICE_NONE	0x3f
#define DSFI2_DEVICE_HANDLER	99
#define DSFI2_DEVICE_BINIO	124

enum dsfi2_function {
	DSFI2_SET_MASTER_ID = 0,
	DSFI2_SET_OPERATIONAL = 1,
	DSFI2_SET_CONFIG = 2,
	DSFI2_GET_CONFIG = 3,
	DSFI2_GET_INTERRUPT = 6,
	DSFI2_GET_STATUS = 7,
	DSFI2_GET_DEVICE_ID = 8,
	DSFI2_CLEAR_INTERRUPT = 9,
};

enum handler_function {
	HANDLER_SET_OUTPUT = 32,
	HANDLER_GET_OUTPUT = 33,
	HANDLER_REGISTER_TEST = 34,
	HANDLER_GET_INPUT = 35,
	HANDLER_GET_HEADER = 36,
	HANDLER_GET_PENDING = 37,
};

enum binio_function {
	BINIO_SET_VALUES = 32,
	BINIO_GET_VALUES = 33,
	BINIO_GET_LEVELS = 34,
	BINIO_GET_ERRORS = 35,
	BINIO_CLEAR_ERRORS = 36,
	BINIO_SET_VALUE = 37,
	BINIO_GET_NUM_CHANNELS = 39,
	BINIO_GET_CHANNEL_ERRORS = 128,
	BINIO_GET_SUPPLY = 130,
};

enum dsfi2_error {
	DSFI2_OK = 0,
	DSFI2_BUS_TIMEOUT = 1,
	DSFI2_WRONG_MASTER = 2,
	DSFI2_INVALID_REQUEST = 3,
	DSFI2_UNLINKED = 4,
	DSFI2_RESERVED = 5,
	DSFI2_WRONG_LENGTH = 6,
	DSFI2_INVALID_INSTANCE = 7,
	DSFI2_INVALID_FUNCTION = 8,
	DSFI2_UNCONFIGURED = 9,
	DSFI2_WRONG_STATE = 10,
};

/* The link's, and after them the card's, for fip_count(). */
enum f403_counter {
	F403_REQUESTS,
	F403_RETRIES,
	F403_TIMEOUTS,
	F403_DAMAGED_FRAMES,
	F403_STRAY_FRAMES,
	F403_ERROR_REPLIES,
	F403_LINK_LOSSES,
	F403_CARD_RESETS,
	F403_POLLS,
	F403_EDGES,
	F403_PULSES,
	F403_WRITES,
	F403_FAILED_WRITES,
	F403_FAULTS,
	F403_RELINKS,
	F403_NUM_COUNTERS
};

/**
 * struct dsfi2_link - the way to one card
 * @fdev: takes the counts and the frames
 * @alert: woken when @down or @in_doubt is set
 * @master: our ID
 * @down: the card did not answer; requests fail at once until f403_dsfi2_revive()
 * @in_doubt: an answer suggests that the card is not as we left it
 * @last_error: the latest ERR that made a call fail
 * @answered_at: when the card last did
 * @next: held while waiting for @turn, so that the holder of that cannot take it
 *        again at once: a write is not overtaken by the next request of a poll
 * @turn: held for one request
 * @closed: requests give -ENODEV and touch nothing
 * @suspended: it is down, and cannot be revived
 * @msgid: of the next request
 * @uart: the layer below
 * @decoder: of the frame that is arriving
 * @message: the request before framing
 * @sent: after it
 * @received: the arriving frame as it is on the wire
 */
struct dsfi2_link {
	struct fip_device *fdev;
	wait_queue_head_t *alert;
	u8 master;
	bool down;
	bool in_doubt;
	u8 last_error;
	atomic64_t answered_at;

	struct mutex next;	/* only on the way to @turn */
	struct mutex turn;	/* for all that follows */
	bool closed;
	bool suspended;
	u8 msgid;
	struct f403_uart uart;
	struct stp_decoder decoder;
	u8 message[STP_MAX_MESSAGE];
	struct fip_binio_frame_event sent;
	struct fip_binio_frame_event received;
};

/**
 * struct dsfi2_request - a request, and what became of it
 * @instance: whom to ask
 * @function: what
 * @unlink: send master ID 0
 * @once: do not send it again; -ETIMEDOUT then leaves open whether it took effect
 * @urgent: spin for the answer, rather than sleep
 * @any_length: @reply_length is only the room in @reply
 * @payload: to send
 * @length: of that
 * @reply: for the acknowledge's payload
 * @reply_length: what it must be, unless there is an error; set to what it was
 * @error: set to ERR
 * @interrupt: set to INT
 * @repeated: set if it was sent more than once
 */
struct dsfi2_request {
	u8 instance;
	u8 function;
	bool unlink;
	bool once;
	bool urgent;
	bool any_length;
	const void *payload;
	size_t length;
	void *reply;
	size_t reply_length;
	u8 error;
	bool interrupt;
	bool repeated;
};

struct dsfi2_identity {
	u16 device;
	bool linked;
	bool operational;
};

void f403_dsfi2_init(struct dsfi2_link *link, struct fip_device *fdev, u8 master,
		     wait_queue_head_t *alert);
void f403_dsfi2_close(struct dsfi2_link *link);
void f403_dsfi2_suspend(struct dsfi2_link *link);
void f403_dsfi2_resume(struct dsfi2_link *link);
/* One try to reach the card. Returns whether the link is up. */
bool f403_dsfi2_revive(struct dsfi2_link *link);
void f403_dsfi2_doubt(struct dsfi2_link *link);
const char *f403_dsfi2_error_text(u8 error);

/* Returns 0 if the card answered, whatever it said, or -ENOLINK. */
int f403_dsfi2_exchange(struct dsfi2_link *link, struct dsfi2_request *request);

/* For the rest an ERR is -ENOLINK, -EACCES or -EREMOTEIO, and puts the link in doubt. */
int f403_dsfi2_call(struct dsfi2_link *link, struct dsfi2_request *request);
int f403_dsfi2_read(struct dsfi2_link *link, u8 instance, u8 function, void *reply, size_t length);
int f403_dsfi2_read32(struct dsfi2_link *link, u8 instance, u8 function, u32 *value);
int f403_dsfi2_write(struct dsfi2_link *link, u8 instance, u8 function, const void *payload,
		     size_t length);

int f403_dsfi2_identify(struct dsfi2_link *link, u8 instance, struct dsfi2_identity *identity);
/* Links the instance if it is free. Returns the ID of the master that holds it now. */
int f403_dsfi2_link_instance(struct dsfi2_link *link, u8 instance);
int f403_dsfi2_unlink_instance(struct dsfi2_link *link, u8 instance);
/* Takes the instance, from whoever holds it, and makes it operational with this block. */
int f403_dsfi2_set_up_instance(struct dsfi2_link *link, u8 instance,
			       const u8 block[DSFI2_CONFIG_SIZE]);
/* The two halves of that. */
int f403_dsfi2_take_instance(struct dsfi2_link *link, u8 instance);
int f403_dsfi2_start_instance(struct dsfi2_link *link, u8 instance,
			      const u8 block[DSFI2_CONFIG_SIZE]);
/* After -ETIMEDOUT the bits may or may not be cleared. */
int f403_dsfi2_clear_interrupts(struct dsfi2_link *link, u8 instance, u32 bits);

#endif
