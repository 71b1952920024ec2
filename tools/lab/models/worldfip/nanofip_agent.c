// SPDX-License-Identifier: GPL-2.0-or-later
/* The part "nanofip": the chip, with labctl as its user logic. */
#include "nanofip.h"
#include "station.h"

struct agent {
	struct wf_station station;
	struct nanofip chip;
};

static struct nanofip *chip_of(struct part *part)
{
	return &container_of(part, struct agent, station.part)->chip;
}

static void read_straps(struct nanofip_straps *straps, struct fip_ini_section *section)
{
	uint32_t length = 8, constructor = 0, model = 0;

	straps->address = wf_read_address(section);
	wf_read_speed(section, &straps->speed);
	straps->draft = wf_read_either(section, "design", "released", "draft");
	straps->standalone = wf_read_either(section, "mode", "memory", "standalone");
	fip_ini_bool(section, "nostat", &straps->nostat);
	if (fip_ini_uint(section, "length", 0, NANOFIP_MAX_DATA, &length)) {
		if (!nanofip_is_length(length))
			fip_ini_error(section, "length",
				      "nanoFIP produces " NANOFIP_LENGTH_CHOICES " bytes");
		else if (straps->standalone && length != NANOFIP_PIN_BYTES)
			fip_ini_error(section, "length", "a stand-alone nanoFIP produces 2 bytes");
	}
	fip_ini_hex(section, "constructor", 0, UINT8_MAX, &constructor);
	fip_ini_hex(section, "model", 0, UINT8_MAX, &model);
	straps->length = length;
	straps->constructor = constructor;
	straps->model = model;
}

static void create(struct part *part, struct fip_ini_section *section)
{
	struct wf_station *station = container_of(part, struct wf_station, part);
	struct nanofip_straps straps = { .speed = WF_SPEED_UNSET };
	struct nanofip *chip = chip_of(part);
	size_t length;

	wf_station_create(station, section, WF_MEDIUM_1);
	if (station->tap.fitted == WF_BOTH_MEDIA)
		fip_ini_error(section, "media", "nanoFIP has one line driver: use 1 or 2");
	read_straps(&straps, section);
	nanofip_init(chip, &station->tap, &straps);
	chip->keep_refreshed = true;
	fip_ini_bool(section, "refresh", &chip->keep_refreshed);
	fip_ini_bytes(section, "data", chip->produced, nanofip_produced_length(chip), &length);
	fip_ini_bool(section, "stamp", &chip->stamps);
	if (chip->stamps && fip_ini_string(section, "data"))
		fip_ini_error(section, "stamp", "stamp and data both give the value; keep one");
}

static void print_stats(struct part *part, struct call *call)
{
	const struct nanofip *chip = chip_of(part);

	call_print_counter(call, "produced", chip->counters.produced);
	call_print_counter(call, "consumed", chip->counters.consumed);
	call_print_counter(call, "rejected", chip->counters.rejected);
	call_print_counter(call, "resets", chip->counters.resets);
	call_print_counter(call, "rston", chip->counters.rston);
}

static int write_produced(struct nanofip *chip, struct call *call, bool with_access)
{
	uint8_t data[NANOFIP_MAX_DATA];
	size_t length;

	if (!call_parse_bytes(call, 0, data, nanofip_produced_length(chip), &length))
		return CALL_BAD_USAGE;
	nanofip_write(chip, data, length, with_access);
	return CALL_DONE;
}

static int run_write(struct part *part, struct call *call)
{
	return write_produced(chip_of(part), call, true);
}

static int run_poke(struct part *part, struct call *call)
{
	return write_produced(chip_of(part), call, false);
}

static int run_read(struct part *part, struct call *call)
{
	static const char *const names[] = { "var1", "var2", NULL };
	const uint8_t *bytes;
	unsigned int variable;
	size_t length;

	if (!call_parse_choice(call, call->argv[0], names, &variable))
		return CALL_BAD_USAGE;
	bytes = nanofip_read(chip_of(part), variable, &length);
	if (!bytes)
		return call_fail(call, "VAR%u_RDY is low", variable + 1);
	wf_print_bytes(call, bytes, length, false);
	return CALL_DONE;
}

static int run_access(struct part *part, struct call *call)
{
	static const char *const names[] = { "var1", "var2", "var3", NULL };
	unsigned int variable;

	if (!call_parse_choice(call, call->argv[0], names, &variable))
		return CALL_BAD_USAGE;
	nanofip_access(chip_of(part), variable);
	return CALL_DONE;
}

static int set_switch(struct call *call, bool *value)
{
	if (fip_parse_bool(call->argv[0], value))
		return call_bad_usage(call, "'%s' is not on, off, 1 or 0", call->argv[0]);
	return CALL_DONE;
}

static int run_refresh(struct part *part, struct call *call)
{
	return set_switch(call, &chip_of(part)->keep_refreshed);
}

static int run_stamp(struct part *part, struct call *call)
{
	return set_switch(call, &chip_of(part)->stamps);
}

static int run_tdo(struct part *part, struct call *call)
{
	return set_switch(call, &chip_of(part)->tdo);
}

static int run_reset(struct part *part, struct call *call)
{
	nanofip_reset(chip_of(part));
	return CALL_DONE;
}

static const struct part_command commands[] = {
	{ "write", "BYTE...", "Write the produced variable", 1, CALL_ANY_ARGS, run_write },
	{ "poke", "BYTE...", "The same, without VAR3_ACC", 1, CALL_ANY_ARGS, run_poke },
	{ "read", "var1|var2", "Print a consumed variable", 1, 1, run_read },
	{ "access", "var1|var2|var3", "Raise VARx_ACC, ready or not", 1, 1, run_access },
	{ "refresh", "on|off", "Refresh the produced variable for every poll", 1, 1, run_refresh },
	{ "stamp", "on|off", "Produce the identifier and the number of the poll", 1, 1, run_stamp },
	{ "tdo", "0|1", "Drive the JTAG input", 1, 1, run_tdo },
	{ "reset", "", "Pulse RSTIN", 0, 0, run_reset },
	WF_LINE_COMMAND,
	{ }
};

const struct part_type nanofip_type = {
	.name = "nanofip",
	.size = sizeof(struct agent),
	.create = create,
	.print_stats = print_stats,
	.commands = commands,
};
