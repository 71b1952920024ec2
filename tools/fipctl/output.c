// SPDX-License-Identifier: GPL-2.0-or-later
/* A result is built once, as JSON, and printed from that for scripts or for people. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "fipctl.h"

#define MAX_COLUMNS	24
#define COLUMN_GAP	2

void add_string(json_object *record, const char *key, const char *value)
{
	json_object_object_add(record, key, value ? text_to_json(value) : NULL);
}

void add_name(json_object *record, const char *name)
{
	add_string(record, "name", name && *name ? name : NULL);
}

void add_uint(json_object *record, const char *key, uint64_t value)
{
	json_object_object_add(record, key, json_object_new_uint64(value));
}

void add_bool(json_object *record, const char *key, bool value)
{
	json_object_object_add(record, key, json_object_new_boolean(value));
}

void add_bytes(json_object *record, const char *key, const void *bytes, size_t length)
{
	char *text = calloc(3 * length + 2, 1);
	size_t i;

	for (i = 0; text && i < length; i++)
		snprintf(text + 3 * i, 4, " %02x", ((const uint8_t *)bytes)[i]);
	add_string(record, key, text ? text + 1 : NULL);
	free(text);
}

void print_json(json_object *value)
{
	puts(json_object_to_json_string_ext(value, JSON_C_TO_STRING_PLAIN |
						   JSON_C_TO_STRING_NOSLASHESCAPE));
	json_object_put(value);
}

static void print_scalar(FILE *stream, json_object *value)
{
	if (!value)
		fputc('-', stream);
	else if (json_object_is_type(value, json_type_boolean))
		fputs(json_object_get_boolean(value) ? "yes" : "no", stream);
	else
		print_text(stream, json_object_get_string(value));
}

void print_field(FILE *stream, json_object *value)
{
	size_t i;

	if (!json_object_is_type(value, json_type_array)) {
		print_scalar(stream, value);
		return;
	}
	if (!json_object_array_length(value))
		fputc('-', stream);
	for (i = 0; i < json_object_array_length(value); i++) {
		if (i)
			fputc(' ', stream);
		print_scalar(stream, json_object_array_get_idx(value, i));
	}
}

static bool is_list_of_records(json_object *value)
{
	return json_object_is_type(value, json_type_array) &&
	       json_object_is_type(json_object_array_get_idx(value, 0), json_type_object);
}

static void print_members(json_object *record, int indent)
{
	size_t i;

	for_each_field(record, key, value) {
		printf("%*s", indent, "");
		print_text(stdout, key);
		if (json_object_is_type(value, json_type_object)) {
			puts(":");
			print_members(value, indent + 2);
		} else if (is_list_of_records(value)) {
			puts(":");
			for (i = 0; i < json_object_array_length(value); i++) {
				printf("%*s-", indent + 2, "");
				print_pairs(stdout, json_object_array_get_idx(value, i));
				putchar('\n');
			}
		} else {
			fputs(": ", stdout);
			print_field(stdout, value);
			putchar('\n');
		}
	}
}

void print_pairs(FILE *stream, json_object *record)
{
	for_each_field(record, key, value) {
		bool quoted = json_object_is_type(value, json_type_array) ?
			      json_object_array_length(value) > 1 :
			      value && strchr(json_object_get_string(value), ' ');

		fprintf(stream, " %s=%s", key, quoted ? "\"" : "");
		print_field(stream, value);
		fputs(quoted ? "\"" : "", stream);
	}
}

void print_record(const struct invocation *call, json_object *value)
{
	if (call->json) {
		print_json(value);
		return;
	}
	print_members(value, 0);
	json_object_put(value);
}

/* A row of NULL is the heading. free() the result. */
static char *cell_text(json_object *row, const char *column)
{
	char *text = NULL;
	size_t size;
	FILE *cell = open_memstream(&text, &size);

	if (!cell)
		return NULL;
	if (row)
		print_field(cell, json_object_object_get(row, column));
	for (; !row && *column; column++)
		fputc(toupper((unsigned char)*column), cell);
	fclose(cell);
	return text;
}

static int text_width(const char *text)
{
	int width = 0;

	for (; text && *text; text++)
		width += (*text & 0xc0) != 0x80;
	return width;
}

/* Widens @widths to fit the row, and prints it if there is a @stream. */
static void lay_out_row(FILE *stream, json_object *row, const char *const *columns, int *widths)
{
	int i, padding = 0;

	for (i = 0; i < MAX_COLUMNS && columns[i]; i++) {
		char *text = cell_text(row, columns[i]);
		int width = text_width(text);

		if (width > widths[i])
			widths[i] = width;
		if (stream)
			fprintf(stream, "%*s%s", padding, "", text ?: "");
		padding = widths[i] - width + COLUMN_GAP;
		free(text);
	}
	if (stream)
		fputc('\n', stream);
}

static void lay_out_table(FILE *stream, json_object *rows, const char *const *columns, int *widths)
{
	size_t i;

	lay_out_row(stream, NULL, columns, widths);
	for (i = 0; i < json_object_array_length(rows); i++)
		lay_out_row(stream, json_object_array_get_idx(rows, i), columns, widths);
}

void write_table(FILE *stream, json_object *rows, const char *const *columns)
{
	int widths[MAX_COLUMNS] = {};

	lay_out_table(NULL, rows, columns, widths);
	lay_out_table(stream, rows, columns, widths);
}

void print_table(const struct invocation *call, json_object *value, const char *const *columns)
{
	if (call->json) {
		print_json(value);
		return;
	}
	write_table(stdout, value, columns);
	json_object_put(value);
}

void print_outcome(const struct invocation *call, json_object *value)
{
	if (call->json)
		print_json(value);
	else
		json_object_put(value);
}
