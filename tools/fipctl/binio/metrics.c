// SPDX-License-Identifier: GPL-2.0-or-later
/* A card's metrics: its link, its pins, and its faults. */
#include "binio.h"
#include "metrics.h"

static const struct metric link_up = { "link_up", "1 if the card answers." };
static const struct metric level = { "channel_level", "1 if the pin is high." };
static const struct metric closed = { "channel_closed", "1 if the output's switch is closed." };
static const struct metric channel_fault = { "channel_fault", "1 until the fault is cleared." };
static const struct metric group_fault = { "group_fault", "1 until the fault is cleared." };
static const struct metric card_fault = { "card_fault", "1 until the fault is cleared." };

#define for_each_fault(fault, mask) \
	for (uint32_t fault = (mask) & -(mask); (fault) & (mask); (fault) <<= 1)

static void put_channel(struct scrape *scrape, const char *number, const char *name,
			const struct fip_binio_channel_status *status)
{
	bool is_output = status->flags & FIP_BINIO_STATUS_OUTPUT;
	bool is_valid = status->flags & FIP_BINIO_STATUS_VALID;

	if (is_valid)
		put_number(scrape, &level, !!(status->flags & FIP_BINIO_STATUS_LEVEL),
			   LABELS("channel", number, "name", name));
	if (is_valid && is_output)
		put_number(scrape, &closed, !!(status->flags & FIP_BINIO_STATUS_CLOSED),
			   LABELS("channel", number, "name", name));
	if (!is_output && !status->faults)
		return;
	for_each_fault(fault, FIP_BINIO_CHANNEL_FAULTS)
		put_number(scrape, &channel_fault, !!(status->faults & fault),
			   LABELS("channel", number, "name", name, "fault",
				  fip_binio_fault_name(fault)));
}

static int collect(struct scrape *scrape, struct fip_device *device)
{
	struct fip_binio_config config;
	struct fip_binio_status status;
	int err = fip_binio_get_config(device, &config) ?: fip_binio_get_status(device, &status);

	if (err)
		return err;
	put_number(scrape, &link_up, status.link_up, NULL);
	for_each_fault(fault, FIP_BINIO_CARD_FAULTS)
		put_number(scrape, &card_fault, !!(status.faults & fault),
			   LABELS("fault", fip_binio_fault_name(fault)));
	for (unsigned int i = 0; i < status.num_channels / FIP_BINIO_GROUP_SIZE; i++) {
		const char group[] = { (char)('1' + i), '\0' };

		for_each_fault(fault, FIP_BINIO_GROUP_FAULTS)
			put_number(scrape, &group_fault, !!(status.group[i].faults & fault),
				   LABELS("group", group, "fault", fip_binio_fault_name(fault)));
	}
	for_each_channel(number, config.channels)
		put_channel(scrape, fip_binio_channel_text(number), config.channel[number].name,
			    &status.channel[number]);
	return 0;
}

const struct gauges binio_gauges = { .collect = collect };
