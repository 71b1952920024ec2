/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A rig: the parts of one rig file, on one clock. */
#ifndef LAB_RIG_H
#define LAB_RIG_H

#include "sim/fiplab.h"
#include "sim/part.h"

struct fiplab_rig {
	struct sim_clock clock;

	TAILQ_HEAD(part_list, part) parts;	/* buses, then the rest, each in file order */
	unsigned int slots_per_bridge;
	bool own_interrupts;
	fiplab_report_fn *report;
	void *report_context;
	int64_t (*count_instructions)(void);
	char *last_commands;	/* for power-off: words end with NUL, commands with another */
	size_t last_commands_size;
	struct fip_ini *ini;	/* kept for a reset, with its list of problems */
	bool runs_plants;
	unsigned int plants_at_work;
	struct watch *watches;
	size_t num_watches;
	struct call_file parcel;	/* a file that is passing the mailbox in pieces */
	size_t parcel_sent;
	struct play *play;
};

#define rig_for_each_part(part, rig) \
	for (part = TAILQ_FIRST(&(rig)->parts); part; part = TAILQ_NEXT(part, link))

/* Each family's types, up to a NULL. */
extern const struct part_type *const *const part_families[];

/* As fiplab_rig_load(), from memory and without running its plants. @name stands for the file. */
struct fiplab_rig *rig_parse(const char *name, const char *text, char **error);

struct part *rig_find_part(struct fiplab_rig *rig, const char *name);
/* Whether a part can have the name of @section. If not, this reports why. */
bool rig_check_name(struct fip_ini_section *section);

/* The steps of loading and freeing a rig, which a reset goes through again. */
struct fiplab_rig *rig_create(struct fip_ini *ini);
void rig_init_part(struct fiplab_rig *rig, struct part *part, const struct part_type *type,
		   struct fip_ini_section *section);
char *rig_list_errors(const struct fip_problems *problems);
void rig_start_parts(struct fiplab_rig *rig);
void rig_destroy_parts(struct fiplab_rig *rig);
int rig_reset(struct fiplab_rig *rig, struct call *call);

/* Whether labctl takes @word for a command of its own, rather than for a part. */
bool rig_is_command(const char *word);
/* Runs labctl's arguments and returns a CALL_ status. */
int rig_command(struct fiplab_rig *rig, struct call *call);

#endif
