/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the readers of the WorldFIP sections share. */
#ifndef FIP_SETTINGS_READER_H
#define FIP_SETTINGS_READER_H

#include "worldfip/settings/settings.h"

#define USEC		1000ULL
#define DEFAULT_SPEED	1000000

struct settings_reader {
	struct fip_ini *ini;
	unsigned int flags;
	struct fip_worldfip_settings *settings;
	bool out_of_memory;
	/* Indexes, so that a file of many sections takes time in proportion. */
	struct fip_variable_settings **variable_by_id;
	struct fip_variable_settings **variables_by_name;
	const struct fip_variable_settings *first_queue[FIP_SETTINGS_PERIODIC + 1];
	unsigned int num_periodic_queues;
	bool has_requester;
};

/* Reports what a station can do but WorldFIP forbids. That is an error unless "strict = no". */
#define fip_settings_forbid(network, ...) \
	((network)->strict ? fip_ini_error(__VA_ARGS__) : fip_ini_warning(__VA_ARGS__))

/* Reads the section of a @type that takes no name into @settings. Returns it, or NULL. */
struct fip_ini_section *fip_settings_single(struct settings_reader *reader, const char *type,
					    const struct fip_key *keys, void *settings);

/* A zeroed array with an element for each section of @type. A failure is noted in @reader. */
void *fip_settings_array(struct settings_reader *reader, const char *type, size_t element_size);

/* The section's name. Reports one that has none. */
const char *fip_settings_name(struct fip_ini_section *section);

/* The "format" key if it is good, with the number of bytes that it describes. */
const char *fip_settings_format(struct settings_reader *reader, struct fip_ini_section *section,
				uint32_t *size);

/* The next item of a list, to free(); NULL at its end. Commas or blanks separate them. */
char *fip_settings_next_item(struct settings_reader *reader, const char *list, size_t *position);

const struct fip_remote_settings *fip_settings_find_remote(struct settings_reader *reader,
							   struct fip_ini_section *section,
							   const char *key, const char *name);

/* @text, part of the value of @key, is a variable's name or an identifier. Reports neither. */
bool fip_settings_find_id(struct settings_reader *reader, struct fip_ini_section *section,
			  const char *key, const char *text, uint32_t *id);

void fip_settings_check_turnaround(const struct fip_network_settings *network,
				   struct fip_ini_section *section, uint64_t turnaround_ns);
/* After the table's keys were read from station->section. */
void fip_settings_complete_station(struct fip_station_settings *station);

/* In the order in which they must be called. */
void fip_settings_read_network(struct settings_reader *reader);
void fip_settings_read_station(struct settings_reader *reader);
void fip_settings_read_remotes(struct settings_reader *reader);
void fip_settings_read_variables(struct settings_reader *reader);
void fip_settings_read_messages(struct settings_reader *reader);
void fip_settings_read_lists(struct settings_reader *reader);
void fip_settings_read_arbiter(struct settings_reader *reader);

#endif
