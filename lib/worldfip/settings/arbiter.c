// SPDX-License-Identifier: LGPL-2.1-or-later
/* [arbiter]: FipDesigner User Manual, section 4.1.2. */
#include <stdio.h>
#include <string.h>

#include "worldfip/settings/reader.h"

/* Just over the election of the lowest priority at the highest address. */
#define DEFAULT_START_SILENCES	8712

static char *read_path(struct settings_reader *reader, struct fip_ini_section *section,
		       const char *key)
{
	const char *path = fip_ini_string(section, key);
	const char *file = reader->ini->path;
	const char *slash = strrchr(file, '/');
	char *resolved;

	if (!path)
		return NULL;
	if (!*path) {
		fip_ini_error(section, key, "%s needs the path of a .ba file", key);
		return NULL;
	}
	if (asprintf(&resolved, "%.*s%s", *path != '/' && slash ? (int)(slash + 1 - file) : 0, file,
		     path) >= 0)
		return resolved;
	reader->out_of_memory = true;
	return NULL;
}

static void check_padding(struct settings_reader *reader)
{
	const struct fip_arbiter_settings *arbiter = &reader->settings->arbiter;
	const struct fip_variable_settings *user = reader->variable_by_id[arbiter->padding];
	const struct fip_station_settings *station = &reader->settings->station;
	unsigned int page = arbiter->padding >> 8;

	if (station->has_sync && station->sync == arbiter->padding)
		fip_ini_warning(station->section, "sync",
				"0x%04x is the padding identifier, so each padding frame is taken for sync; choose another, or set padding in [arbiter]",
				arbiter->padding);
	if (user && fip_ini_string(arbiter->section, "padding"))
		fip_ini_error(arbiter->section, "padding",
			      "the padding identifier 0x%04x is in use by '%s'; choose a free one",
			      arbiter->padding, user->name);
	else if (user)
		fip_settings_forbid(&reader->settings->network, user->section, "id",
				    "0x%04x is the padding identifier; choose another, or set padding in [arbiter]",
				    arbiter->padding);
	else if (page == FIP_SETTINGS_IDENTIFICATION_PAGE || page == FIP_SETTINGS_PRESENCE_PAGE)
		fip_ini_error(arbiter->section, "padding",
			      "a station would answer 0x%04x; choose a free padding identifier",
			      arbiter->padding);
}

static uint64_t longest_election_ns(const struct fip_worldfip_settings *settings)
{
	const struct fip_station_settings *station = &settings->station;
	uint64_t longest = fip_election_ns(&settings->network, settings->arbiter.priority,
					   station->has_address ? station->address : UINT8_MAX);

	for (size_t i = 0; i < settings->num_remotes; i++) {
		const struct fip_remote_settings *remote = &settings->remotes[i];
		uint64_t ns = fip_election_ns(&settings->network, remote->priority,
					      remote->address);

		if (remote->is_arbiter && ns > longest)
			longest = ns;
	}
	return longest;
}

static void check_start_delay(struct fip_worldfip_settings *settings)
{
	char delay[FIP_DURATION_TEXT_SIZE], election[FIP_DURATION_TEXT_SIZE];
	struct fip_arbiter_settings *arbiter = &settings->arbiter;
	uint64_t election_ns = longest_election_ns(settings);

	if (!fip_ini_is_good(arbiter->section, "start_delay"))
		arbiter->start_delay_ns = DEFAULT_START_SILENCES * settings->network.silence_ns;
	if (arbiter->start_delay_ns <= election_ns)
		fip_ini_error(arbiter->section, "start_delay",
			      "a start delay of %s does not outlast an election, which can take %s; raise it",
			      fip_duration_text(arbiter->start_delay_ns, delay),
			      fip_duration_text(election_ns, election));
}

void fip_settings_read_arbiter(struct settings_reader *reader)
{
	struct fip_arbiter_settings *arbiter = &reader->settings->arbiter;

	arbiter->section = fip_settings_single(reader, "arbiter", fip_arbiter_keys, arbiter);
	arbiter->programs[0] = read_path(reader, arbiter->section, "program");
	arbiter->programs[1] = read_path(reader, arbiter->section, "program2");
	if (!fip_ini_is_good(arbiter->section, "enabled"))
		arbiter->enabled = arbiter->programs[0] || arbiter->programs[1];
	check_start_delay(reader->settings);
	check_padding(reader);
}
