// SPDX-License-Identifier: GPL-2.0-or-later
/* Plans and timings, as tables and as JSON. */
#include <inttypes.h>
#include <string.h>

#include "ba.h"

#define NUMBER_SIZE	32

/* Exact, with no more decimals than it needs. */
static json_object *microseconds(uint64_t ns)
{
	char text[NUMBER_SIZE];
	int length;

	if (ns % 1000 == 0)
		return json_object_new_uint64(ns / 1000);
	length = snprintf(text, sizeof(text), "%" PRIu64 ".%03" PRIu64, ns / 1000, ns % 1000);
	while (text[--length] == '0')
		text[length] = '\0';
	return json_object_new_double_s((double)ns / 1000, text);
}

static void add_us(json_object *record, const char *key, uint64_t ns)
{
	json_object_object_add(record, key, microseconds(ns));
}

static void add_percent(json_object *record, const char *key, uint64_t part, uint64_t whole)
{
	double percent = percent_of(part, whole);
	char text[NUMBER_SIZE];

	snprintf(text, sizeof(text), "%.1f", percent);
	json_object_object_add(record, key, whole ? json_object_new_double_s(percent, text) : NULL);
}

static json_object *add_array(json_object *record, const char *key)
{
	json_object *array = json_object_new_array();

	json_object_object_add(record, key, array);
	return array;
}

static json_object *append_record(json_object *array)
{
	json_object *record = json_object_new_object();

	json_object_array_add(array, record);
	return record;
}

static void write_and_release(json_object *rows, const char *const *columns)
{
	putchar('\n');
	write_table(stdout, rows, columns);
	json_object_put(rows);
}

static json_object *polls_to_json(const struct fip_plan *plan, bool for_people)
{
	json_object *rows = json_object_new_array();
	const struct fip_poll *poll;

	for (size_t i = 0; (poll = fip_plan_poll(plan, i)); i++) {
		json_object *row = append_record(rows);
		char id[NUMBER_SIZE];

		snprintf(id, sizeof(id), "%04x", poll->id);
		add_string(row, "name", poll->name);
		add_string(row, "kind", poll->op == FIP_BA_ID_DAT ? "variable" : "message");
		if (for_people)
			add_string(row, "id", id);
		else
			add_uint(row, "id", poll->id);
		add_us(row, "period_us", poll->period_ns);
		add_uint(row, "first_cycle", poll->first_cycle);
		add_us(row, "duration_us", poll->duration_ns);
		add_us(row, "jitter_us", poll->jitter_ns);
		add_uint(row, "gap_frames", poll->gap_frames);
	}
	return rows;
}

static json_object *ids_to_json(const struct fip_cycle *cycle, enum fip_ba_op op)
{
	json_object *ids = json_object_new_array();

	for (size_t i = 0; i < cycle->num_polls; i++)
		if (cycle->polls[i]->op == op)
			json_object_array_add(ids, json_object_new_uint64(cycle->polls[i]->id));
	return ids;
}

static void add_window_end(json_object *record, const char *key, uint64_t ns)
{
	json_object_object_add(record, key, ns ? microseconds(ns) : NULL);
}

void add_plan(json_object *record, const struct fip_plan *plan)
{
	const struct fip_plan_summary *summary = fip_plan_summary(plan);
	json_object *cycles, *messages, *loads, *free_times;
	const struct fip_cycle *cycle;

	add_us(record, "elementary_us", summary->elementary_ns);
	add_us(record, "macrocycle_us", summary->macrocycle_ns);
	add_us(record, "slot_us", summary->slot_ns);
	add_us(record, "fullest_us", summary->fullest_ns);
	add_us(record, "lower_bound_us", summary->lower_bound_ns);
	add_window_end(record, "message_window_end_us", summary->message_window_end_ns);
	add_window_end(record, "aperiodic_window_end_us", summary->aperiodic_window_end_ns);
	json_object_object_add(record, "polls", polls_to_json(plan, false));

	cycles = add_array(record, "cycles");
	messages = add_array(record, "message_cycles");
	loads = add_array(record, "load_us");
	free_times = add_array(record, "free_us");
	for (size_t i = 0; (cycle = fip_plan_cycle(plan, i)); i++) {
		json_object_array_add(cycles, ids_to_json(cycle, FIP_BA_ID_DAT));
		json_object_array_add(messages, ids_to_json(cycle, FIP_BA_ID_MSG));
		json_object_array_add(loads, microseconds(cycle->load_ns));
		json_object_array_add(free_times,
				      microseconds(summary->elementary_ns - cycle->end_ns));
	}
}

/* Not through write_table(), which would hold up to a million identifiers three times over. */
static void print_cycles(const struct fip_plan *plan)
{
	uint64_t cycle_ns = fip_plan_summary(plan)->elementary_ns;
	const struct fip_cycle *cycle;

	puts("\nCYCLE     LOAD_US    LOAD     FREE_US  IDENTIFIERS");
	for (size_t index = 0; (cycle = fip_plan_cycle(plan, index)); index++) {
		printf("%5zu  %10.1f  %5.1f%%  %10.1f ", index, (double)cycle->load_ns / 1000,
		       percent_of(cycle->load_ns, cycle_ns),
		       (double)(cycle_ns - cycle->end_ns) / 1000);
		for (size_t i = 0; i < cycle->num_polls; i++)
			printf(" %s%04x", cycle->polls[i]->op == FIP_BA_ID_MSG ? "msg:" : "",
			       cycle->polls[i]->id);
		puts(cycle->num_polls ? "" : " -");
	}
}

void print_plan(const struct fip_plan *plan)
{
	static const char *const columns[] = {
		"name", "id", "period_us", "first_cycle", "duration_us", "jitter_us", NULL
	};
	const struct fip_plan_summary *summary = fip_plan_summary(plan);

	printf("elementary cycle: %s\n", time_text(summary->elementary_ns));
	printf("macrocycle: %s\n", time_text(summary->macrocycle_ns));
	printf("slot time: %s\n", time_text(summary->slot_ns));
	printf("fullest cycle: %s (%.1f%%), ", time_text(summary->fullest_ns),
	       percent_of(summary->fullest_ns, summary->elementary_ns));
	if (summary->fullest_ns == summary->lower_bound_ns)
		puts("the lightest possible");
	else
		printf("and no plan is below %s\n", time_text(summary->lower_bound_ns));
	if (summary->message_window_end_ns)
		printf("message window: until %s into each cycle\n",
		       time_text(summary->message_window_end_ns));
	if (summary->aperiodic_window_end_ns)
		printf("aperiodic window: until %s into each cycle\n",
		       time_text(summary->aperiodic_window_end_ns));

	write_and_release(polls_to_json(plan, true), columns);
	print_cycles(plan);
}

static json_object *windows_to_json(const struct fip_timing *timing)
{
	static const char *const kinds[] = {
		[FIP_BA_ID_DAT] = "periodic",
		[FIP_BA_SEND_MSG] = "messages",
		[FIP_BA_SEND_APER] = "aperiodic",
		[FIP_BA_SUSPEND] = "suspend",
		[FIP_BA_WAIT] = "wait",
	};
	json_object *rows = json_object_new_array();
	const struct fip_window *window;

	for (size_t i = 0; (window = fip_timing_window(timing, i)); i++) {
		json_object *row = append_record(rows);

		add_uint(row, "line", window->line);
		add_string(row, "window", kinds[window->op]);
		add_us(row, "start_us", window->start_ns);
		add_us(row, "length_us", window->length_ns);
		if (window->num_polls) {
			add_uint(row, "polls", window->num_polls);
			add_us(row, "load_us", window->load_ns);
			add_percent(row, "load_percent", window->load_ns, window->length_ns);
		}
		if (window->overrun_ns)
			add_us(row, "overrun_us", window->overrun_ns);
	}
	return rows;
}

void add_timing(json_object *record, const struct fip_timing *timing)
{
	const struct fip_timing_summary *summary = fip_timing_summary(timing);
	json_object *names;
	const char *name;

	add_us(record, "slot_us", summary->slot_ns);
	add_us(record, "macrocycle_us", summary->macrocycle_ns);
	add_us(record, "load_us", summary->load_ns);
	add_uint(record, "overruns", summary->num_overruns);
	json_object_object_add(record, "windows", windows_to_json(timing));
	names = add_array(record, "never_polled");
	for (size_t i = 0; (name = fip_timing_never_polled(timing, i)); i++)
		json_object_array_add(names, text_to_json(name));
}

void print_timing(const struct fip_timing *timing)
{
	static const char *const columns[] = {
		"line", "window", "start_us", "length_us", "polls", "load_us", "load_percent",
		"overrun_us", NULL
	};
	const struct fip_timing_summary *summary = fip_timing_summary(timing);

	printf("slot time: %s\n", time_text(summary->slot_ns));
	printf("macrocycle: %s\n", time_text(summary->macrocycle_ns));
	printf("periodic load: %s (%.1f%%)\n", time_text(summary->load_ns),
	       percent_of(summary->load_ns, summary->macrocycle_ns));
	write_and_release(windows_to_json(timing), columns);
}
