// SPDX-License-Identifier: GPL-2.0-or-later
/* The rows of scanning. The rig has a nanoFIP that stamps its values at each address from 0x11. */
#include <errno.h>
#include <fip.h>
#include <stdio.h>
#include <string.h>

#include "../../../lib/worldfip/scan.h"
#include "rig.h"
#include "worldfip.h"

#define PRODUCERS	24
#define FIRST_ID	0x0611
#define LENGTH		8
#define PERIOD		(20 * MSEC)
#define UPDATES		100000
#define SILENT_UPDATES	20000
#define SILENT		11
#define CYCLES_TO_LEARN	10
#define FAST_ID_FRAME_NS	25600

struct tally {
	unsigned int received[PRODUCERS];
	unsigned int missed[PRODUCERS];
};

static struct fip_device *start_scanning(const char *speed)
{
	char *text, program[8 + 5 * PRODUCERS] = "20ms";
	struct fip_device *device;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	fprintf(out, "[network]\nspeed = %s\n[microfip]\nscan = yes\n", speed);
	for (int i = 0; i < PRODUCERS; i++) {
		fprintf(out, "[variable v%d]\nid = %x\ndirection = consumed\nlength = %d\n", i,
			FIRST_ID + i, LENGTH);
		snprintf(strchr(program, '\0'), 6, " %04x", FIRST_ID + i);
	}
	fclose(out);
	rig_call("fip0 access-time 1us");
	device = open_configured("fip0", text);
	free(text);
	worldfip_poll(program);
	sleep_ns(CYCLES_TO_LEARN * PERIOD);
	check_fip(fip_subscribe(device, FIP_EVENT_BIT(FIP_EVENT_VAR_RECEIVED), 0));
	return device;
}

static void stop_scanning(struct fip_device *device)
{
	rig_call("master stop");
	sleep_ns(PERIOD);
	check_fip(fip_station_stop(device));
	fip_close(device);
}

static void count_value(struct tally *tally, const struct fip_event *event)
{
	struct fip_var_value value;
	const uint8_t *stamp = value.data;

	memcpy(&value, event->payload, sizeof(value));
	if ((stamp[0] << 8 | stamp[1]) != value.id)
		errx(EXIT_FAILURE, "0x%04x has the value of 0x%02x%02x", value.id, stamp[0],
		     stamp[1]);
	tally->received[value.id - FIRST_ID]++;
}

/* The program wakes for each value, and so competes with the driver as much as it can. */
static void follow(struct fip_device *device, struct tally *tally, unsigned int cycles)
{
	int64_t end = now_ns() + cycles * PERIOD;
	struct fip_event events[4];
	int count;

	while (now_ns() < end) {
		count = fip_read_events(device, events, ARRAY_SIZE(events), FIP_FOREVER);
		check_fip(count < 0 ? count : 0);
		for (int i = 0; i < count; i++)
			count_value(tally, &events[i]);
	}
}

static unsigned int produced_by(unsigned int index)
{
	return rig_field(rig_call("converter%u stats", index), "produced");
}

/* Counts, for each producer, the answers that it has sent and that have not arrived. */
static void measure_losses(struct fip_device *device, struct tally *tally, unsigned int updates)
{
	struct fip_event event;

	/* Counting begins and ends while the bus rests between two cycles. */
	while (fip_read_event(device, &event, PERIOD / 4) != -ETIMEDOUT)
		;
	for (int i = 0; i < PRODUCERS; i++)
		tally->missed[i] = -produced_by(i);
	follow(device, tally, (updates + PRODUCERS - 1) / PRODUCERS);
	while (!fip_read_event(device, &event, PERIOD / 4))
		count_value(tally, &event);
	for (int i = 0; i < PRODUCERS; i++)
		tally->missed[i] += produced_by(i) - tally->received[i];
}

double worldfip_scan_missed(const struct bench *bench, unsigned int is_fast)
{
	struct fip_device *device;
	struct tally tally = {};
	unsigned int missed = 0;

	rig_call("bus0 speed %s", is_fast ? "2.5M" : "1M");
	/* No plan leaves less than this, and most leave more. */
	rig_call("master timing %lluns 0",
		 is_fast ? (unsigned long long)fip_scan_gap_ns(LENGTH) - FAST_ID_FRAME_NS : 0);
	device = start_scanning(is_fast ? "2.5M" : "1M");
	measure_losses(device, &tally, UPDATES / bench->divisor);
	stop_scanning(device);
	for (int i = 0; i < PRODUCERS; i++)
		missed += tally.missed[i];
	return missed;
}

/* Returns the share of its updates that the worst off of the others keeps. */
double worldfip_scan_beside_silence(const struct bench *bench, unsigned int variant)
{
	struct fip_device *device;
	struct tally tally = {};
	double worst = 100;

	rig_call("bus0 speed 1M");
	rig_call("master timing 0 0");
	device = start_scanning("1M");
	rig_call("converter%u line silent", SILENT);
	measure_losses(device, &tally, SILENT_UPDATES / bench->divisor);
	rig_call("converter%u line ok", SILENT);
	stop_scanning(device);
	for (int i = 0; i < PRODUCERS; i++) {
		double kept = 100.0 * tally.received[i] / (tally.received[i] + tally.missed[i]);

		if (i != SILENT && kept < worst)
			worst = kept;
	}
	return worst;
}
