// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * What MICROFIP can do of [variable NAME]. The driver has the last word; this
 * needs no card, and can tell every problem with its line and a way out.
 */

#include <sys/param.h>

#include "worldfip/station.h"

#define NUM_VARS	8
#define MESSAGE_VAR	6
#define GLOBAL_VAR	7
#define BLOCK_SIZE	8
#define CHIP_SIZE	120

/*
 * The chip's Var0 to Var7, by number. They have 00xy to 07xy, and the even ones are produced.
 * If the station scans, Var7 has the first scanned variable, which stands for them all.
 */
struct chip_vars {
	unsigned int address;
	bool scans;
	unsigned int num_scanned;
	const struct fip_variable_settings *variables[NUM_VARS];
	struct fip_var_config *entries[NUM_VARS];
};

static bool is_local(const struct fip_variable_settings *variable)
{
	return !variable->broken && variable->direction != FIP_SETTINGS_REMOTE;
}

static bool is_produced(const struct fip_variable_settings *variable)
{
	return variable->direction == FIP_SETTINGS_PRODUCED;
}

/* Whether the identifier is one of the eight of the station that its low byte names. */
static bool has_own_form(const struct fip_variable_settings *variable)
{
	unsigned int number = variable->id >> 8;

	return number < NUM_VARS && (number % 2 == 0) == is_produced(variable);
}

/* The station's address, or else a guess from its variables. */
static unsigned int address_of(const struct fip_worldfip_settings *settings)
{
	unsigned int votes[UINT8_MAX + 1] = {}, best = 0;
	size_t i;

	if (settings->station.has_address)
		return settings->station.address;

	/* One consumed variable may be another station's, but no produced one. */
	for (i = 0; i < settings->num_variables; i++) {
		const struct fip_variable_settings *variable = &settings->variables[i];
		unsigned int address = variable->id & UINT8_MAX;

		if (!is_local(variable))
			continue;
		votes[address] += has_own_form(variable) + 2 * is_produced(variable);
		if (votes[address] > votes[best])
			best = address;
	}
	return best;
}

static unsigned int nearest_produced(const struct chip_vars *vars, unsigned int wanted)
{
	unsigned int number, nearest = MESSAGE_VAR, least = UINT8_MAX + 1;

	for (number = 0; number < NUM_VARS; number += 2) {
		unsigned int distance = number > wanted ? number - wanted : wanted - number;

		if (!vars->variables[number] && distance < least) {
			nearest = number;
			least = distance;
		}
	}
	return nearest;
}

static bool is_own(const struct chip_vars *vars, const struct fip_variable_settings *variable)
{
	return has_own_form(variable) && (variable->id & UINT8_MAX) == vars->address;
}

static bool is_scanned(const struct chip_vars *vars, const struct fip_variable_settings *variable)
{
	return vars->scans && !is_produced(variable) &&
	       (!is_own(vars, variable) || variable->id >> 8 == GLOBAL_VAR);
}

/* For a variable that is none of the station's own eight. */
static void place_foreign(struct chip_vars *vars, const struct fip_variable_settings *variable)
{
	const struct fip_variable_settings *other = vars->variables[GLOBAL_VAR];
	unsigned int xy = vars->address;

	if (is_produced(variable))
		fip_ini_error(variable->section, "id",
			      "MICROFIP 0x%02x produces only 0x00%02x, 0x02%02x, 0x04%02x and 0x06%02x; the nearest is 0x%02x%02x",
			      xy, xy, xy, xy, xy, nearest_produced(vars, variable->id >> 8),
			      xy);
	else if (other)
		fip_ini_error(variable->section, "id",
			      "MICROFIP 0x%02x consumes 0x01%02x, 0x03%02x, 0x05%02x and only one other identifier, which '%s' at line %u has; set scan = yes in [microfip], or have this value produced as one of those three",
			      xy, xy, xy, xy, other->name, other->section->line);
	else
		vars->variables[GLOBAL_VAR] = variable;
}

static unsigned int nearest_length(unsigned int length)
{
	return length > CHIP_SIZE ? CHIP_SIZE : DIV_ROUND_UP(length, BLOCK_SIZE) * BLOCK_SIZE;
}

static void check_variable(const struct fip_variable_settings *variable)
{
	struct fip_ini_section *section = variable->section;

	if (variable->length != nearest_length(variable->length))
		fip_ini_error(section, "length",
			      "MICROFIP's variables have a multiple of 8 bytes up to 120, not %u; the nearest is length = %u",
			      variable->length, nearest_length(variable->length));
	else if (variable->pdu_type != FIP_SETTINGS_PDU_VARIABLE)
		fip_ini_error(section, "pdu_type", "MICROFIP's variables all have pdu_type 0x40");
	else if (!variable->status)
		fip_ini_error(section, "status",
			      "MICROFIP's variables all have a status byte; set status = yes");

	if (variable->requests)
		fip_ini_error(section, "requests",
			      "MICROFIP cannot ask for aperiodic transfers; remove this key");
	if (variable->send_messages != FIP_SETTINGS_NO_QUEUE && variable->id >> 8 != MESSAGE_VAR)
		fip_ini_error(section, "send_messages",
			      "MICROFIP sends messages only with 0x%02x%02x; move this key there",
			      MESSAGE_VAR, variable->id & UINT8_MAX);
}

/* The variables of a bank have one promptness, or one refreshment. */
struct bank {
	unsigned int members;
	const char *key;
	const uint64_t *choices;
	size_t num_choices;
};

static const uint64_t promptnesses[] = {
	50 * MICROFIP_MSEC, 250 * MICROFIP_MSEC, 1000 * MICROFIP_MSEC, 5000 * MICROFIP_MSEC
};

static const uint64_t refreshments[] = { 250 * MICROFIP_MSEC, FIP_KEY_NEVER };

static const struct bank banks[] = {
	{ BIT(0) | BIT(2) | BIT(4), "refreshment", refreshments, ARRAY_SIZE(refreshments) },
	{ BIT(6), "refreshment", refreshments, ARRAY_SIZE(refreshments) },
	{ BIT(1) | BIT(3) | BIT(7), "promptness", promptnesses, ARRAY_SIZE(promptnesses) },
	{ BIT(5), "promptness", promptnesses, ARRAY_SIZE(promptnesses) },
};

/* Values stay refreshed; they are prompt for 250 ms, or else for over two periods. */
static uint64_t default_lifetime(const struct bank *bank, uint64_t longest_period_ns)
{
	size_t i = 1;

	while (i + 1 < bank->num_choices && bank->choices[i] / 2 <= longest_period_ns)
		i++;
	return bank->choices[i];
}

static uint64_t lifetime_of_bank(const struct chip_vars *vars, const struct bank *bank)
{
	const struct fip_variable_settings *first = NULL;
	uint64_t lifetime_ns = 0, longest_period_ns = 0;
	unsigned int number;

	for (number = 0; number < NUM_VARS; number++) {
		const struct fip_variable_settings *variable = vars->variables[number];
		uint64_t ns;

		if (!vars->entries[number] || !(bank->members & BIT(number)))
			continue;
		if (variable->period_ns > longest_period_ns)
			longest_period_ns = variable->period_ns;
		ns = is_produced(variable) ? variable->refreshment_ns : variable->promptness_ns;
		if (!ns || !fip_microfip_offers(variable->section, bank->key, ns, bank->choices,
						bank->num_choices))
			continue;

		if (!first) {
			first = variable;
			lifetime_ns = ns;
		} else if (ns != lifetime_ns) {
			fip_ini_error(variable->section, bank->key,
				      "in MICROFIP this variable shares its %s with '%s' at line %u; make it %s too, or use 0x%02x%02x, which has its own",
				      bank->key, first->name, first->section->line,
				      fip_ini_string(first->section, bank->key),
				      is_produced(variable) ? 6 : 5, vars->address);
		}
	}
	return lifetime_ns ?: default_lifetime(bank, longest_period_ns);
}

static void set_lifetimes(const struct chip_vars *vars, const struct bank *bank)
{
	uint64_t ns = lifetime_of_bank(vars, bank);
	unsigned int number;

	for (number = 0; number < NUM_VARS; number++) {
		if (vars->entries[number] && (bank->members & BIT(number)))
			vars->entries[number]->lifetime_ns = ns == FIP_KEY_NEVER ? 0 : ns;
	}
}

/* The fewest chips that hold these lengths, by trying each subset as the last chip's. */
static unsigned int chips_needed(const unsigned int lengths[NUM_VARS])
{
	unsigned int size[BIT(NUM_VARS)] = {}, chips[BIT(NUM_VARS)] = {};
	unsigned int set, last;

	for (set = 1; set < BIT(NUM_VARS); set++) {
		size[set] = size[set & (set - 1)] + lengths[__builtin_ctz(set)];
		chips[set] = NUM_VARS;
		for (last = set; last; last = (last - 1) & set) {
			if (size[last] <= CHIP_SIZE && chips[set & ~last] < chips[set])
				chips[set] = chips[set & ~last] + 1;
		}
	}
	return chips[BIT(NUM_VARS) - 1];
}

static void check_memory(const struct chip_vars *vars, unsigned int chips)
{
	const struct fip_variable_settings *last = NULL;
	unsigned int lengths[NUM_VARS] = {};
	unsigned int number, needed, total = 0;
	char remedy[80] = "";

	for (number = 0; number < NUM_VARS; number++) {
		const struct fip_variable_settings *variable = vars->variables[number];

		if (!variable)
			continue;
		lengths[number] = nearest_length(variable->length);
		total += lengths[number];
		if (!last || variable > last)
			last = variable;
	}

	needed = chips_needed(lengths);
	if (!last || needed <= chips)
		return;
	if (needed <= MICROFIP_MAX_CHIPS)
		snprintf(remedy, sizeof(remedy),
			 ", or set chips = %u in [microfip] for a card with that many", needed);
	if (total > chips * CHIP_SIZE)
		fip_ini_error(last->section, "length",
			      "the variables have %u bytes, but %u MICROFIP can hold %u; shorten them by %u%s",
			      total, chips, chips * CHIP_SIZE, total - chips * CHIP_SIZE, remedy);
	else
		fip_ini_error(last->section, "length",
			      "the variables cannot be shared out among %u chips of 120 bytes, as none can span two; shorten them%s",
			      chips, remedy);
}

static struct fip_var_config *add_entry(const struct fip_variable_settings *variable,
					struct fip_microfip_setup *setup)
{
	struct fip_var_config *entry = &setup->vars[setup->num_vars++];

	fip_keys_to_device(fip_variable_keys, variable, entry);
	if (variable->send_messages == FIP_SETTINGS_PERIODIC)
		entry->flags = FIP_VAR_PERIODIC_MESSAGES;
	fip_microfip_copy_names(variable->section, variable->format, entry->name, entry->format);
	return entry;
}

static void add_fixed(struct chip_vars *vars, const struct fip_variable_settings *variable,
		      struct fip_microfip_setup *setup)
{
	unsigned int number = is_own(vars, variable) ? variable->id >> 8 : GLOBAL_VAR;

	if (!is_own(vars, variable))
		place_foreign(vars, variable);
	if (vars->variables[number] == variable)
		vars->entries[number] = add_entry(variable, setup);
}

/* The driver times a scanned variable itself, so it is not held to the chip's choices. */
static uint64_t scanned_lifetime(const struct fip_variable_settings *variable)
{
	uint64_t ns = variable->promptness_ns;

	if (!ns)
		return MIN(MAX(promptnesses[1], 3 * variable->period_ns), FIP_SCAN_MAX_LIFETIME_NS);
	if (ns < FIP_SCAN_MIN_LIFETIME_NS || ns > FIP_SCAN_MAX_LIFETIME_NS)
		fip_ini_error(variable->section, "promptness",
			      "a scanned variable's promptness is from 1ms to 3600s");
	return ns;
}

static void add_scanned(struct chip_vars *vars, const struct fip_variable_settings *variable,
			struct fip_microfip_setup *setup)
{
	const struct fip_variable_settings *first = vars->variables[GLOBAL_VAR] ?: variable;
	struct fip_ini_section *section = variable->section;

	vars->variables[GLOBAL_VAR] = first;
	if (variable->length != first->length)
		fip_ini_error(section, fip_ini_string(section, "length") ? "length" : "format",
			      "scanned variables have one length, and '%s' at line %u has %u bytes, not %u; make them equal, or have this value produced as 0x01%02x, 0x03%02x or 0x05%02x",
			      first->name, first->section->line, first->length, variable->length,
			      vars->address, vars->address, vars->address);
	if (++vars->num_scanned <= FIP_SCAN_MAX_VARS)
		add_entry(variable, setup)->lifetime_ns = scanned_lifetime(variable);
	else if (vars->num_scanned == FIP_SCAN_MAX_VARS + 1)
		fip_ini_error(section, "id",
			      "a station scans %d variables at most; leave this and the later ones to another card",
			      FIP_SCAN_MAX_VARS);
}

void fip_microfip_variables(const struct fip_worldfip_settings *settings,
			    struct fip_microfip_setup *setup)
{
	const struct fip_variable_settings *variables = settings->variables;
	struct chip_vars vars = {
		.address = address_of(settings),
		.scans = settings->microfip.scan,
	};
	size_t i;

	for (i = 0; i < settings->num_variables; i++) {
		if (is_local(&variables[i]) && is_own(&vars, &variables[i]) &&
		    !is_scanned(&vars, &variables[i]))
			vars.variables[variables[i].id >> 8] = &variables[i];
	}
	for (i = 0; i < settings->num_variables; i++) {
		if (!is_local(&variables[i]))
			continue;
		if (is_scanned(&vars, &variables[i]))
			add_scanned(&vars, &variables[i], setup);
		else
			add_fixed(&vars, &variables[i], setup);
		check_variable(&variables[i]);
	}
	for (i = 0; i < ARRAY_SIZE(banks); i++)
		set_lifetimes(&vars, &banks[i]);
	check_memory(&vars, settings->microfip.chips);
}
