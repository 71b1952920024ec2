/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * The WorldFIP sections of a configuration, as any station understands them.
 * What one chip can hold is checked by its own schema. The members are named
 * as the keys in Documentation/man/fip-config.5, and have their defaults.
 *
 * The settings point into the struct fip_ini that they were read from, which
 * must outlive them. A @section is NULL where the file has no such section.
 */
#ifndef FIP_WORLDFIP_SETTINGS_H
#define FIP_WORLDFIP_SETTINGS_H

#include "config/keys.h"

#define FIP_SETTINGS_MAX_VARIABLE	126	/* one less with a status byte */
#define FIP_SETTINGS_MAX_MESSAGE	250
#define FIP_SETTINGS_MAX_LIST		64
#define FIP_SETTINGS_PDU_VARIABLE	0x40
#define FIP_SETTINGS_BROADCAST		0xffff
#define FIP_SETTINGS_PADDING		0x7530	/* the default */
#define FIP_SETTINGS_NUM_IDS		0x10000
#define FIP_SETTINGS_NUM_ADDRESSES	256

/* High bytes of the identifiers that every station has; the low byte is its address. */
#define FIP_SETTINGS_IDENTIFICATION_PAGE	0x10
#define FIP_SETTINGS_PRESENCE_PAGE		0x14
/* MICROFIP always asks for its messages with this variable. */
#define FIP_SETTINGS_MESSAGE_PAGE		0x06

enum fip_settings_direction {
	FIP_SETTINGS_PRODUCED = FIP_VAR_PRODUCED,
	FIP_SETTINGS_CONSUMED = FIP_VAR_CONSUMED,
	FIP_SETTINGS_REMOTE,	/* between other stations: there for planning, and not applied */
};

enum fip_settings_queue {
	FIP_SETTINGS_NO_QUEUE,
	FIP_SETTINGS_APERIODIC,
	FIP_SETTINGS_PERIODIC,
};

enum fip_settings_speed { FIP_SETTINGS_31K25, FIP_SETTINGS_1M, FIP_SETTINGS_2M5 };

/* [network] */
struct fip_network_settings {
	struct fip_ini_section *section;
	struct fip_ini_section *turnaround_section;	/* a [remote], in that station's part */
	uint32_t speed;			/* 31250, 1000000 or 2500000 */
	enum fip_framing framing;
	uint64_t turnaround_ns;
	uint64_t silence_ns;
	bool clock_multiplier;
	bool strict;
};

/* [arbiter] */
struct fip_arbiter_settings {
	struct fip_ini_section *section;
	bool enabled;			/* by default, if the section names a program */
	uint32_t priority;
	uint32_t padding;
	uint64_t start_delay_ns;
	bool has_slot_time;
	uint64_t slot_time_ns;		/* fip_ba_slot_ns() overrides it */
	char *programs[2];		/* paths, resolved from the file's folder; or NULL */
	/* For making programs; 0 if left out. */
	uint64_t cycle_ns;
	uint64_t message_window_ns;
	uint64_t aperiodic_window_ns;
};

/* [station]: the one that the file configures. */
struct fip_station_settings {
	struct fip_ini_section *section;
	bool has_address;
	uint32_t address;
	uint32_t segment;
	uint8_t identification[8];
	bool presence;
	bool polls_presence;		/* the file says "presence = yes" itself */
	bool messages;
	bool has_broadcasts;
	bool broadcasts;
	bool acknowledge;
	uint32_t retries;
	bool has_sync;
	uint32_t sync;
};

/* [microfip]: what only that chip has. */
struct fip_microfip_settings {
	struct fip_ini_section *section;
	uint32_t chips;
	enum fip_line_driver line_driver;
	enum fip_medium_restart medium_restart;
	uint64_t port_filter_ns;
	bool scan;			/* see worldfip/scan.h */
};

enum fip_remote_type {
	FIP_REMOTE_GENERAL,
	FIP_REMOTE_CARD,
	FIP_REMOTE_NANOFIP,
	FIP_REMOTE_STANDALONE,
};

struct fip_nanofip_settings {
	bool nostat;
	bool standalone;
};

/* [remote NAME]: another station of the bus. */
struct fip_remote_settings {
	struct fip_ini_section *section;
	const char *name;
	uint32_t address;
	bool has_type;
	enum fip_remote_type type;
	bool presence;			/* its presence variable is polled and consumed */
	bool is_arbiter;		/* it has a priority */
	uint32_t priority;
	uint64_t turnaround_ns;		/* as it is set */
	uint64_t answer_ns;		/* what a station of this type really takes */
	/* Each has the defaults where the type does not have its keys. */
	struct fip_station_settings station;
	struct fip_microfip_settings microfip;
	struct fip_nanofip_settings nanofip;
};

/* [variable NAME] */
struct fip_variable_settings {
	struct fip_ini_section *section;
	const char *name;
	bool broken;			/* a bad id, direction or length is already reported */
	uint32_t id;
	enum fip_settings_direction direction;
	uint32_t length;		/* of the user's data */
	uint32_t pdu_type;
	bool status;			/* a status byte follows the data */
	const char *format;		/* or NULL */
	uint64_t period_ns;		/* or 0 */
	uint64_t promptness_ns;		/* or 0, or FIP_KEY_NEVER */
	uint64_t refreshment_ns;	/* or 0, or FIP_KEY_NEVER */
	const struct fip_remote_settings *producer;	/* or NULL */
	uint8_t consumers[FIP_SETTINGS_NUM_ADDRESSES / 8];	/* a bit for each of the remotes */
	bool receive_messages;
	enum fip_settings_queue send_messages;
	bool requests;			/* it may ask for aperiodic transfers */
};

struct fip_address_settings {
	uint32_t id;
	uint32_t segment;
};

/* [message NAME] */
struct fip_message_settings {
	struct fip_ini_section *section;
	const char *name;
	bool broken;			/* a bad direction or address is already reported */
	bool is_remote;			/* it has a "sender" in place of a direction */
	bool sent;			/* by the file's own station */
	/* Each is NULL for the file's own station, or one that is not named. */
	const struct fip_remote_settings *sender, *receiver;
	struct fip_address_settings source;
	struct fip_address_settings destination;
	bool has_length;		/* from "length" or "format"; if not, @length is the most */
	uint32_t length;
	const char *format;		/* or NULL */
	bool acknowledge;
	/* Only if @sent or @is_remote: */
	enum fip_settings_queue mode;
	const struct fip_variable_settings *channel;
	uint64_t period_ns;		/* or 0 */
	uint32_t event;			/* or 0 */
};

/* [list NAME]: identifiers to ask the arbiter for. */
struct fip_list_settings {
	struct fip_ini_section *section;
	const char *name;
	bool urgent;
	size_t num_ids;
	uint16_t ids[FIP_SETTINGS_MAX_LIST];
};

/* The keys of each of those sections. */
extern const struct fip_key fip_network_keys[], fip_arbiter_keys[], fip_station_keys[],
	fip_remote_keys[], fip_variable_keys[], fip_message_keys[], fip_list_keys[],
	fip_microfip_keys[], fip_nanofip_keys[];

/* The arrays are in the file's order. */
struct fip_worldfip_settings {
	bool present;			/* the file has at least one of these sections */
	bool has_types;			/* a [remote] has one */
	bool is_whole_bus;		/* and the file has no station of its own */
	bool is_for_microfip;		/* it has one, and that is held to MICROFIP's limits */
	const char *path;
	struct fip_network_settings network;
	struct fip_arbiter_settings arbiter;
	struct fip_station_settings station;
	struct fip_microfip_settings microfip;
	struct fip_remote_settings *remotes;
	size_t num_remotes;
	struct fip_variable_settings *variables;
	size_t num_variables;
	struct fip_message_settings *messages;
	size_t num_messages;
	struct fip_list_settings *lists;
	size_t num_lists;
};

/*
 * Fills @settings, and reports every problem that any station would have with
 * them. @flags are those of fip_config_load(). Fails only with -ENOMEM. Release
 * @settings in either case. The caller runs fip_ini_check_unused().
 */
int fip_worldfip_settings_read(struct fip_ini *ini, unsigned int flags,
			       struct fip_worldfip_settings *settings);
void fip_worldfip_settings_release(struct fip_worldfip_settings *settings);

/* Those of a loaded configuration, or NULL. It comes with fip_worldfip_schema. */
const struct fip_worldfip_settings *fip_worldfip_settings_of(const struct fip_config *config);

/* The [remote] of this name, or NULL. */
const struct fip_remote_settings *fip_settings_remote(const struct fip_worldfip_settings *settings,
						      const char *name);
enum fip_settings_speed fip_settings_speed(const struct fip_network_settings *network);

static inline uint64_t fip_settings_bit_ns(const struct fip_network_settings *network)
{
	return 1000000000 / network->speed;
}

/* The remotes that count. Any further ones repeat an address, which is an error already. */
static inline size_t fip_settings_num_stations(const struct fip_worldfip_settings *settings)
{
	return settings->num_remotes < FIP_SETTINGS_NUM_ADDRESSES ? settings->num_remotes :
								    FIP_SETTINGS_NUM_ADDRESSES;
}

static inline bool fip_settings_consumes(const struct fip_worldfip_settings *settings,
					 const struct fip_remote_settings *remote,
					 const struct fip_variable_settings *variable)
{
	size_t index = remote - settings->remotes;

	return variable->consumers[index / 8] & BIT(index % 8);
}

/* Whether the variable is the presence or the identification of @remote. */
static inline bool fip_settings_is_management(const struct fip_variable_settings *variable,
					      const struct fip_remote_settings *remote)
{
	return variable->id == (FIP_SETTINGS_PRESENCE_PAGE << 8 | remote->address) ||
	       variable->id == (FIP_SETTINGS_IDENTIFICATION_PAGE << 8 | remote->address);
}

/* An agent has no host: pins fix its variables, and it has no messages. */
static inline bool fip_remote_is_agent(const struct fip_remote_settings *remote)
{
	return remote->type == FIP_REMOTE_NANOFIP || remote->type == FIP_REMOTE_STANDALONE;
}

/* How long an arbiter listens to a silent bus before it takes over. */
static inline uint64_t fip_election_ns(const struct fip_network_settings *network,
				       unsigned int priority, unsigned int address)
{
	return network->silence_ns * 2 * (256 * (priority + 1) + address + 3);
}

#endif
