// SPDX-License-Identifier: GPL-2.0-or-later
/* Builds a rig from its file, and runs its clock. */
#include <stdlib.h>
#include <string.h>

#include "sim/card.h"
#include "sim/event.h"
#include "sim/play.h"
#include "sim/rig.h"

#define NAME_CHARACTERS	"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-."

/* A CompactPCI segment has seven slots beside the host's. */
#define DEFAULT_SLOTS	7
#define MAX_SLOTS	31

struct part *rig_find_part(struct fiplab_rig *rig, const char *name)
{
	struct part *part;

	rig_for_each_part(part, rig)
		if (!strcasecmp(part->name, name))
			return part;
	return NULL;
}

bool rig_check_name(struct fip_ini_section *section)
{
	const char *name = section->name;

	if (!*name)
		fip_ini_error(section, NULL, "a part needs a name: [%s NAME]", section->type);
	else if (name[strspn(name, NAME_CHARACTERS)] || *name == '-')
		fip_ini_error(section, NULL, "'%s' is no name; use letters, digits, _ and -", name);
	else if (rig_is_command(name))
		fip_ini_error(section, NULL, "'%s' is a command of labctl; choose another name",
			      name);
	else
		return true;
	return false;
}

static bool check_name(struct fiplab_rig *rig, struct fip_ini_section *section)
{
	struct part *other = rig_find_part(rig, section->name);

	if (!rig_check_name(section))
		return false;
	if (!other || !strcmp(other->type->name, section->type))
		return true;
	fip_ini_error(section, NULL, "the %s is called '%s' already", other->type->name,
		      section->name);
	return false;
}

void rig_init_part(struct fiplab_rig *rig, struct part *part, const struct part_type *type,
		   struct fip_ini_section *section)
{
	/* Even under a bad name, so that the rest of the section is checked too. */
	if (check_name(rig, section))
		snprintf(part->name, sizeof(part->name), "%s", section->name);
	part->type = type;
	part->rig = rig;
	part->section = section;
	part->clock = &rig->clock;
	TAILQ_INSERT_TAIL(&rig->parts, part, link);
	type->create(part, section);
	if (part->card)
		card_read_keys(part, section);
}

static void create_part(struct fiplab_rig *rig, const struct part_type *type,
			struct fip_ini_section *section)
{
	struct part *part = calloc(1, type->size);

	if (part)
		rig_init_part(rig, part, type, section);
	else
		fip_ini_error(section, NULL, "out of memory");
}

/* Asking for every type also marks the sections as known, and feeds the suggestions. */
static const struct part_type **type_each_section(struct fip_ini *ini)
{
	const struct part_type **types = calloc(ini->num_sections + 1, sizeof(void *));
	const struct part_type *const *const *family, *const *type;
	struct fip_ini_section *section;

	for (family = part_families; types && *family; family++)
		for (type = *family; *type; type++)
			fip_ini_for_each(section, ini, (*type)->name)
				types[section - ini->sections] = *type;
	return types;
}

static void read_backplane(struct fiplab_rig *rig, struct fip_ini_section *section)
{
	static const char *const wirings[] = { "shared", "own", NULL };
	unsigned int own = 0;

	fip_ini_choice(section, "interrupts", wirings, &own);
	rig->own_interrupts = own;
	rig->slots_per_bridge = own ? 0 : DEFAULT_SLOTS;
	fip_ini_uint(section, "slots", 0, MAX_SLOTS, &rig->slots_per_bridge);
	/* The firmware describes the interrupts of the host's own bus only. */
	if (own && rig->slots_per_bridge)
		fip_ini_error(section, "slots", "'interrupts = own' needs 'slots = 0'");
}

struct fiplab_rig *rig_create(struct fip_ini *ini)
{
	const struct part_type **types = type_each_section(ini);
	struct fiplab_rig *rig = calloc(1, sizeof(*rig));
	size_t i;

	if (!rig || !types) {
		free(rig);
		free(types);
		return NULL;
	}
	TAILQ_INIT(&rig->parts);
	read_backplane(rig, fip_ini_single(ini, "backplane"));

	for (i = 0; i < ini->num_sections; i++)
		if (types[i] && types[i]->is_bus)
			create_part(rig, types[i], &ini->sections[i]);
	for (i = 0; i < ini->num_sections; i++)
		if (types[i] && !types[i]->is_bus)
			create_part(rig, types[i], &ini->sections[i]);
	free(types);
	fip_ini_check_unused(ini);
	if (TAILQ_EMPTY(&rig->parts) && !fip_problems_errors(ini->problems))
		fip_problems_add(ini->problems, FIP_ERROR, ini->path, 0,
				 "the rig has no parts; add a section such as [f403 binio0]");
	return rig;
}

char *rig_list_errors(const struct fip_problems *problems)
{
	const struct fip_problem *problem;
	char *text = NULL;
	size_t size, i;
	FILE *out;

	out = open_memstream(&text, &size);
	if (!out)
		return NULL;
	for (i = 0; (problem = fip_problems_get(problems, i)); i++) {
		if (problem->severity != FIP_ERROR)
			continue;
		fputs(problem->file, out);
		if (problem->line)
			fprintf(out, ":%u", problem->line);
		fprintf(out, ": error: %s\n", problem->message);
	}
	fclose(out);
	return text;
}

static void start_part(struct part *part)
{
	if (part->type->start)
		part->type->start(part);
	if (part_takes_slot(part) && part->card->faults.junk.on)
		fiplab_card_cycle_power(part->card);
}

void rig_start_parts(struct fiplab_rig *rig)
{
	struct part *part;

	rig_for_each_part(part, rig)
		start_part(part);
}

/* Reads the file @name unless @text is given. */
struct fiplab_rig *rig_parse(const char *name, const char *text, char **error)
{
	struct fiplab_rig *rig = NULL;
	struct fip_problems *problems;
	struct fip_ini *ini;

	*error = NULL;
	if (fip_problems_new(&problems))
		return NULL;
	if (text)
		ini = fip_ini_parse(name, text, strlen(text), problems);
	else
		ini = fip_ini_load(name, problems);
	if (ini)
		rig = rig_create(ini);

	if (fip_problems_errors(problems)) {
		*error = rig_list_errors(problems);
		fiplab_rig_free(rig);
		rig = NULL;
	} else if (rig) {
		rig->ini = ini;
		/* The launcher sets the variable while it boots a machine only to save it. */
		rig->runs_plants = !text && !getenv("FIP_LAB_NO_PLANTS");
		rig_start_parts(rig);
		return rig;
	}
	fip_ini_free(ini);
	fip_problems_free(problems);
	return rig;
}

struct fiplab_rig *fiplab_rig_load(const char *path, char **error)
{
	return rig_parse(path, NULL, error);
}

void rig_destroy_parts(struct fiplab_rig *rig)
{
	struct part *part;

	play_discard(rig);
	while (!LIST_EMPTY(&rig->clock.timers))
		sim_timer_stop(LIST_FIRST(&rig->clock.timers));

	/* Nothing is freed until all are destroyed, since parts point at each other. */
	for (part = TAILQ_LAST(&rig->parts, part_list); part;
	     part = TAILQ_PREV(part, part_list, link)) {
		if (part->type->destroy)
			part->type->destroy(part);
	}
	event_forget_watches(rig);
	free(rig->last_commands);
	rig->last_commands = NULL;
	rig->last_commands_size = 0;
}

void fiplab_rig_free(struct fiplab_rig *rig)
{
	struct part *part, *next;

	if (!rig)
		return;
	rig_destroy_parts(rig);
	for (part = TAILQ_FIRST(&rig->parts); part; part = next) {
		next = TAILQ_NEXT(part, link);
		free(part);
	}
	if (rig->ini)
		fip_problems_free(rig->ini->problems);
	fip_ini_free(rig->ini);
	free(rig->parcel.data);
	free(rig);
}

void fiplab_rig_on_violation(struct fiplab_rig *rig, fiplab_report_fn *report, void *context)
{
	rig->report = report;
	rig->report_context = context;
}

void fiplab_rig_count_instructions(struct fiplab_rig *rig, int64_t (*count)(void))
{
	rig->count_instructions = count;
}

void fiplab_rig_advance(struct fiplab_rig *rig, uint64_t now)
{
	sim_clock_advance(&rig->clock, now);
}

uint64_t fiplab_rig_deadline(const struct fiplab_rig *rig)
{
	return sim_clock_deadline(&rig->clock);
}

struct fiplab_card *fiplab_rig_card(struct fiplab_rig *rig, const char *name)
{
	struct part *part = rig_find_part(rig, name);

	return part ? part->card : NULL;
}
