// SPDX-License-Identifier: LGPL-2.1-or-later
/* [network] and [station]. */
#include "worldfip/settings/reader.h"

struct speed {
	uint32_t bits_per_second;
	uint64_t turnaround_ns;
	uint64_t silence_ns;
};

/* Times that both MICROFIP and nanoFIP can work with. */
static const struct speed speeds[] = {
	{ 31250, 640 * USEC, 4160 * USEC },
	{ 1000000, 20 * USEC, 150 * USEC },
	{ 2500000, 16 * USEC, 100 * USEC },
};

struct time_range {
	uint64_t lowest_ns;
	uint64_t highest_ns;
};

/* FipDesigner User Manual, table 1; indexed by the clock multiplier. */
static const struct time_range turnaround_ranges[] = { { 10000, 40625 }, { 13250, 253250 } };
static const struct time_range silence_ranges[] = { { 150000, 355000 }, { 168000, 2056000 } };

static const struct speed *find_speed(uint32_t bits_per_second)
{
	for (size_t i = 0; i < ARRAY_SIZE(speeds); i++)
		if (speeds[i].bits_per_second == bits_per_second)
			return &speeds[i];
	return NULL;
}

enum fip_settings_speed fip_settings_speed(const struct fip_network_settings *network)
{
	return find_speed(network->speed) - speeds;
}

static void complete_times(struct fip_network_settings *network)
{
	const struct speed *speed = find_speed(network->speed);

	if (!speed) {
		fip_ini_error(network->section, "speed",
			      "WorldFIP does not run at %u bit/s; use 31.25k, 1M or 2.5M",
			      network->speed);
		/* The other keys are still checked, as for the usual 1 Mbit/s. */
		speed = &speeds[1];
	}
	network->speed = speed->bits_per_second;
	network->turnaround_ns = network->turnaround_ns ?: speed->turnaround_ns;
	network->silence_ns = network->silence_ns ?: speed->silence_ns;
}

static void check_time_range(struct fip_ini_section *section, const char *key, uint64_t ns,
			     const struct time_range *range)
{
	char lowest[FIP_DURATION_TEXT_SIZE], highest[FIP_DURATION_TEXT_SIZE];

	if (ns < range->lowest_ns || ns > range->highest_ns)
		fip_ini_error(section, key, "with this clock_multiplier, set %s from %s to %s", key,
			      fip_duration_text(range->lowest_ns, lowest),
			      fip_duration_text(range->highest_ns, highest));
}

/* It only narrows the times to those that FipDesigner's own card can keep. */
static void check_clock_multiplier(const struct fip_network_settings *network)
{
	struct fip_ini_section *section = network->section;
	bool multiplied = network->clock_multiplier;

	if (!fip_ini_is_good(section, "clock_multiplier"))
		return;
	if (network->speed != 1000000) {
		fip_ini_error(section, "clock_multiplier",
			      "clock_multiplier only applies at 1M; remove it");
		return;
	}
	check_time_range(section, "turnaround", network->turnaround_ns,
			 &turnaround_ranges[multiplied]);
	check_time_range(section, "silence", network->silence_ns, &silence_ranges[multiplied]);
}

void fip_settings_check_turnaround(const struct fip_network_settings *network,
				   struct fip_ini_section *section, uint64_t turnaround_ns)
{
	char turnaround[FIP_DURATION_TEXT_SIZE], silence[FIP_DURATION_TEXT_SIZE];

	if (turnaround_ns >= network->silence_ns)
		fip_settings_forbid(network, section, "turnaround",
				    "a turnaround of %s outlasts the silence time of %s, so no answer is heard; lower turnaround or raise silence",
				    fip_duration_text(turnaround_ns, turnaround),
				    fip_duration_text(network->silence_ns, silence));
}

void fip_settings_read_network(struct settings_reader *reader)
{
	struct fip_network_settings *network = &reader->settings->network;

	network->section = fip_settings_single(reader, "network", fip_network_keys, network);
	network->turnaround_section = network->section;
	complete_times(network);
	fip_settings_check_turnaround(network, network->section, network->turnaround_ns);
	check_clock_multiplier(network);
}

void fip_settings_complete_station(struct fip_station_settings *station)
{
	struct fip_ini_section *section = station->section;
	size_t length;

	if (!station->has_broadcasts)
		station->broadcasts = station->messages;
	if (station->broadcasts && !station->messages)
		fip_ini_error(section, "broadcasts", "broadcasts need messages = yes");
	if (fip_ini_bytes(section, "identification", station->identification,
			  FIP_IDENTIFICATION_SIZE, &length) && length != FIP_IDENTIFICATION_SIZE)
		fip_ini_error(section, "identification",
			      "identification has 8 bytes, not %zu: profile, class, constructor (2), model (2), version and user",
			      length);
}

void fip_settings_read_station(struct settings_reader *reader)
{
	struct fip_station_settings *station = &reader->settings->station;
	struct fip_ini_section *section;

	section = fip_settings_single(reader, "station", fip_station_keys, station);
	station->section = section;
	station->polls_presence = station->presence && fip_ini_is_good(section, "presence");
	fip_settings_complete_station(station);
}
