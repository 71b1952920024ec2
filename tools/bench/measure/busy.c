// SPDX-License-Identifier: GPL-2.0-or-later
/* The worst times of a real-time program beside each kind of load of a lower priority. */
#include <fip.h>

#include "binio.h"
#include "rig.h"
#include "rivals.h"
#include "worldfip.h"

#define OUR_PRIORITY	80
#define WRITES		500
/* This is prime, so that the writes meet every phase of the polls and of the kernel's tick. */
#define WRITE_GAP	(997 * USEC)
#define DEADLINES	10
#define TIMEOUT		(5 * MSEC)

static const struct load {
	const char *name;
	struct rival computer;
	struct rival observer;
} loads[] = {
	{ "ordinary", {}, { .nice = 19 } },
	{ "fifo_10", { 10, .busy_ns = 60 * MSEC, .rest_ns = 20 * MSEC }, {} },
	/* This is above the threads of interrupts, and its observer is a real-time one. */
	{ "fifo_60", { 60, .busy_ns = 60 * MSEC, .rest_ns = 20 * MSEC },
	  { 5, .busy_ns = 10 * MSEC, .rest_ns = 10 * MSEC } },
};

/**
 * struct trial - what is timed beside the loads
 * @row: is its name in the table
 * @card: is the device that the observer opens, which only our side has
 * @observe: is what the observer does with that device again and again
 * @worst_ns: runs the trial once, and returns its worst time
 */
struct trial {
	const char *row;
	const char *card;
	void (*observe)(void *device);
	int64_t (*worst_ns)(const struct bench *bench, struct fip_device *observed);
};

static int64_t longer(int64_t one, int64_t other)
{
	return one > other ? one : other;
}

static double worst_ms_beside_loads(const struct bench *bench, const struct trial *trial)
{
	struct fip_device *device = NULL;
	int64_t worst = 0;

	if (!bench->is_peer)
		check_fip(fip_open(trial->card, 0, &device));
	if (run_at_priority(OUR_PRIORITY))
		errx(EXIT_FAILURE, "cannot take a real-time priority");
	for (const struct load *load = loads; load < loads + ARRAY_SIZE(loads); load++) {
		struct rival observer = load->observer;
		pid_t computing, observing;
		int64_t ns;

		observer.work = device ? trial->observe : NULL;
		observer.context = device;
		observing = rival_start(&observer);
		computing = rival_start(&load->computer);
		if (observing < 0 || computing < 0)
			err(EXIT_FAILURE, "cannot start a competing task");
		ns = trial->worst_ns(bench, device);
		rival_stop(computing);
		rival_stop(observing);
		printf("%s:%s %f\n", trial->row, load->name, (double)ns / MSEC);
		worst = longer(worst, ns);
	}
	fip_close(device);
	return (double)worst / MSEC;
}

static void observe_binio(void *device)
{
	struct fip_binio_status status;
	uint32_t levels;

	check_fip(fip_binio_get(device, UINT16_MAX, &levels));
	check_fip(fip_binio_get_status(device, &status));
}

static int64_t worst_write(const struct bench *bench, struct fip_device *observed)
{
	int64_t worst = 0;

	/* A watcher makes the driver poll. */
	if (observed)
		check_fip(fip_binio_watch(observed, UINT16_MAX, NULL));
	for (unsigned int i = 0; i < WRITES / bench->divisor; i++) {
		int64_t called;

		sleep_ns(WRITE_GAP);
		called = now_ns();
		bench->binio->set(0, i % 2);
		worst = longer(worst, now_ns() - called);
	}
	return worst;
}

double binio_write_beside_load(const struct bench *bench, unsigned int variant)
{
	static const struct trial trial = { "io_write_busy", "binio0", observe_binio, worst_write };
	double worst;

	rig_call("binio0 access-time 1us");
	bench->binio->start(1, 0);
	worst = worst_ms_beside_loads(bench, &trial);
	bench->binio->stop();
	return worst;
}

static void observe_station(void *device)
{
	struct fip_var_value value;
	struct fip_media media;

	check_fip(fip_var_read(device, variable_id(1), &value) ?: fip_media_get(device, &media));
}

/* No arbiter gives the message a turn. */
static int64_t lateness_of_timeout(struct fip_device *device)
{
	struct fip_msg message = { .destination.lsap = MASTER_ADDRESS, .length = 8 };
	int64_t deadline = now_ns() + TIMEOUT;

	fip_msg_send(device, &message, TIMEOUT);
	if (message.outcome != FIP_MSG_TIMED_OUT)
		errx(EXIT_FAILURE, "a message was %s", fip_msg_outcome_name(message.outcome));
	return now_ns() - deadline;
}

/* One value arrives, and no other follows it. */
static int64_t lateness_of_expiry(struct fip_device *device)
{
	struct fip_event event;

	worldfip_poll("100ms 0101");
	sleep_ns(MSEC);
	rig_call("master stop");
	check_fip(fip_read_event(device, &event, FIP_FOREVER));
	return now_ns() - (int64_t)event.header.timestamp_ns;
}

/* The peer's driver is part of the program, so it is as late as that program's own timer. */
static int64_t lateness_of_timer(void)
{
	int64_t deadline = now_ns() + TIMEOUT;

	sleep_ns(TIMEOUT);
	return now_ns() - deadline;
}

static int64_t worst_lateness(const struct bench *bench, struct fip_device *observed)
{
	struct fip_device *device = NULL;
	int64_t worst = 0;

	if (observed) {
		check_fip(fip_open("fip0", FIP_OPEN_WRITE, &device));
		check_fip(fip_subscribe(device, FIP_EVENT_BIT(FIP_EVENT_VAR_EXPIRED), 0));
	}
	for (unsigned int i = 0; i < DEADLINES / bench->divisor; i++) {
		worst = longer(worst, device ? lateness_of_timeout(device) : lateness_of_timer());
		worst = longer(worst, device ? lateness_of_expiry(device) : lateness_of_timer());
	}
	fip_close(device);
	return worst;
}

double worldfip_deadline_beside_load(const struct bench *bench, unsigned int variant)
{
	static const struct trial trial = {
		"fip_deadline_busy", "fip0", observe_station, worst_lateness
	};

	rig_call("fip0 access-time 1us");
	rig_call("master count %04x 8", variable_id(1));
	if (!bench->is_peer)
		fip_close(open_configured("fip0", "[network]\nspeed = 2.5M\n[variable in]\n"
					  "id = 0101\ndirection = consumed\nlength = 8\n"
					  "promptness = 50ms\n"));
	return worst_ms_beside_loads(bench, &trial);
}
