// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl analyze: a station's log, and what is said of any WorldFIP bus in the end. */
#include <math.h>
#include <pcap/dlt.h>
#include <stdlib.h>
#include <string.h>

#include "worldfip/analyze.h"
#include "worldfip/worldfip.h"

#define PLAN_TOLERANCE	0.05
#define MAX_LISTED	8

/* These identifiers end in the address of the station that produces them. */
static bool tells_its_station(int id)
{
	int high = id >> 8;

	return (high <= 0x06 && !(high % 2)) || high == 0x10 || high == 0x14;
}

struct identifier *identifier_of(struct subject *subject, int id, const char *name)
{
	struct identifier *identifier = signal_numbered(subject, id);

	if (!identifier ||
	    (*identifier->who && (!*name || !strcmp(name, identifier->signal.name))))
		return identifier;
	snprintf(identifier->signal.code, sizeof(identifier->signal.code), "%04x", id);
	name_signal(&identifier->signal, name);
	if (tells_its_station(id))
		snprintf(identifier->who, sizeof(identifier->who), "%s of station %02x",
			 LABEL(&identifier->signal), id & 0xff);
	else
		snprintf(identifier->who, sizeof(identifier->who), "%s",
			 LABEL(&identifier->signal));
	return identifier;
}

static void interrupt(struct subject *subject, int64_t time_ns)
{
	struct bus *bus = subject->state;
	struct identifier *identifier;

	for_each_signal(identifier, subject) {
		struct rhythm *rhythm = &identifier->rhythm;
		double usual = usual_interval(rhythm);

		end_bad_streaks(identifier, time_ns);
		if (!bus->is_wire)
			stop_hearing(&identifier->signal, identifier->who, rhythm, time_ns);
		else if (rhythm->is_running && usual &&
			 (double)(time_ns - rhythm->last_ns) > 3 * usual)
			note_finding(&identifier->signal, "unpolled", rhythm->last_ns,
				     time_ns - rhythm->last_ns, "the arbiter stopped polling %s",
				     LABEL(&identifier->signal));
	}
}

/* With --changes, a record also stands for those that were left out before it. */
static int64_t times_of(json_object *record)
{
	int64_t repeats = number_of(record, "repeats", UINT32_MAX);

	return repeats > 0 ? repeats + 1 : 1;
}

static void hear(struct identifier *identifier, int64_t times)
{
	int64_t now = identifier->signal.subject->analysis->now_ns;
	struct rhythm *rhythm = &identifier->rhythm;

	paint(&identifier->signal, times > 1 && rhythm->is_running ? rhythm->last_ns : now, now,
	      PAINT_TRAFFIC);
	hear_from(&identifier->signal, identifier->who, rhythm, times);
}

static void read_variable_event(struct identifier *identifier, const char *event,
				json_object *record)
{
	struct signal *signal = &identifier->signal;
	int64_t now = signal->subject->analysis->now_ns;

	if (!strcmp(event, "received") || !strcmp(event, "sent")) {
		identifier->answers += times_of(record);
		hear(identifier, times_of(record));
	} else if (!strcmp(event, "sync")) {
		identifier->polls += times_of(record);
		/* If a variable has the same identifier, the rhythm is that of its values. */
		if (!identifier->answers)
			hear(identifier, times_of(record));
	} else if (!strcmp(event, "written")) {
		identifier->is_produced = true;
	} else if (!strcmp(event, "variable")) {
		identifier->is_produced = !strcmp(word_of(record, "direction"), "produced");
	} else if (!strcmp(event, "expired")) {
		note_finding(signal, "expired", now, NO_TIME, "%s went stale: %s", LABEL(signal),
			     identifier->is_produced ? "the application did not write it in time" :
						       "no value came within its promptness");
	} else if (!strcmp(event, "missing")) {
		note_finding(signal, "missing", now, NO_TIME,
			     "%s has not come since the station started", identifier->who);
	}
}

static void read_media(struct subject *subject, json_object *record)
{
	struct bus *bus = subject->state;

	for (int i = 0; i < FIP_NUM_MEDIA; i++) {
		bool is_faulty = !strcmp(word_of(record, i ? "medium2" : "medium1"), "fault");

		if (is_faulty && !bus->is_medium_faulty[i])
			note_finding(&subject->self, "medium", subject->analysis->now_ns, NO_TIME,
				     "the watchdog cut the transmitter off medium %d", i + 1);
		bus->is_medium_faulty[i] = is_faulty;
	}
}

static void read_record(struct subject *subject, const char *event, json_object *record)
{
	int64_t id = number_of(record, "id", UINT16_MAX), now = subject->analysis->now_ns;
	const char *outcome = word_of(record, "outcome");
	struct signal *self = &subject->self;
	struct bus *bus = subject->state;
	struct identifier *identifier;

	if (id >= 0) {
		identifier = identifier_of(subject, (int)id, word_of(record, "name"));
		if (identifier)
			read_variable_event(identifier, event, record);
	} else if (!strcmp(event, "state") || !strcmp(event, "configured")) {
		interrupt(subject, now);
	} else if (!strcmp(event, "media") || !strcmp(event, "snapshot")) {
		read_media(subject, record);
	} else if (!strcmp(event, "line_errors")) {
		bus->damaged++;
		note_finding(self, "damaged", now, NO_TIME, "damaged frames were heard");
	} else if (!strcmp(event, "overrun")) {
		note_finding(self, "overrun", now, NO_TIME, "a message was turned away: %s",
			     strcmp(word_of(record, "cause"), "too_long") ? "there was no room" :
									    "it was too long");
	} else if (!strcmp(event, "message_received") || !strcmp(event, "message_done")) {
		bus->messages++;
		paint(self, now, now, PAINT_TRAFFIC);
		if (*outcome && strcmp(outcome, "sent") != 0)
			note_finding(self, "undelivered", now, NO_TIME,
				     "a message to %04x was not delivered: %s",
				     (uint16_t)number_of(record, "destination", UINT16_MAX),
				     outcome);
	}
}

static double steady_period(const struct identifier *identifier)
{
	const struct rhythm *rhythm = &identifier->rhythm;

	return usual_interval(rhythm) ? period_of(rhythm) : -1;
}

double cycle_of(struct subject *subject)
{
	struct identifier *identifier;
	double cycle = -1;

	for_each_signal(identifier, subject) {
		double period = steady_period(identifier);

		if (period > 0 && (cycle < 0 || period < cycle))
			cycle = period;
	}
	return cycle;
}

static bool is_never_answered(const struct identifier *identifier)
{
	return identifier->polls > 1 && !identifier->answers;
}

static bool is_unplanned(const struct identifier *identifier)
{
	return !identifier->planned_ns && steady_period(identifier) > 0;
}

/* One finding for them all, since a bus may have hundreds. */
static void note_all(struct subject *subject, bool (*is_one)(const struct identifier *),
		     const char *type, const char *what)
{
	char list[MAX_LISTED * (LABEL_SIZE + 2) + 1] = "";
	struct identifier *identifier;
	size_t count = 0, used = 0;

	for_each_signal(identifier, subject)
		if (is_one(identifier) && count++ < MAX_LISTED)
			used += snprintf(list + used, sizeof(list) - used, "%s%s", used ? ", " : "",
					 LABEL(&identifier->signal));
	if (count > MAX_LISTED)
		note_finding(&subject->self, type, subject->analysis->start_ns, NO_TIME,
			     "%s: %s and %zu more", what, list, count - MAX_LISTED);
	else if (count)
		note_finding(&subject->self, type, subject->analysis->start_ns, NO_TIME, "%s: %s",
			     what, list);
}

static bool knows(struct subject *subject, unsigned int id)
{
	struct signal *signal;

	for_each_signal(signal, subject)
		if (signal->number == (int)id)
			return true;
	return false;
}

/* A station hears only some identifiers, so only a wire can show that one is not polled. */
static void compare_with_plan(struct subject *subject, const struct fip_plan *plan)
{
	const struct analysis *analysis = subject->analysis;
	double span = (double)(analysis->end_ns - analysis->start_ns), period;
	const struct bus *bus = subject->state;
	struct identifier *identifier;
	const struct fip_poll *poll;

	for (size_t i = 0; (poll = fip_plan_poll(plan, i)); i++) {
		if (poll->op != FIP_BA_ID_DAT || (!bus->is_wire && !knows(subject, poll->id)))
			continue;
		identifier = identifier_of(subject, (int)poll->id, "");
		if (!identifier)
			return;
		identifier->planned_ns = (double)poll->period_ns;
		period = period_of(&identifier->rhythm);
		if (bus->is_wire && !identifier->polls && span > identifier->planned_ns)
			note_finding(&identifier->signal, "unpolled", analysis->start_ns, NO_TIME,
				     "%s was never polled; the plan has it every %s",
				     LABEL(&identifier->signal), SPAN(poll->period_ns));
		else if (period > 0 && fabs(period / identifier->planned_ns - 1) > PLAN_TOLERANCE)
			note_finding(&identifier->signal, "off_plan", analysis->start_ns, NO_TIME,
				     "%s comes every %s; the plan has it every %s",
				     LABEL(&identifier->signal), SPAN(period),
				     SPAN(poll->period_ns));
	}
	if (bus->is_wire)
		note_all(subject, is_unplanned, "unplanned", "polled, but not in the plan");
}

static void add_percent(json_object *row, const char *key, double part, double whole)
{
	char text[32];

	snprintf(text, sizeof(text), "%.1f", whole > 0 ? fmin(100 * part / whole, 100) : 0);
	json_object_object_add(row, key, whole > 0 ?
			       json_object_new_double_s(strtod(text, NULL), text) : NULL);
}

static void add_bus_row(struct subject *subject)
{
	const struct analysis *analysis = subject->analysis;
	const struct fip_plan_summary *plan = NULL;
	json_object *row = new_row(subject, "buses");
	const struct bus *bus = subject->state;
	double longest = -1, planned_load = 0;
	struct identifier *identifier;

	for_each_signal(identifier, subject)
		longest = fmax(longest, steady_period(identifier));
	if (analysis->plan)
		plan = fip_plan_summary(analysis->plan);
	for (size_t i = 0; plan && i < plan->num_cycles; i++)
		planned_load += (double)fip_plan_cycle(analysis->plan, i)->load_ns;

	add_count(row, "frames", analysis->link_type ? bus->frames : -1);
	add_count(row, "padding", bus->is_wire ? bus->padding : -1);
	add_count(row, "damaged", bus->damaged);
	add_count(row, "messages", bus->messages);
	add_percent(row, "load_percent", bus->busy_ns,
		    bus->is_wire ? (double)(bus->frame_end_ns - analysis->start_ns) : 0);
	add_span(row, "cycle_ns", cycle_of(subject));
	add_span(row, "macrocycle_ns", longest);
	add_percent(row, "planned_load_percent", planned_load,
		    plan ? (double)plan->macrocycle_ns : 0);
	add_span(row, "planned_cycle_ns", plan ? (double)plan->elementary_ns : -1);
}

static void add_identifier_row(struct subject *subject, const struct identifier *identifier)
{
	const struct bus *bus = subject->state;
	bool has_turnaround = bus->is_wire && identifier->answers;
	bool has_polls = subject->analysis->link_type || identifier->polls;
	json_object *row = new_row(subject, "identifiers");

	add_hex(row, "id", identifier->signal.number, 4);
	add_name(row, identifier->signal.name);
	add_count(row, "polls", has_polls ? identifier->polls : -1);
	add_count(row, "answers", identifier->answers);
	add_span(row, "period_ns", period_of(&identifier->rhythm));
	add_span(row, "planned_period_ns", identifier->planned_ns ?: -1);
	add_span(row, "jitter_ns", jitter_of(&identifier->rhythm));
	add_span(row, "turnaround_ns",
		 has_turnaround ? identifier->turnaround_sum_ns / (double)identifier->answers : -1);
	add_span(row, "max_turnaround_ns", has_turnaround ? identifier->turnaround_max_ns : -1);
}

static void conclude(struct subject *subject)
{
	const struct bus *bus = subject->state;
	struct identifier *identifier;

	if (bus->is_wire)
		note_all(subject, is_never_answered, "never_answered",
			 "polled, but never answered");
	if (subject->analysis->plan)
		compare_with_plan(subject, subject->analysis->plan);
	add_bus_row(subject);
	for_each_signal(identifier, subject)
		add_identifier_row(subject, identifier);
}

static const char *const bus_columns[] = {
	"device", "frames", "padding", "damaged", "messages", "load_percent", "cycle", "macrocycle",
	"planned_load_percent", "planned_cycle", NULL
};

static const char *const identifier_columns[] = {
	"device", "id", "name", "polls", "answers", "period", "planned_period", "jitter",
	"turnaround", "max_turnaround", NULL
};

const struct analyst worldfip_analyst = {
	.link_types = { DLT_USER0 },
	.state_size = sizeof(struct bus),
	.signal_size = sizeof(struct identifier),
	.tables = { { "buses", bus_columns }, { "identifiers", identifier_columns } },
	.read_record = read_record,
	.read_frame = read_worldfip_frame,
	.interrupt = interrupt,
	.conclude = conclude,
};
