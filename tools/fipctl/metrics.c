// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl metrics: all devices at one moment, in Prometheus's text format. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "metrics.h"
#include "objects.h"
#include "slot_name.h"

/* @families has an object for each metric, since the format wants its samples together. */
struct scrape {
	json_object *families;
	const char *slot;
	const char *device;
};

static json_object *samples_of(struct scrape *scrape, const struct metric *metric)
{
	const char *suffix = strrchr(metric->name, '_') ?: "";
	char name[FIP_NAME_SIZE + 32];
	json_object *family;

	snprintf(name, sizeof(name), "fip_%s", metric->name);
	family = json_object_object_get(scrape->families, name);
	if (!family) {
		family = json_object_new_object();
		add_string(family, "name", name);
		add_string(family, "type", strcmp(suffix, "_total") ? "gauge" : "counter");
		add_string(family, "help", metric->help);
		json_object_object_add(family, "samples", json_object_new_array());
		json_object_object_add(scrape->families, name, family);
	}
	return json_object_object_get(family, "samples");
}

void put_sample(struct scrape *scrape, const struct metric *metric, json_object *value,
		const char *const *labels)
{
	json_object *sample = json_object_new_object(), *all = json_object_new_object();

	add_string(all, "slot", scrape->slot);
	if (scrape->device)
		add_string(all, "device", scrape->device);
	for (; labels && *labels; labels += 2)
		add_string(all, labels[0], labels[1] ?: "");
	json_object_object_add(sample, "labels", all);
	json_object_object_add(sample, "value", value);
	json_object_array_add(samples_of(scrape, metric), sample);
}

static void put_counters(struct scrape *scrape, const struct fip_inventory *inventory, size_t index)
{
	char name[FIP_NAME_SIZE + 8], help[FIP_NAME_SIZE + 48];
	const struct fip_counter *counters;
	size_t count;

	counters = fip_inventory_counters(inventory, index, &count);
	for (size_t i = 0; i < count; i++) {
		snprintf(name, sizeof(name), "%s_total", counters[i].name);
		snprintf(help, sizeof(help), "The counter %s of 'fipctl dev stats'.",
			 counters[i].name);
		put_number(scrape, &(struct metric){ name, help }, counters[i].value, NULL);
	}
}

static void put_device(struct scrape *scrape, const struct fip_info *info)
{
	static const struct metric about = { "device_info", "What the device is; always 1." };
	static const struct metric state = { "device_state", "1 for the state that it is in." };
	static const struct metric readable = {
		"device_readable", "0 if only its state and its counters could be read."
	};
	const struct gauges *gauges = kind_of(info->kind)->gauges;
	struct fip_device *device;
	int err;

	put_number(scrape, &about, 1, LABELS("kind", fip_kind_name(info->kind), "driver",
					     info->driver, "pci", info->parent));
	for (unsigned int i = FIP_STATE_STOPPED; i <= FIP_STATE_FAILED; i++)
		put_number(scrape, &state, info->state == i, LABELS("state", fip_state_name(i)));
	err = fip_open(info->name, 0, &device);
	if (!err) {
		err = gauges ? gauges->collect(scrape, device) : 0;
		fip_close(device);
	}
	if (err)
		report(EXIT_DONE, "warning: %s", fip_last_error());
	put_number(scrape, &readable, !err, NULL);
}

/* A card that is gone has no samples of its own, so its slot must say so. */
static void put_slots(struct scrape *scrape, const struct fip_slots *slots,
		      const struct fip_inventory *inventory)
{
	static const struct metric present = {
		"slot_has_device", "Whether a slot of slots.conf has a card with its driver."
	};
	const struct fip_slot *slot;

	scrape->device = NULL;
	for (size_t i = 0; slots && (slot = fip_slots_get(slots, i)); i++) {
		if (!slot->name || (slot->wanted && !strcmp(slot->wanted, "none")))
			continue;
		scrape->slot = slot->name;
		put_number(scrape, &present,
			   slot->pci && !slot->problem &&
			   fip_inventory_find(inventory, slot->pci) >= 0, NULL);
	}
}

static int take_scrape(struct scrape *scrape)
{
	struct fip_inventory *inventory;
	const struct fip_info *info;
	char name[SLOT_NAME_SIZE];
	struct fip_slots *slots;
	int err = fip_inventory_read(&inventory);

	if (err)
		return report_failure(err);
	slots = read_slot_names();
	for (size_t i = 0; (info = fip_inventory_info(inventory, i)); i++) {
		scrape->slot = slot_name_of(slots, info, name);
		scrape->device = info->name;
		put_device(scrape, info);
		put_counters(scrape, inventory, i);
	}
	put_slots(scrape, slots, inventory);
	scrape->slot = NULL;
	fip_slots_free(slots);
	fip_inventory_free(inventory);
	return EXIT_DONE;
}

/* A control character becomes \xNN, as on a terminal, and the format then escapes that. */
static void write_label(FILE *out, const char *text)
{
	for (const unsigned char *next = (const unsigned char *)text; *next; next++) {
		if (*next < ' ' || *next == 0x7f)
			fprintf(out, "\\\\x%02x", *next);
		else
			fprintf(out, "%s%c", strchr("\\\"", *next) ? "\\" : "", *next);
	}
}

static void write_sample(FILE *out, const char *name, json_object *sample)
{
	char separator = '{';

	fputs(name, out);
	for_each_field(json_object_object_get(sample, "labels"), label, value) {
		fprintf(out, "%c%s=\"", separator, label);
		write_label(out, json_object_get_string(value));
		fputc('"', out);
		separator = ',';
	}
	fprintf(out, "} %s\n", text_of(sample, "value"));
}

static void write_families(const struct invocation *call, FILE *out, json_object *families)
{
	json_object *list = json_object_new_array(), *samples, *sample;

	for_each_field(families, name, family) {
		json_object_array_add(list, json_object_get(family));
		if (call->json)
			continue;
		fprintf(out, "# HELP %s %s\n", name, text_of(family, "help"));
		fprintf(out, "# TYPE %s %s\n", name, text_of(family, "type"));
		samples = json_object_object_get(family, "samples");
		for (size_t i = 0; (sample = json_object_array_get_idx(samples, i)); i++)
			write_sample(out, name, sample);
	}
	if (call->json)
		fprintf(out, "%s\n", json_object_to_json_string_ext(list, JSON_C_TO_STRING_PLAIN));
	json_object_put(list);
}

/* A collector must never see half a file. It reads only *.prom, so it ignores the draft. */
static int replace_file(const struct invocation *call, const char *path, json_object *families)
{
	char draft[PATH_MAX + 8];
	struct stat old;
	FILE *out = NULL;
	int fd, status;

	if (!stat(path, &old) && !S_ISREG(old.st_mode))
		return report(EXIT_BAD_USAGE, "cannot replace %s: it is not a plain file", path);
	snprintf(draft, sizeof(draft), "%s.XXXXXX", path);
	fd = mkstemp(draft);
	if (fd >= 0 && !fchmod(fd, 0644))
		out = fdopen(fd, "w");
	if (out)
		write_families(call, out, families);
	status = close_output(path, out);
	if (!status && rename(draft, path))
		status = close_output(path, NULL);
	if (status && fd >= 0)
		unlink(draft);
	return status;
}

static int run_metrics(struct invocation *call)
{
	struct scrape scrape = { .families = json_object_new_object() };
	const char *path = option_value(call, "output");
	int status = take_scrape(&scrape);

	if (!status && path && !is_stdout(path))
		status = replace_file(call, path, scrape.families);
	else if (!status)
		write_families(call, stdout, scrape.families);
	json_object_put(scrape.families);
	return status;
}

static const struct command metrics_command = {
	.verb = "",
	.summary = "Print all devices' states, counters and values for Prometheus",
	.details = "It only observes. Samples are labelled by slot, device and name.",
	.options = {
		{ "output", "FILE", "Replace this file in one step, as node-exporter needs" },
	},
	.run = run_metrics,
};

static const struct command *const commands[] = { &metrics_command, NULL };

const struct object metrics_object = { "metrics", commands };
