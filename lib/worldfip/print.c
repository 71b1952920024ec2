// SPDX-License-Identifier: LGPL-2.1-or-later
/* A station's configuration as the sections of a file. */

#include <string.h>

#include "worldfip/station.h"

static void print_station(const struct fip_station_config *config, unsigned int chips, FILE *out)
{
	struct fip_microfip_settings microfip = {};
	struct fip_network_settings network = {};
	struct fip_station_settings station = {};

	fip_keys_from_device(fip_network_keys, config, &network);
	fip_keys_from_device(fip_station_keys, config, &station);
	fip_keys_from_device(fip_microfip_keys, config, &microfip);
	station.has_broadcasts = station.messages;
	microfip.chips = chips;

	fputs("[network]\n", out);
	fip_keys_print(fip_network_keys, &network, out);
	fputs("\n[station]\n", out);
	fip_keys_print(fip_station_keys, &station, out);
	fputs("\n[microfip]\n", out);
	fip_keys_print(fip_microfip_keys, &microfip, out);
}

/* A program may have configured text that no file could hold. */
static bool fits_a_line(const char *text)
{
	const char *c;

	for (c = text; *c; c++) {
		if ((unsigned char)*c < ' ' || *c == '\x7f' || *c == ']')
			return false;
	}
	return *text && *text != ' ' && !strstr(text, " #") && !strstr(text, " ;");
}

static void print_heading(FILE *out, const char *type, const char *name, size_t index)
{
	if (fits_a_line(name) && !strchr("#;", *name))
		fprintf(out, "\n[%s %s]\n", type, name);
	else
		fprintf(out, "\n[%s unnamed%zu]\n", type, index);
}

static void print_variable(const struct fip_var_config *var, size_t index, FILE *out)
{
	struct fip_variable_settings variable = {};

	fip_keys_from_device(fip_variable_keys, var, &variable);
	variable.format = fits_a_line(var->format) ? var->format : NULL;
	if (var->direction == FIP_VAR_PRODUCED)
		variable.refreshment_ns = var->lifetime_ns ?: FIP_KEY_NEVER;
	else
		variable.promptness_ns = var->lifetime_ns;
	if (var->flags & FIP_VAR_PERIODIC_MESSAGES)
		variable.send_messages = FIP_SETTINGS_PERIODIC;

	print_heading(out, "variable", var->name, index);
	fip_keys_print(fip_variable_keys, &variable, out);
}

static void print_label(const struct fip_msg_label *label, size_t index, bool is_periodic,
			FILE *out)
{
	struct fip_message_settings message = {};

	fip_keys_from_device(fip_message_keys, label, &message);
	message.format = fits_a_line(label->format) ? label->format : NULL;
	message.sent = label->direction == FIP_MSG_OUTGOING;
	if (message.sent && is_periodic)
		message.mode = FIP_SETTINGS_PERIODIC;

	print_heading(out, "message", label->name, index);
	fip_keys_print(fip_message_keys, &message, out);
}

void fip_station_print(const struct fip_station_config *config, unsigned int chips, FILE *out)
{
	bool has_periodic_messages = false;
	size_t i;

	print_station(config, chips, out);
	for (i = 0; i < config->num_vars; i++) {
		print_variable(&config->vars[i], i, out);
		has_periodic_messages |= config->vars[i].flags & FIP_VAR_PERIODIC_MESSAGES;
	}
	for (i = 0; i < config->num_labels; i++)
		print_label(&config->labels[i], i, has_periodic_messages, out);
}
