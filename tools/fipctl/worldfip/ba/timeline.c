// SPDX-License-Identifier: GPL-2.0-or-later
/* A plan as an SVG picture: a row for each cycle, with time running to the right. */
#include <stdlib.h>
#include <string.h>

#include "ba.h"

/* In pixels. */
#define LEFT		56
#define ROW_WIDTH	1040
#define WIDTH		(LEFT + ROW_WIDTH + 72)
#define LEGEND_TOP	62
#define LEGEND_ITEM	130
#define LINE_HEIGHT	20
#define TALL_ROW	22
#define THIN_ROW	4
#define LETTER_WIDTH	6.2

#define LEGEND_COLUMNS	(ROW_WIDTH / LEGEND_ITEM)
#define MAX_TALL_ROWS	250
/* Beyond it, neighbours of one period share a box, so that a viewer can still open the file. */
#define MAX_BOXES	20000
#define MAX_TICKS	10
/* No number of cycles up to FIP_PLAN_MAX_CYCLES has more divisors. */
#define MAX_PERIODS	48

#define FREE_COLOUR		"#f3f3f3"
#define MESSAGE_COLOUR		"#d5d5d5"
#define APERIODIC_COLOUR	"#b4b4b4"

struct timeline {
	FILE *out;
	const struct fip_plan *plan;
	const struct fip_plan_summary *summary;
	uint64_t periods_ns[MAX_PERIODS];
	size_t num_periods;
	size_t num_legend_items;
	bool merged;
	size_t top;
	size_t row_height;
};

static const char *const colours[] = {
	"#8ec1ea", "#ffbe7d", "#9fd89a", "#f4a3a0", "#cbb3e6", "#f1dd7a", "#8fd6d0", "#d7b5a6",
};

/* The characters that XML forbids become escapes, as on a terminal. */
static void write_escaped(FILE *out, const char *text)
{
	char *safe = NULL;
	size_t size;
	FILE *stream = open_memstream(&safe, &size);

	if (!stream)
		return;
	print_text(stream, text);
	fclose(stream);
	for (const char *next = safe; next && *next; next++) {
		if (!strncmp(next, "\xef\xbf\xbe", 3) || !strncmp(next, "\xef\xbf\xbf", 3)) {
			fputs("&#xfffd;", out);
			next += 2;
		} else if (strchr("&<>\"'", *next)) {
			fprintf(out, "&#%d;", *next);
		} else {
			fputc(*next, out);
		}
	}
	free(safe);
}

static size_t period_index(const struct timeline *timeline, uint64_t period_ns)
{
	size_t index = 0;

	while (index < timeline->num_periods && timeline->periods_ns[index] != period_ns)
		index++;
	return index;
}

static const char *colour_of(const struct timeline *timeline, uint64_t period_ns)
{
	return colours[period_index(timeline, period_ns) % ARRAY_SIZE(colours)];
}

static double width_of(const struct timeline *timeline, uint64_t ns)
{
	return ROW_WIDTH * percent_of(ns, timeline->summary->elementary_ns) / 100;
}

static void lay_out(struct timeline *timeline)
{
	const struct fip_plan_summary *summary = timeline->summary;
	const struct fip_poll *poll;
	size_t boxes = 0, legend_items;

	for (size_t i = 0; (poll = fip_plan_poll(timeline->plan, i)); i++) {
		boxes += summary->macrocycle_ns / poll->period_ns;
		if (period_index(timeline, poll->period_ns) == timeline->num_periods &&
		    timeline->num_periods < MAX_PERIODS)
			timeline->periods_ns[timeline->num_periods++] = poll->period_ns;
	}
	legend_items = timeline->num_periods + !!summary->message_window_end_ns +
		       !!summary->aperiodic_window_end_ns;
	timeline->merged = boxes > MAX_BOXES;
	timeline->row_height = summary->num_cycles > MAX_TALL_ROWS ? THIN_ROW : TALL_ROW;
	timeline->top = LEGEND_TOP + ((legend_items - 1) / LEGEND_COLUMNS + 2) * LINE_HEIGHT + 8;
}

static size_t row_top(const struct timeline *timeline, size_t row)
{
	return timeline->top + row * timeline->row_height;
}

static void write_heading(const struct timeline *timeline, const char *title)
{
	const struct fip_plan_summary *summary = timeline->summary;
	size_t height = row_top(timeline, summary->num_cycles) + LINE_HEIGHT;
	FILE *out = timeline->out;

	fputs("<?xml version='1.0' encoding='UTF-8'?>\n", out);
	fputs("<svg xmlns='http://www.w3.org/2000/svg' font-family='sans-serif'", out);
	fprintf(out, " font-size='11' width='%d' height='%zu' viewBox='0 0 %d %zu'>\n", WIDTH,
		height, WIDTH, height);
	fprintf(out, "<rect width='%d' height='%zu' fill='white'/>\n", WIDTH, height);
	fprintf(out, "<text x='%d' y='26' font-size='16' font-weight='bold'>", LEFT);
	write_escaped(out, title);
	fprintf(out, "</text>\n<text x='%d' y='46' font-size='12'>", LEFT);
	fprintf(out, "Elementary cycle %s, macrocycle %s, fullest cycle %s (%.1f%%)</text>\n",
		time_text(summary->elementary_ns), time_text(summary->macrocycle_ns),
		time_text(summary->fullest_ns),
		percent_of(summary->fullest_ns, summary->elementary_ns));
}

static void write_legend_item(struct timeline *timeline, const char *colour, const char *first,
			      const char *second)
{
	size_t index = timeline->num_legend_items++;
	size_t x = LEFT + index % LEGEND_COLUMNS * LEGEND_ITEM;
	size_t y = LEGEND_TOP + index / LEGEND_COLUMNS * LINE_HEIGHT;

	fprintf(timeline->out, "<rect x='%zu' y='%zu' width='12' height='12' fill='%s'/>", x, y,
		colour);
	fprintf(timeline->out, "<text x='%zu' y='%zu'>%s %s</text>\n", x + 17, y + 10, first,
		second);
}

static void write_legend(struct timeline *timeline)
{
	for (size_t i = 0; i < timeline->num_periods; i++)
		write_legend_item(timeline, colour_of(timeline, timeline->periods_ns[i]), "every",
				  time_text(timeline->periods_ns[i]));
	if (timeline->summary->message_window_end_ns)
		write_legend_item(timeline, MESSAGE_COLOUR, "message", "window");
	if (timeline->summary->aperiodic_window_end_ns)
		write_legend_item(timeline, APERIODIC_COLOUR, "aperiodic", "window");
}

/* 1, 2 or 5 times a power of ten. */
static uint64_t tick_step_ns(uint64_t cycle_ns)
{
	uint64_t power = 1;

	while (5 * power * MAX_TICKS < cycle_ns)
		power *= 10;
	if (power * MAX_TICKS >= cycle_ns)
		return power;
	return 2 * power * MAX_TICKS >= cycle_ns ? 2 * power : 5 * power;
}

static void write_axis(const struct timeline *timeline)
{
	uint64_t cycle_ns = timeline->summary->elementary_ns, step_ns = tick_step_ns(cycle_ns);
	size_t y = timeline->top - 10;
	FILE *out = timeline->out;

	fprintf(out, "<text x='%d' y='%zu' text-anchor='end'>cycle</text>\n", LEFT - 14, y);
	fprintf(out, "<text x='%d' y='%zu' text-anchor='end'>load</text>\n", WIDTH - 12, y);
	for (uint64_t ns = 0; ns <= cycle_ns; ns += step_ns) {
		double x = LEFT + width_of(timeline, ns);

		fprintf(out, "<text x='%.1f' y='%zu' text-anchor='middle'>%s</text>", x, y,
			ns ? time_text(ns) : "0");
		fprintf(out, "<path d='M%.1f %zuv6' stroke='black'/>\n", x, y + 3);
	}
}

/* Leaves the element open, for a title. */
static void open_box(const struct timeline *timeline, size_t row, uint64_t start_ns,
		     uint64_t end_ns, const char *colour)
{
	double width = width_of(timeline, end_ns - start_ns);

	/* A sliver of white parts wide neighbours. */
	fprintf(timeline->out, "<rect x='%.2f' y='%zu' width='%.2f' height='%zu' fill='%s'>",
		LEFT + width_of(timeline, start_ns), row_top(timeline, row),
		width > 3 ? width - 1 : width, timeline->row_height - 1, colour);
}

static void write_span(const struct timeline *timeline, size_t row, uint64_t start_ns,
		       uint64_t end_ns, const char *colour)
{
	if (end_ns <= start_ns)
		return;
	open_box(timeline, row, start_ns, end_ns, colour);
	fputs("</rect>\n", timeline->out);
}

static void write_poll(const struct timeline *timeline, size_t row, uint64_t start_ns,
		       const struct fip_poll *poll)
{
	double width = width_of(timeline, poll->duration_ns);
	size_t letters = (size_t)(width / LETTER_WIDTH);
	FILE *out = timeline->out;
	char id[8];

	snprintf(id, sizeof(id), "%04x", poll->id);
	open_box(timeline, row, start_ns, start_ns + poll->duration_ns,
		 colour_of(timeline, poll->period_ns));
	fputs("<title>", out);
	write_escaped(out, poll->name);
	fprintf(out, ": %s(0x%s) at %s for %s</title></rect>\n", fip_ba_op_name(poll->op), id,
		time_text(start_ns), time_text(poll->duration_ns));
	if (timeline->row_height != TALL_ROW || letters <= strlen(id))
		return;

	fprintf(out, "<text x='%.1f' y='%zu' font-size='10' font-family='monospace'",
		LEFT + width_of(timeline, start_ns) + width / 2, row_top(timeline, row) + 14);
	fputs(" text-anchor='middle' pointer-events='none'>", out);
	write_escaped(out, strlen(poll->name) < letters ? poll->name : id);
	fputs("</text>\n", out);
}

static bool joins_next(const struct fip_cycle *cycle, size_t index)
{
	return index + 1 < cycle->num_polls && !cycle->polls[index + 1]->wait_ns &&
	       cycle->polls[index + 1]->period_ns == cycle->polls[index]->period_ns;
}

static void write_polls(const struct timeline *timeline, size_t row, const struct fip_cycle *cycle)
{
	uint64_t start_ns = 0, end_ns = 0;

	for (size_t i = 0; i < cycle->num_polls; i++) {
		const struct fip_poll *poll = cycle->polls[i];

		if (poll->wait_ns) {
			write_span(timeline, row, end_ns, poll->wait_ns, FREE_COLOUR);
			start_ns = poll->wait_ns;
			end_ns = poll->wait_ns;
		}
		end_ns += poll->duration_ns;
		if (!timeline->merged)
			write_poll(timeline, row, start_ns, poll);
		else if (joins_next(cycle, i))
			continue;
		else
			write_span(timeline, row, start_ns, end_ns,
				   colour_of(timeline, poll->period_ns));
		start_ns = end_ns;
	}
}

static void write_row(const struct timeline *timeline, size_t row, const struct fip_cycle *cycle)
{
	const struct fip_plan_summary *summary = timeline->summary;
	bool tall = timeline->row_height == TALL_ROW;
	size_t y = row_top(timeline, row) + (tall ? 14 : 6);

	write_span(timeline, row, cycle->end_ns, summary->elementary_ns, FREE_COLOUR);
	write_span(timeline, row, cycle->end_ns, summary->aperiodic_window_end_ns,
		   APERIODIC_COLOUR);
	write_span(timeline, row, cycle->end_ns, summary->message_window_end_ns, MESSAGE_COLOUR);
	write_polls(timeline, row, cycle);
	if (!tall && row % 10)
		return;
	fprintf(timeline->out, "<text x='%d' y='%zu' text-anchor='end'>%zu</text>", LEFT - 14, y,
		row);
	fprintf(timeline->out, "<text x='%d' y='%zu' text-anchor='end'>%.1f%%</text>\n", WIDTH - 12,
		y, percent_of(cycle->load_ns, summary->elementary_ns));
}

void write_timeline(FILE *out, const char *title, const struct fip_plan *plan)
{
	struct timeline timeline = { .out = out, .plan = plan, .summary = fip_plan_summary(plan) };
	const struct fip_cycle *cycle;

	lay_out(&timeline);
	write_heading(&timeline, title);
	write_legend(&timeline);
	write_axis(&timeline);
	for (size_t row = 0; (cycle = fip_plan_cycle(plan, row)); row++)
		write_row(&timeline, row, cycle);
	fputs("</svg>\n", out);
}
