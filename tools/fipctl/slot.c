// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl slot: lasting names, and which driver takes a card. */
#include <string.h>

#include "objects.h"

/* Warnings concern single slots, so only "slot check" shows them all. */
static int read_slots(const char *file, struct fip_slots **slots)
{
	struct fip_problems *problems;
	int err, status = EXIT_DONE;

	err = fip_problems_new(&problems);
	if (err)
		return report_failure(err);
	err = fip_slots_read(file, problems, slots);
	if (err)
		status = report_problems(problems) ?: report_failure(err);
	fip_problems_free(problems);
	return status;
}

static const char *device_in(const struct fip_slot *slot, const struct fip_inventory *inventory)
{
	int index = inventory && slot->pci ? fip_inventory_find(inventory, slot->pci) : -1;

	return index < 0 ? NULL : fip_inventory_info(inventory, index)->name;
}

static json_object *slot_to_json(const struct fip_slot *slot, const char *device)
{
	json_object *record = json_object_new_object();

	add_string(record, "place", slot->place);
	add_string(record, "name", slot->name);
	add_string(record, "pci", slot->pci);
	add_string(record, "id", slot->id);
	add_string(record, "model", slot->model);
	add_string(record, "driver", slot->driver);
	add_string(record, "wanted", slot->wanted);
	add_string(record, "device", device);
	add_string(record, "problem", slot->problem);
	return record;
}

static int slots_to_json(bool all, json_object **list)
{
	struct fip_inventory *inventory = NULL;
	const struct fip_slot *slot;
	struct fip_slots *slots = NULL;
	int status;
	size_t i;

	status = read_slots(NULL, &slots);
	if (status)
		return status;
	/* Without the modules there are slots, but no devices. */
	if (fip_inventory_read(&inventory))
		inventory = NULL;
	*list = json_object_new_array();
	for (i = 0; (slot = fip_slots_get(slots, i)); i++) {
		const char *device = device_in(slot, inventory);

		if (all || device || slot->name || slot->wanted || slot->offered)
			json_object_array_add(*list, slot_to_json(slot, device));
	}
	fip_inventory_free(inventory);
	fip_slots_free(slots);
	return EXIT_DONE;
}

static int list_slots(struct invocation *call)
{
	static const char *const columns[] = {
		"place", "name", "pci", "id", "driver", "wanted", "device", NULL
	};
	json_object *list = NULL;
	int status = slots_to_json(option_value(call, "all"), &list);

	if (!status)
		print_table(call, list, columns);
	return status;
}

static int check_file(struct invocation *call)
{
	const char *file = call->argc ? call->argv[0] : NULL;
	struct fip_slots *slots = NULL;
	struct fip_problems *problems;
	json_object *record;
	int err, status;

	err = fip_problems_new(&problems);
	if (err)
		return report_failure(err);
	err = fip_slots_read(file, problems, &slots);
	status = report_problems(problems);
	if (err && !status) {
		status = report_failure(err);
	} else {
		record = json_object_new_object();
		add_string(record, "file", file ?: FIP_SLOTS_FILE);
		add_bool(record, "valid", !err);
		json_object_object_add(record, "problems", problems_to_json(problems));
		print_outcome(call, record);
	}
	fip_slots_free(slots);
	fip_problems_free(problems);
	return status;
}

static int bind_slot(const struct fip_slots *slots, int index)
{
	int err = index < 0 ? index : fip_slots_bind(slots, index);

	return err ? report_failure(err) : EXIT_DONE;
}

static int bind_slots(struct invocation *call)
{
	const char *driver = option_value(call, "driver");
	const struct fip_slot *slot;
	struct fip_slots *slots = NULL;
	json_object *list = NULL;
	int status, i;

	if (call->argc && driver)
		return report(EXIT_BAD_USAGE, "give a slot or --driver, not both");
	status = read_slots(NULL, &slots);
	if (status)
		return status;
	if (call->argc)
		status = bind_slot(slots, fip_slots_find(slots, call->argv[0]));
	for (i = 0; !call->argc && (slot = fip_slots_get(slots, i)); i++)
		if (slot->pci && (!driver || (slot->wanted && !strcmp(slot->wanted, driver))))
			status = bind_slot(slots, i) ?: status;
	fip_slots_free(slots);

	if (!status && call->json) {
		status = slots_to_json(false, &list);
		if (!status)
			print_json(list);
	}
	return status;
}

/* The name belongs to the card that the section is for, and to no other. */
static int print_names(const struct invocation *call, const struct fip_slot *slot,
		       unsigned int channel)
{
	json_object *names = json_object_new_array();
	char name[FIP_CHANNEL_NAME_SIZE];

	if (slot->name && !slot->problem)
		json_object_array_add(names,
				      text_to_json(fip_channel_name(slot->name, channel, name)));
	json_object_array_add(names, text_to_json(fip_channel_name(slot->place, channel, name)));
	if (call->json) {
		print_json(names);
	} else {
		print_field(stdout, names);
		putchar('\n');
		json_object_put(names);
	}
	return slot->problem ? report(EXIT_FAILED, "%s", slot->problem) : EXIT_DONE;
}

static int print_names_at(const struct invocation *call, const struct fip_info *info)
{
	struct fip_slots *slots = NULL;
	int status, index;

	/* The place does not depend on the file, so a bad one does not take it away. */
	status = read_slots(NULL, &slots);
	if (status && read_slots("/dev/null", &slots))
		return status;
	index = fip_slots_find(slots, info->parent);
	if (index < 0)
		status = report_failure(index);
	else
		status = print_names(call, fip_slots_get(slots, index), info->channel) ?: status;
	fip_slots_free(slots);
	return status;
}

static int show_names(struct invocation *call)
{
	struct fip_info info;

	return find_device(call, &info) ?: print_names_at(call, &info);
}

static const struct command list_command = {
	.verb = "list",
	.summary = "List the slots of our cards, and those in " FIP_SLOTS_FILE,
	.options = {
		{ "all", NULL, "List every PCI function" },
	},
	.run = list_slots,
};

static const struct command check_command = {
	.verb = "check",
	.arguments = "[FILE]",
	.summary = "Report every problem in " FIP_SLOTS_FILE " or FILE",
	.details = "Warns of sections that do not suit this machine's cards. Needs no privilege.",
	.max_args = 1,
	.run = check_file,
};

static const struct command bind_command = {
	.verb = "bind",
	.arguments = "[SLOT]",
	.summary = "Give each card, or that one, to the driver that should have it",
	.details = "Needs root. A card that is with its driver already is not disturbed.",
	.max_args = 1,
	.options = {
		{ "driver", "MODULE", "Only the cards that this module should have" },
	},
	.run = bind_slots,
};

static const struct command names_command = {
	.verb = "names",
	.arguments = "DEVICE",
	.summary = "Print the names that stay with its slot",
	.min_args = 1,
	.max_args = 1,
	.run = show_names,
};

static const struct command *const commands[] = {
	&list_command, &check_command, &bind_command, &names_command, NULL
};

const struct object slot_object = { "slot", commands };
