// SPDX-License-Identifier: GPL-2.0-or-later
/* A PCI card with a COM20019i and a node ID switch: "[com20019 NAME]". */
#include "sim/card.h"

#include "models/arcnet/bus.h"
#include "models/arcnet/com20019.h"
#include "sim/setting.h"

#define CHIP_BAR	2
#define PORT_SWITCH	COM20019_REGISTERS

/* The rig keys, all of one type for a table of settings. */
struct card_keys {
	uint64_t node;
	uint64_t revision;
	uint64_t cancel;
	uint64_t signature;
};

struct card_settings {
	struct setting list[sizeof(struct card_keys) / sizeof(uint64_t) + 1];
};

struct arc_card {
	struct part part;
	struct fiplab_card pci;
	struct com20019 chip;
	struct card_keys keys;
};

/* No card with this chip is documented, so this is one that Linux's com20020-pci binds. */
static const struct fiplab_identity identity = {
	.vendor = 0x1571,
	.device = 0xa00a,
	.subsystem_vendor = 0x1af4,
	.subsystem_device = 0x1100,
	.class_code = 0x0280,
	.bars[CHIP_BAR] = { .size = 16, .io = true },
};

static struct arc_card *card_of(struct part *part)
{
	return container_of(part, struct arc_card, part);
}

static uint32_t read_port(struct part *part, unsigned int bar, uint32_t offset, unsigned int size)
{
	struct arc_card *card = card_of(part);

	if (size != 1 || offset > PORT_SWITCH) {
		part_violation(part, "access", "%u-byte read of port %u", size, offset);
		return UINT32_MAX >> (32 - 8 * size);
	}
	return offset == PORT_SWITCH ? card->keys.node : com20019_read(&card->chip, offset);
}

static void write_port(struct part *part, unsigned int bar, uint32_t offset, unsigned int size,
		       uint32_t value)
{
	if (size != 1 || offset >= COM20019_REGISTERS)
		part_violation(part, "access", "%u-byte write to port %u", size, offset);
	else
		com20019_write(&card_of(part)->chip, offset, value);
}

static void reset(struct part *part)
{
	com20019_reset(&card_of(part)->chip);
}

/* A chip that nobody has given a node ID is as silent as one without power. */
static void set_power(struct part *part, bool on)
{
	com20019_power_on(&card_of(part)->chip);
}

static void upset(struct part *part)
{
	com20019_upset(&card_of(part)->chip, true);
}

static void faults_changed(struct part *part)
{
	struct com20019 *chip = &card_of(part)->chip;

	com20019_update_interrupt(chip);
	arc_segment_stir(chip->node.segment);
}

static const char *const rules[] = {
	"access", "bus-detection", "reserved-bits", "command", "disable-bits", "prescaler",
	"pointer", "asleep", "packet-length", "overrun", "carrier", NULL
};

static const struct card_ops ops = {
	.read = read_port,
	.write = write_port,
	.reset = reset,
	.set_power = set_power,
	.upset = upset,
	.faults_changed = faults_changed,
	.rules = rules,
};

static void drive_interrupt(struct part *part, bool level)
{
	card_set_irq(part->card, level);
}

static struct card_settings settings_of(struct card_keys *keys)
{
	static const char *const revisions[] = { "b", "c", NULL };
	static const char *const cancels[] = { "reported", "silent", NULL };
	static const char *const signatures[] = { "instant", "late", NULL };

	return (struct card_settings){ {
		{ "node", AS_NUMBER, &keys->node, .max = ARC_MAX_ID },
		{ "revision", AS_CHOICE, &keys->revision, .choices = revisions },
		{ "cancel", AS_CHOICE, &keys->cancel, .choices = cancels },
		{ "signature", AS_CHOICE, &keys->signature, .choices = signatures },
	} };
}

static void apply_keys(struct arc_card *card, const struct card_keys *keys)
{
	card->keys = *keys;
	card->chip.revision = keys->revision;
	card->chip.cancel = keys->cancel;
	card->chip.signature = keys->signature;
}

static void create(struct part *part, struct fip_ini_section *section)
{
	struct part *bus = part_find_bus(part, section, &arc_bus_type);
	struct card_keys keys = { .revision = COM20019_REVISION_C };
	const struct card_settings settings = settings_of(&keys);
	struct arc_card *card = card_of(part);

	card_init(&card->pci, part, &ops, &identity);
	com20019_init(&card->chip, part, bus ? &arc_bus_of(bus)->segment : NULL, drive_interrupt);
	fip_ini_require(section, "node");
	settings_read(section, settings.list);
	apply_keys(card, &keys);
}

static void print_stats(struct part *part, struct call *call)
{
	const struct com20019 *chip = &card_of(part)->chip;

	call_print_counter(call, "sent", chip->counters.sent);
	call_print_counter(call, "acknowledged", chip->counters.acknowledged);
	call_print_counter(call, "cancelled", chip->counters.cancelled);
	call_print_counter(call, "received", chip->counters.received);
	call_print_counter(call, "naks_sent", chip->counters.naks_sent);
	call_print_counter(call, "naks_received", chip->counters.naks_received);
	call_print_counter(call, "missed", chip->counters.missed);
	call_print_counter(call, "bursts", chip->counters.bursts);
	call_print_counter(call, "resets", chip->counters.resets);
	call_print_counter(call, "chained_transmits", chip->transmit.chained);
	call_print_counter(call, "chained_receives", chip->receive.chained);
}

static void print_register(struct call *call, const char *name, uint8_t value)
{
	fprintf(call->out, "%s 0x%02x\n", name, value);
}

static int run_registers(struct part *part, struct call *call)
{
	const struct com20019 *chip = &card_of(part)->chip;

	print_register(call, "status", com20019_status(chip));
	print_register(call, "diagnostic", chip->diagnostic);
	print_register(call, "mask", chip->mask);
	print_register(call, "configuration", chip->configuration);
	print_register(call, "setup1", chip->setup1);
	print_register(call, "setup2", chip->setup2);
	print_register(call, "node_id", chip->node.id);
	print_register(call, "next_id", chip->next_id);
	print_register(call, "tentative_id", chip->tentative_id);
	return CALL_DONE;
}

static int run_cable(struct part *part, struct call *call)
{
	enum { CABLE_OK, CABLE_CUT, CABLE_DEAF };
	static const char *const states[] = { "ok", "cut", "deaf", NULL };
	struct com20019 *chip = &card_of(part)->chip;
	unsigned int state;

	if (!call_parse_choice(call, call->argv[0], states, &state))
		return CALL_BAD_USAGE;
	chip->deaf = state == CABLE_DEAF;
	arc_segment_isolate(&chip->node, state != CABLE_OK);
	return CALL_DONE;
}

static int run_chip_reset(struct part *part, struct call *call)
{
	static const char *const kinds[] = { "soft", "hard", NULL };
	unsigned int hard;

	if (!call_parse_choice(call, call->argv[0], kinds, &hard))
		return CALL_BAD_USAGE;
	com20019_upset(&card_of(part)->chip, hard);
	return CALL_DONE;
}

static int run_set(struct part *part, struct call *call)
{
	struct card_keys keys = card_of(part)->keys;
	const struct card_settings settings = settings_of(&keys);

	if (!call_parse_settings(call, 0, settings.list))
		return CALL_BAD_USAGE;
	apply_keys(card_of(part), &keys);
	return CALL_DONE;
}

static const struct part_command commands[] = {
	{ "registers", "", "Print the registers, without side effects", 0, 0, run_registers },
	{ "cable", "cut|deaf|ok", "Take the card off the line, or mend it", 1, 1, run_cable },
	{ "chip-reset", "soft|hard", "Reset the chip behind the driver's back", 1, 1,
	  run_chip_reset },
	{ "set", "KEY=VALUE...", "Change the rig keys node, revision, cancel or signature",
	  1, CALL_ANY_ARGS, run_set },
	{}
};

static const struct part_type card_type = {
	.name = "com20019",
	.size = sizeof(struct arc_card),
	.create = create,
	.print_stats = print_stats,
	.commands = commands,
};

const struct part_type *const arcnet_part_types[] = { &arc_bus_type, &card_type, NULL };
