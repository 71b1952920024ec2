// SPDX-License-Identifier: LGPL-2.1-or-later
/* The list of slots: the machine's cards, joined with the sections of slots.conf. */
#include <dirent.h>
#include <stdio.h>
#include <unistd.h>

#include "device/array.h"
#include "slot/slot.h"

struct entry {
	struct fip_slot slot;
	struct fip_pci_card card;
	const struct fip_slot_rule *rule;
	char problem[256];
};

struct fip_slots {
	struct fip_slot_rule *rules;
	size_t num_rules;
	struct entry *entries;
	size_t count;
};

static int read_rules(struct fip_slots *slots, const char *file, struct fip_problems *problems)
{
	size_t errors_before = fip_problems_errors(problems);
	struct fip_ini *ini = fip_ini_load(file, problems);
	int err = ini ? fip_slot_rules_read(ini, &slots->rules, &slots->num_rules) : 0;

	fip_ini_free(ini);
	if (!err && fip_problems_errors(problems) > errors_before)
		err = fip_problems_fail(problems, file);
	return err;
}

static int add_cards(struct fip_slots *slots)
{
	struct fip_pci_card card;
	struct dirent **names;
	struct entry *entry;
	int count, i, err = 0;

	count = scandir(FIP_PCI_DEVICES, &names, NULL, alphasort);
	if (count < 0)
		return errno == ENOENT ? 0 :
		       fip_fail(-errno, "cannot read " FIP_PCI_DEVICES ": %m");
	for (i = 0; i < count; i++) {
		if (fip_pci_card_read(names[i]->d_name, &card)) {
			entry = fip_array_append(slots->entries, slots->count);
			if (entry)
				entry->card = card;
			else
				err = fip_fail_no_memory();
		}
		free(names[i]);
	}
	free(names);
	return err;
}

static void check_rule(struct entry *entry)
{
	const struct fip_slot_rule *rule = entry->rule;
	const struct fip_pci_card *card = &entry->card;

	if (*rule->id && strcmp(rule->id, card->id) != 0)
		snprintf(entry->problem, sizeof(entry->problem),
			 "[slot %s] is for a card %s, but the slot holds a %s",
			 rule->name, rule->id, card->id);
	else if (*rule->driver && !*rule->id && !card->known_module)
		snprintf(entry->problem, sizeof(entry->problem),
			 "[slot %s] holds a card that is not one of ours; if it is the right one, add 'id = %s'",
			 rule->name, card->id);
	else if ((card->own_module || !*rule->id) && fip_module_is_ours(rule->driver) &&
		 strcmp(rule->driver, card->known_module) != 0)
		snprintf(entry->problem, sizeof(entry->problem),
			 "[slot %s] holds a card for %s, not for %s",
			 rule->name, card->known_module, rule->driver);
	else if (card->own_module && rule->carrier_size)
		snprintf(entry->problem, sizeof(entry->problem),
			 "[slot %s] describes a carrier that %s knows already; remove '%s' and its like",
			 rule->name, card->own_module, rule->carrier[0].key);
}

static int add_rule(struct fip_slots *slots, const struct fip_slot_rule *rule, const char *file,
		    struct fip_problems *problems)
{
	struct entry *entry = NULL;
	size_t i;

	for (i = 0; i < slots->count; i++)
		if (!strcmp(slots->entries[i].card.place, rule->at) ||
		    !strcmp(slots->entries[i].card.address, rule->at))
			entry = &slots->entries[i];
	if (entry && entry->rule) {
		snprintf(entry->problem, sizeof(entry->problem),
			 "[slot %s] and [slot %s] are the same slot",
			 entry->rule->name, rule->name);
	} else if (entry) {
		entry->rule = rule;
		check_rule(entry);
	} else {
		entry = fip_array_append(slots->entries, slots->count);
		if (!entry)
			return fip_fail_no_memory();
		entry->rule = rule;
		fip_problems_add(problems, FIP_WARNING, file, rule->line,
				 "[slot %s] is empty: there is no card at %s",
				 rule->name, rule->at);
	}
	if (*entry->problem)
		fip_problems_add(problems, FIP_WARNING, file, rule->line, "%s", entry->problem);
	return 0;
}

static const char *unless_empty(const char *text)
{
	return *text ? text : NULL;
}

static const char *wanted_module(const struct entry *entry)
{
	const struct fip_pci_card *card = &entry->card;

	if (*entry->problem)
		return NULL;
	if (entry->rule && *entry->rule->driver)
		return entry->rule->driver;
	/* Somebody has chosen another driver through sysfs. */
	if (*card->override && !fip_module_is_ours(card->override))
		return NULL;
	return card->own_module;
}

static void describe(struct entry *entry)
{
	entry->slot = (struct fip_slot){
		.place = *entry->card.place ? entry->card.place : entry->rule->at,
		.name = entry->rule ? entry->rule->name : NULL,
		.pci = unless_empty(entry->card.address),
		.id = unless_empty(entry->card.id),
		.driver = unless_empty(entry->card.module),
		.wanted = wanted_module(entry),
		.problem = unless_empty(entry->problem),
		.model = entry->card.model,
		.offered = entry->card.model ? entry->card.known_module : NULL,
	};
}

static int fill(struct fip_slots *slots, const char *file, struct fip_problems *problems)
{
	int err = 0;
	size_t i;

	if (!file && (!access(FIP_SLOTS_FILE, F_OK) || errno != ENOENT))
		file = FIP_SLOTS_FILE;
	if (file)
		err = read_rules(slots, file, problems);
	err = err ?: add_cards(slots);
	for (i = 0; !err && i < slots->num_rules; i++)
		err = add_rule(slots, &slots->rules[i], file, problems);
	for (i = 0; !err && i < slots->count; i++)
		describe(&slots->entries[i]);
	return err;
}

int fip_slots_read(const char *file, struct fip_problems *problems, struct fip_slots **slots)
{
	struct fip_slots *list = calloc(1, sizeof(*list));
	struct fip_problems *own_problems = NULL;
	int err;

	if (!list || (!problems && fip_problems_new(&own_problems)))
		err = fip_fail_no_memory();
	else
		err = fill(list, file, problems ?: own_problems);
	fip_problems_free(own_problems);
	if (err)
		fip_slots_free(list);
	else
		*slots = list;
	return err;
}

void fip_slots_free(struct fip_slots *slots)
{
	if (!slots)
		return;
	free(slots->rules);
	free(slots->entries);
	free(slots);
}

const struct fip_slot *fip_slots_get(const struct fip_slots *slots, size_t index)
{
	return index < slots->count ? &slots->entries[index].slot : NULL;
}

int fip_slots_find(const struct fip_slots *slots, const char *name)
{
	const struct fip_slot *slot;
	int i;

	for (i = 0; (slot = fip_slots_get(slots, i)); i++)
		if (!strcasecmp(slot->place, name) || (slot->name && !strcmp(slot->name, name)) ||
		    (slot->pci && fip_pci_address_is(slot->pci, name)))
			return i;
	return fip_fail(-ENODEV, "%s: no such slot", name);
}

int fip_slots_bind(const struct fip_slots *slots, size_t index)
{
	const struct fip_slot *slot = fip_slots_get(slots, index);
	int err;

	if (!slot)
		return fip_fail(-EINVAL, "there is no slot number %zu", index);
	if (slot->problem)
		return fip_fail(-EINVAL, "%s", slot->problem);
	if (!slot->pci)
		return fip_fail(-ENODEV, "%s: there is no card at %s", slot->name, slot->place);
	if (!slot->wanted)
		return 0;
	err = fip_pci_card_bind(slot->pci, slot->wanted, slots->entries[index].rule);
	return err ? fip_fail(err, "%s: %s", slot->name ?: slot->place, fip_last_error()) : 0;
}
