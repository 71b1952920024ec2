// SPDX-License-Identifier: GPL-2.0-or-later
#include <errno.h>
#include <inttypes.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "load.h"

#define MAX_REPORTS		10
/* More events than the smallest queue holds. */
#define STALL_EVENTS		128
#define FAULT_INTERVAL_MS	200
#define FEWEST_FAULTS		6

atomic_uint load_failures;

bool load_check(bool holds, const char *format, ...)
{
	char text[512];
	va_list args;

	if (holds || load_failures++ >= MAX_REPORTS)
		return holds;
	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	printf("# FAILED at %s ns: %s\n", labctl("time"), text);
	return false;
}

void load_compare(const char *what, int64_t count, int64_t least,
		  const char *part, const char *counter)
{
	int64_t most = lab_counter(part, counter);

	load_check(count >= least && count <= most,
		   "%" PRId64 " %s, but %s counts %" PRId64 " %s", count, what, part, most,
		   counter);
}

uint32_t load_random(struct load *load, uint32_t limit)
{
	return (uint64_t)nrand48(load->random) * limit >> 31;
}

void load_configure(struct load *load, unsigned int index, const char *format, ...)
{
	struct fip_config *config;
	char text[1024];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	if (!load_call(fip_config_parse("load", text, strlen(text), 0, NULL, &config)))
		return;
	load_call(fip_config_apply(load->boards[index].device, config));
	fip_config_free(config);
}

void load_subscribe(struct load *load, unsigned int index, uint64_t types, uint64_t own_types)
{
	struct board *board = &load->boards[index];

	board->shared_types = types;
	load_call(fip_subscribe(board->device, types | own_types, FIP_QUEUE_SIZE_MAX));
	load_call(fip_subscribe(board->laggard, types, FIP_QUEUE_SIZE_MIN));
}

static uint32_t checksum_of(const struct fip_event *event)
{
	uint32_t sum = event->header.type;

	for (size_t i = 0; i < event->header.length; i++)
		sum = sum * 31 + event->payload[i];
	return sum;
}

static bool next_event(struct fip_device *device, struct fip_event *event)
{
	int result = fip_read_event(device, event, 0);

	return result != -ETIMEDOUT && load_call(result);
}

static void drain(struct load *load, unsigned int index)
{
	struct board *board = &load->boards[index];
	struct fip_event event;

	while (next_event(board->device, &event)) {
		load_check(!event.header.lost, "%s: the prompt reader lost events",
			   board->name);
		if (board->shared_types & FIP_EVENT_BIT(event.header.type))
			board->checksums[++board->events % LOAD_HISTORY] = checksum_of(&event);
		load->ops->on_event(load, index, &event);
	}
}

/* The count of lost events is exact if it leads to the record that the prompt reader got. */
static void wake_laggard(struct load *load, unsigned int index, unsigned int most)
{
	struct board *board = &load->boards[index];
	struct fip_event event;

	while (most-- && next_event(board->laggard, &event)) {
		board->laggard_at += 1 + event.header.lost;
		board->laggard_lost += event.header.lost;
		if (board->laggard_at > board->events)
			drain(load, index);
		load_check(event.header.seqno == board->laggard_at &&
			   checksum_of(&event) ==
			   board->checksums[board->laggard_at % LOAD_HISTORY],
			   "%s: the stalled reader's event %" PRIu64 " is not the right one",
			   board->name, board->laggard_at);
	}
	board->laggard_wakes_at = board->events + load_random(load, 4 * STALL_EVENTS);
}

void load_take_events(struct load *load, int64_t timeout_ns)
{
	struct timespec timeout = { timeout_ns / SEC, timeout_ns % SEC };
	struct pollfd files[LOAD_MAX_BOARDS];

	for (unsigned int i = 0; i < load->num_boards; i++)
		files[i] = (struct pollfd){ fip_device_fd(load->boards[i].device), POLLIN, 0 };
	ppoll(files, load->num_boards, &timeout, NULL);
	for (unsigned int i = 0; i < load->num_boards; i++) {
		if (files[i].revents)
			drain(load, i);
		if (load->hostile && load->boards[i].events >= load->boards[i].laggard_wakes_at)
			wake_laggard(load, i, load_random(load, STALL_EVENTS));
	}
}

void load_settle(struct load *load)
{
	int64_t deadline = now_ns() + LOAD_PATIENCE;

	for (unsigned int i = 0; i < load->num_boards; i++) {
		const struct ledger *ledger = &load->boards[i].outgoing;

		while (!load_failures && ledger->settled < ledger->queued &&
		       load_check(now_ns() < deadline, "%s: a message has no outcome",
				  load->boards[i].name))
			load_take_events(load, 10 * MSEC);
	}
}

struct load *load_new(const struct load_ops *ops, unsigned int first, unsigned int count,
		      bool hostile, unsigned int seed)
{
	struct load *load = calloc(1, ops->size);

	if (!load)
		abort();
	load->ops = ops;
	load->hostile = hostile;
	load->num_boards = count;
	load->random[0] = ops->prefix[0] + first;
	load->random[1] = seed;
	load->random[2] = seed >> 16;
	for (unsigned int i = 0; i < count; i++) {
		struct board *board = &load->boards[i];

		snprintf(board->name, sizeof(board->name), "%s%u", ops->prefix, first + i);
		ledger_open(&board->outgoing);
		board->laggard_wakes_at = STALL_EVENTS;
		load_call(fip_open(board->name, FIP_OPEN_WRITE, &board->device));
		load_call(fip_open(board->name, 0, &board->laggard));
	}
	if (!load_failures)
		ops->start(load);
	return load;
}

static bool has_seen_all(struct load *load)
{
	for (unsigned int i = 0; i < load->num_boards; i++)
		if (!load->boards[i].laggard_lost)
			return false;
	return load->faults >= FEWEST_FAULTS && load->ops->has_seen_all(load);
}

static void *work(void *context)
{
	struct load *load = context;

	while (!load->stopping && !load_failures) {
		load->ops->step(load);
		if (!load->hostile || now_ns() < load->next_fault)
			continue;
		if (!load->has_seen_all)
			load->has_seen_all = has_seen_all(load);
		load->ops->cause_fault(load);
		load->faults++;
		load->next_fault = now_ns() + FAULT_INTERVAL_MS * MSEC / 2 +
				   load_random(load, FAULT_INTERVAL_MS) * MSEC;
	}
	if (!load_failures)
		load->ops->finish(load);
	return NULL;
}

void load_run(struct load *load)
{
	if (pthread_create(&load->thread, NULL, work, load))
		abort();
}

static void close_board(struct load *load, unsigned int index)
{
	struct board *board = &load->boards[index];

	if (!load_failures) {
		wake_laggard(load, index, UINT32_MAX);
		load_check(board->laggard_at == board->events,
			   "%s: the stalled reader accounts for %" PRIu64 " of %" PRIu64 " events",
			   board->name, board->laggard_at, board->events);
		ledger_check(load, index);
	}
	ledger_close(&board->outgoing);
	if (load->hostile)
		printf("# %s: %" PRIu64 " events, of which the stalled reader lost %" PRIu64 "\n",
		       board->name, board->events, board->laggard_lost);
	fip_close(board->device);
	fip_close(board->laggard);
}

void load_end(struct load *load)
{
	load->stopping = true;
	pthread_join(load->thread, NULL);
	for (unsigned int i = 0; i < load->num_boards; i++)
		close_board(load, i);
	free(load);
}
