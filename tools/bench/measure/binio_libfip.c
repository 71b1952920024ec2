// SPDX-License-Identifier: GPL-2.0-or-later
/* Our side of binio.h. */
#include <fip.h>

#include "bench.h"
#include "binio.h"

static struct fip_device *device;

static void start(uint16_t outputs, uint16_t watched)
{
	struct fip_binio_config config;

	check_fip(fip_open("binio0", FIP_OPEN_WRITE, &device));
	check_fip(fip_binio_get_config(device, &config));
	config.channels = (1U << BINIO_CHANNELS) - 1;
	config.flags = FIP_BINIO_CONFIG_CARD;
	config.poll_us = BINIO_POLL_US;
	for (unsigned int i = 0; i < BINIO_CHANNELS; i++)
		config.channel[i].flags = outputs >> i & 1 ? FIP_BINIO_OUTPUT : 0;
	check_fip(fip_binio_set_config(device, &config));
	if (outputs)
		check_fip(fip_binio_claim(device, outputs, 0));
	if (watched)
		check_fip(fip_binio_watch(device, watched, NULL));
}

static void stop(void)
{
	fip_close(device);
}

static void set(unsigned int channel, bool value)
{
	check_fip(fip_binio_set(device, 1U << channel, (unsigned int)value << channel));
}

static struct binio_edge wait_for_edge(void)
{
	struct fip_event event;
	const struct fip_binio_input_event *input = (const void *)event.payload;

	check_fip(fip_read_event(device, &event, FIP_FOREVER));
	if (event.header.type != FIP_BINIO_EVENT_INPUT)
		errx(EXIT_FAILURE, "binio0 has a fault, or lost its link");
	return (struct binio_edge){ input->channel, input->level };
}

const struct binio_driver binio_on_libfip = {
	.start = start,
	.stop = stop,
	.set = set,
	.wait = wait_for_edge,
};
