/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The link to one card, which carries one request at a time.
 *
 * The link has one owner for the length of a request. The owner is the task that
 * wants the request made, because handing it to a thread would cost a write two
 * task switches. Tasks get the link in the order of their priorities, and the
 * owner inherits the priority of any that waits. So a task waits for the wire,
 * but never for a task of lower priority to get a CPU.
 */
#ifndef F403_LINK_H
#define F403_LINK_H

#include <linux/fip_binio.h>
#include <linux/rtmutex.h>

#include "chip.h"
#include "fip_core.h"
#include "protocol.h"
#include "stp.h"

/* These index the device's counters in fip_count(). */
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
	F403_POLLS_STRETCHED,
	F403_NUM_COUNTERS
};

/* recovery.c describes these states, and what leads from one to another. */
enum f403_link_state {
	F403_LINK_TRUSTED,
	F403_LINK_DOUBTED,
	F403_LINK_SILENT,
	F403_LINK_UNPROVEN,
	F403_LINK_SUSPENDED,
	F403_LINK_CLOSED,
};

/**
 * struct dsfi2_request - a request, and what became of it
 * @instance: is the instance to ask
 * @function: is the function that it is to run
 * @unlink: the request carries the master ID 0 instead of ours
 * @once: the request is not repeated, so -ETIMEDOUT leaves open whether it took effect
 * @urgent: the caller spins briefly for the answer before it sleeps
 * @any_length: the answer may be shorter than @reply_length
 * @payload: is sent after the header
 * @length: is the length of @payload
 * @reply: receives the answer's payload
 * @reply_length: is the length that this must have, and is set to the one that it had
 * @error: is set to the answer's ERR field
 * @interrupt: is set to its INT bit, which says that some instance has a flag set
 * @repeated: is set if the request was sent more than once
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

enum f403_probe_state {
	F403_PROBE_NONE,
	F403_PROBE_SENT,
	F403_PROBE_LATE,	/* Its sender has looked for the answer in vain. */
	F403_PROBE_QUIET,	/* The answer says that no flag is set. */
};

/**
 * struct f403_probe - the cheapest request that tells whether a card has news
 * @state: says how far the latest probe has got
 * @request: is that probe
 * @reply: receives its answer, which is of no interest
 * @delay_us: is the time that the card is given for the answer
 * @skips: is the number of probes to leave out, because the card did not keep up
 *
 * Its sender does not keep the link while the card answers, so that one thread can
 * probe all cards. Whoever owns the link next takes the answer first.
 */
struct f403_probe {
	enum f403_probe_state state;
	struct dsfi2_request request;
	u8 reply[FIP_BINIO_PAYLOAD_MAX];
	unsigned int delay_us;
	unsigned int skips;
};

/**
 * struct f403_link - the link to one card
 * @fdev: gets the counts, and the frames as events
 * @alert: is called when the link stops being trusted
 * @master: is our master ID
 * @state: is an &enum f403_link_state
 * @is_proven: the card is known to understand the headers of @layout
 * @last_error: is the latest ERR field that made a call fail
 * @flagged: is the INT bit of the latest answer
 * @answered_at: is the time of that answer
 * @queue: is held while waiting for @owner. It keeps an owner of high priority from
 *         taking the link again at once, so that a write waits for only one request
 *         of a poll
 * @owner: is held for one request, and protects what follows
 * @layout: describes the bytes. It changes only while the link is unproven, so whoever
 *          holds a lock of the card or of an active group can read it too
 * @crc: is made from @layout
 * @header: is that of the latest request
 * @bytes_left: is how many more bytes may arrive before its answer is given up
 * @probe: is the latest probe
 * @uart: carries the bytes
 * @decoder: holds the frame that is arriving
 * @message: holds the request before framing
 * @sent: holds it as it is on the wire
 * @received: holds the arriving frame as it is on the wire
 */
struct f403_link {
	struct fip_device *fdev;
	void (*alert)(void);
	u8 master;
	atomic_t state;
	bool is_proven;
	u8 last_error;
	bool flagged;
	atomic64_t answered_at;

	struct rt_mutex queue;
	struct rt_mutex owner;
	struct fip_binio_layout layout;
	struct stp_crc crc;
	struct dsfi2_req_header header;
	unsigned int bytes_left;
	struct f403_probe probe;
	struct f403_uart uart;
	struct stp_decoder decoder;
	u8 message[STP_MAX_MESSAGE];
	struct fip_binio_frame_event sent;
	struct fip_binio_frame_event received;
};

static inline bool f403_link_is(const struct f403_link *link, enum f403_link_state state)
{
	return atomic_read(&link->state) == state;
}

/* Requests are sent only while the link is up. */
static inline bool f403_link_is_up(const struct f403_link *link)
{
	return atomic_read(&link->state) <= F403_LINK_DOUBTED;
}

/* The link starts out unproven, with the built-in layout. */
void f403_link_init(struct f403_link *link, struct fip_device *fdev, u8 master,
		    void (*alert)(void));

/* Says that the card may not be as we left it. */
void f403_link_doubt(struct f403_link *link);
/* Ends the doubt, before a recovery begins. A request that fails later raises it again. */
void f403_link_trust(struct f403_link *link);
/* Makes one try to reach a silent card, and returns whether the link is up. */
bool f403_link_revive(struct f403_link *link);
void f403_link_suspend(struct f403_link *link);
void f403_link_resume(struct f403_link *link);
void f403_link_close(struct f403_link *link);
/* Keeps all requests but trials off the link, and gives it a layout that has been checked. */
void f403_link_withdraw(struct f403_link *link, const struct fip_binio_layout *layout);
/* Lets requests out again, once the headers have been proven. */
void f403_link_admit(struct f403_link *link);

/*
 * Returns 0 if the card answered, whatever it said, or else -ENOLINK or -ENODEV. A request with
 * @once set gives -ETIMEDOUT if its one try gets no usable answer.
 */
int f403_link_exchange(struct f403_link *link, struct dsfi2_request *request);

/*
 * These two are for an unproven link. The first sends just this header, and gives
 * -ETIMEDOUT for silence and -EBADMSG for anything else that is not its answer.
 */
int f403_link_trial(struct f403_link *link, const struct dsfi2_req_header *header,
		    struct dsfi2_request *request);
int f403_link_exchange_bytes(struct f403_link *link, struct fip_binio_exchange *exchange);

/* Returns when the answer is due, or 0 if the link is busy or the card unfit for probes. */
ktime_t f403_link_send_probe(struct f403_link *link);
/* Returns whether the card has answered that it has no news. Neither of these two waits. */
bool f403_link_probe_was_quiet(struct f403_link *link);

#endif
