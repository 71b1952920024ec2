// SPDX-License-Identifier: GPL-2.0-or-later
/* The F403 as a part of a rig: its keys, the verbs that change them, and the table of verbs. */
#include <fnmatch.h>
#include <string.h>

#include "commands.h"
#include "device/error.h"
#include "sim/list.h"

#define DEFAULT_SUPPLY_MV	24000
#define MAX_GEOGRAPHIC_ADDRESS	31

static const struct f403_options default_options = {
	.interrupt = true,
	.ack_delay = 50 * USEC,
	.geographic_address = 5,
	.layout = LAYOUT_RELEASED,
	.watchdog_bit = 5,
	/* The least that the F403 User Manual, 1.5, allows. */
	.close_time = 400 * USEC,
	.open_time = 600 * USEC,
};

static const char *const forms[] = { "chameleon", "io", NULL };
static const char *const variants[] = { "16io", "16in", "8io", NULL };
static const char *const status_reads[] = { "keeps", "clears", NULL };
static const char *const unlinks[] = { "holds", "opens", NULL };
static const char *const error_codes[] = { "cases", "names", NULL };
static const char *const boots[] = { "user", "factory", NULL };
static const char *const configure_reads[] = { "all", "handler", "none", NULL };
static const char *const unlinked_reads[] = { "all", "id", "none", NULL };
static const char *const clear_answers[] = { "layout", "status", "none", NULL };
static const char *const defaults[] = { "inputs", "outputs", "closed", NULL };
static const char *const fpgas[] = { "f403", "other", "bad-bitmap", NULL };

struct option_settings {
	struct setting list[sizeof(struct f403_options) / sizeof(uint64_t) + 1];
};

static struct option_settings settings_of(struct f403_options *options)
{
	return (struct option_settings){ {
		{ "interrupt", AS_BOOL, .value = &options->interrupt },
		{ "status_read", AS_CHOICE, &options->status_read_clears, .choices = status_reads },
		{ "unlink", AS_CHOICE, &options->unlink_opens, .choices = unlinks },
		{ "error_codes", AS_CHOICE, &options->errors_by_name, .choices = error_codes },
		{ "ack_delay", AS_DURATION, .value = &options->ack_delay },
		{ "geographic_address", AS_NUMBER, &options->geographic_address,
		  .max = MAX_GEOGRAPHIC_ADDRESS },
		{ "boot", AS_CHOICE, &options->boots_factory, .choices = boots },
		{ "layout", AS_CUSTOM, &options->layout, .parse = f403_layout_parse },
		{ "configure_reads", AS_CHOICE, &options->configure_reads,
		  .choices = configure_reads },
		{ "unlinked_reads", AS_CHOICE, &options->unlinked_reads,
		  .choices = unlinked_reads },
		{ "clear_answer", AS_CHOICE, &options->clear_answer, .choices = clear_answers },
		{ "watchdog_bit", AS_NUMBER, &options->watchdog_bit, .min = 4, .max = 5 },
		{ "defaults", AS_CHOICE, &options->defaults, .choices = defaults },
		{ "fpga", AS_CHOICE, &options->fpga, .choices = fpgas },
		{ "close_time", AS_DURATION, .value = &options->close_time },
		{ "open_time", AS_DURATION, .value = &options->open_time },
	} };
}

static void read_options(struct f403 *f403, struct fip_ini_section *section)
{
	const struct option_settings settings = settings_of(&f403->options);

	f403->options = default_options;
	settings_read(section, settings.list);
}

static int set_supplies(void *context, char *const *words, int count)
{
	struct f403 *f403 = context;
	uint32_t millivolts[MAX_GROUPS];
	unsigned int given = 0;

	for (int i = 0; i < count; i++) {
		/* The unit may stand apart. */
		if (i && !strcasecmp(words[i], "V"))
			continue;
		if (given < MAX_GROUPS && f403_parse_volts(words[i], &millivolts[given]))
			return -EINVAL;
		given++;
	}
	if (given != 1 && given != f403->num_groups)
		return fip_fail(-EINVAL,
				"give one voltage, such as 15.7, or one for each of the %u groups",
				f403->num_groups);
	for (unsigned int i = 0; i < f403->num_groups; i++)
		f403->groups[i].supply_mv = millivolts[given == 1 ? 0 : i];
	return 0;
}

static void read_supplies(struct f403 *f403, struct fip_ini_section *section)
{
	const char *text = fip_ini_string(section, "supply");

	if (text && f403->num_groups == 2 && !fnmatch("+([0-9]),[0-9]*", text, FNM_EXTMATCH))
		fip_ini_error(section, "supply",
			      "supply: '%.64s' may be one voltage or two; use a point, or a blank",
			      text);
	else
		list_read(section, "supply", set_supplies, f403);
}

static int set_wires(void *f403, char *const *words, int count)
{
	if (count == 1 && !strcasecmp(words[0], "none"))
		return 0;
	return f403_parse_wires(f403, words, count);
}

static int check_has_table(const struct f403 *f403)
{
	return f403->form == FORM_IO ? fip_fail(-EINVAL, "the io form has no Chameleon table") : 0;
}

static int set_table(void *context, char *const *words, int count)
{
	struct f403 *f403 = context;

	return check_has_table(f403) ?: f403_chameleon_build(&f403->table, words, count);
}

static void create(struct part *part, struct fip_ini_section *section)
{
	unsigned int form = FORM_CHAMELEON, variant = VARIANT_16IO, image = IMAGE_VALID;
	struct f403 *f403 = f403_of(part);

	fip_ini_choice(section, "form", forms, &form);
	fip_ini_choice(section, "variant", variants, &variant);
	fip_ini_choice(section, "image", f403_image_state_names, &image);
	f403_init(f403, form, variant);
	f403->chip.first_image = image;
	for (unsigned int i = 0; i < f403->num_groups; i++)
		f403->groups[i].supply_mv = DEFAULT_SUPPLY_MV;

	read_options(f403, section);
	read_supplies(f403, section);
	list_read(section, "wires", set_wires, f403);
	list_read(section, "table", set_table, f403);
}

static void restart_with_layout(struct f403 *f403)
{
	f403_layout_make(&f403->dsfi2.layout, f403->options.layout);
	f403_store_defaults(f403);
	f403_reset(&f403->part);
}

static void start(struct part *part)
{
	f403_m25p32_restore(&f403_of(part)->chip);
	restart_with_layout(f403_of(part));
}

static void destroy(struct part *part)
{
	recorder_discard(&f403_of(part)->link.recorder);
}

static bool sets(const struct call *call, const char *key)
{
	for (int i = 0; i < call->argc; i++) {
		if (setting_value(call->argv[i], key))
			return true;
	}
	return false;
}

static int cmd_set(struct part *part, struct call *call)
{
	struct f403 *f403 = f403_of(part);
	struct f403_options options = f403->options;
	const struct option_settings settings = settings_of(&options);

	if (!call_parse_settings(call, 0, settings.list))
		return CALL_BAD_USAGE;
	f403->options = options;
	if (sets(call, "layout"))
		restart_with_layout(f403);
	else if (sets(call, "defaults"))
		f403_store_defaults(f403);
	f403_uart_update_irq(&f403->uart);
	f403_pins_settle(&f403->pins);
	return CALL_DONE;
}

static int cmd_table(struct part *part, struct call *call)
{
	struct f403 *f403 = f403_of(part);
	const struct call_file *file;

	if (strcmp(call->argv[0], "load"))
		return set_table(f403, call->argv, call->argc) ? call_refuse(call) : CALL_DONE;
	if (call->argc != 2)
		return call_bad_usage(call, "usage: table load FILE");
	file = call_read_file(call, call->argv[1]);
	if (!file)
		return CALL_FAILED;
	if (check_has_table(f403) || f403_chameleon_load(&f403->table, file->data, file->size))
		return call_refuse(call);
	return CALL_DONE;
}

static int cmd_reset(struct part *part, struct call *call)
{
	f403_reset(part);
	return CALL_DONE;
}

static int cmd_power(struct part *part, struct call *call)
{
	bool powered;

	if (fip_parse_bool(call->argv[0], &powered))
		return call_refuse(call);
	if (!part->card->present)
		return call_fail(call, "%s is out of its slot; 'plug' puts it back", part->name);
	f403_set_power(f403_of(part), powered);
	return CALL_DONE;
}

static const struct part_command commands[] = {
	{ "drive", "CHANNELS=LEVEL...", "Drive pins from outside",
	  1, CALL_ANY_ARGS, f403_cmd_drive },
	{ "pulse", "CHANNELS width=TIME [count=N] [period=TIME] [delay=TIME]",
	  "Start a pulse train", 2, 5, f403_cmd_pulse },
	{ "get", "CHANNELS...", "Print the pins' levels", 1, CALL_ANY_ARGS, f403_cmd_get },
	{ "switch", "CHANNELS...", "Print the switches' states",
	  1, CALL_ANY_ARGS, f403_cmd_switch },
	{ "wire", "A-B...", "Join channels or groups", 1, CALL_ANY_ARGS, f403_cmd_wire },
	{ "unwire", "CHANNELS...", "Take pins off their wires", 1, CALL_ANY_ARGS, f403_cmd_unwire },
	{ "supply", "GROUP|all VOLTS", "Set a group's supply", 2, 2, f403_cmd_supply },
	{ "fault", "CHANNELS|board KIND", "Cause a fault", 2, 2, f403_cmd_fault },
	{ "mend", "[CHANNELS|board]", "Remove the causes of faults", 0, 1, f403_cmd_mend },
	{ "show", "CHANNEL|GROUP|board [NAME]", "Print settings and latches", 1, 2, f403_cmd_show },
	{ "layout", "[NAME]", "Print the wire format in force", 0, 1, f403_cmd_layout },
	{ "trace", "[CHANNELS [SIGNAL]] | clear", "Print the latest changes with their times",
	  0, 2, f403_cmd_trace },
	{ "inject", "KIND [KEY=VALUE...] | none", "Spoil coming exchanges",
	  1, CALL_ANY_ARGS, f403_cmd_inject },
	{ "reset", "", "Reset the card", 0, 0, cmd_reset },
	{ "power", "on|off", "Switch the card's power", 1, 1, cmd_power },
	{ "seize", "INSTANCE [master=N] [outputs=MASK] [closed=MASK]",
	  "Let another master take an instance", 1, 4, f403_cmd_seize },
	{ "release", "INSTANCE", "Unlink an instance", 1, 1, f403_cmd_release },
	{ "request", "MASTER INSTANCE FUNCTION [BYTE...]", "Send a request as another master",
	  3, CALL_ANY_ARGS, f403_cmd_request },
	{ "record", RECORDER_ARGUMENTS, "Record the link as pcap", 1, 2, f403_cmd_record },
	{ "set", "KEY=VALUE...", "Change the rig keys for how the card behaves",
	  1, CALL_ANY_ARGS, cmd_set },
	{ "table", "UNIT... | load FILE", "Replace the Chameleon table",
	  1, CALL_ANY_ARGS, cmd_table },
	{ "flash", "show|image|save|load|restore|protect|cut|hang|wear ...",
	  "Inspect, fill or endanger the flash chip", 1, CALL_ANY_ARGS, f403_cmd_flash },
	{ }
};

static const struct part_type f403_type = {
	.name = "f403",
	.size = sizeof(struct f403),
	.create = create,
	.start = start,
	.destroy = destroy,
	.print_stats = f403_print_stats,
	.commands = commands,
	.events = &f403_events,
	.replayer = &f403_replayer,
};

const struct part_type *const f403_part_types[] = { &f403_type, NULL };
