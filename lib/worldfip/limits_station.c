// SPDX-License-Identifier: LGPL-2.1-or-later
/* What MICROFIP can do of [network], [station] and [message NAME]. */

#include <string.h>

#include "worldfip/station.h"

#define MAX_MESSAGE_LENGTH	122
#define NUM_TIMES		8
#define SLOWEST			31250

static uint64_t distance(uint64_t a, uint64_t b)
{
	return a > b ? a - b : b - a;
}

static const char *time_text(uint64_t ns, char text[FIP_DURATION_TEXT_SIZE])
{
	return ns == FIP_KEY_NEVER ? "never" : fip_duration_text(ns, text);
}

bool fip_microfip_offers(struct fip_ini_section *section, const char *key, uint64_t ns,
			 const uint64_t *choices, size_t count)
{
	char text[FIP_DURATION_TEXT_SIZE], nearest_text[FIP_DURATION_TEXT_SIZE];
	char list[NUM_TIMES * (FIP_DURATION_TEXT_SIZE + 2)];
	uint64_t nearest = choices[0];
	size_t i, used = 0;

	for (i = 0; i < count; i++) {
		if (distance(choices[i], ns) < distance(nearest, ns))
			nearest = choices[i];
		used += snprintf(list + used, sizeof(list) - used, "%s%s", i ? ", " : "",
				 time_text(choices[i], text));
	}
	if (nearest != ns)
		fip_ini_error(section, key, "MICROFIP has no %s of %s; the nearest is %s (of %s)",
			      key, time_text(ns, text), time_text(nearest, nearest_text), list);
	return nearest == ns;
}

/* Seven even steps, and an eighth time that is out of order at the lowest speed. */
static void check_line_time(const struct fip_network_settings *network,
			    struct fip_ini_section *section, const char *key, uint64_t ns,
			    const unsigned int bits[4])
{
	uint64_t bit_ns = fip_settings_bit_ns(network), choices[NUM_TIMES];
	bool is_slowest = network->speed == SLOWEST;
	unsigned int i;

	choices[is_slowest ? 0 : NUM_TIMES - 1] = bits[is_slowest ? 3 : 2] * bit_ns;
	for (i = 0; i < NUM_TIMES - 1; i++)
		choices[i + is_slowest] = (bits[0] + i * bits[1]) * bit_ns;
	fip_microfip_offers(section, key, ns, choices, NUM_TIMES);
}

void fip_microfip_line(const struct fip_network_settings *network)
{
	/* In bits: the first, the step, the last, and what replaces the last at 31.25k. */
	static const unsigned int turnarounds[] = { 10, 10, 80, 2 };
	static const unsigned int silences[] = { 90, 20, 250, 15 };

	check_line_time(network, network->turnaround_section, "turnaround", network->turnaround_ns,
			turnarounds);
	check_line_time(network, network->section, "silence", network->silence_ns, silences);
}

void fip_microfip_options(const struct fip_microfip_settings *microfip,
			  struct fip_station_config *config)
{
	static const uint64_t filters[] = {
		0, MICROFIP_MSEC, 4 * MICROFIP_MSEC, 10 * MICROFIP_MSEC
	};

	fip_microfip_offers(microfip->section, "port_filter", microfip->port_filter_ns, filters,
			    ARRAY_SIZE(filters));
	fip_keys_to_device(fip_microfip_keys, microfip, config);
}

void fip_microfip_station(const struct fip_worldfip_settings *settings,
			  struct fip_station_config *config)
{
	const struct fip_network_settings *network = &settings->network;
	const struct fip_station_settings *station = &settings->station;
	size_t i;

	fip_microfip_line(network);
	if (settings->arbiter.enabled)
		fip_ini_error(settings->arbiter.section, NULL,
			      "MICROFIP cannot be the arbiter; give this section to another station, or check with --for master");
	for (i = 0; i < settings->num_lists; i++)
		fip_ini_error(settings->lists[i].section, NULL,
			      "MICROFIP cannot ask for aperiodic transfers; give these variables a period instead");
	if (!station->presence)
		fip_ini_error(station->section, "presence",
			      "MICROFIP always answers its presence variable; remove this key");
	if (station->retries > 1)
		fip_ini_error(station->section, "retries",
			      "MICROFIP retries a message once at most; set retries = 1");

	fip_keys_to_device(fip_network_keys, network, config);
	fip_keys_to_device(fip_station_keys, station, config);
}

void fip_microfip_copy_names(struct fip_ini_section *section, const char *format,
			     char name_out[FIP_NAME_SIZE],
			     char format_out[FIP_STATION_FORMAT_SIZE])
{
	snprintf(name_out, FIP_NAME_SIZE, "%s", section->name);
	if (format && strlen(format) >= FIP_STATION_FORMAT_SIZE)
		fip_ini_error(section, "format",
			      "a station keeps formats of up to %d characters; use counts, as in %%8U",
			      FIP_STATION_FORMAT_SIZE - 1);
	else if (format)
		snprintf(format_out, FIP_STATION_FORMAT_SIZE, "%s", format);
}

static void check_message_ends(const struct fip_station_settings *station,
			       const struct fip_message_settings *message)
{
	const struct fip_address_settings *own = message->sent ? &message->source :
								 &message->destination;
	struct fip_ini_section *section = message->section;

	if (own->id != FIP_LSAP_BROADCAST && station->has_address &&
	    (own->id > FIP_LSAP_MAX || (own->id & 0xff) != station->address))
		fip_ini_error(section, message->sent ? "source" : "destination",
			      "this MICROFIP's access points are 0x00%02x to 0x0f%02x",
			      station->address, station->address);
	else if (own->id > FIP_LSAP_MAX && (message->sent || own->id != FIP_LSAP_BROADCAST))
		fip_ini_error(section, message->sent ? "source" : "destination",
			      "MICROFIP's access points are 0x00xy to 0x0fxy");

	if (own->segment != station->segment && (message->sent || own->segment))
		fip_ini_error(section, message->sent ? "source_segment" : "destination_segment",
			      "this MICROFIP is in segment 0x%02x; change this, or segment in [station]",
			      station->segment);
}

static void translate_message(const struct fip_message_settings *message,
			      struct fip_msg_label *label)
{
	if (message->has_length && message->length > MAX_MESSAGE_LENGTH)
		fip_ini_error(message->section,
			      fip_ini_string(message->section, "length") ? "length" : "format",
			      "MICROFIP's messages hold %d bytes at most, not %u",
			      MAX_MESSAGE_LENGTH, message->length);

	fip_keys_to_device(fip_message_keys, message, label);
	label->direction = message->sent ? FIP_MSG_OUTGOING : FIP_MSG_INCOMING;
	if (!message->has_length)
		label->length = MAX_MESSAGE_LENGTH;
	fip_microfip_copy_names(message->section, message->format, label->name, label->format);
}

void fip_microfip_messages(const struct fip_worldfip_settings *settings,
			   struct fip_station_config *config)
{
	size_t i;

	for (i = 0; i < settings->num_messages; i++) {
		const struct fip_message_settings *message = &settings->messages[i];

		if (message->broken || message->is_remote)
			continue;
		check_message_ends(&settings->station, message);
		if (config->num_labels < FIP_STATION_MAX_LABELS)
			translate_message(message, &config->labels[config->num_labels++]);
		else
			fip_ini_error(message->section, NULL,
				      "a station keeps the names of %d messages; others can be sent and received without one",
				      FIP_STATION_MAX_LABELS);
	}
}
