// SPDX-License-Identifier: GPL-2.0-or-later
/* The rows about all boards together: what they take from the rest of the machine. */
#include <stdatomic.h>

#include <fip.h>

#include "arcnet.h"
#include "binio.h"
#include "rig.h"
#include "rivals.h"
#include "worldfip.h"

#define IDLE_SETTLING	(5 * SEC)
#define IDLE_TIME	(30 * SEC)
/* Few, since watching the interrupt flag slows the emulation, and each cycle is the worst case. */
#define LOAD_CYCLES	100

static const char *const cards[] = { "fip0", "binio0", "arc0", "arc1" };
static atomic_bool load_ends;

double machine_idle(const struct bench *bench, unsigned int variant)
{
	/* The 8250 driver does nothing for a closed port. */
	if (bench->is_peer) {
		arcnet_load_mainline();
		station_bind_uio();
	}
	sleep_ns(IDLE_SETTLING);
	return rig_cpu_share(IDLE_TIME / bench->divisor);
}

static void *load_arcnet(void *flow)
{
	while (!load_ends)
		arcnet_transfer(flow, 8);
	return NULL;
}

/* Channel 1.1 is wired to 2.1. */
static void *load_binio(void *context)
{
	const struct binio_driver *binio = context;

	while (!load_ends) {
		binio->start(1, 1 << BINIO_GROUP_SIZE);
		for (unsigned int i = 1; i <= 16; i++) {
			binio->set(0, i % 2);
			binio->wait();
		}
		binio->stop();
	}
	return NULL;
}

static void queue_master_messages(unsigned int count)
{
	char bytes[3 * LONGEST_MESSAGE + 1];

	for (unsigned int i = 0; i < LONGEST_MESSAGE; i++)
		sprintf(bytes + 3 * i, " %02x", i);
	rig_call("master send %04x count=%u%s", STATION_ADDRESS, count, bytes);
}

/* Each cycle brings every value, takes a message from the station and gives it one. */
static void load_receiver(const struct bench *bench, const struct station_setup *setup,
			  const char *irq_delay)
{
	unsigned int cycles = LOAD_CYCLES / bench->divisor, sent = 0, received = 0;
	static const uint8_t data[LONGEST_MESSAGE];
	struct station_event event;

	worldfip_start(bench, setup);
	rig_call("fip0 irq-delay %s", irq_delay);
	for (unsigned int i = 0; i < bench->station->send_depth; i++)
		bench->station->send(data);
	queue_master_messages(8);
	worldfip_poll("0 0101 0301 0501 0701 msg:0601 0600");
	while (sent < cycles || received < cycles) {
		bench->station->wait(&event);
		if (event.type == STATION_MESSAGE_SENT) {
			sent++;
			bench->station->send(data);
		}
		received += event.type == STATION_MESSAGE_RECEIVED;
		/* Those that the station refuses are dropped. */
		if (!rig_field(rig_call("master stats"), "messages_queued"))
			queue_master_messages(8);
	}
	worldfip_stop(bench);
	rig_call("fip0 irq-delay 0");
}

static void load_publisher(const struct bench *bench)
{
	const struct station_setup setup = {
		.turnaround_us = USUAL_TURNAROUND_US,
		.lengths[6] = LONGEST_VARIABLE,
	};
	static const uint8_t data[LONGEST_VARIABLE];

	worldfip_start(bench, &setup);
	worldfip_poll("0 0601");
	for (unsigned int i = 0; i < LOAD_CYCLES / bench->divisor; i++) {
		bench->station->publish(6, data);
		sleep_ns(MSEC);
	}
	worldfip_stop(bench);
}

/* The chip's memory holds one variable of 120 bytes, or several smaller ones. */
static void load_worldfip(const struct bench *bench)
{
	static const struct station_setup setups[] = {
		{ USUAL_TURNAROUND_US, { [1] = LONGEST_VARIABLE }, true },
		{ USUAL_TURNAROUND_US, { [1] = 32, [3] = 32, [5] = 32, [7] = 24 }, true },
	};

	rig_call("master inbox discard");
	for (size_t i = 0; i < ARRAY_SIZE(setups); i++) {
		load_receiver(bench, &setups[i], "0");
		/* This is longer than a cycle, so one interrupt finds every cause pending. */
		load_receiver(bench, &setups[i], "3ms");
	}
	load_publisher(bench);
}

static void load_all_boards(const struct bench *bench)
{
	struct arcnet_flow flows[2];
	pthread_t threads[3];

	arcnet_join(bench);
	arcnet_open(&flows[0], 1, 2, ARCNET_LONGEST);
	arcnet_open(&flows[1], 2, 1, ARCNET_LONGEST);
	rig_call("binio0 wire 1.1-2.1");
	/* Its first start runs shell commands, which only one thread may. */
	bench->binio->start(0, 0);
	bench->binio->stop();

	threads[0] = start_thread(load_arcnet, &flows[0]);
	threads[1] = start_thread(load_arcnet, &flows[1]);
	threads[2] = start_thread(load_binio, (void *)bench->binio);
	load_worldfip(bench);
	load_ends = true;
	for (size_t i = 0; i < ARRAY_SIZE(threads); i++)
		pthread_join(threads[i], NULL);
	arcnet_close(&flows[0]);
	arcnet_close(&flows[1]);
}

static void *read_all_events(void *device)
{
	struct fip_event event;

	run_at_priority(0);
	while (!fip_read_event(device, &event, FIP_FOREVER) && !load_ends)
		;
	return NULL;
}

/* Each is an ordinary thread with a file of its own. They end with the program. */
static void start_readers(const char *card, unsigned int readers)
{
	struct fip_device *device;
	struct fip_info info;

	while (readers--) {
		check_fip(fip_open(card, 0, &device));
		check_fip(fip_device_info(device, &info));
		check_fip(fip_subscribe(device, info.event_types, 0));
		start_thread(read_all_events, device);
	}
}

/* A card of the peers serves one program, so only our side has the further @readers. */
double machine_irqs_off(const struct bench *bench, unsigned int readers)
{
	double longest = 0;

	for (size_t i = 0; i < ARRAY_SIZE(cards); i++) {
		rig_call("%s access-time 1us", cards[i]);
		if (!bench->is_peer && rebind_device(cards[i]))
			errx(EXIT_FAILURE, "cannot bind %s again", cards[i]);
		if (!bench->is_peer)
			start_readers(cards[i], readers);
	}
	load_all_boards(bench);
	if (!bench->is_peer && !readers)
		must_run("cd $TMPDIR && labctl binio0 flash image new.bin && "
			 "fipctl flash write binio0 new.bin 2>progress");

	for (size_t i = 0; i < ARRAY_SIZE(cards); i++) {
		double stretch = rig_irqs_off_us(cards[i]);

		printf("irqs_off%s:%s %f\n", readers ? "_64" : "", cards[i], stretch);
		if (stretch > longest)
			longest = stretch;
	}
	return longest;
}
