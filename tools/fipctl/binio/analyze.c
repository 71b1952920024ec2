// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl analyze: an F403's edges, pulse widths and faults. */
#include <pcap/dlt.h>
#include <string.h>

#include "binio/analyze.h"
#include "binio/binio.h"

/* The pulses of one level. @shortest_ns is valid once there is a @count. */
struct widths {
	int64_t count;
	int64_t shortest_ns;
	int64_t longest_ns;
};

/**
 * struct channel - a pin
 * @signal: has its number
 * @is_known: tells whether @level is
 * @level: is the present one
 * @since_ns: is when it was first seen
 * @began_with_edge: tells that this is also when it began, so that it has a width
 * @edges: counts the falling and the rising ones
 * @widths: is of the low and the high pulses
 * @faults: are those that it has now
 * @tripped_ns: is when it got the first of them
 * @trips: counts the faults that it got
 */
struct channel {
	struct signal signal;
	bool is_known;
	bool level;
	int64_t since_ns;
	bool began_with_edge;
	int64_t edges[2];
	struct widths widths[2];
	uint32_t faults;
	int64_t tripped_ns;
	int64_t trips;
};

static struct channel *channel_of(struct subject *subject, unsigned int number)
{
	struct channel *channel = signal_numbered(subject, (int)number);

	if (channel && !*channel->signal.code)
		snprintf(channel->signal.code, sizeof(channel->signal.code), "%s",
			 fip_binio_channel_text(number));
	return channel;
}

/* A pin that was low all the time gets no lane. */
static void paint_level(struct channel *channel, int64_t until_ns)
{
	if (channel->is_known && (channel->level || channel->signal.lane || *channel->signal.name ||
				  channel->edges[0] || channel->edges[1]))
		paint(&channel->signal, channel->since_ns, until_ns,
		      channel->level ? PAINT_HIGH : PAINT_LOW);
}

static void count_width(struct widths *widths, int64_t ns)
{
	if (!widths->count++ || ns < widths->shortest_ns)
		widths->shortest_ns = ns;
	if (ns > widths->longest_ns)
		widths->longest_ns = ns;
}

static void change_level(struct channel *channel, bool level, bool is_edge)
{
	int64_t now = channel->signal.subject->analysis->now_ns;

	channel->edges[level] += is_edge;
	paint_level(channel, now);
	if (is_edge && channel->is_known && channel->began_with_edge && channel->level != level &&
	    now >= channel->since_ns)
		count_width(&channel->widths[channel->level], now - channel->since_ns);
	channel->is_known = true;
	channel->level = level;
	channel->since_ns = now;
	channel->began_with_edge = is_edge;
}

void see_level(struct subject *subject, unsigned int number, bool level)
{
	struct channel *channel = channel_of(subject, number);

	if (channel && (!channel->is_known || channel->level != level))
		change_level(channel, level, channel->is_known && subject->analysis->link_type);
}

static const char *cause_of_trip(uint32_t fault)
{
	if (fault == FIP_BINIO_FAULT_OVERLOAD)
		return "an overload";
	if (fault == FIP_BINIO_FAULT_COMPARE)
		return "its comparison: the pin did not follow";
	return "its watchdog: it was not written in time";
}

void see_channel_faults(struct subject *subject, unsigned int number, uint32_t faults)
{
	struct channel *channel = channel_of(subject, number);
	int64_t now = subject->analysis->now_ns;

	if (!channel)
		return;
	if (channel->faults)
		paint(&channel->signal, channel->tripped_ns, now, PAINT_TROUBLE);
	channel->tripped_ns = now;
	for (uint32_t fault = 1; fault & FIP_BINIO_CHANNEL_FAULTS; fault <<= 1) {
		if (!(fault & faults & ~channel->faults))
			continue;
		channel->trips++;
		note_finding(&channel->signal, "tripped", now, NO_TIME, "output %s tripped on %s",
			     LABEL(&channel->signal), cause_of_trip(fault));
	}
	channel->faults = faults & FIP_BINIO_CHANNEL_FAULTS;
}

static void note_faults(struct subject *subject, const char *who, uint32_t *known, uint32_t faults)
{
	const uint32_t opening = FIP_BINIO_FAULT_MONITOR | FIP_BINIO_FAULT_UNDERVOLTAGE;

	for (uint32_t fault = 1; fault & ~(~0U << 24); fault <<= 1)
		if (fault & faults & ~*known)
			note_finding(&subject->self, "fault", subject->analysis->now_ns, NO_TIME,
				     "%s has the fault %s%s", who, fip_binio_fault_name(fault),
				     fault & opening ? ", which opens its outputs" : "");
	*known = faults;
}

void see_group_faults(struct subject *subject, unsigned int group, uint32_t faults)
{
	struct card_history *card = subject->state;
	char who[24];

	snprintf(who, sizeof(who), "group %u", group + 1);
	note_faults(subject, who, &card->group_faults[group], faults);
}

void see_card_faults(struct subject *subject, uint32_t faults)
{
	struct card_history *card = subject->state;

	note_faults(subject, "the card", &card->faults, faults);
}

static void end_silence(struct subject *subject, int64_t time_ns, bool is_back)
{
	struct card_history *card = subject->state;
	int64_t length = time_ns > card->link_down_ns ? time_ns - card->link_down_ns : 0;

	if (card->is_link_down)
		note_finding(&subject->self, "silent", card->link_down_ns, length,
			     "the card fell silent%s %s%s",
			     is_back ? " for" : ", and had not come back", SPAN(length),
			     is_back ? "" : " later");
	card->is_link_down = false;
}

void see_link(struct subject *subject, bool is_up, int64_t time_ns)
{
	struct card_history *card = subject->state;

	if (is_up) {
		end_silence(subject, time_ns, true);
	} else if (!card->is_link_down) {
		card->is_link_down = true;
		card->link_down_ns = time_ns;
		card->link_losses++;
	}
}

static uint32_t faults_of(json_object *record)
{
	json_object *list = json_object_object_get(record, "faults");
	uint32_t faults = 0;

	if (!json_object_is_type(list, json_type_array))
		return 0;
	for (size_t i = 0; i < json_object_array_length(list); i++) {
		const char *name = json_object_get_string(json_object_array_get_idx(list, i)) ?: "";

		for (uint32_t fault = 1; fault; fault <<= 1)
			if (fault & FIP_BINIO_ALL_FAULTS &&
			    !strcmp(name, fip_binio_fault_name(fault)))
				faults |= fault;
	}
	return faults;
}

static void read_channel(struct subject *subject, unsigned int number, const char *event,
			 json_object *record)
{
	struct channel *channel = channel_of(subject, number);
	int64_t level = number_of(record, "level", 1);

	if (!channel)
		return;
	name_signal(&channel->signal, word_of(record, "name"));
	if (level >= 0 && !strcmp(event, "input"))
		change_level(channel, level, true);
	else if (level >= 0 && !channel->is_known)
		see_level(subject, number, level);
	if (!strcmp(event, "fault") || !strcmp(event, "channel"))
		see_channel_faults(subject, number, faults_of(record));
}

static void read_group(struct subject *subject, json_object *record)
{
	int64_t group = number_of(record, "group", FIP_BINIO_MAX_GROUPS);

	if (group > 0)
		see_group_faults(subject, group - 1, faults_of(record));
	else
		see_card_faults(subject, faults_of(record));
}

static void read_record(struct subject *subject, const char *event, json_object *record)
{
	const char *channel = word_of(record, "channel"), *link = word_of(record, "link");
	json_object *groups = json_object_object_get(record, "groups");
	int64_t now = subject->analysis->now_ns;

	for (unsigned int number = 0; *channel && number < FIP_BINIO_MAX_CHANNELS; number++)
		if (!strcmp(channel, fip_binio_channel_text(number)))
			read_channel(subject, number, event, record);
	if (*channel)
		return;
	if (*link)
		see_link(subject, !strcmp(link, "up"), now);
	if (!strcmp(link, "up") && !strcmp(word_of(record, "cause"), "reset"))
		note_finding(&subject->self, "reset", now, NO_TIME,
			     "the card or a group was reset, which opened its outputs");
	if (!strcmp(event, "fault") || json_object_is_type(groups, json_type_array))
		read_group(subject, record);
	for (size_t i = 0; json_object_is_type(groups, json_type_array) &&
	     i < json_object_array_length(groups); i++)
		read_group(subject, json_object_array_get_idx(groups, i));
}

static void interrupt(struct subject *subject, int64_t time_ns)
{
	struct channel *channel;

	end_silence(subject, time_ns, false);
	for_each_signal(channel, subject) {
		paint_level(channel, time_ns);
		if (channel->faults)
			paint(&channel->signal, channel->tripped_ns, time_ns, PAINT_TROUBLE);
		channel->is_known = false;
	}
}

static void add_channel_row(struct subject *subject, const struct channel *channel)
{
	const struct widths *low = &channel->widths[0], *high = &channel->widths[1];
	json_object *row = new_row(subject, "channels");

	add_string(row, "channel", channel->signal.code);
	add_name(row, channel->signal.name);
	add_count(row, "rising", channel->edges[1]);
	add_count(row, "falling", channel->edges[0]);
	add_count(row, "shortest_high_ns", high->count ? high->shortest_ns : -1);
	add_count(row, "longest_high_ns", high->count ? high->longest_ns : -1);
	add_count(row, "shortest_low_ns", low->count ? low->shortest_ns : -1);
	add_count(row, "longest_low_ns", low->count ? low->longest_ns : -1);
	add_count(row, "trips", channel->trips);
}

static void conclude(struct subject *subject)
{
	const struct card_history *card = subject->state;
	json_object *row = new_row(subject, "links");
	bool is_log = !subject->analysis->link_type;
	struct channel *channel;

	add_count(row, "frames", is_log ? -1 : card->frames);
	add_count(row, "damaged", is_log ? -1 : card->damaged);
	add_count(row, "link_losses", card->link_losses);
	for_each_signal(channel, subject)
		if (*channel->signal.name || channel->edges[0] || channel->edges[1] ||
		    channel->trips)
			add_channel_row(subject, channel);
}

static const char *const link_columns[] = { "device", "frames", "damaged", "link_losses", NULL };

static const char *const channel_columns[] = {
	"device", "channel", "name", "rising", "falling", "shortest_high", "longest_high",
	"shortest_low", "longest_low", "trips", NULL
};

const struct analyst binio_analyst = {
	.link_types = { DLT_USER1 },
	.state_size = sizeof(struct card_history),
	.signal_size = sizeof(struct channel),
	.tables = { { "links", link_columns }, { "channels", channel_columns } },
	.read_record = read_record,
	.read_frame = read_link_frame,
	.interrupt = interrupt,
	.conclude = conclude,
};
