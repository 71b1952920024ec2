// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>

#include "worldfip/plan/traffic.h"
#include "worldfip/scan.h"

/* The bits of a frame beside its data field: delimiters, preamble, control byte and FCS. */
#define IEC_FRAME_BITS		48
#define NFC_FRAME_BITS		45

/* Sizes of data fields. */
#define ID_SIZE			2
#define PDU_HEADER_SIZE		2
#define PRESENCE_SIZE		7
#define IDENTIFICATION_SIZE	10
#define ADDRESSES_SIZE		6

static uint64_t longer(uint64_t a, uint64_t b)
{
	return a > b ? a : b;
}

/* A frame, and the turnaround of whoever sends the next. */
static uint64_t frame_ns(const struct traffic *traffic, size_t size)
{
	const struct fip_network_settings *network = &traffic->settings->network;
	uint64_t bits = network->framing == FIP_FRAMING_IEC ? IEC_FRAME_BITS : NFC_FRAME_BITS;

	return (bits + 8 * size) * fip_settings_bit_ns(network) + network->turnaround_ns;
}

static uint64_t exchange_ns(const struct traffic *traffic, size_t answer_size)
{
	return frame_ns(traffic, ID_SIZE) + frame_ns(traffic, answer_size);
}

/* The same, where @station sends the next. NULL stands for one with the network's turnaround. */
static uint64_t frame_before_ns(const struct traffic *traffic, size_t size,
				const struct fip_remote_settings *station)
{
	if (!station)
		return frame_ns(traffic, size);
	return frame_ns(traffic, size) - traffic->settings->network.turnaround_ns +
	       station->answer_ns;
}

static uint64_t answered_ns(const struct traffic *traffic, size_t answer_size,
			    const struct fip_remote_settings *producer)
{
	return frame_before_ns(traffic, ID_SIZE, producer) + frame_ns(traffic, answer_size);
}

/* The turnaround of a station without a type counts only for its variables. */
static const struct fip_remote_settings *if_typed(const struct fip_remote_settings *remote)
{
	return remote && remote->has_type ? remote : NULL;
}

static uint64_t message_ns(const struct traffic *traffic,
			   const struct fip_message_settings *message)
{
	const struct fip_remote_settings *sender = if_typed(message->sender);
	size_t size = ADDRESSES_SIZE + message->length;
	/* ID_MSG and RP_FIN. That has no data field, and nor has RP_ACK. */
	uint64_t ns = frame_before_ns(traffic, ID_SIZE, sender) + frame_ns(traffic, 0);

	if (!message->acknowledge)
		return ns + frame_before_ns(traffic, size, sender);
	return ns + frame_before_ns(traffic, size, if_typed(message->receiver)) +
	       frame_before_ns(traffic, 0, sender);
}

static const struct fip_remote_settings *remote_at(const struct traffic *traffic,
						   unsigned int address)
{
	for (size_t i = 0; i < traffic->settings->num_remotes; i++)
		if (traffic->settings->remotes[i].address == address)
			return &traffic->settings->remotes[i];
	return NULL;
}

uint64_t fip_traffic_poll_ns(const struct traffic *traffic, enum fip_ba_op op, unsigned int id)
{
	const struct fip_network_settings *network = &traffic->settings->network;
	const struct fip_variable_settings *variable = traffic->ids[id].variable;

	if (op == FIP_BA_ID_MSG)
		return traffic->ids[id].message_ns ?: exchange_ns(traffic, 0);
	if (variable)
		return answered_ns(traffic, PDU_HEADER_SIZE + variable->length + variable->status,
				   variable->producer);
	if (id >> 8 == FIP_SETTINGS_PRESENCE_PAGE)
		return answered_ns(traffic, PRESENCE_SIZE, remote_at(traffic, id & 0xff));
	if (id >> 8 == FIP_SETTINGS_IDENTIFICATION_PAGE)
		return answered_ns(traffic, IDENTIFICATION_SIZE, remote_at(traffic, id & 0xff));
	return frame_ns(traffic, ID_SIZE) - network->turnaround_ns + network->silence_ns;
}

uint64_t fip_traffic_scan_pause_ns(const struct traffic *traffic,
				   const struct fip_variable_settings *variable)
{
	/* The arbiter's turnaround and its next ID_DAT count towards the gap. */
	uint64_t gap_ns = fip_scan_gap_ns(variable->length), given_ns = frame_ns(traffic, ID_SIZE);

	return gap_ns > given_ns ? gap_ns - given_ns : 0;
}

static uint64_t padding_ns(const struct traffic *traffic)
{
	return fip_traffic_poll_ns(traffic, FIP_BA_ID_DAT, traffic->settings->arbiter.padding);
}

unsigned int fip_traffic_gap_frames(const struct traffic *traffic, enum fip_ba_op op,
				    unsigned int id)
{
	const struct fip_variable_settings *variable = traffic->ids[id].variable;

	for (size_t i = 0; op == FIP_BA_ID_DAT && i < traffic->scanners.count; i++)
		if (fip_scanner_scans(traffic->settings, &traffic->scanners.cards[i], variable))
			return DIV_ROUND_UP(fip_traffic_scan_pause_ns(traffic, variable),
					    padding_ns(traffic));
	return 0;
}

uint64_t fip_traffic_spaced_poll_ns(const struct traffic *traffic, enum fip_ba_op op,
				    unsigned int id)
{
	return fip_traffic_poll_ns(traffic, op, id) +
	       fip_traffic_gap_frames(traffic, op, id) * padding_ns(traffic);
}

bool fip_traffic_knows(const struct traffic *traffic, enum fip_ba_op op, unsigned int id)
{
	const struct fip_worldfip_settings *settings = traffic->settings;

	if (op == FIP_BA_ID_MSG)
		return traffic->ids[id].message_ns;
	return traffic->ids[id].variable || id >> 8 == FIP_SETTINGS_PRESENCE_PAGE ||
	       id >> 8 == FIP_SETTINGS_IDENTIFICATION_PAGE || id == settings->arbiter.padding ||
	       (traffic->sync.name && id == traffic->sync.id);
}

static void survey_messages(struct traffic *traffic)
{
	static const struct fip_message_settings longest_possible = {
		.length = FIP_SETTINGS_MAX_MESSAGE,
		.acknowledge = true,
	};
	const struct fip_worldfip_settings *settings = traffic->settings;

	for (size_t i = 0; i < settings->num_messages; i++) {
		const struct fip_message_settings *message = &settings->messages[i];
		uint64_t ns = message_ns(traffic, message);
		uint64_t *longest = &traffic->longest_message_ns;

		if (message->mode == FIP_SETTINGS_PERIODIC)
			longest = &traffic->ids[message->channel->id].message_ns;
		*longest = longer(*longest, ns);
		traffic->needs_message_window |= message->mode != FIP_SETTINGS_PERIODIC;
	}
	/* Such a window is also for stations of which the file says nothing. */
	if (settings->arbiter.message_window_ns && !traffic->longest_message_ns)
		traffic->longest_message_ns = message_ns(traffic, &longest_possible);
}

/* A station asks for a turn in the answer to a poll, so such a variable cannot wait for a turn. */
static bool carries_requests(const struct fip_variable_settings *variable)
{
	return variable &&
	       (variable->requests || variable->send_messages == FIP_SETTINGS_APERIODIC);
}

static void survey_lists(struct traffic *traffic)
{
	const struct fip_worldfip_settings *settings = traffic->settings;
	uint64_t longest = 0;

	for (size_t i = 0; i < settings->num_lists; i++) {
		const struct fip_list_settings *list = &settings->lists[i];

		longest = longer(longest, exchange_ns(traffic, ID_SIZE * list->num_ids));
		for (size_t item = 0; item < list->num_ids; item++) {
			unsigned int id = list->ids[item];

			traffic->ids[id].listed = !carries_requests(traffic->ids[id].variable);
			longest = longer(longest, fip_traffic_poll_ns(traffic, FIP_BA_ID_DAT, id));
		}
	}
	if (settings->arbiter.aperiodic_window_ns && !longest)
		longest = exchange_ns(traffic, PDU_HEADER_SIZE + FIP_SETTINGS_MAX_VARIABLE);
	traffic->longest_aperiodic_ns = longest;
}

static void add_presence(struct traffic *traffic, const char *name, unsigned int address,
			 unsigned int line)
{
	unsigned int id = FIP_SETTINGS_PRESENCE_PAGE << 8 | address;

	if (!traffic->ids[id].variable && !(traffic->sync.name && id == traffic->sync.id))
		traffic->presences[traffic->num_presences++] =
			(struct implied_poll){ name, id, line };
}

/* Only one identifier can open the cycles: that of the first station that has one. */
static void offer_sync(struct traffic *traffic, const struct fip_station_settings *station)
{
	const struct fip_variable_settings *sync = traffic->ids[station->sync].variable;

	if (station->has_sync && !traffic->sync.name)
		traffic->sync = (struct implied_poll){ sync ? sync->name : "sync", station->sync,
						       fip_ini_line(station->section, "sync") };
}

static void survey_stations(struct traffic *traffic)
{
	const struct fip_worldfip_settings *settings = traffic->settings;
	const struct fip_station_settings *station = &settings->station;

	offer_sync(traffic, station);
	for (size_t i = 0; i < settings->num_remotes; i++)
		offer_sync(traffic, &settings->remotes[i].station);

	/* Under this policy, nothing but that poll brings a medium back after a fault. */
	if (settings->microfip.medium_restart == FIP_RESTART_PRESENCE)
		traffic->own_presence_line = fip_ini_line(settings->microfip.section,
							  "medium_restart");
	if (station->polls_presence)
		traffic->own_presence_line = fip_ini_line(station->section, "presence");
	if (traffic->own_presence_line && station->has_address)
		add_presence(traffic, "station", station->address, traffic->own_presence_line);

	for (size_t i = 0; i < settings->num_remotes; i++) {
		const struct fip_remote_settings *remote = &settings->remotes[i];
		const char *key = remote->presence ? "presence" : "medium_restart";

		if (remote->presence || remote->microfip.medium_restart == FIP_RESTART_PRESENCE)
			add_presence(traffic, remote->name, remote->address,
				     fip_ini_line(remote->section, key));
	}
}

bool fip_traffic_has_bare_queue(const struct traffic *traffic,
				const struct fip_variable_settings *variable)
{
	return variable->send_messages == FIP_SETTINGS_PERIODIC &&
	       !traffic->ids[variable->id].message_ns;
}

void fip_traffic_warn_of_gaps(const struct traffic *traffic)
{
	const struct fip_worldfip_settings *settings = traffic->settings;

	if (traffic->own_presence_line && !settings->station.has_address)
		fip_traffic_warn(traffic, traffic->own_presence_line,
				 "the station's presence is left out of the program; give its address in [station]");
	for (size_t i = 0; i < settings->num_remotes; i++) {
		const struct fip_station_settings *station = &settings->remotes[i].station;

		if (station->has_sync && station->sync != traffic->sync.id &&
		    !traffic->ids[station->sync].variable)
			fip_traffic_warn(traffic, fip_ini_line(station->section, "sync"),
					 "this sync is left out of the program, since 0x%04x opens the cycles; use that, or make this one a variable with a period",
					 traffic->sync.id);
	}
	for (size_t i = 0; i < settings->num_variables; i++) {
		const struct fip_variable_settings *variable = &settings->variables[i];

		if (fip_traffic_has_bare_queue(traffic, variable))
			fip_traffic_warn(traffic, fip_ini_line(variable->section, "send_messages"),
					 "the periodic queue of '%s' is left out of the program; describe its messages in a [message NAME] with a period",
					 variable->name);
	}
}

int fip_traffic_init(struct traffic *traffic, const struct fip_config *config,
		     struct fip_problems *problems)
{
	const struct fip_worldfip_settings *settings = fip_worldfip_settings_of(config);

	*traffic = (struct traffic){ .settings = settings };
	if (!settings)
		return fip_fail(-EINVAL, "the configuration has no WorldFIP section");
	traffic->ids = calloc(FIP_SETTINGS_NUM_IDS, sizeof(*traffic->ids));
	if (!traffic->ids || (!problems && fip_problems_new(&traffic->own_problems)))
		return fip_fail_no_memory();
	traffic->problems = problems ?: traffic->own_problems;

	for (size_t i = 0; i < settings->num_variables; i++)
		traffic->ids[settings->variables[i].id].variable = &settings->variables[i];
	fip_scanners_find(settings, &traffic->scanners);
	survey_messages(traffic);
	survey_lists(traffic);
	survey_stations(traffic);
	return 0;
}

void fip_traffic_release(struct traffic *traffic)
{
	fip_problems_free(traffic->own_problems);
	free(traffic->ids);
}

/* The configuration's if it will do. If not, the finest in whole microseconds, or one cycle. */
uint64_t fip_traffic_choose_slot_time(const struct traffic *traffic, uint64_t cycle_ns,
				      size_t num_cycles)
{
	const struct fip_arbiter_settings *arbiter = &traffic->settings->arbiter;
	uint64_t dates = FIP_BA_MAX_DATE / num_cycles;

	if (cycle_ns % arbiter->slot_time_ns == 0 && cycle_ns / arbiter->slot_time_ns <= dates)
		return arbiter->slot_time_ns;

	while (dates > 1 && cycle_ns % (dates * FIP_BA_MIN_SLOT_NS))
		dates--;
	if (arbiter->has_slot_time)
		fip_traffic_warn(traffic, 0,
				 "a slot_time of %s cannot express the dates, so the program has %s",
				 time_text(arbiter->slot_time_ns), time_text(cycle_ns / dates));
	return cycle_ns / dates;
}

void fip_traffic_warn(const struct traffic *traffic, unsigned int line, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	fip_problems_vadd(traffic->problems, FIP_WARNING, traffic->settings->path, line, format,
			  args);
	va_end(args);
}

void fip_traffic_error(const struct traffic *traffic, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	fip_problems_vadd(traffic->problems, FIP_ERROR, traffic->settings->path, 0, format, args);
	va_end(args);
	fip_problems_fail(traffic->problems, traffic->settings->path);
}
