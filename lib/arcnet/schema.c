// SPDX-License-Identifier: LGPL-2.1-or-later
/* The [arcnet] section of a configuration. */
#include <stdlib.h>
#include <string.h>

#include "config/config.h"
#include "device/error.h"

#define FULL_RATE	312500
#define HALF_RATE	156250

/* A node ID of 0 keeps the card's present one, unless @uses_switch. */
struct arcnet_config {
	struct fip_arcnet_settings settings;
	bool uses_switch;
};

static const char *const joins[] = { "on-demand", "always", NULL };

static void read_node(struct fip_ini_section *section, struct arcnet_config *config)
{
	const char *text = fip_ini_string(section, "node");
	uint64_t node_id;

	if (!text)
		return;
	if (!strcasecmp(text, "switch"))
		config->uses_switch = true;
	else if (!fip_parse_uint(text, 1, FIP_ARCNET_MAX_NODE, &node_id))
		config->settings.node_id = node_id;
	else
		fip_ini_error(section, "node",
			      "node: '%s' is not 1 to 255, 0x01 to 0xff or 'switch'", text);
}

static void read_speed(struct fip_ini_section *section, uint32_t *bit_rate)
{
	if (fip_ini_rate(section, "speed", bit_rate) && *bit_rate != FULL_RATE &&
	    *bit_rate != HALF_RATE)
		fip_ini_error(section, "speed",
			      "speed: the COM20019i runs at 312.5k or 156.25k, not at %u bit/s",
			      *bit_rate);
}

/* One of @choices, in any spelling of a number. The first is the default. */
static uint8_t read_number(struct fip_ini_section *section, const char *key,
			   const char *const *choices)
{
	const char *text = fip_ini_string(section, key) ?: choices[0];
	uint64_t number = 0;
	char decimal[4];

	if (!fip_parse_uint(text, 0, UINT8_MAX, &number)) {
		snprintf(decimal, sizeof(decimal), "%u", (uint8_t)number);
		text = decimal;
	}
	if (fip_parse_choice(text, choices) < 0)
		fip_ini_error(section, key, "%s: %s", key, fip_last_error());
	return number;
}

static int read_arcnet(struct fip_ini *ini, unsigned int flags, void **result)
{
	static const char *const framings[] = { "auto", "rfc1201", "rfc1051", NULL };
	static const char *const timeout_factors[] = { "1", "4", "8", "16", NULL };
	static const char *const node_limits[] = { "255", "64", "32", "16", NULL };
	static const char *const nak_limits[] = { "128", "4", NULL };
	struct fip_ini_section *section = fip_ini_single(ini, "arcnet");
	struct fip_arcnet_settings *settings;
	struct arcnet_config *config;
	unsigned int always = true;

	if (!section)
		return 0;
	config = calloc(1, sizeof(*config));
	if (!config)
		return fip_fail_no_memory();

	settings = &config->settings;
	settings->bit_rate = FULL_RATE;
	read_node(section, config);
	read_speed(section, &settings->bit_rate);
	settings->timeout_factor = read_number(section, "timeout_factor", timeout_factors);
	settings->max_nodes = read_number(section, "max_nodes", node_limits);
	settings->nak_limit = read_number(section, "nak_limit", nak_limits);
	fip_ini_choice(section, "framing", framings, &settings->framing);
	fip_ini_choice(section, "join", joins, &always);
	settings->flags = always ? FIP_ARCNET_STAY_ON_LINE : 0;

	if (settings->max_nodes == 16 && settings->node_id != FIP_ARCNET_MAX_NODE)
		fip_ini_warning(section, "max_nodes",
				"max_nodes: a limit of 16 works only if the ring has a node 255");
	*result = config;
	return 0;
}

static int apply_arcnet(struct fip_device *device, const void *data)
{
	const struct arcnet_config *config = data;
	struct fip_arcnet_settings settings = config->settings;
	struct fip_arcnet_status status;
	int err;

	err = fip_arcnet_get_status(device, &status);
	if (err)
		return err;
	if (!settings.node_id)
		settings.node_id = config->uses_switch ? status.switch_id : status.node_id;
	if (!settings.node_id)
		return fip_fail(-EADDRNOTAVAIL,
				"%s: its switch gives no node ID; set 'node' in [arcnet] to a number",
				fip_device_name(device));
	return fip_arcnet_configure(device, &settings);
}

static int show_arcnet(struct fip_device *device, FILE *out)
{
	struct fip_arcnet_settings settings;
	int err = fip_arcnet_get_settings(device, &settings);

	if (err)
		return err;
	fputs("[arcnet]\n", out);
	if (settings.node_id)
		fprintf(out, "node = %u\n", settings.node_id);
	fprintf(out, "speed = %s\n", settings.bit_rate == FULL_RATE ? "312.5k" : "156.25k");
	fprintf(out, "timeout_factor = %u\n", settings.timeout_factor);
	fprintf(out, "max_nodes = %u\n", settings.max_nodes);
	fprintf(out, "nak_limit = %u\n", settings.nak_limit);
	fprintf(out, "framing = %s\n", fip_arcnet_framing_name(settings.framing));
	fprintf(out, "join = %s\n", joins[!!(settings.flags & FIP_ARCNET_STAY_ON_LINE)]);
	return 0;
}

const struct fip_config_schema fip_arcnet_schema = {
	.kind = FIP_KIND_ARCNET,
	.read = read_arcnet,
	.free = free,
	.apply = apply_arcnet,
	.show = show_arcnet,
};
