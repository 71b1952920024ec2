/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A part is one section of a rig file, "[TYPE NAME]": a bus, a card or a
 * device in the field. "labctl NAME VERB ..." runs one of its commands.
 */
#ifndef LAB_PART_H
#define LAB_PART_H

#include <stddef.h>
#include <stdint.h>

#include "config/keys.h"
#include "device/macros.h"
#include "sim/call.h"
#include "sim/clock.h"

struct fiplab_card;
struct fiplab_rig;
struct part;
struct part_events;
struct replayer;

/**
 * struct part_command - a labctl verb
 * @verb: its name
 * @arguments: for the help text, such as "CHANNEL=LEVEL..."
 * @summary: for the help text, one line
 * @min_args: fewest arguments after the verb
 * @max_args: most arguments, or CALL_ANY_ARGS
 * @run: checks all arguments before changing anything; returns a CALL_ status
 */
struct part_command {
	const char *verb;
	const char *arguments;
	const char *summary;
	int min_args;
	int max_args;
	int (*run)(struct part *part, struct call *call);
};

/**
 * struct part_type - a kind of section in a rig file
 * @name: TYPE in the section's heading
 * @size: of the model's structure, which begins with a struct part and starts zeroed
 * @is_bus: created before the other parts, so that sections may come in any order
 * @create: reads @section and reports what is wrong with it through fip_ini_error();
 *          keys that it does not ask for are reported as unknown
 * @start: optional; called once all parts exist, and only if the file has no errors
 * @destroy: optional; also called after a @create that found errors. Buses go last
 * @print_stats: optional; adds "name value" lines to "labctl NAME stats"
 * @commands: optional; ends with an empty entry
 * @events: optional; what plants can watch
 * @replayer: optional; how "labctl play" feeds such a card, from sim/play.h
 */
struct part_type {
	const char *name;
	size_t size;
	bool is_bus;
	void (*create)(struct part *part, struct fip_ini_section *section);
	void (*start)(struct part *part);
	void (*destroy)(struct part *part);
	void (*print_stats)(struct part *part, struct call *call);
	const struct part_command *commands;
	const struct part_events *events;
	const struct replayer *replayer;
};

struct part {
	const struct part_type *type;
	struct fiplab_rig *rig;
	struct sim_clock *clock;
	struct fiplab_card *card;	/* if the part is a PCI card, or a further channel of one */
	uint32_t allowed_rules;		/* bits by index into the card's rules */
	struct fip_ini_section *section;
	char name[FIP_INI_NAME_SIZE];
	uint64_t violations;

	TAILQ_ENTRY(part) link;
};

/*
 * The bus of @type that the section's "bus" key names, or the rig's only one
 * if the key is left out. Otherwise reports the error and returns NULL.
 */
struct part *part_find_bus(struct part *part, struct fip_ini_section *section,
			   const struct part_type *type);

/*
 * Report an access that the manual forbids or leaves undefined. It fails the
 * run, unless the part's "allow" key lists @rule, which is one of its ops' rules.
 */
void part_violation(struct part *part, const char *rule, const char *format, ...) __printf(3, 4);

/*
 * The same, for a rule that the host can keep only while it knows the chip's state.
 * While an injected fault misleads the host, this only counts as "excused".
 */
#define part_state_violation(owner, ...) ({			\
	struct part *part_ = (owner);				\
	if (!part_excuse(part_))				\
		part_violation(part_, __VA_ARGS__);		\
})

bool part_excuse(struct part *part);

#endif
