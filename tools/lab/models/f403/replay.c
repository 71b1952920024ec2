// SPDX-License-Identifier: GPL-2.0-or-later
/* labctl play: an F403's inputs, and the causes of its faults. */
#include <string.h>

#include "commands.h"
#include "sim/play.h"

#define NUM_GROUPS	4
/* An event has the time of the poll that found it, and the driver polls each millisecond. */
#define HALF_A_POLL	(500 * (int64_t)USEC)
#define SHORTEST_PULSE	(100 * (int64_t)USEC)
#define COMPARISON_TIME	(2 * (int64_t)MSEC)

struct logged_pin {
	bool is_known;
	bool level;
	int64_t changed_at;
	int64_t debounce;
	bool is_faulty;
};

/* The causes are bits by their place in the tables below. */
struct card_state {
	struct logged_pin pins[NUM_GROUPS][GROUP_CHANNELS];
	unsigned int group_causes[NUM_GROUPS];
	unsigned int board_causes;
	bool is_silent;
};

struct cause {
	const char *fault;
	const char *verb;
	const char *argument;
};

static const struct cause group_causes[] = {
	{ "undervoltage", "supply", "0" },
	{ "overvoltage", "supply", "160" },
	{ "monitor", "fault", "shift" },
	{ "logic_overvoltage", "fault", "5v" },
	{}
};

static const struct cause board_causes[] = {
	{ "temperature", "fault", "temperature" },
	{ "board_voltage", "fault", "voltage" },
	{ "board_power", "fault", "power" },
	{ "internal_watchdog", "fault", "watchdog" },
	{}
};

#define SUPPLY_CAUSES	0x3

static int64_t time_of_cause(const struct track *track)
{
	return track->play->now - HALF_A_POLL;
}

static void read_level(struct track *track, struct logged_pin *pin, const char *channel,
		       bool is_edge, json_object *record)
{
	int64_t level = record_number(record, "level", 1);
	int64_t time = time_of_cause(track) - pin->debounce;

	if (level < 0 || (pin->is_known && pin->level == level))
		return;
	if (strcmp(record_word(record, "direction"), "output") != 0) {
		if (!pin->is_known)
			cue_command(track, track->part, PLAY_AT_ONCE, "drive %s=%d", channel,
				    is_edge ? !level : (int)level);
		if (pin->is_known && time < pin->changed_at + SHORTEST_PULSE)
			time = pin->changed_at + SHORTEST_PULSE;
		if (pin->is_known || is_edge)
			cue_command(track, track->part, time, "drive %s=%d", channel, (int)level);
	}
	if (level && json_object_get_boolean(json_object_object_get(record, "pulse")))
		remark(track, "the width of a pulse between two polls, which plays as 100 us");
	pin->is_known = true;
	pin->level = level;
	pin->changed_at = time;
}

static void read_channel_faults(struct track *track, struct logged_pin *pin, const char *channel,
				json_object *record)
{
	bool is_overloaded = record_lists(record, "faults", "overload");
	bool is_stuck = record_lists(record, "faults", "compare");
	int64_t time = time_of_cause(track);

	if (record_lists(record, "raised", "watchdog"))
		remark(track,
		       "the watchdog of %s, which trips only if the application is late again",
		       channel);
	if (pin->is_faulty == (is_overloaded || is_stuck))
		return;
	pin->is_faulty = !pin->is_faulty;
	if (is_overloaded)
		cue_command(track, track->part, time, "fault %s overload", channel);
	else if (is_stuck)
		cue_command(track, track->part, time - COMPARISON_TIME, "fault %s stuck-%s",
			    channel, pin->level ? "high" : "low");
	else
		cue_command(track, track->part, time, "mend %s", channel);
}

static void read_channel(struct track *track, const char *channel, const char *event,
			 json_object *record)
{
	int64_t debounce_us = record_number(record, "debounce_us", UINT32_MAX);
	struct card_state *card = track->state;
	struct logged_pin *pin;

	if (strlen(channel) != 3 || channel[0] < '1' || channel[0] > '0' + NUM_GROUPS ||
	    channel[1] != '.' || channel[2] < '1' || channel[2] > '0' + GROUP_CHANNELS)
		return;
	pin = &card->pins[channel[0] - '1'][channel[2] - '1'];
	if (debounce_us >= 0)
		pin->debounce = debounce_us * (int64_t)USEC;
	/* A later snapshot may be ahead of the events that follow it, so those have the say. */
	if (!strcmp(event, "input") || (!strcmp(event, "channel") && !pin->is_known))
		read_level(track, pin, channel, !strcmp(event, "input"), record);
	if (!strcmp(event, "fault") || (!strcmp(event, "channel") && !pin->is_faulty))
		read_channel_faults(track, pin, channel, record);
}

static unsigned int causes_in(json_object *record, const char *key, const struct cause *causes)
{
	unsigned int found = 0;

	for (unsigned int i = 0; causes[i].fault; i++)
		found |= record_lists(record, key, causes[i].fault) << i;
	return found;
}

static void set_causes(struct track *track, const char *target, const struct cause *causes,
		       unsigned int *known, unsigned int wanted, int64_t time)
{
	unsigned int supply = causes == group_causes ? SUPPLY_CAUSES : 0, gone = *known & ~wanted;

	if (gone & supply)
		cue_command(track, track->part, time, "supply %s 24", target);
	if (gone & ~supply)
		cue_command(track, track->part, time, "mend %s", target);
	for (unsigned int i = 0; causes[i].fault; i++)
		if (wanted & (gone ? ~0U : ~*known) & 1U << i)
			cue_command(track, track->part, time, "%s %s %s", causes[i].verb, target,
				    causes[i].argument);
	*known = wanted;
}

/* A fault that was raised and is not present had a cause that was over when the card was polled. */
static void read_causes(struct track *track, json_object *record)
{
	int64_t group = record_number(record, "group", NUM_GROUPS), time = time_of_cause(track);
	const struct cause *causes = group > 0 ? group_causes : board_causes;
	unsigned int present = causes_in(record, "present", causes);
	struct card_state *card = track->state;
	unsigned int *known = group > 0 ? &card->group_causes[group - 1] : &card->board_causes;
	char target[8] = "board";

	if (group > 0)
		snprintf(target, sizeof(target), "%c", (char)('0' + group));
	set_causes(track, target, causes, known, present | causes_in(record, "raised", causes),
		   time);
	set_causes(track, target, causes, known, present, time + SHORTEST_PULSE);
}

static void read_link(struct track *track, json_object *record)
{
	bool is_down = !strcmp(record_word(record, "link"), "down");
	const char *cause = record_word(record, "cause");
	struct card_state *card = track->state;

	if (!strcmp(cause, "groups")) {
		remark(track, "another master that takes a group");
	} else if (!strcmp(cause, "reset") && !card->is_silent && is_down) {
		cue_command(track, track->part, track->play->now, "reset");
		remark(track, "the exact time of a reset; the log has when it was noticed");
	} else if (is_down != card->is_silent) {
		card->is_silent = is_down;
		cue_command(track, track->part, track->play->now, "inject %s",
			    is_down ? "drop-request count=all" : "none");
		remark(track, "the exact time of a silent link; the log has when it was noticed");
	}
}

static void read_record(struct track *track, const char *event, json_object *record)
{
	const char *channel = record_word(record, "channel");
	json_object *group;

	if (*channel) {
		read_channel(track, channel, event, record);
	} else if (!strcmp(event, "fault")) {
		read_causes(track, record);
	} else if (!strcmp(event, "link")) {
		read_link(track, record);
	} else if (!strcmp(event, "snapshot") && record_item(record, "groups", 0)) {
		read_causes(track, record);
		for (size_t i = 0; (group = record_item(record, "groups", i)); i++)
			read_causes(track, group);
	}
}

const struct replayer f403_replayer = {
	.kind = FIP_KIND_BINIO,
	.state_size = sizeof(struct card_state),
	.read_record = read_record,
};
