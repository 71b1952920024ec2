// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Prints a station's configuration as a file that can be applied again.
 *
 * The driver takes more from a program than a file can say. It keeps names,
 * formats, periods and message labels without looking at them, and it accepts
 * whatever the chip can do. So the text is read back before it is printed, which
 * spares this file a second copy of the reader's rules. If that fails, a draft is
 * made of only what acts on the bus. The rest is then restored to it piece by
 * piece, and a comment names each piece that has to stay out.
 */

#include <stdlib.h>
#include <string.h>

#include "worldfip/station.h"

struct draft {
	struct fip_microfip_setup setup;
	unsigned int chips;
	bool strict;
	FILE *comments;
	int error;	/* -ENOMEM if an attempt could not be judged */
};

static void print_station(const struct draft *draft, FILE *out)
{
	struct fip_microfip_settings microfip = {};
	struct fip_network_settings network = {};
	struct fip_station_settings station = {};

	fip_keys_from_device(fip_network_keys, &draft->setup.config, &network);
	fip_keys_from_device(fip_station_keys, &draft->setup.config, &station);
	fip_keys_from_device(fip_microfip_keys, &draft->setup.config, &microfip);
	network.strict = draft->strict;
	station.has_broadcasts = station.messages;
	microfip.chips = draft->chips;

	fputs("[network]\n", out);
	fip_keys_print(fip_network_keys, &network, out);
	fputs("\n[station]\n", out);
	fip_keys_print(fip_station_keys, &station, out);
	fputs("\n[microfip]\n", out);
	fip_keys_print(fip_microfip_keys, &microfip, out);
}

static void print_variable(const struct fip_var_config *var, FILE *out)
{
	struct fip_variable_settings variable = {};

	fip_keys_from_device(fip_variable_keys, var, &variable);
	variable.format = *var->format ? var->format : NULL;
	if (var->direction == FIP_VAR_PRODUCED)
		variable.refreshment_ns = var->lifetime_ns ?: FIP_KEY_NEVER;
	else
		variable.promptness_ns = var->lifetime_ns;
	if (var->flags & FIP_VAR_PERIODIC_MESSAGES)
		variable.send_messages = FIP_SETTINGS_PERIODIC;

	fprintf(out, "\n[variable %s]\n", var->name);
	fip_keys_print(fip_variable_keys, &variable, out);
}

static void print_label(const struct fip_msg_label *label, bool is_periodic, FILE *out)
{
	struct fip_message_settings message = {};

	fip_keys_from_device(fip_message_keys, label, &message);
	message.format = *label->format ? label->format : NULL;
	message.sent = label->direction == FIP_MSG_OUTGOING;
	if (message.sent && is_periodic)
		message.mode = FIP_SETTINGS_PERIODIC;

	fprintf(out, "\n[message %s]\n", label->name);
	fip_keys_print(fip_message_keys, &message, out);
}

static void print_draft(const struct draft *draft, FILE *out)
{
	const struct fip_station_config *config = &draft->setup.config;
	const struct fip_var_config *vars = draft->setup.vars;
	bool has_periodic_messages = false;

	print_station(draft, out);
	for (size_t i = 0; i < draft->setup.num_vars; i++) {
		print_variable(&vars[i], out);
		has_periodic_messages |= vars[i].flags & FIP_VAR_PERIODIC_MESSAGES;
	}
	for (size_t i = 0; i < config->num_labels; i++)
		print_label(&config->labels[i], has_periodic_messages, out);
}

/* Whether the draft's text is a good file, and gives the same variables and labels. */
static bool reads_back(struct draft *draft)
{
	const struct fip_microfip_setup *meant = &draft->setup, *read;
	struct fip_config *parsed = NULL;
	int error = -ENOMEM;
	bool is_same = false;
	char *text = NULL;
	size_t size;
	FILE *out;

	out = open_memstream(&text, &size);
	if (out) {
		print_draft(draft, out);
		if (!(ferror(out) | fclose(out)))
			error = fip_config_parse("draft", text, size, 0, NULL, &parsed);
	}
	if (error == -ENOMEM)
		draft->error = fip_fail_no_memory();
	if (!error) {
		read = fip_microfip_setup_of(parsed);
		is_same = read->num_vars == meant->num_vars &&
			  !memcmp(read->vars, meant->vars, read->num_vars * sizeof(*read->vars)) &&
			  !memcmp(read->config.labels, meant->config.labels,
				  sizeof(read->config.labels));
	}
	fip_config_free(parsed);
	free(text);
	return is_same;
}

/* A section needs a name, which an entry may lack. */
static void supply_name(char name[FIP_NAME_SIZE], size_t index)
{
	if (!*name)
		snprintf(name, FIP_NAME_SIZE, "unnamed%zu", index);
}

/* Copies @value to a @member of the draft, unless the draft would no longer read back. */
static void restore(struct draft *draft, void *member, const void *value, size_t size,
		    const char *what, const char *section_name)
{
	char before[FIP_STATION_FORMAT_SIZE];

	if (!memcmp(member, value, size))
		return;
	memcpy(before, member, size);
	memcpy(member, value, size);
	if (reads_back(draft))
		return;
	memcpy(member, before, size);
	fprintf(draft->comments, "# No file can hold the %s of '%s', so it is left out.\n", what,
		section_name);
}

#define RESTORE(draft, entry, real, member, what) \
	restore(draft, &(*(entry)).member, &(*(real)).member, sizeof((*(entry)).member), what, \
		(entry)->name)

/*
 * What acts on the bus must come back exactly. It may need a rule to be waived,
 * or the address to be spelt out where the reader would guess another one.
 */
static void keep_bus_settings(struct draft *draft, const struct fip_microfip_setup *real,
			      unsigned int address)
{
	struct fip_station_config *config = &draft->setup.config;

	config->num_labels = 0;
	memset(config->labels, 0, sizeof(config->labels));
	for (size_t i = 0; i < real->num_vars; i++) {
		draft->setup.vars[i] = (struct fip_var_config){
			.id = real->vars[i].id,
			.length = real->vars[i].length,
			.direction = real->vars[i].direction,
			.lifetime_ns = real->vars[i].lifetime_ns,
		};
		supply_name(draft->setup.vars[i].name, i);
	}

	draft->strict = false;
	if (!reads_back(draft)) {
		config->flags |= FIP_STATION_ADDRESS;
		config->address = address;
	}
	draft->strict = true;
	draft->strict = reads_back(draft);
}

/* Adds a label with only its ends and its length, if a file can hold that much. */
static bool restore_label(struct draft *draft, const struct fip_msg_label *real, size_t index)
{
	struct fip_station_config *config = &draft->setup.config;
	struct fip_msg_label *label = &config->labels[config->num_labels++];

	*label = (struct fip_msg_label){
		.destination = real->destination,
		.source = real->source,
		.direction = real->direction,
		.length = real->length,
	};
	supply_name(label->name, index);
	if (reads_back(draft))
		return true;
	fprintf(draft->comments,
		"# No file can hold the message from 0x%04x to 0x%04x, so it is left out.\n",
		real->source.lsap, real->destination.lsap);
	*label = (struct fip_msg_label){};
	config->num_labels--;
	return false;
}

static void rebuild(struct draft *draft, const struct fip_microfip_setup *real,
		    unsigned int address)
{
	const struct fip_msg_label *kept[FIP_STATION_MAX_LABELS];
	size_t num_kept = 0;

	keep_bus_settings(draft, real, address);
	for (size_t i = 0; i < real->num_vars; i++) {
		struct fip_var_config *var = &draft->setup.vars[i];

		if (*real->vars[i].name)
			RESTORE(draft, var, &real->vars[i], name, "name");
		RESTORE(draft, var, &real->vars[i], format, "format");
		RESTORE(draft, var, &real->vars[i], period_ns, "period");
		RESTORE(draft, var, &real->vars[i], flags, "periodic queue");
	}
	for (size_t i = 0; i < real->config.num_labels; i++)
		if (restore_label(draft, &real->config.labels[i], i))
			kept[num_kept++] = &real->config.labels[i];
	for (size_t i = 0; i < num_kept; i++) {
		struct fip_msg_label *label = &draft->setup.config.labels[i];

		if (*kept[i]->name)
			RESTORE(draft, label, kept[i], name, "name");
		RESTORE(draft, label, kept[i], format, "format");
		RESTORE(draft, label, kept[i], period_ns, "period");
		RESTORE(draft, label, kept[i], flags, "acknowledgment");
	}
}

int fip_station_print(const struct fip_microfip_setup *setup, const struct fip_station_info *info,
		      FILE *out)
{
	struct draft *draft = calloc(1, sizeof(*draft));
	int error;

	if (!draft)
		return fip_fail_no_memory();
	draft->setup = *setup;
	draft->chips = info->chips;
	draft->strict = true;
	draft->comments = out;

	for (size_t i = 0; i < setup->num_vars; i++)
		supply_name(draft->setup.vars[i].name, i);
	for (size_t i = 0; i < setup->config.num_labels; i++)
		supply_name(draft->setup.config.labels[i].name, i);
	if (!reads_back(draft))
		rebuild(draft, setup, info->address);
	print_draft(draft, out);
	error = draft->error;
	free(draft);
	return error;
}
