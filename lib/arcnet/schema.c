// SPDX-License-Identifier: LGPL-2.1-or-later
/* The [arcnet] section of a configuration. */
#include <stdlib.h>
#include <string.h>

#include "config/config.h"
#include "device/error.h"
#include "device/names.h"

/* In a configuration, these stand for the card's default rate and for finding the ring's. */
#define DEFAULT_RATE	0
#define FIND_RATE	1

/* A node ID of 0 keeps the card's present one, unless @uses_switch. */
struct arcnet_config {
	struct fip_arcnet_settings settings;
	bool uses_switch;
};

static int parse_node(const struct fip_key *key, const char *text, uint64_t *node_id)
{
	if (fip_parse_uint(text, 1, FIP_ARCNET_MAX_NODE, node_id))
		return fip_fail(-EINVAL, "'%s' is not 1 to 255, 0x01 to 0xff or 'switch'", text);
	return 0;
}

static int parse_speed(const struct fip_key *key, const char *text, uint64_t *bit_rate)
{
	uint32_t rate;

	*bit_rate = FIND_RATE;
	if (!strcasecmp(text, "auto"))
		return 0;
	if (fip_parse_rate(text, &rate))
		rate = 0;
	for (*bit_rate = FIP_ARCNET_MIN_RATE; *bit_rate <= FIP_ARCNET_MAX_RATE; *bit_rate *= 2)
		if (*bit_rate == rate)
			return 0;
	return fip_fail(-EINVAL,
			"'%.64s' is not 156.25k, 312.5k, 625k, 1.25M, 2.5M, 5M, 10M or 'auto'",
			text);
}

/* Takes one of the key's words, in any spelling of that number. */
static int parse_listed(const struct fip_key *key, const char *text, uint64_t *number)
{
	char decimal[4];

	if (!fip_parse_uint(text, 0, UINT8_MAX, number)) {
		snprintf(decimal, sizeof(decimal), "%u", (uint8_t)*number);
		text = decimal;
	}
	return fip_parse_choice(text, key->words);
}

/* These are in the order of enum fip_arcnet_framing. */
static const char *const framings[] = { "auto", "rfc1201", "rfc1051", NULL };

const char *fip_arcnet_framing_name(unsigned int framing)
{
	return fip_name_in(framings, framing);
}

/* These are in the order of enum fip_arcnet_line_code. */
static const char *const line_codes[] = { "default", "backplane", "dipulse", NULL };

const char *fip_arcnet_line_code_name(unsigned int line_code)
{
	return fip_name_in(line_codes, line_code);
}

#define SHOWN(member, flag) \
	.field = FIP_FLAG(struct fip_arcnet_settings, member, flag), .is_always_shown = true
#define LISTED(...)	FIP_KEY_UINT, FIP_WORDS(__VA_ARGS__), .parse = parse_listed

static const struct fip_key keys[] = {
	{ "node", FIP_KEY_UINT, .field = FIP_MEMBER(struct fip_arcnet_settings, node_id),
	  .parse = parse_node, .unset = "switch" },
	{ "speed", FIP_KEY_RATE, .field = FIP_MEMBER(struct fip_arcnet_settings, bit_rate),
	  .parse = parse_speed, .fallback = DEFAULT_RATE },
	{ "line_code", FIP_KEY_CHOICE, .words = line_codes,
	  .field = FIP_MEMBER(struct fip_arcnet_settings, line_code) },
	{ "timeout_factor", LISTED("1", "4", "8", "16"), SHOWN(timeout_factor, 0), .fallback = 1 },
	{ "max_nodes", LISTED("255", "64", "32", "16"), SHOWN(max_nodes, 0), .fallback = 255 },
	{ "nak_limit", LISTED("128", "4"), SHOWN(nak_limit, 0), .fallback = 128 },
	{ "framing", FIP_KEY_CHOICE, .words = framings, SHOWN(framing, 0) },
	{ "join", FIP_CHOICE("on-demand", "always"), SHOWN(flags, FIP_ARCNET_STAY_ON_LINE),
	  .fallback = true },
	{}
};

static int read_arcnet(struct fip_ini *ini, unsigned int flags, void **result)
{
	struct fip_ini_section *section = fip_ini_single(ini, "arcnet");
	struct fip_arcnet_settings *settings;
	struct arcnet_config *config;

	if (!section)
		return 0;
	config = calloc(1, sizeof(*config));
	if (!config)
		return fip_fail_no_memory();

	settings = &config->settings;
	fip_keys_read(keys, section, settings);
	config->uses_switch = !settings->node_id && fip_ini_is_good(section, "node");
	if (settings->max_nodes == 16 && settings->node_id != FIP_ARCNET_MAX_NODE)
		fip_ini_warning(section, "max_nodes",
				"max_nodes: a limit of 16 works only if the ring has a node 255");
	*result = config;
	return 0;
}

static int apply_arcnet(struct fip_device *device, const void *data)
{
	const struct arcnet_config *config = data;
	struct fip_arcnet_settings settings = config->settings, present;
	struct fip_arcnet_status status;
	int err;

	err = fip_arcnet_get_status(device, &status);
	if (err)
		return err;
	if (settings.bit_rate == FIND_RATE)
		settings.flags |= FIP_ARCNET_FIND_RATE;
	if (settings.bit_rate == FIND_RATE || settings.bit_rate == DEFAULT_RATE)
		settings.bit_rate = status.default_rate;
	if (!settings.node_id)
		settings.node_id = config->uses_switch ? status.switch_id : status.node_id;
	if (settings.node_id)
		return fip_arcnet_configure(device, &settings);

	/* The driver takes no settings without an ID, but the card's own are in force already. */
	err = fip_arcnet_get_settings(device, &present);
	if (err || (!config->uses_switch && !memcmp(&settings, &present, sizeof(present))))
		return err;
	return fip_fail(-EADDRNOTAVAIL,
			"%s: its switch gives no node ID; set 'node' in [arcnet] to a number",
			fip_device_name(device));
}

static int show_arcnet(struct fip_device *device, FILE *out)
{
	struct fip_arcnet_settings settings;
	int err = fip_arcnet_get_settings(device, &settings);

	if (err)
		return err;
	fputs("[arcnet]\n", out);
	if (settings.flags & FIP_ARCNET_FIND_RATE) {
		fputs("speed = auto\n", out);
		settings.bit_rate = DEFAULT_RATE;
	}
	fip_keys_print(keys, &settings, out);
	return 0;
}

const struct fip_config_schema fip_arcnet_schema = {
	.read = read_arcnet,
	.free = free,
	.apply = apply_arcnet,
	.show = show_arcnet,
};
