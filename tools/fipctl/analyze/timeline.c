// SPDX-License-Identifier: GPL-2.0-or-later
/* An analysis as one SVG: a lane for each signal, and the findings numbered in it and below. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analyze.h"

#define MARGIN		16
#define PLOT_LEFT	220
#define PLOT_WIDTH	1024
#define WIDTH		(PLOT_LEFT + PLOT_WIDTH + 2 * MARGIN)
#define PLOT_TOP	92
#define LINE_HEIGHT	17
/* With more lanes than this, each gets the height of a line of text. */
#define MAX_TALL_LANES	24
#define TALL_LANE	30
#define LABEL_LENGTH	28
#define MARKER_WIDTH	18

/* In the order of drawing. @top and @height are shares of a lane. */
static const struct style {
	enum paint paint;
	const char *colour;
	double top;
	double height;
	const char *meaning;
} styles[] = {
	{ PAINT_GAP, "#c9c9c9", 0, 1, "not logged" },
	{ PAINT_TROUBLE, "#fbd0c4", 0, 1, "trouble" },
	{ PAINT_UNANSWERED, "#b45f06", 0.4, 0.2, "unanswered" },
	{ PAINT_TRAFFIC, "#2a6fb0", 0.25, 0.5, "traffic" },
	{ PAINT_LOW, "#2e7d4f", 0.74, 0.06, "low" },
	{ PAINT_HIGH, "#2e7d4f", 0.2, 0.6, "high" },
};

struct picture {
	FILE *out;
	const struct analysis *analysis;
	double span_ns;
	int lane_height;
	int bottom;
};

/* Writes at most @limit characters, so that any name is well-formed text that fits. */
static void write_text(FILE *out, const char *text, size_t limit)
{
	char *safe = NULL;
	size_t size;
	FILE *buffer = open_memstream(&safe, &size);

	if (!buffer)
		return;
	print_text(buffer, text);
	fclose(buffer);
	for (const char *next = safe; *next; next++) {
		if ((*next & 0xc0) != 0x80 && !limit--) {
			fputs("&#8230;", out);
			break;
		}
		/* XML forbids U+FFFE and U+FFFF. */
		if (!strncmp(next, "\xef\xbf\xbe", 3) || !strncmp(next, "\xef\xbf\xbf", 3))
			next += 2;
		else if (strchr("<>&", *next))
			fprintf(out, "&#%d;", *next);
		else
			fputc(*next, out);
	}
	free(safe);
}

static double x_of(const struct picture *picture, int64_t time_ns)
{
	double share = (double)(time_ns - picture->analysis->start_ns) / picture->span_ns;

	return PLOT_LEFT + fmin(fmax(share, 0), 1) * PLOT_WIDTH;
}

static void draw_heading(const struct picture *picture)
{
	const struct analysis *analysis = picture->analysis;
	char time[WALL_TIME_TEXT_SIZE];
	FILE *out = picture->out;
	int x = PLOT_LEFT;

	fprintf(out, "<text x='%d' y='26' font-size='15' font-weight='bold'>", MARGIN);
	write_text(out, analysis->path, 60);
	fprintf(out, ": %s from %s</text>\n", SPAN(analysis->end_ns - analysis->start_ns),
		finding_time_text(&(struct finding){
			.timestamp_ns = analysis->start_ns,
			.wall_ns = analysis->has_wall ?
				   analysis->start_ns + analysis->wall_offset_ns : NO_TIME,
		}, time));
	for (size_t i = ARRAY_SIZE(styles); i--; x += 130) {
		fprintf(out, "<rect x='%d' y='%.1f' width='22' height='%.1f' fill='%s'/>", x,
			40 + 16 * styles[i].top, 16 * styles[i].height, styles[i].colour);
		fprintf(out, "<text x='%d' y='52'>%s</text>\n", x + 28, styles[i].meaning);
	}
}

/* The first of 1, 2 and 5 times a power of ten that leaves at most ten steps. */
static double round_step(double span)
{
	double step = pow(10, floor(log10(span / 10)));

	return step * (span <= 10 * step ? 1 : span <= 20 * step ? 2 : span <= 50 * step ? 5 : 10);
}

static void draw_axis(const struct picture *picture)
{
	double span = picture->span_ns;
	double unit = span > 36000e9 ? 3600e9 : span > 600e9 ? 60e9 : span > 2e9 ? 1e9 : 1e6;
	const char *name = unit > 60e9 ? "h" : unit > 1e9 ? "min" : unit > 1e6 ? "s" : "ms";
	double step = round_step(span / unit);

	for (int i = 0; i * step * unit <= span; i++) {
		double x = PLOT_LEFT + i * step * unit / span * PLOT_WIDTH;

		fprintf(picture->out, "<path d='M%.1f %dV%d' stroke='#000' opacity='.15'/>", x,
			PLOT_TOP - 6, picture->bottom);
		for (int end = 0; end < 2; end++)
			fprintf(picture->out,
				"<text x='%.1f' y='%d' text-anchor='middle'>+%g %s</text>\n", x,
				end ? picture->bottom + 15 : PLOT_TOP - 11, i * step, name);
	}
}

/* What the buckets under a column of pixels have between them. */
static unsigned int paint_at(const struct picture *picture, const uint8_t *lane, int column)
{
	double buckets = picture->span_ns / (double)picture->analysis->bucket_ns / PLOT_WIDTH;
	size_t i = (size_t)(column * buckets), end = (size_t)((column + 1) * buckets);
	unsigned int found = 0;

	if (!lane || column == PLOT_WIDTH)
		return 0;
	end += end == i || column == PLOT_WIDTH - 1;
	for (; i < end && i < TIMELINE_BUCKETS; i++)
		found |= lane[i];
	return found;
}

static void draw_style(const struct picture *picture, const uint8_t *lane,
		       const struct style *style, int y)
{
	double height = fmax(picture->lane_height * style->height, 1.5);
	bool has_begun = false;

	for (int column = 0, run = 0; column <= PLOT_WIDTH; column++) {
		if (paint_at(picture, lane, column) & style->paint) {
			run++;
			continue;
		}
		if (!run)
			continue;
		if (!has_begun)
			fprintf(picture->out, "<path stroke='%s' stroke-width='%.1f' d='",
				style->colour, height);
		fprintf(picture->out, "M%d %.1fh%d", PLOT_LEFT + column - run,
			y + picture->lane_height * style->top + height / 2, run);
		has_begun = true;
		run = 0;
	}
	if (has_begun)
		fputs("'/>\n", picture->out);
}

/* A number is left out where it would cover the one before. */
static void draw_markers(const struct picture *picture, const struct signal *signal, int y)
{
	const struct analysis *analysis = picture->analysis;
	int middle = y + picture->lane_height / 2;
	FILE *out = picture->out;
	double free_from = 0;

	for (size_t i = 0; i < analysis->num_findings; i++) {
		const struct finding *finding = &analysis->findings[i];
		double x;

		if (finding->signal != signal)
			continue;
		x = x_of(picture, finding->time_ns);
		fputs("<g class='finding'><title>", out);
		write_text(out, finding->text, SIZE_MAX);
		fprintf(out, "</title><path d='M%.1f %dv%d' stroke='#c01c1c' stroke-width='2'/>", x,
			y, picture->lane_height);
		if (x >= free_from && i < MAX_FINDINGS_SHOWN) {
			fprintf(out,
				"<rect x='%.1f' y='%d' width='%d' height='14' fill='#c01c1c'/>",
				x, middle - 7, MARKER_WIDTH);
			fprintf(out,
				"<text x='%.1f' y='%d' font-size='10' fill='#fff' text-anchor='middle'>%zu</text>",
				x + MARKER_WIDTH / 2.0, middle + 4, i + 1);
			free_from = x + MARKER_WIDTH;
		}
		fputs("</g>\n", out);
	}
}

static void draw_lane(const struct picture *picture, const struct signal *signal, int index)
{
	const struct subject *subject = signal->subject;
	int y = PLOT_TOP + index * picture->lane_height;
	bool is_heading = signal == &subject->self;
	FILE *out = picture->out;

	if (is_heading || index % 2)
		fprintf(out, "<rect x='%d' y='%d' width='%d' height='%d' fill='%s'/>\n", MARGIN, y,
			PLOT_LEFT + PLOT_WIDTH - MARGIN, picture->lane_height,
			is_heading ? "#e3e8ee" : "#f7f7f7");
	fprintf(out, "<text x='%d' y='%d'%s>", MARGIN + (is_heading ? 4 : 14),
		y + picture->lane_height / 2 + 4, is_heading ? " font-weight='bold'" : "");
	if (is_heading)
		write_text(out, *subject->name ? subject->name : fip_kind_name(subject->kind->id),
			   LABEL_LENGTH);
	else
		write_text(out, LABEL(signal), LABEL_LENGTH);
	fputs("</text>\n", out);
	for (size_t i = 0; i < ARRAY_SIZE(styles); i++)
		draw_style(picture,
			   styles[i].paint == PAINT_GAP ? subject->self.lane : signal->lane,
			   &styles[i], y);
	draw_markers(picture, signal, y);
}

/* Draws them if there is a @picture, and returns their number. */
static int draw_lanes(const struct analysis *analysis, const struct picture *picture)
{
	const struct signal *signal;
	int count = 0;

	for (size_t i = 0; i < analysis->num_subjects; i++) {
		if (picture)
			draw_lane(picture, &analysis->subjects[i].self, count);
		count++;
		for_each_signal(signal, &analysis->subjects[i]) {
			if (picture && signal->lane)
				draw_lane(picture, signal, count);
			count += !!signal->lane;
		}
	}
	return count;
}

static void list_findings(const struct picture *picture, size_t count)
{
	const struct analysis *analysis = picture->analysis;
	int y = picture->bottom + 44;
	char time[WALL_TIME_TEXT_SIZE];
	FILE *out = picture->out;

	for (size_t i = 0; i < count; i++, y += LINE_HEIGHT) {
		const struct finding *finding = &analysis->findings[i];
		const char *device = finding->signal->subject->name;

		fprintf(out, "<text x='%d' y='%d' fill='#c01c1c' font-weight='bold'>%zu</text>",
			MARGIN, y, i + 1);
		fprintf(out, "<text x='%d' y='%d'>%s</text><text x='%d' y='%d'>", MARGIN + 30, y,
			finding_time_text(finding, time), PLOT_LEFT + 30, y);
		write_text(out, device, LABEL_LENGTH);
		fputs(*device ? ": " : "", out);
		write_text(out, finding->text, 150);
		fputs("</text>\n", out);
	}
	if (!count)
		fprintf(out, "<text x='%d' y='%d'>Nothing was found wrong.</text>\n", MARGIN, y);
	else if (count < analysis->num_findings)
		fprintf(out, "<text x='%d' y='%d'>%zu more are marked without a number.</text>\n",
			MARGIN, y, analysis->num_findings - count);
}

void draw_analysis(FILE *out, const struct analysis *analysis)
{
	size_t listed = analysis->num_findings < MAX_FINDINGS_SHOWN ? analysis->num_findings :
								      MAX_FINDINGS_SHOWN;
	int lanes = draw_lanes(analysis, NULL), height;
	struct picture picture = {
		.out = out,
		.analysis = analysis,
		.span_ns = fmax((double)(analysis->end_ns - analysis->start_ns), 1e3),
		.lane_height = lanes > MAX_TALL_LANES ? LINE_HEIGHT - 1 : TALL_LANE,
	};

	picture.bottom = PLOT_TOP + lanes * picture.lane_height;
	height = picture.bottom + 44 + (int)listed * LINE_HEIGHT + MARGIN;
	fprintf(out,
		"<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' viewBox='0 0 %d %d' font-family='sans-serif' font-size='12'>\n",
		WIDTH, height, WIDTH, height);
	fputs("<rect width='100%' height='100%' fill='#fff'/>\n", out);
	draw_heading(&picture);
	draw_lanes(analysis, &picture);
	draw_axis(&picture);
	list_findings(&picture, listed);
	fputs("</svg>\n", out);
}
