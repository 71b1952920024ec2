/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Keeps the boards of one bus at work, as an application would, and checks all that arrives. */
#ifndef SOAK_LOAD_H
#define SOAK_LOAD_H

#include <pthread.h>
#include <stdatomic.h>

#include <fip.h>

#include "labctl.h"

#define LOAD_MAX_BOARDS		7
#define LOAD_HISTORY		4096
/* Longer than any recovery. */
#define LOAD_PATIENCE		(20 * SEC)
/* Messages that each board has under way. */
#define LOAD_WINDOW		4

/* Numbered messages from one board to the next. */
struct ledger {
	uint8_t *fates;
	uint32_t queued;
	uint32_t settled;
	uint32_t acknowledged;
	uint32_t arrived;
	uint32_t latest_arrival;
};

enum fate { FATE_UNKNOWN = 1, FATE_ACKNOWLEDGED, FATE_REFUSED };

struct board {
	char name[FIP_NAME_SIZE];	/* of both its device and its model */
	struct fip_device *device;
	struct ledger outgoing;

	/* A second reader of the same events, with a small queue, which keeps stalling. */
	struct fip_device *laggard;
	uint64_t shared_types;
	uint64_t events;
	uint32_t checksums[LOAD_HISTORY];
	uint64_t laggard_at;
	uint64_t laggard_lost;
	uint64_t laggard_wakes_at;
};

struct load;

/**
 * struct load_ops - a kind of board
 * @prefix: of its devices' names
 * @size: of its structure, which begins with a struct load
 * @alternates_a_bit: whether its receivers know a retry by one bit that alternates
 * @start: sets the boards up, and calls load_subscribe() for each
 * @step: does a little work, and calls load_take_events()
 * @on_event: sees each event of each board
 * @cause_fault: spoils something on the wire
 * @has_seen_all: whether each thing that a hostile run is to show has happened
 * @finish: lets the traffic end, and compares the outcome with the models' counters
 * @frames: how many the wire has carried, by its model
 */
struct load_ops {
	const char *prefix;
	size_t size;
	bool alternates_a_bit;
	void (*start)(struct load *load);
	void (*step)(struct load *load);
	void (*on_event)(struct load *load, unsigned int index, const struct fip_event *event);
	void (*cause_fault)(struct load *load);
	bool (*has_seen_all)(struct load *load);
	void (*finish)(struct load *load);
	int64_t (*frames)(struct load *load);
};

struct load {
	const struct load_ops *ops;
	bool hostile;			/* full speed, wire faults and stalled readers */
	unsigned short random[3];
	unsigned int num_boards;
	struct board boards[LOAD_MAX_BOARDS];
	int64_t next_fault;
	unsigned int faults;

	pthread_t thread;
	atomic_bool stopping;
	atomic_bool has_seen_all;
};

/* Of all loads, and printed already. The first ends every load's work. */
extern atomic_uint load_failures;

/* They expect the buses bus0 and ring0, and board N at address or node N + 1. */
extern const struct load_ops worldfip_load, arcnet_load;
/* For one card, with group 1 wired to group 2. */
extern const struct load_ops binio_load;

/* Opens @count boards from number @first on, and sets them up. */
struct load *load_new(const struct load_ops *ops, unsigned int first, unsigned int count,
		      bool hostile, unsigned int seed);
void load_run(struct load *load);
/* Ends the work, makes the last checks and frees @load. */
void load_end(struct load *load);

/* The rest is for the kinds. */

bool load_check(bool holds, const char *format, ...) __printf(2, 3);
/* For the result of a libfip call. */
#define load_call(call) \
	({ int error_ = (call); load_check(error_ >= 0, "%s: %s", #call, fip_last_error()); })
#define load_lab(...)	load_check(labctl(__VA_ARGS__), __VA_ARGS__)
/* @count, of @what, must lie between @least and that counter of @part. */
void load_compare(const char *what, int64_t count, int64_t least,
		  const char *part, const char *counter);
#define load_equal(what, count, part, counter) \
	load_compare(what, count, lab_counter(part, counter), part, counter)

uint32_t load_random(struct load *load, uint32_t limit);
void load_configure(struct load *load, unsigned int index, const char *format, ...) __printf(3, 4);
/* @own_types are those that only the writer gets. */
void load_subscribe(struct load *load, unsigned int index, uint64_t types, uint64_t own_types);
void load_take_events(struct load *load, int64_t timeout_ns);
/* Takes events until every queued message has its outcome. */
void load_settle(struct load *load);

static inline unsigned int load_next(const struct load *load, unsigned int index)
{
	return (index + 1) % load->num_boards;
}

static inline unsigned int load_previous(const struct load *load, unsigned int index)
{
	return (index + load->num_boards - 1) % load->num_boards;
}

/* A payload is a number, then bytes that follow from it and from its sender and length. */
#define PAYLOAD_MIN	4
void payload_fill(uint8_t *data, size_t length, unsigned int sender, uint32_t number);
/* Its number, or 0 if it is damaged. */
uint32_t payload_number(const uint8_t *data, size_t length, unsigned int sender);

static inline bool ledger_has_room(const struct ledger *ledger)
{
	return ledger->queued - ledger->settled < LOAD_WINDOW;
}

void ledger_open(struct ledger *ledger);
void ledger_settle(struct load *load, unsigned int sender, uint32_t number, enum fate fate);
void ledger_arrive(struct load *load, unsigned int sender, const uint8_t *data, size_t length);
/* Checks each message's outcome against its arrival. */
void ledger_check(struct load *load, unsigned int sender);
void ledger_close(struct ledger *ledger);

#endif
