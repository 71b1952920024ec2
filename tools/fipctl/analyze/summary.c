// SPDX-License-Identifier: GPL-2.0-or-later
/* What fipctl analyze prints: the findings, then the tables. */
#include <inttypes.h>
#include <string.h>

#include "analyze.h"

#define MAX_COLUMNS	16

const char *finding_time_text(const struct finding *finding, char text[WALL_TIME_TEXT_SIZE])
{
	if (finding->wall_ns >= 0)
		return wall_time_text(finding->wall_ns, text);
	snprintf(text, WALL_TIME_TEXT_SIZE, "%.6f s", (double)finding->timestamp_ns / 1e9);
	return text;
}

static json_object *finding_to_json(const struct finding *finding)
{
	const struct signal *signal = finding->signal;
	json_object *record = json_object_new_object();
	char time[WALL_TIME_TEXT_SIZE];

	add_string(record, "type", finding->type);
	add_string(record, "device", *signal->subject->name ? signal->subject->name : NULL);
	add_string(record, "signal", *signal->code ? signal->code : NULL);
	add_name(record, signal->name);
	add_count(record, "timestamp_ns", finding->timestamp_ns);
	add_string(record, "time", finding->wall_ns < 0 ? NULL : finding_time_text(finding, time));
	add_count(record, "duration_ns", finding->duration_ns);
	add_uint(record, "omitted", finding->omitted);
	add_string(record, "text", finding->text);
	return record;
}

static void print_for_scripts(const struct analysis *analysis)
{
	json_object *record = json_object_new_object(), *findings = json_object_new_array();

	for (size_t i = 0; i < analysis->num_findings; i++)
		json_object_array_add(findings, finding_to_json(&analysis->findings[i]));
	json_object_object_add(record, "findings", findings);
	add_string(record, "file", analysis->path);
	add_uint(record, "records", analysis->records);
	add_bool(record, "whole", analysis->is_whole);
	add_uint(record, "duration_ns", analysis->end_ns - analysis->start_ns);
	for_each_field(analysis->tables, key, rows)
		json_object_object_add(record, key, json_object_get(rows));
	print_json(record);
}

static void print_findings(const struct analysis *analysis)
{
	char time[WALL_TIME_TEXT_SIZE];

	if (!analysis->num_findings)
		puts("Nothing was found wrong.");
	for (size_t i = 0; i < analysis->num_findings && i < MAX_FINDINGS_SHOWN; i++) {
		const struct finding *finding = &analysis->findings[i];
		const char *device = finding->signal->subject->name;

		printf("%s  ", finding_time_text(finding, time));
		print_text(stdout, device);
		fputs(*device ? ": " : "", stdout);
		print_text(stdout, finding->text);
		if (finding->omitted)
			printf(" (after %" PRIu64 " more like it)", finding->omitted);
		putchar('\n');
	}
	if (analysis->num_findings > MAX_FINDINGS_SHOWN)
		printf("%zu more findings follow; --json has them all.\n",
		       analysis->num_findings - MAX_FINDINGS_SHOWN);
}

/* Gives the rows a column's times as text. Returns whether the column has anything to show. */
static bool prepare_column(json_object *rows, const char *column)
{
	bool is_used = false;
	json_object *row, *ns;
	char key[40];

	snprintf(key, sizeof(key), "%s_ns", column);
	for (size_t i = 0; (row = json_object_array_get_idx(rows, i)); i++) {
		ns = json_object_object_get(row, key);
		if (ns)
			add_string(row, column, SPAN(json_object_get_int64(ns)));
		is_used |= !!json_object_object_get(row, column);
	}
	return is_used;
}

static void print_rows(const struct table *table, json_object *rows)
{
	const char *columns[MAX_COLUMNS + 1] = {};
	size_t count = 0;

	for (const char *const *column = table->columns; *column && count < MAX_COLUMNS; column++)
		if (prepare_column(rows, *column))
			columns[count++] = *column;
	if (!count)
		return;
	putchar('\n');
	write_table(stdout, rows, columns);
}

void print_summary(const struct invocation *call, const struct analysis *analysis)
{
	if (call->json) {
		print_for_scripts(analysis);
		return;
	}
	print_findings(analysis);
	printf("\n%" PRIu64 " records in %s\n", analysis->records,
	       SPAN(analysis->end_ns - analysis->start_ns));
	for (const struct kind *const *kind = kinds; *kind; kind++) {
		const struct table *table = (*kind)->analyst ? (*kind)->analyst->tables : NULL;

		for (; table && table->key; table++)
			print_rows(table, json_object_object_get(analysis->tables, table->key));
	}
}
