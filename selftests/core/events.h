/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Events on demand: each write of a WorldFIP variable posts one before it returns. */
#ifndef SELFTESTS_CORE_EVENTS_H
#define SELFTESTS_CORE_EVENTS_H

#include <string.h>

#include <fip.h>

#define WRITTEN		FIP_EVENT_BIT(FIP_EVENT_VAR_WRITTEN)
#define RECORD_SIZE	(sizeof(struct fip_event_header) + sizeof(struct fip_var_value))
#define COUNTER_ID	0x0601

static inline struct fip_device *start_producer(void)
{
	static const char text[] = "[network]\nspeed = 1M\n[station]\naddress = 1\n"
		"[variable counter]\nid = 0601\ndirection = produced\nlength = 8\n";
	struct fip_config *config = NULL;
	struct fip_device *device = NULL;

	if (fip_config_parse("text", text, strlen(text), 0, NULL, &config) ||
	    fip_open("fip0", FIP_OPEN_WRITE, &device) || fip_config_apply(device, config)) {
		fip_close(device);
		device = NULL;
	}
	fip_config_free(config);
	return device;
}

/* Writes the numbers from @first to @last. */
static inline int produce(struct fip_device *device, uint64_t first, uint64_t last)
{
	int err = 0;

	for (; !err && first <= last; first++)
		err = fip_var_write(device, COUNTER_ID, &first, sizeof(first));
	return err;
}

static inline uint64_t number_in(const struct fip_event *event)
{
	uint64_t number;

	memcpy(&number, event->payload + offsetof(struct fip_var_value, data), sizeof(number));
	return number;
}

static inline int64_t device_counter(const char *device, const char *name)
{
	const struct fip_counter *counters;
	struct fip_inventory *inventory;
	int64_t value = -1;
	size_t count;

	if (fip_inventory_read(&inventory))
		return -1;
	counters = fip_inventory_counters(inventory, fip_inventory_find(inventory, device), &count);
	while (count--)
		if (!strcmp(counters[count].name, name))
			value = counters[count].value;
	fip_inventory_free(inventory);
	return value;
}

#endif
