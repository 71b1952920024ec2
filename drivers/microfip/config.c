// SPDX-License-Identifier: GPL-2.0-only
/* Checks a configuration and works out its registers, without touching the card. */

#include <linux/bitfield.h>
#include <linux/slab.h>
#include <linux/units.h>

#include "card.h"

#define STATION_FLAGS	(FIP_STATION_ADDRESS | FIP_STATION_SYNC | FIP_STATION_MESSAGES | \
			 FIP_STATION_BROADCASTS | FIP_STATION_ACKNOWLEDGE | FIP_STATION_SCAN)

#define MS		((u64)NSEC_PER_MSEC)
#define NUM_TIMES	8

/* SEL_FRQ picks a row. Its times are in bits, and SEL_TRP and SEL_TOT pick one of each. */
static const struct speed {
	u32 bit_rate;
	u16 arcn_40mhz;
	u16 arcn_20mhz;
	u8 turnarounds[NUM_TIMES];
	u8 silences[NUM_TIMES];
} speeds[] = {
	{ 31250, 0x0440, 0x0420,
	  { 10, 20, 30, 40, 50, 60, 70, 2 }, { 90, 110, 130, 150, 170, 190, 210, 15 } },
	{ 1000000, 0x0402, 0x0401,
	  { 10, 20, 30, 40, 50, 60, 70, 80 }, { 90, 110, 130, 150, 170, 190, 210, 250 } },
	{ 2500000, 0x0001, 0x1001,
	  { 10, 20, 30, 40, 50, 60, 70, 80 }, { 90, 110, 130, 150, 170, 190, 210, 250 } },
};

/* A field of MPSPR picks one entry from each of these. */
static const u64 promptnesses[] = { 50 * MS, 250 * MS, 1000 * MS, 5000 * MS };
static const u64 refreshments[] = { 250 * MS, 0 };
static const u64 port_filters[] = { 0, 1 * MS, 4 * MS, 10 * MS };

static const u8 restart_bits[] = {
	[FIP_RESTART_TIMER] = CONFA_RESTART_TIMER,
	[FIP_RESTART_PRESENCE] = CONFA_RESTART_PRESENCE,
	[FIP_RESTART_NEVER] = CONFA_RESTART_NEVER,
};

/* A bank is a set of variables that the chip gives one promptness or one refreshment. */
static const struct bank {
	unsigned long members;
	const char *what;
	const u64 *lifetimes;
	unsigned int num_lifetimes;
	u8 field;
} banks[] = {
	{ BIT(0) | BIT(2) | BIT(4), "refreshment", refreshments, 2, MPSPR_SEL_ARA },
	{ BIT(6), "refreshment", refreshments, 2, MPSPR_SEL_BRA },
	{ BIT(1) | BIT(3) | BIT(7), "promptness", promptnesses, 4, MPSPR_SEL_APR },
	{ BIT(5), "promptness", promptnesses, 4, MPSPR_SEL_BPR },
};

static int microfip_code_of(u64 ns, const u64 *choices, unsigned int count)
{
	unsigned int code;

	for (code = 0; code < count; code++) {
		if (choices[code] == ns)
			return code;
	}
	return -EINVAL;
}

static int microfip_time_code(struct fip_file *file, const char *what, u32 ns, const u8 *bits,
			      u32 bit_ns)
{
	s64 nearest = (s64)bits[0] * bit_ns;
	unsigned int code;

	for (code = 0; code < NUM_TIMES; code++) {
		s64 choice = (s64)bits[code] * bit_ns;

		if (choice == ns)
			return code;
		if (abs(choice - ns) < abs(nearest - ns))
			nearest = choice;
	}
	return fip_file_fail(file, -EINVAL,
			     "MICROFIP has no %s of %u ns at this speed; the nearest is %lld ns",
			     what, ns, nearest);
}

static int microfip_plan_line(struct fip_file *file, struct microfip_setup *setup)
{
	const struct fip_station_config *config = &setup->config;
	const struct speed *speed = speeds;
	int turnaround, silence;

	while (speed->bit_rate != config->bit_rate) {
		if (++speed == speeds + ARRAY_SIZE(speeds))
			return fip_file_fail(file, -EINVAL,
					     "the bit rate must be 31250, 1000000 or 2500000");
	}
	setup->bit_ns = NSEC_PER_SEC / speed->bit_rate;
	setup->arcn = microfip_of(file)->clock_hz == 40 * HZ_PER_MHZ ? speed->arcn_40mhz :
								       speed->arcn_20mhz;

	turnaround = microfip_time_code(file, "turnaround", config->turnaround_ns,
					speed->turnarounds, setup->bit_ns);
	if (turnaround < 0)
		return turnaround;
	silence = microfip_time_code(file, "silence", config->silence_ns, speed->silences,
				     setup->bit_ns);
	if (silence < 0)
		return silence;

	setup->confc = FIELD_PREP(CONFC_SEL_FRQ, speed - speeds) |
		       FIELD_PREP(CONFC_SEL_TRP, turnaround) |
		       (config->framing == FIP_FRAMING_IEC ? CONFC_SEL_CEI : 0) |
		       (config->line_driver == FIP_LINE_CREOL ? CONFC_SEL_COL : 0);
	setup->confd = FIELD_PREP(CONFD_SEL_TOT, silence);
	return 0;
}

/* What follows the NUL must be zero too, since other programs get to read it. */
static bool microfip_is_string(const char *text, size_t size)
{
	size_t length = strnlen(text, size);

	return length < size && !memchr_inv(text + length, 0, size - length);
}

static bool microfip_var_is_well_formed(const struct fip_var_config *var)
{
	return (var->direction == FIP_VAR_PRODUCED || var->direction == FIP_VAR_CONSUMED) &&
	       !(var->flags & ~FIP_VAR_PERIODIC_MESSAGES) &&
	       microfip_is_string(var->name, sizeof(var->name)) &&
	       microfip_is_string(var->format, sizeof(var->format)) && fip_is_zero(var->reserved);
}

static bool microfip_label_is_well_formed(const struct fip_msg_label *label)
{
	return (label->direction == FIP_MSG_OUTGOING || label->direction == FIP_MSG_INCOMING) &&
	       !(label->flags & ~FIP_MSG_ACKNOWLEDGED) &&
	       label->length <= MICROFIP_MAX_MSG_LENGTH &&
	       !label->destination.reserved && !label->source.reserved &&
	       microfip_is_string(label->name, sizeof(label->name)) &&
	       microfip_is_string(label->format, sizeof(label->format)) &&
	       fip_is_zero(label->reserved);
}

static int microfip_check_entries(struct fip_file *file, const struct microfip_setup *setup)
{
	const struct fip_station_config *config = &setup->config;
	unsigned int i;

	if (config->num_labels > FIP_STATION_MAX_LABELS)
		return fip_file_fail(file, -EINVAL, "too many labels");

	for (i = 0; i < setup->num_entries; i++) {
		if (!microfip_var_is_well_formed(&setup->entries[i]))
			return fip_file_fail(file, -EINVAL, "variable entry %u is malformed", i);
	}
	for (i = 0; i < FIP_STATION_MAX_LABELS; i++) {
		if (i < config->num_labels ? !microfip_label_is_well_formed(&config->labels[i]) :
					     !fip_is_zero(config->labels[i]))
			return fip_file_fail(file, -EINVAL, "label entry %u is malformed", i);
	}
	return 0;
}

static int microfip_plan_station(struct fip_file *file, struct microfip_setup *setup)
{
	const struct fip_station_config *config = &setup->config;
	int filter = microfip_code_of(config->port_filter_ns, port_filters,
				      ARRAY_SIZE(port_filters));

	if (config->flags & ~STATION_FLAGS || !fip_is_zero(config->reserved))
		return fip_file_fail_reserved(file);
	if ((config->address && !(config->flags & FIP_STATION_ADDRESS)) ||
	    (config->sync_id && !(config->flags & FIP_STATION_SYNC)))
		return fip_file_fail(file, -EINVAL, "address or sync_id lacks its flag");
	if (config->framing > FIP_FRAMING_NFC || config->line_driver > FIP_LINE_CREOL ||
	    config->medium_restart >= ARRAY_SIZE(restart_bits))
		return fip_file_fail(file, -EINVAL, "unknown framing, line driver or restart");
	if (config->segment > FIP_SEGMENT_MAX)
		return fip_file_fail(file, -EINVAL, "the segment must be 0x7f at most");
	if (config->retries > 1)
		return fip_file_fail(file, -EINVAL, "MICROFIP retries a message once at most");
	if (filter < 0)
		return fip_file_fail(file, -EINVAL, "the port filter must be 0, 1, 4 or 10 ms");

	setup->confa = restart_bits[config->medium_restart] | (config->retries ? CONFA_NUM_ACK : 0);
	setup->mpspr = FIELD_PREP(MPSPR_SEL_IFI, filter);
	return 0;
}

/* Returns the number of the chip's variable that can serve @var, or an error. */
static int microfip_number_of(struct fip_file *file, const struct fip_var_config *var, u8 address)
{
	bool is_own = (var->id & 0xff) == address && var->id >> 8 < MICROFIP_NUM_VARS;
	unsigned int number = var->id >> 8;

	if (var->direction == FIP_VAR_CONSUMED)
		return is_own && !microfip_is_produced(number) ? number : MICROFIP_VAR_GLOBAL;
	if (is_own && microfip_is_produced(number))
		return number;
	return fip_file_fail(file, -EINVAL,
			     "station 0x%02x can produce 0x00%02x, 0x02%02x, 0x04%02x and 0x06%02x, but not 0x%04x",
			     address, address, address, address, address, var->id);
}

const struct microfip_place *microfip_find_place(const struct microfip_setup *setup, u16 id)
{
	const struct microfip_place *place;

	hash_for_each_possible(setup->by_id, place, node, id) {
		if (place->id == id)
			return place;
	}
	return NULL;
}

/* Returns the number of another scanned variable, or an error. */
static int microfip_number_scanned(struct fip_file *file, struct microfip_setup *setup,
				   const struct fip_var_config *var)
{
	const struct microfip_place *first = &setup->places[MICROFIP_NUM_VARS];
	unsigned int number = MICROFIP_NUM_VARS + setup->num_scanned;

	if (setup->num_scanned == FIP_SCAN_MAX_VARS)
		return fip_file_fail(file, -EINVAL, "a station scans %u variables at most",
				     FIP_SCAN_MAX_VARS);
	if (setup->num_scanned && var->length != first->length)
		return fip_file_fail(file, -EINVAL,
				     "scanned variables have one length, but 0x%04x has %u bytes and 0x%04x has %u",
				     first->id, first->length, var->id, var->length);
	if (var->lifetime_ns < FIP_SCAN_MIN_LIFETIME_NS ||
	    var->lifetime_ns > FIP_SCAN_MAX_LIFETIME_NS)
		return fip_file_fail(file, -EINVAL,
				     "the promptness of 0x%04x must be from 1 ms to an hour",
				     var->id);

	setup->num_scanned++;
	setup->places[MICROFIP_VAR_GLOBAL].length = var->length;
	setup->places[number].period_ns = min(var->period_ns, FIP_SCAN_MAX_LIFETIME_NS);
	return number;
}

static int microfip_plan_variable(struct fip_file *file, struct microfip_setup *setup,
				  const struct fip_var_config *var)
{
	struct microfip_place *place;
	int number;

	if (microfip_find_place(setup, var->id))
		return fip_file_fail(file, -EINVAL, "0x%04x is given twice", var->id);
	if (!var->length || var->length % MICROFIP_BLOCK_SIZE ||
	    var->length > MICROFIP_MAX_VAR_LENGTH)
		return fip_file_fail(file, -EINVAL,
				     "0x%04x has %u bytes, but MICROFIP needs a multiple of 8, up to 120",
				     var->id, var->length);

	number = microfip_number_of(file, var, setup->address);
	if (number == MICROFIP_VAR_GLOBAL && (setup->config.flags & FIP_STATION_SCAN))
		number = microfip_number_scanned(file, setup, var);
	if (number < 0)
		return number;
	place = &setup->places[number];
	if (place->length)
		return fip_file_fail(file, -EINVAL,
				     "station 0x%02x can consume only one of 0x%04x and 0x%04x, beside 0x01%02x, 0x03%02x and 0x05%02x, unless it scans",
				     setup->address, place->id, var->id, setup->address,
				     setup->address, setup->address);

	place->id = var->id;
	place->length = var->length;
	place->lifetime_ns = var->lifetime_ns;
	hash_add(setup->by_id, &place->node, place->id);
	if (number == MICROFIP_VAR_GLOBAL && var->id != (number << 8 | setup->address))
		setup->confd |= CONFD_SEL_IDG;
	return 0;
}

static int microfip_plan_bank(struct fip_file *file, struct microfip_setup *setup,
			      const struct bank *bank)
{
	const struct microfip_place *first = NULL;
	unsigned int number;
	int code;

	for_each_set_bit(number, &bank->members, MICROFIP_NUM_VARS) {
		const struct microfip_place *place = &setup->places[number];

		/* The driver times the scanned variables itself. */
		if (!place->length || (number == MICROFIP_VAR_GLOBAL && setup->num_scanned))
			continue;
		if (first && first->lifetime_ns != place->lifetime_ns)
			return fip_file_fail(file, -EINVAL, "0x%04x and 0x%04x must share one %s",
					     first->id, place->id, bank->what);
		first = first ?: place;
	}
	if (!first)
		return 0;

	code = microfip_code_of(first->lifetime_ns, bank->lifetimes, bank->num_lifetimes);
	if (code < 0)
		return fip_file_fail(file, -EINVAL, "the %s of 0x%04x must be %s", bank->what,
				     first->id, bank->lifetimes == refreshments ?
				     "250 ms or for ever" : "50 ms, 250 ms, 1 s or 5 s");
	setup->mpspr |= code << __ffs(bank->field);
	return 0;
}

/*
 * Finds room for the variables from @step on, trying each chip for each, since
 * the first that fits can rule out the rest. Var6 goes first, and so into chip
 * 0: only the chip that holds a message can ask the arbiter for its turn.
 */
static bool microfip_allocate_blocks(struct microfip_place *places, unsigned int step, u8 *used,
				     unsigned int num_chips)
{
	struct microfip_place *place;
	unsigned int blocks, chip;

	if (step == MICROFIP_NUM_VARS)
		return true;
	place = &places[(MICROFIP_VAR_MESSAGES + step) % MICROFIP_NUM_VARS];
	blocks = place->length / MICROFIP_BLOCK_SIZE;

	for (chip = 0; chip < num_chips; chip++) {
		if (used[chip] + blocks > MICROFIP_NUM_BLOCKS)
			continue;
		place->chip = chip;
		place->first_block = used[chip] + 1;
		used[chip] += blocks;
		if (microfip_allocate_blocks(places, step + 1, used, num_chips))
			return true;
		used[chip] -= blocks;
		/* Any other chip would fail in the same way. */
		if (!blocks || !used[chip])
			break;
	}
	return false;
}

static int microfip_plan_memory(struct fip_file *file, struct microfip_setup *setup)
{
	unsigned int num_chips = microfip_of(file)->num_chips;
	u8 used[MICROFIP_MAX_CHIPS] = {};
	unsigned int number, total = 0;

	if (microfip_allocate_blocks(setup->places, 0, used, num_chips))
		return 0;

	for (number = 0; number < MICROFIP_NUM_VARS; number++)
		total += setup->places[number].length;
	return fip_file_fail(file, -ENOSPC,
			     "the variables have %u bytes, but the card has %u chip%s of 120, and a variable cannot span two",
			     total, num_chips, num_chips == 1 ? "" : "s");
}

/* Fills in the rest of a new @setup from its configuration. */
int microfip_plan(struct fip_file *file, struct microfip_setup *setup, u8 pin_address)
{
	const struct fip_station_config *config = &setup->config;
	unsigned int i;
	int error;

	setup->address = config->flags & FIP_STATION_ADDRESS ? config->address : pin_address;
	error = microfip_plan_station(file, setup) ?:
		microfip_check_entries(file, setup) ?: microfip_plan_line(file, setup);
	for (i = 0; !error && i < setup->num_entries; i++)
		error = microfip_plan_variable(file, setup, &setup->entries[i]);
	for (i = 0; !error && i < ARRAY_SIZE(banks); i++)
		error = microfip_plan_bank(file, setup, &banks[i]);
	error = error ?: microfip_plan_memory(file, setup) ?: microfip_scan_plan(setup);
	if (error)
		return error;

	setup->vars = kvcalloc(MICROFIP_NUM_VARS + setup->num_scanned, sizeof(*setup->vars),
			       GFP_KERNEL);
	return setup->vars ? 0 : -ENOMEM;
}

/* Copies a configuration whose variables are @entries, and not its own. Checks nothing yet. */
struct microfip_setup *microfip_setup_create(const struct fip_station_config *config,
					     const struct fip_var_config *entries,
					     unsigned int num_entries)
{
	unsigned int num_shown = min_t(unsigned int, num_entries, FIP_STATION_MAX_VARS);
	struct microfip_setup *setup = kvzalloc(sizeof(*setup), GFP_KERNEL);

	if (!setup)
		return NULL;
	setup->entries = kvcalloc(num_entries, sizeof(*entries), GFP_KERNEL);
	if (!setup->entries) {
		kvfree(setup);
		return NULL;
	}
	memcpy(setup->entries, entries, num_entries * sizeof(*entries));
	setup->num_entries = num_entries;

	setup->config = *config;
	memset(setup->config.vars, 0, sizeof(setup->config.vars));
	memcpy(setup->config.vars, entries, num_shown * sizeof(*entries));
	setup->config.num_vars = num_shown;
	setup->config.num_more_vars = num_entries - num_shown;
	return setup;
}

void microfip_setup_free(struct microfip_setup *setup)
{
	if (!setup)
		return;
	kvfree(setup->timetable);
	kvfree(setup->vars);
	kvfree(setup->entries);
	kvfree(setup);
}
