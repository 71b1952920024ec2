// SPDX-License-Identifier: GPL-2.0-or-later
/* A station's metrics: its media, and each variable's validity, age and numbers. */
#include <errno.h>
#include <string.h>

#include "metrics.h"
#include "worldfip.h"

static const struct metric medium_fault = {
	"medium_fault", "1 while the watchdog has cut the transmitter off this medium."
};

static const struct metric valid = { "variable_valid", "1 if its value is fresh." };
static const struct metric age = { "variable_age_seconds", "How old its value is." };
static const struct metric updates = { "variable_updates_total", "Values received or written." };
static const struct metric number = { "variable_value", "A numeric field of a fresh value." };

/* The row has an infinity or a NaN as text too, so only the format tells a number. */
static void put_fields(struct scrape *scrape, json_object *row, const char *id)
{
	json_object *values = json_object_object_get(row, "value");
	static const uint8_t zeros[FIP_FORMAT_MAX_SIZE];
	struct fip_format *format;
	struct fip_field field;
	char index[24];

	if (!values || fip_format_parse(text_of(row, "format"), &format))
		return;
	for (size_t i = 0; !fip_format_decode(format, zeros, sizeof(zeros), i, &field); i++) {
		json_object *value = json_object_array_get_idx(values, i);

		if (field.type == FIP_FIELD_CHAR || field.type == FIP_FIELD_STRING)
			continue;
		snprintf(index, sizeof(index), "%zu", i);
		put_sample(scrape, &number,
			   strcasestr(json_object_get_string(value), "nan") ?
			   json_object_new_string("nan") : json_object_get(value),
			   LABELS("id", id, "name", text_of(row, "name"), "direction",
				  text_of(row, "direction"), "field", index));
	}
	fip_format_free(format);
}

/* A stale value is left out, so that a graph shows a hole and not a flat line. */
static void put_variable(struct scrape *scrape, json_object *row)
{
	bool is_valid = !strcmp(text_of(row, "validity"), fip_validity_name(FIP_VALUE_VALID));
	json_object *age_ns = json_object_object_get(row, "age_ns");
	char id[8], text[32];
	const char *const *labels = LABELS("id", id, "name", text_of(row, "name"), "direction",
					   text_of(row, "direction"));
	double seconds = json_object_get_double(age_ns) / NSEC_PER_SEC;

	snprintf(id, sizeof(id), "%04x", json_object_get_int(json_object_object_get(row, "id")));
	snprintf(text, sizeof(text), "%.6f", seconds);
	put_number(scrape, &valid, is_valid, labels);
	put_sample(scrape, &updates, json_object_get(json_object_object_get(row, "updates")),
		   labels);
	if (age_ns)
		put_sample(scrape, &age, json_object_new_double_s(seconds, text), labels);
	if (is_valid)
		put_fields(scrape, row, id);
}

static int collect(struct scrape *scrape, struct fip_device *device)
{
	struct station station = { .device = device };
	struct fip_media media;
	json_object *list, *row;
	int err = fip_media_get(device, &media) ?: load_station(&station);

	if (err)
		return err == -ENODATA ? 0 : err;
	err = variables_to_json(&station, &list);
	if (err)
		return err;
	for (int i = 0; i < FIP_NUM_MEDIA; i++)
		if (media.state[i] != FIP_MEDIUM_UNKNOWN)
			put_number(scrape, &medium_fault, media.state[i] == FIP_MEDIUM_FAULT,
				   LABELS("medium", i ? "2" : "1"));
	for (size_t i = 0; (row = json_object_array_get_idx(list, i)); i++)
		put_variable(scrape, row);
	json_object_put(list);
	return 0;
}

const struct gauges worldfip_gauges = { .collect = collect };
