/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The master: an arbiter and a general station behind one tap, after the FipDesigner manual. */
#ifndef LAB_WORLDFIP_MASTER_H
#define LAB_WORLDFIP_MASTER_H

#include "message.h"
#include "program.h"
#include "station.h"
#include "worldfip/settings/settings.h"

#define WF_SEQUENCES		2
#define WF_MAX_REQUESTS		1024
#define WF_MAX_EVENTS		1024
#define WF_MAX_MESSAGES		1024
#define WF_IDENTIFIERS		0x10000
#define WF_LONGEST_GAP		(100 * MSEC)
#define WF_TIMING_ADVICE	"the turnaround time must be shorter than the silence time"

enum wf_urgency { WF_URGENT, WF_NORMAL, WF_URGENCIES };

/* Identifiers in order of arrival, each at most once. */
struct wf_queue {
	size_t count;
	uint16_t identifiers[WF_MAX_REQUESTS];
};

/* FipDesigner User Manual, section 4.2.3. */
enum wf_arbiter_state {
	WF_STOPPED,
	WF_STARTING,
	WF_IDLE,
	WF_SENDING,
	WF_MSG_WND,
	WF_APER_WND,
	WF_WAIT,
	WF_PENDING,
};

struct wf_arbiter {
	struct wf_node node;
	enum wf_arbiter_state state;
	unsigned int priority;
	uint16_t padding;
	uint64_t start_delay;		/* 0 for the default */
	uint64_t slot_time;
	bool late_dates;
	struct sim_timer start_timer;

	struct wf_program programs[WF_SEQUENCES];
	struct wf_program replacements[WF_SEQUENCES];
	unsigned int sequence;
	unsigned int next_sequence;
	size_t position;
	bool between_macrocycles;
	uint64_t origin;		/* of the macrocycle's dates */

	/* The transaction under way. */
	unsigned int question;
	uint16_t identifier;
	bool answered;

	struct wf_queue messages;
	struct wf_queue requesters[WF_URGENCIES];
	struct wf_queue transfers[WF_URGENCIES];

	uint64_t macrocycles;
	uint64_t overruns;
	uint64_t unanswered;
	uint64_t elections;
};

struct wf_value {
	uint64_t time;
	size_t length;
	uint8_t pdu[WF_MAX_FIELD];
};

struct wf_variable {
	uint16_t identifier;
	const struct fip_variable_settings *settings;	/* or NULL */
	enum fip_settings_queue queue;
	bool carries_requests;

	enum { WF_WITHDRAWN, WF_RAW, WF_WRITTEN, WF_COUNTING, WF_STAMPING } production;
	struct wf_value offered;
	uint64_t polls;

	struct wf_value seen;
	uint8_t seen_control;
	uint64_t updates;
};

struct wf_message {
	TAILQ_ENTRY(wf_message) link;
	const struct wf_variable *periodic_channel;	/* or NULL for any aperiodic one */
	bool acknowledged;
	uint64_t retries;
	uint64_t copies;
	uint8_t event;			/* or 0 */
	size_t length;
	uint8_t bytes[WF_MAX_FIELD];
};

struct wf_mailbox {
	TAILQ_HEAD(, wf_message) messages;
	size_t count;
};

struct wf_general_station {
	struct wf_node node;
	struct wf_sender sender;
	struct wf_receiver receiver;
	struct wf_variable **variables;	/* by identifier, each made when first needed */
	bool awaiting;
	uint16_t awaited;
	uint64_t awaited_since;
	struct wf_queue lists[WF_URGENCIES];

	struct wf_mailbox outbox;
	struct wf_mailbox inbox;
	enum { WF_INBOX_KEEP, WF_INBOX_REFUSE, WF_INBOX_DISCARD } inbox_policy;
	uint8_t event_when_sent;
	uint64_t outcomes[WF_UNANSWERED + 1];
	uint64_t received;
};

/* FipDesigner User Manual, section 5.3.4. Each member is a set of media. */
struct wf_media_state {
	unsigned int forbidden;
	unsigned int invalidated;
	unsigned int rx_errors;
	unsigned int tx_errors;
};

struct wf_master {
	struct wf_station base;
	struct wf_arbiter arbiter;
	struct wf_general_station station;
	struct fip_config *config;	/* or NULL */
	struct fip_worldfip_settings part;	/* if it plays a [remote] of @config */
	const struct fip_worldfip_settings *settings;	/* @part, in @config, or the defaults */
	uint8_t address;
	struct wf_timing timing;	/* 0 for the default */
	enum { WF_START_ELECTED, WF_START_COLD, WF_START_NO } start;
	struct wf_media_state media;
	bool revalidates;
	size_t num_events;
	uint8_t events[WF_MAX_EVENTS];
};

static inline struct wf_master *wf_master_of(struct part *part)
{
	return container_of(part, struct wf_master, base.part);
}

/* master.c */
struct wf_timing wf_master_timing(const struct wf_master *master);
void wf_master_post_event(struct wf_master *master, uint8_t event);
/* For every frame of the arbiter and of the station. */
void wf_master_check_media(struct wf_master *master);

/* master_setup.c */
void wf_master_read_rig(struct wf_master *master, struct fip_ini_section *section);
int wf_master_run_configure(struct part *part, struct call *call);
int wf_master_run_load(struct part *part, struct call *call);
int wf_master_run_poll(struct part *part, struct call *call);

/* arbiter.c */
void wf_queue_add(struct wf_queue *queue, uint16_t identifier);
void wf_arbiter_init(struct wf_arbiter *arbiter, struct wf_tap *tap);
void wf_arbiter_release(struct wf_arbiter *arbiter);
/* Takes @program over. It runs from the next macrocycle. */
void wf_arbiter_load(struct wf_arbiter *arbiter, unsigned int sequence, struct wf_program *program);
bool wf_arbiter_has_program(const struct wf_arbiter *arbiter, unsigned int sequence);
uint64_t wf_arbiter_election_time(const struct wf_arbiter *arbiter);
/* Into STARTING, IDLE or SENDING. The next sequence needs a program. */
void wf_arbiter_start(struct wf_arbiter *arbiter, enum wf_arbiter_state state);
void wf_arbiter_stop(struct wf_arbiter *arbiter);
void wf_arbiter_continue(struct wf_arbiter *arbiter);

/* general_station.c */
bool wf_general_init(struct wf_general_station *station, struct wf_tap *tap);
/* Drops its variables, messages and requests. */
void wf_general_clear(struct wf_general_station *station);
/* Makes the variables that master->settings call for. */
bool wf_general_configure(struct wf_general_station *station);
/* NULL only without memory. */
struct wf_variable *wf_general_variable(struct wf_general_station *station, uint16_t identifier);
bool wf_variable_has_status(const struct wf_variable *variable, uint8_t pdu_type);
void wf_variable_write(struct wf_variable *variable, const uint8_t *data, size_t length,
		       uint64_t now);
/* Adds a copy; false if there is no room. */
bool wf_mailbox_add(struct wf_mailbox *mailbox, const struct wf_message *message);
void wf_mailbox_remove(struct wf_mailbox *mailbox, struct wf_message *message);

/* master_variables.c */
bool wf_master_parse_variable(struct wf_master *master, struct call *call, const char *text,
			      uint16_t *identifier);
int wf_master_run_write(struct part *part, struct call *call);
int wf_master_run_raw(struct part *part, struct call *call);
int wf_master_run_count(struct part *part, struct call *call);
int wf_master_run_stamp(struct part *part, struct call *call);
int wf_master_run_withdraw(struct part *part, struct call *call);
int wf_master_run_read(struct part *part, struct call *call);
int wf_master_run_show(struct part *part, struct call *call);
int wf_master_run_request(struct part *part, struct call *call);

/* events.c */
extern const struct part_events wf_master_events;
void wf_master_announce_value(struct wf_master *master, const struct wf_variable *variable);
void wf_master_announce_message(struct wf_master *master, const struct wf_message *message);
int wf_master_run_names(struct part *part, struct call *call);

/* master_messages.c */
int wf_master_run_send(struct part *part, struct call *call);
int wf_master_run_recv(struct part *part, struct call *call);
int wf_master_run_inbox(struct part *part, struct call *call);

#endif
