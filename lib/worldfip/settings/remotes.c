// SPDX-License-Identifier: LGPL-2.1-or-later
/* [remote NAME], and whether the file describes a whole bus. */
#include <string.h>

#include "worldfip/settings/reader.h"

/* Indexed by enum fip_settings_speed. */
static const uint64_t nanofip_turnarounds_ns[] = { 480 * USEC, 14 * USEC, 13500 };
/*
 * At its shortest setting MICROFIP answers after 480, 14 and 6 us, not 320, 10 and 4 (CERN's
 * nanoFIP specification 1.5, section 2.4). We assume the same excess at the other settings.
 */
static const uint64_t microfip_excesses_ns[] = { 160 * USEC, 4 * USEC, 2 * USEC };

/* @owners holds the section that has each address. */
static void claim_address(const struct fip_remote_settings *remote,
			  const struct fip_ini_section *owners[FIP_SETTINGS_NUM_ADDRESSES])
{
	if (owners[remote->address])
		fip_ini_error(remote->section, "address",
			      "the station at line %u has address 0x%02x too; give each its own",
			      owners[remote->address]->line, remote->address);
	else
		owners[remote->address] = remote->section;
}

static bool is_common_key(const char *name)
{
	for (const struct fip_key *key = fip_remote_keys; key->name; key++)
		if (!strcmp(key->name, name))
			return true;
	return false;
}

/* Reads the keys that only stations of the given @types have. Other stations get the defaults. */
static void read_keys_of(struct fip_ini_section *section, bool applies, const char *types,
			 const struct fip_key *keys, void *settings)
{
	bool has_bad_type = fip_ini_string(section, "type") && !fip_ini_is_good(section, "type");

	for (const struct fip_key *key = keys; key->name; key++) {
		bool is_common = is_common_key(key->name);

		fip_key_read(key, applies && !is_common ? section : NULL, settings);
		if (!applies && !is_common && fip_ini_string(section, key->name) && !has_bad_type)
			fip_ini_error(section, key->name,
				      "%s is for a station with type = %s; set that, or remove this key",
				      key->name, types);
	}
}

static void read_own_keys(struct fip_remote_settings *remote)
{
	struct fip_ini_section *section = remote->section;
	bool is_card = remote->type == FIP_REMOTE_CARD;
	bool has_host = remote->has_type && !fip_remote_is_agent(remote);

	read_keys_of(section, has_host, "card or general", fip_station_keys, &remote->station);
	read_keys_of(section, is_card, "card", fip_microfip_keys, &remote->microfip);
	read_keys_of(section, remote->type == FIP_REMOTE_NANOFIP, "nanofip", fip_nanofip_keys,
		     &remote->nanofip);
	remote->microfip.section = is_card ? section : NULL;
	remote->station.section = has_host ? section : NULL;
	remote->station.has_address = true;
	remote->station.address = remote->address;
	fip_settings_complete_station(&remote->station);
}

static void complete_turnaround(const struct fip_network_settings *network,
				struct fip_remote_settings *remote)
{
	enum fip_settings_speed speed = fip_settings_speed(network);
	bool is_given = remote->turnaround_ns;
	char text[FIP_DURATION_TEXT_SIZE];

	remote->turnaround_ns = remote->turnaround_ns ?: network->turnaround_ns;
	remote->answer_ns = remote->turnaround_ns;
	if (remote->type == FIP_REMOTE_NANOFIP) {
		remote->answer_ns = nanofip_turnarounds_ns[speed];
		if (is_given && remote->turnaround_ns != remote->answer_ns)
			fip_ini_error(remote->section, "turnaround",
				      "a nanoFIP's turnaround is always %s at this speed; remove this key",
				      fip_duration_text(remote->answer_ns, text));
	} else if (remote->type != FIP_REMOTE_GENERAL) {
		remote->answer_ns += microfip_excesses_ns[speed];
	}
	/* A turnaround of the network's that is too long has been reported there. */
	if (is_given || network->turnaround_ns < network->silence_ns)
		fip_settings_check_turnaround(network, remote->section, remote->answer_ns);
}

static bool has_own_traffic(struct fip_ini *ini, const char *type)
{
	struct fip_ini_section *section;

	fip_ini_for_each(section, ini, type)
		if (strcasecmp(fip_ini_string(section, "direction") ?: "remote", "remote"))
			return true;
	return false;
}

static bool has_own_station(struct settings_reader *reader)
{
	return reader->settings->station.section || fip_ini_next(reader->ini, "microfip", NULL) ||
	       has_own_traffic(reader->ini, "variable") || has_own_traffic(reader->ini, "message");
}

void fip_settings_read_remotes(struct settings_reader *reader)
{
	const struct fip_ini_section *owners[FIP_SETTINGS_NUM_ADDRESSES] = {};
	struct fip_worldfip_settings *settings = reader->settings;
	struct fip_ini_section *section;

	settings->remotes = fip_settings_array(reader, "remote", sizeof(*settings->remotes));
	if (!settings->remotes)
		return;
	if (settings->station.has_address)
		owners[settings->station.address] = settings->station.section;

	fip_ini_for_each(section, reader->ini, "remote") {
		struct fip_remote_settings *remote = &settings->remotes[settings->num_remotes++];

		remote->section = section;
		remote->name = fip_settings_name(section);
		fip_keys_read(fip_remote_keys, section, remote);
		if (fip_ini_is_good(section, "address"))
			claim_address(remote, owners);
		read_own_keys(remote);
		complete_turnaround(&settings->network, remote);
		settings->has_types |= !!fip_ini_string(section, "type");
	}
	settings->is_whole_bus = settings->has_types && !has_own_station(reader);
}

const struct fip_remote_settings *fip_settings_remote(const struct fip_worldfip_settings *settings,
						      const char *name)
{
	for (size_t i = 0; i < fip_settings_num_stations(settings); i++)
		if (!strcasecmp(settings->remotes[i].name, name))
			return &settings->remotes[i];
	return NULL;
}

const struct fip_remote_settings *fip_settings_find_remote(struct settings_reader *reader,
							   struct fip_ini_section *section,
							   const char *key, const char *name)
{
	const struct fip_remote_settings *remote = fip_settings_remote(reader->settings, name);

	if (!remote)
		fip_ini_error(section, key, "unknown station '%s'; add a section [remote %s]", name,
			      name);
	return remote;
}
