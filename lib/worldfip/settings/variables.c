// SPDX-License-Identifier: LGPL-2.1-or-later
/* [variable NAME]. */
#include <stdlib.h>
#include <string.h>

#include "worldfip/settings/reader.h"

#define MAX_PERIODIC_QUEUES	8
#define MANAGEMENT_IDS_FIRST	0x1000
#define MANAGEMENT_IDS_LAST	0x1fff
#define PDU_MANAGEMENT		0x50
#define PDU_IDENTIFICATION	0x52

static bool claim_id(struct settings_reader *reader, struct fip_variable_settings *variable)
{
	struct fip_ini_section *section = variable->section;
	const struct fip_variable_settings *other = reader->variable_by_id[variable->id];

	if (!fip_ini_is_good(section, "id"))
		return false;
	if (other) {
		fip_ini_error(section, "id",
			      "duplicate identifier 0x%04x: '%s' at line %u has it; choose another",
			      variable->id, other->name, other->section->line);
		return false;
	}
	reader->variable_by_id[variable->id] = variable;
	return true;
}

static bool check_pdu_type(const struct fip_variable_settings *variable)
{
	uint32_t type = variable->pdu_type;

	if (type == FIP_SETTINGS_PDU_VARIABLE || type == PDU_MANAGEMENT ||
	    type == PDU_IDENTIFICATION)
		return true;
	fip_ini_error(variable->section, "pdu_type",
		      "unknown pdu_type 0x%02x; use 0x40, or 0x50 or 0x52 for network management",
		      type);
	return false;
}

static bool check_reserved_id(const struct fip_network_settings *network,
			      const struct fip_variable_settings *variable)
{
	unsigned int id = variable->id, page = id >> 8;

	if (variable->pdu_type != FIP_SETTINGS_PDU_VARIABLE)
		return true;
	if (page == FIP_SETTINGS_IDENTIFICATION_PAGE || page == FIP_SETTINGS_PRESENCE_PAGE) {
		const char *use = page == FIP_SETTINGS_PRESENCE_PAGE ? "presence" :
								       "identification";

		fip_settings_forbid(network, variable->section, "id",
				    "0x%04x is reserved for the %s of station 0x%02x; choose an identifier outside 0x1000 to 0x1fff",
				    id, use, id & 0xff);
		return !network->strict;
	}
	if (id >= MANAGEMENT_IDS_FIRST && id <= MANAGEMENT_IDS_LAST)
		fip_ini_warning(variable->section, "id",
				"0x1000 to 0x1fff are reserved for network management; choose an identifier outside them");
	return true;
}

static bool check_direction(struct settings_reader *reader, struct fip_ini_section *section)
{
	const struct fip_worldfip_settings *settings = reader->settings;
	/* An arbiter may poll a variable without taking part in it. */
	bool may_be_remote = reader->flags & FIP_CONFIG_FOR_MASTER &&
			     (settings->has_types || fip_ini_string(section, "period"));

	if ((may_be_remote || settings->is_whole_bus) && !fip_ini_string(section, "direction"))
		return true;
	return fip_ini_require(section, "direction") && fip_ini_is_good(section, "direction");
}

static bool read_length(struct settings_reader *reader, struct fip_variable_settings *variable)
{
	struct fip_ini_section *section = variable->section;
	uint32_t format_size;

	variable->format = fip_settings_format(reader, section, &format_size);
	if (!fip_ini_string(section, "length") && fip_ini_string(section, "format")) {
		if (format_size <= FIP_SETTINGS_MAX_VARIABLE) {
			variable->length = format_size;
			return format_size > 0;
		}
		fip_ini_error(section, "format",
			      "the format takes %u bytes; shorten it to a variable's %d",
			      format_size, FIP_SETTINGS_MAX_VARIABLE);
		return false;
	}
	if (!fip_ini_require(section, "length") || !fip_ini_is_good(section, "length"))
		return false;
	if (format_size > variable->length)
		fip_ini_error(section, "format",
			      "the format takes %u bytes, but the variable has %u; shorten the format or raise length",
			      format_size, variable->length);
	return true;
}

static void check_times(const struct fip_variable_settings *variable, bool has_types)
{
	struct fip_ini_section *section = variable->section;
	/* Each time goes to the stations at its end of the variable. */
	bool has_consumers = has_types && fip_ini_string(section, "consumers");
	bool has_producer = has_types && fip_ini_string(section, "producer");

	if (variable->promptness_ns && variable->direction == FIP_SETTINGS_PRODUCED &&
	    !has_consumers)
		fip_ini_error(section, "promptness",
			      "promptness is for a consumed variable; did you mean refreshment?");
	else if (variable->promptness_ns && variable->promptness_ns < variable->period_ns)
		fip_ini_warning(section, "promptness",
				"the value expires before it is polled again; make promptness longer than period");
	if (variable->refreshment_ns && variable->direction == FIP_SETTINGS_CONSUMED &&
	    !has_producer)
		fip_ini_error(section, "refreshment",
			      "refreshment is for a produced variable; did you mean promptness?");
}

static void check_status(struct fip_variable_settings *variable)
{
	struct fip_ini_section *section = variable->section;
	bool is_given = fip_ini_is_good(section, "status");

	if (!is_given)
		variable->status = variable->pdu_type == FIP_SETTINGS_PDU_VARIABLE;
	if (!variable->status && variable->refreshment_ns)
		fip_ini_error(section, "refreshment",
			      "refreshment is sent in the status byte; set status = yes");
	if (!variable->status || variable->length < FIP_SETTINGS_MAX_VARIABLE)
		return;

	variable->status = false;
	if (is_given || variable->refreshment_ns)
		fip_ini_error(section, "length", "with a status byte, length is at most %d",
			      FIP_SETTINGS_MAX_VARIABLE - 1);
	else
		fip_ini_warning(section, "length",
				"%d bytes leave no room for a status byte; confirm with status = no",
				FIP_SETTINGS_MAX_VARIABLE);
}

static void read_stations(struct settings_reader *reader, struct fip_variable_settings *variable)
{
	struct fip_ini_section *section = variable->section;
	const char *producer = fip_ini_string(section, "producer");
	const char *consumers = fip_ini_string(section, "consumers") ?: "";
	size_t position = 0;
	char *name;

	if (producer && variable->direction == FIP_SETTINGS_PRODUCED)
		fip_ini_error(section, "producer",
			      "this station produces the variable; remove producer");
	else if (producer)
		variable->producer = fip_settings_find_remote(reader, section, "producer",
							      producer);

	while ((name = fip_settings_next_item(reader, consumers, &position))) {
		const struct fip_remote_settings *consumer =
			fip_settings_find_remote(reader, section, "consumers", name);
		size_t index = consumer ? consumer - reader->settings->remotes : 0;

		if (consumer)
			variable->consumers[index / 8] |= BIT(index % 8);
		free(name);
	}
}

static bool require_produced(const struct fip_variable_settings *variable, const char *key)
{
	if (variable->direction == FIP_SETTINGS_PRODUCED || variable->broken)
		return true;
	fip_ini_error(variable->section, key, "only a produced variable can have %s; remove it",
		      key);
	return false;
}

static void check_queue(struct settings_reader *reader, struct fip_variable_settings *variable)
{
	enum fip_settings_queue queue = variable->send_messages;
	bool messages = reader->settings->station.messages;
	struct fip_ini_section *section = variable->section;

	if (!fip_ini_is_good(section, "send_messages") && messages &&
	    variable->direction == FIP_SETTINGS_PRODUCED &&
	    variable->id >> 8 == FIP_SETTINGS_MESSAGE_PAGE)
		queue = FIP_SETTINGS_APERIODIC;
	variable->send_messages = FIP_SETTINGS_NO_QUEUE;
	if (queue == FIP_SETTINGS_NO_QUEUE || !require_produced(variable, "send_messages"))
		return;

	if (!messages)
		fip_ini_error(section, "send_messages", "this needs messages = yes in [station]");
	if (queue == FIP_SETTINGS_PERIODIC && ++reader->num_periodic_queues > MAX_PERIODIC_QUEUES)
		fip_ini_error(section, "send_messages",
			      "a station has only %d periodic message queues; use aperiodic",
			      MAX_PERIODIC_QUEUES);
	variable->send_messages = queue;
	if (!reader->first_queue[queue])
		reader->first_queue[queue] = variable;
}

static void check_services(struct settings_reader *reader, struct fip_variable_settings *variable)
{
	struct fip_ini_section *section = variable->section;
	bool messages = reader->settings->station.messages;

	check_queue(reader, variable);
	if (!fip_ini_is_good(section, "receive_messages"))
		variable->receive_messages = messages && variable->direction != FIP_SETTINGS_REMOTE;
	if (variable->receive_messages && !messages)
		fip_ini_error(section, "receive_messages",
			      "this needs messages = yes in [station]");
	if (variable->requests && require_produced(variable, "requests"))
		reader->has_requester = true;
}

static void read_variable(struct settings_reader *reader, struct fip_variable_settings *variable)
{
	fip_keys_read(fip_variable_keys, variable->section, variable);
	variable->broken = !claim_id(reader, variable);
	variable->broken = !check_pdu_type(variable) || variable->broken ||
			   !check_reserved_id(&reader->settings->network, variable);
	variable->broken |= !check_direction(reader, variable->section);
	variable->broken |= !read_length(reader, variable);
	check_times(variable, reader->settings->has_types);
	check_status(variable);
	read_stations(reader, variable);
	check_services(reader, variable);
}

static int compare_names(const void *left, const void *right)
{
	const struct fip_variable_settings *const *a = left, *const *b = right;

	return strcasecmp((*a)->name, (*b)->name);
}

void fip_settings_read_variables(struct settings_reader *reader)
{
	const size_t pointer_size = sizeof(struct fip_variable_settings *);
	struct fip_worldfip_settings *settings = reader->settings;
	struct fip_ini_section *section;

	settings->variables = fip_settings_array(reader, "variable", sizeof(*settings->variables));
	reader->variables_by_name = fip_settings_array(reader, "variable", pointer_size);
	reader->variable_by_id = calloc(FIP_SETTINGS_NUM_IDS, pointer_size);
	reader->out_of_memory |= !reader->variable_by_id;

	fip_ini_for_each(section, reader->ini, "variable") {
		struct fip_variable_settings *variable;

		if (reader->out_of_memory)
			return;
		variable = &settings->variables[settings->num_variables];
		reader->variables_by_name[settings->num_variables++] = variable;
		variable->section = section;
		variable->name = fip_settings_name(section);
		read_variable(reader, variable);
	}
	if (!reader->out_of_memory)
		qsort(reader->variables_by_name, settings->num_variables, pointer_size,
		      compare_names);
}

bool fip_settings_find_id(struct settings_reader *reader, struct fip_ini_section *section,
			  const char *key, const char *text, uint32_t *id)
{
	const struct fip_variable_settings wanted = { .name = text }, *pointer = &wanted;
	struct fip_variable_settings **found;
	uint64_t number;

	found = bsearch(&pointer, reader->variables_by_name, reader->settings->num_variables,
			sizeof(struct fip_variable_settings *), compare_names);
	if (found) {
		*id = (*found)->id;
		return reader->variable_by_id[*id] == *found;
	}
	if (fip_parse_hex(text, 0, UINT16_MAX, &number)) {
		fip_ini_error(section, key,
			      "no variable is named '%s'; give a name, or an identifier in hex",
			      text);
		return false;
	}
	*id = number;
	return true;
}
