/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A card of scan.rig that scans what the master produces, and a tally of what it has heard. */
#ifndef MICROFIP_SCAN_H
#define MICROFIP_SCAN_H

#include "stations.h"

#define PRODUCERS	24
#define LENGTH		8

/* Neighbours differ in both bytes, so that half a change of identifier names a third one. */
static inline uint16_t producer_id(unsigned int index)
{
	return 0x3000 + (index % 2 << 8) + (index + 1) / 2;
}

static inline unsigned int producer_index(uint16_t id)
{
	return 2 * (id & 0xff) - (id >> 8 & 1);
}

/**
 * struct scanner - a card, and what has come from it since clear_tally()
 * @name: is that of the device and of the lab's part
 * @device: is open for writing, and subscribed
 * @received: counts each producer's values
 * @missed: counts the values that its stamps show to have been left out
 * @expired: counts its expiries
 * @latest: has the number in its latest stamp
 * @syncs: counts the polls of the synchronisation identifier
 * @wrong: counts values that are another's, torn or repeated. It is never cleared
 */
struct scanner {
	const char *name;
	struct fip_device *device;
	unsigned int received[FIP_SCAN_MAX_VARS];
	unsigned int missed[FIP_SCAN_MAX_VARS];
	unsigned int expired[FIP_SCAN_MAX_VARS];
	uint32_t latest[FIP_SCAN_MAX_VARS];
	unsigned int syncs;
	unsigned int wrong;
};

static inline uint16_t stamp_id(const struct fip_var_value *value)
{
	return value->data[0] << 8 | value->data[1];
}

static inline void tally_value(struct scanner *scanner, const struct fip_var_value *value)
{
	const uint8_t *data = value->data;
	uint32_t number = (uint32_t)data[2] << 24 | data[3] << 16 | data[4] << 8 | data[5];
	uint8_t sum = data[0] + data[1] + data[2] + data[3] + data[4] + data[5];
	unsigned int index = producer_index(value->id);

	if (stamp_id(value) != value->id || data[value->length - 1] != sum ||
	    number <= scanner->latest[index]) {
		printf("# %s has %s for %04x\n", scanner->name, hex(data, LENGTH), value->id);
		scanner->wrong++;
		return;
	}
	if (scanner->received[index]++)
		scanner->missed[index] += number - scanner->latest[index] - 1;
	scanner->latest[index] = number;
}

/* Lets @ns pass, and then counts the events that have come. */
static inline void tally_after(struct scanner *scanner, int64_t ns)
{
	static struct fip_event events[32];
	struct station_event event;
	int count;

	sleep_ns(ns);
	while ((count = fip_read_events(scanner->device, events, ARRAY_SIZE(events), 0)) > 0) {
		for (int i = 0; i < count; i++) {
			memcpy(&event, &events[i], sizeof(event));
			if (event.header.type == FIP_EVENT_SYNC)
				scanner->syncs++;
			else if (event.ref.id < producer_id(0))
				continue;
			else if (event.header.type == FIP_EVENT_VAR_RECEIVED)
				tally_value(scanner, &event.value);
			else
				scanner->expired[producer_index(event.ref.id)]++;
		}
	}
}

static inline void clear_tally(struct scanner *scanner)
{
	tally_after(scanner, 0);
	memset(scanner->received, 0, sizeof(scanner->received));
	memset(scanner->missed, 0, sizeof(scanner->missed));
	memset(scanner->expired, 0, sizeof(scanner->expired));
	scanner->syncs = 0;
}

/* Whether the first @count producers are each heard at least @least times in @ns, with no gap. */
static inline bool hears_all(struct scanner *scanner, unsigned int count, int64_t ns,
			     unsigned int least)
{
	bool holds = true;

	clear_tally(scanner);
	tally_after(scanner, ns);
	for (unsigned int i = 0; i < count; i++)
		holds &= scanner->received[i] >= least && !scanner->missed[i];
	return holds;
}

/* Returns how long it has taken until that held for four cycles, or PATIENCE. */
static inline int64_t time_to_settle(struct scanner *scanner, unsigned int count, int64_t cycle_ns)
{
	int64_t start = now_ns(), taken = 0;

	while (taken < PATIENCE && !hears_all(scanner, count, 4 * cycle_ns, 4))
		taken = now_ns() - start;
	printf("# %s has settled after %lld ms\n", scanner->name, (long long)(taken / MSEC));
	return taken;
}

/* @keys go into each variable's section, and @sections come after them all. */
static inline int scan_for(struct scanner *scanner, unsigned int count, const char *keys,
			   const char *sections)
{
	struct fip_config *config;
	char *text;
	size_t size;
	FILE *out = open_memstream(&text, &size);
	int error;

	fputs("[microfip]\nscan = yes\n", out);
	for (unsigned int i = 0; i < count; i++) {
		lab("master stamp %04x %u", producer_id(i), LENGTH);
		fprintf(out, "[variable v%u]\nid = %04x\ndirection = consumed\nlength = %u\n%s\n",
			i, producer_id(i), LENGTH, keys);
	}
	fputs(sections, out);
	fclose(out);

	error = fip_config_parse("test", text, size, 0, NULL, &config);
	free(text);
	if (error)
		return error;
	error = fip_config_apply(scanner->device, config);
	fip_config_free(config);
	return error;
}

static inline void start_arbiter(void)
{
	if (!strcmp(lab("master state"), "STOPPED"))
		lab("master start now");
}

/* Has the master poll @before and then the producers in @order, or else the first @count. */
static inline void poll_producers(const char *before, const unsigned int *order, unsigned int count)
{
	char text[5 * FIP_SCAN_MAX_VARS + 1] = "";

	for (size_t i = 0; i < count; i++)
		snprintf(text + 5 * i, 6, " %04x", producer_id(order ? order[i] : i));
	lab("master poll %s%s", before, text);
	start_arbiter();
}

static inline int open_scanner(struct scanner *scanner, const char *name)
{
	*scanner = (struct scanner){ .name = name };
	lab("%s access-time 1us", name);
	return fip_open(name, FIP_OPEN_WRITE, &scanner->device) ?:
	       fip_subscribe(scanner->device, FIP_EVENT_BIT(FIP_EVENT_VAR_RECEIVED) |
			     FIP_EVENT_BIT(FIP_EVENT_VAR_EXPIRED) | FIP_EVENT_BIT(FIP_EVENT_SYNC),
			     FIP_QUEUE_SIZE_MAX);
}

static inline void close_scanner(struct scanner *scanner)
{
	fip_station_stop(scanner->device);
	fip_close(scanner->device);
	labctl("%s access-time 0", scanner->name);
	labctl("%s irq-delay 0", scanner->name);
	labctl("%s fault clear", scanner->name);
	labctl("bus0 ok");
	labctl("master stop");
	sleep_ns(MSEC);
}

#endif
