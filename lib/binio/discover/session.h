/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Learning a layout from a card. The steps know the card only as a port that exchanges
 * bytes, so they run against the driver and against a model alike.
 *
 * The first failure sticks: it sets fip_last_error(), and every later request does
 * nothing. So a step checks for failure only where it would otherwise loop in vain.
 */
#ifndef FIP_BINIO_DISCOVER_SESSION_H
#define FIP_BINIO_DISCOVER_SESSION_H

#include "wire.h"

/**
 * struct fip_binio_port - the way to a card
 * @exchange: does what FIP_BINIO_IOC_EXCHANGE does, and fails as libfip's calls do
 * @pause: waits for at least so long
 * @context: is passed to both
 * @master: is the master ID to use. An instance that has it already is not in use
 */
struct fip_binio_port {
	int (*exchange)(void *context, struct fip_binio_exchange *exchange);
	void (*pause)(void *context, unsigned int ms);
	void *context;
	uint8_t master;
};

/* fip_binio_discover() for any port. */
int fip_binio_discover_port(const struct fip_binio_port *port,
			    const struct fip_binio_discovery *options,
			    struct fip_binio_layout *layout);

/**
 * struct session - one run
 * @port: reaches the card
 * @options: are the caller's
 * @layout: gets the findings
 * @err: is the first failure, or 0
 * @is_ending: the card is being put in order, which the caller cannot cancel
 * @crcs: has the CRCs that fit all frames so far
 * @num_crcs: is their number
 * @ack_size: is the length of an acknowledge's header
 * @form: is the request's header, once that is known
 * @msgid: is that of the latest request
 * @linked: has a bit for each instance that we have linked
 * @started: has one for each that we have configured
 * @num_groups: is how many the card has
 * @answer: is the latest acknowledge
 * @payload: points to its payload
 * @length: is the length of that
 */
struct session {
	const struct fip_binio_port *port;
	const struct fip_binio_discovery *options;
	struct fip_binio_layout *layout;
	int err;
	bool is_ending;
	struct crc crcs[NUM_CRCS];
	size_t num_crcs;
	size_t ack_size;
	struct request_form form;
	unsigned int msgid;
	uint32_t linked, started;
	unsigned int num_groups;
	struct message answer;
	const uint8_t *payload;
	size_t length;
};

enum dsfi2_error {
	ERR_UNLINKED = 4,
	ERR_LENGTH = 6,
	ERR_STATE = 10,
};

/* session.c */

#define stop_with(session, error, ...) \
	((void)((session)->err = (session)->err ?: fip_fail(error, __VA_ARGS__)))
#define stop(session, ...)	stop_with(session, -EPROTO, __VA_ARGS__)

/* Returns whether the session goes on. */
bool fip_session_step(struct session *session, const char *step);
/* Sends a message with just the CRC that it has. Returns whether any frame came back. */
bool fip_session_send(struct session *session, const struct message *message,
		      unsigned int timeout_us);
/* Sends it with each CRC that may be right, until the card answers. */
bool fip_session_ask(struct session *session, uint32_t header, const void *payload, size_t length);

uint32_t fip_session_header(const struct request_form *form, unsigned int instance,
			    unsigned int function, unsigned int master, unsigned int msgid);
/* These need @session->form. The second needs the acknowledge's header too, and returns ERR. */
uint32_t fip_session_request(struct session *session, unsigned int instance, unsigned int function,
			     unsigned int master, const void *payload, size_t length);
int fip_session_try(struct session *session, unsigned int instance, enum function function,
		    const void *payload, size_t length);
/* This stops at any error. */
void fip_session_call(struct session *session, unsigned int instance, enum function function,
		      const void *payload, size_t length);
/* Reads a payload of @length bytes. After a failure it gives zeros. */
const uint8_t *fip_session_read(struct session *session, unsigned int instance,
				enum function function, size_t length);

void fip_session_relink(struct session *session, unsigned int instance);
/* A @block of NULL makes inputs. */
void fip_session_start(struct session *session, unsigned int group, const uint8_t *block);
void fip_session_set_values(struct session *session, unsigned int group, unsigned int values);

static inline void learn_place(struct fip_binio_layout *layout, enum fip_binio_place place,
			       unsigned int channel, unsigned int position)
{
	layout->place[place][channel] = position;
	layout->assumed_places &= ~BIT(place);
}

/* The steps, in link.c, group.c and loop.c */

void fip_discover_link(struct session *session);
void fip_discover_group(struct session *session);
void fip_discover_loop(struct session *session);

#endif
