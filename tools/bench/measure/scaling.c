// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * What one event costs the whole machine, in instructions, as boards and readers
 * are added. The rigs have seven boards of each kind. Only our side has these.
 */
#include <fip.h>

#include "arcnet.h"
#include "rig.h"
#include "samples.h"

#define BOARDS_OF_KIND	7
#define KINDS		3
#define BOARDS		(KINDS * BOARDS_OF_KIND)
#define EVENTS		100	/* of each board */
/* The cheapest events are those that no periodic work happened to overlap. */
#define UNDISTURBED	10	/* percentile */
#define TIMED_EVENTS	20
#define MOST_READERS	100
#define FAR_NODE	9
#define VALUES		FIP_EVENT_BIT(FIP_EVENT_VAR_RECEIVED)

struct kind {
	const char *prefix;
	/* Returns the board open and running. */
	struct fip_device *(*start)(const char *name, unsigned int number);
	/* Optional. Called once all boards run, with the number of those of this kind. */
	void (*prepare)(unsigned int boards);
	/* Returns the instructions from an event's cause until the application has it. */
	int64_t (*event)(struct fip_device *device, unsigned int number);
};

static struct fip_device *start_worldfip(const char *name, unsigned int number)
{
	struct fip_device *device;
	char text[128];

	snprintf(text, sizeof(text), "[variable in]\nid = %x\ndirection = consumed\nlength = 8\n"
		 "promptness = 5s\n[station]\naddress = %x\n", 0x0101 + number, 1 + number);
	device = open_configured(name, text);
	check_fip(fip_subscribe(device, VALUES, 0));
	return device;
}

static void poll_stations(const char *period, unsigned int boards)
{
	char identifiers[5 * BOARDS_OF_KIND + 1] = "";

	for (unsigned int i = 0; i < boards && i < BOARDS_OF_KIND; i++) {
		rig_call("master count %04x 8", 0x0101 + i);
		sprintf(identifiers + 5 * i, " %04x", 0x0101 + i);
	}
	rig_call("master poll %s%s", period, identifiers);
	rig_call("master start now");
}

static void prepare_worldfip(unsigned int boards)
{
	poll_stations("0", boards);
}

static int64_t await_event(struct fip_device *device, unsigned int number)
{
	int64_t before = rig_instructions();
	struct fip_event event;

	check_fip(fip_read_event(device, &event, FIP_FOREVER));
	if (event.header.lost)
		errx(EXIT_FAILURE, "%s lost events", fip_device_name(device));
	return rig_instructions() - before;
}

static struct fip_device *start_binio(const char *name, unsigned int number)
{
	struct fip_device *device = open_configured(name, "[channel 1.1]\ndirection = output\n");

	check_fip(fip_binio_claim(device, 1, 0));
	return device;
}

static int64_t set_output(struct fip_device *device, unsigned int number)
{
	static uint32_t values[BOARDS_OF_KIND];
	int64_t before;

	sleep_ns(MSEC);
	values[number] ^= 1;
	before = rig_instructions();
	check_fip(fip_binio_set(device, 1, values[number]));
	return rig_instructions() - before;
}

static struct fip_device *start_arcnet(const char *name, unsigned int number)
{
	struct fip_device *device;

	check_fip(fip_open(name, FIP_OPEN_WRITE, &device));
	check_fip(fip_subscribe(device, FIP_EVENT_BIT(FIP_ARCNET_EVENT_RECEIVED), 0));
	return device;
}

static int64_t receive_frame(struct fip_device *device, unsigned int number)
{
	rig_call("ring0 send %u %u 7f 01 02 03 04 05 06 07", FAR_NODE, 1 + number);
	return await_event(device, number);
}

static const struct kind kinds[KINDS] = {
	{ "fip", start_worldfip, prepare_worldfip, await_event },
	{ "binio", start_binio, NULL, set_output },
	{ "arc", start_arcnet, NULL, receive_frame },
};

/* Boards count from the first of one kind, and then go on through the other kinds. */
static const struct kind *name_board(unsigned int first_kind, unsigned int board, char name[16])
{
	const struct kind *kind = &kinds[(first_kind + board / BOARDS_OF_KIND) % KINDS];

	snprintf(name, 16, "%s%u", kind->prefix, board % BOARDS_OF_KIND);
	return kind;
}

/* Expects all boards bound, and leaves them so. */
static double cost_among(const struct bench *bench, unsigned int first_kind, unsigned int boards)
{
	unsigned int busy = boards < BOARDS_OF_KIND ? boards : BOARDS_OF_KIND;
	const struct kind *kind = &kinds[first_kind];
	size_t count = EVENTS / bench->divisor;
	int64_t *samples[BOARDS_OF_KIND];
	struct fip_device *devices[BOARDS];
	struct binding bindings[BOARDS];
	double cost = 0;
	char name[16];

	if (!boards || boards > BOARDS)
		errx(2, "the rig has 1 to %u boards", BOARDS);
	for (unsigned int i = 0; i < BOARDS; i++) {
		const struct kind *own_kind = name_board(first_kind, i, name);

		if (i < boards)
			devices[i] = own_kind->start(name, i % BOARDS_OF_KIND);
		else if (unbind_device(name, &bindings[i]))
			errx(EXIT_FAILURE, "cannot unbind %s", name);
	}
	for (unsigned int i = 0; i < busy; i++)
		samples[i] = samples_new(count);
	sleep_ns(2 * ARCNET_SETTLING);
	if (kind->prepare)
		kind->prepare(busy);

	for (size_t event = 0; event < count; event++)
		for (unsigned int i = 0; i < busy; i++)
			samples[i][event] = kind->event(devices[i], i);

	rig_call("master stop");
	for (unsigned int i = 0; i < BOARDS; i++) {
		if (i < boards)
			fip_close(devices[i]);
		else if (bind_device(&bindings[i]))
			errx(EXIT_FAILURE, "cannot bind %s", bindings[i].address);
	}
	for (unsigned int i = 0; i < busy; i++)
		cost += percentile(samples[i], count, UNDISTURBED) / busy;
	return cost;
}

double scaling_worldfip(const struct bench *bench, unsigned int boards)
{
	return cost_among(bench, 0, boards);
}

double scaling_binio(const struct bench *bench, unsigned int boards)
{
	return cost_among(bench, 1, boards);
}

double scaling_arcnet(const struct bench *bench, unsigned int boards)
{
	return cost_among(bench, 2, boards);
}

struct reader {
	struct fip_device *device;
	size_t events;
	pthread_t thread;
};

static void *read_events(void *context)
{
	const struct reader *reader = context;
	struct fip_event event;

	for (size_t i = 0; i < reader->events; i++)
		check_fip(fip_read_event(reader->device, &event, FIP_FOREVER));
	fip_close(reader->device);
	return NULL;
}

/* Each reader is a thread with a file of its own. */
double scaling_readers(const struct bench *bench, unsigned int readers)
{
	struct fip_device *device = start_worldfip("fip0", 0);
	size_t count = EVENTS / bench->divisor;
	struct reader others[MOST_READERS];
	int64_t instructions;

	if (!readers || readers > MOST_READERS)
		errx(2, "there can be 1 to %u readers", MOST_READERS);
	for (unsigned int i = 1; i < readers; i++) {
		check_fip(fip_open("fip0", 0, &others[i].device));
		check_fip(fip_subscribe(others[i].device, VALUES, 0));
		others[i].events = 1 + count + TIMED_EVENTS;
		others[i].thread = start_thread(read_events, &others[i]);
	}
	sleep_ns(10 * MSEC);

	poll_stations("2ms", 1);
	await_event(device, 0);
	instructions = rig_instructions();
	for (size_t i = 0; i < count; i++)
		await_event(device, 0);
	instructions = rig_instructions() - instructions;
	rig_call("fip0 access-time 1us");
	for (size_t i = 0; i < TIMED_EVENTS; i++)
		await_event(device, 0);
	rig_call("master stop");
	printf("readers:%u:irqs_off %f\n", readers, rig_irqs_off_us("fip0"));
	rig_call("fip0 access-time 0");

	for (unsigned int i = 1; i < readers; i++)
		pthread_join(others[i].thread, NULL);
	fip_close(device);
	return (double)instructions / (double)count;
}
