// SPDX-License-Identifier: GPL-2.0-or-later
/* The part "microfip-card": up to four MICROFIP chips behind one memory BAR. */
#include "microfip.h"
#include "sim/card.h"

#define PCI_VENDOR		0x1af4
#define PCI_DEVICE		0x10f0
#define PCI_SUBSYSTEM_40MHZ	0x1100
#define PCI_SUBSYSTEM_20MHZ	0x1120
#define PCI_CLASS_WORLDFIP	0x0205
#define RESET_CLOCKS		40

struct microfip_card {
	struct wf_station station;
	struct fiplab_card card;
	struct microfip_board board;
	struct microfip chips[MICROFIP_MAX_CHIPS];
};

static struct microfip_card *card_of(struct part *part)
{
	return container_of(part, struct microfip_card, station.part);
}

static struct microfip_board *board_of(struct part *part)
{
	return &card_of(part)->board;
}

static void irq_changed(struct microfip_board *board)
{
	bool level = false;

	for (unsigned int i = 0; i < board->num_chips; i++)
		level |= microfip_wants_irq(&board->chips[i]);
	card_set_irq(&card_of(board->part)->card, level);
}

static struct microfip *chip_at(struct part *part, uint32_t offset, unsigned int size)
{
	struct microfip_board *board = board_of(part);

	if (size != 1)
		part_violation(part, "width", "%u-byte access to offset %03x", size, offset);
	if (size != 1 || offset / MICROFIP_SPACE >= board->num_chips)
		return NULL;
	return &board->chips[offset / MICROFIP_SPACE];
}

static uint32_t card_read(struct part *part, unsigned int bar, uint32_t offset, unsigned int size)
{
	struct microfip *chip = chip_at(part, offset, size);

	return chip ? microfip_read(chip, offset % MICROFIP_SPACE) : UINT32_MAX >> (32 - 8 * size);
}

static void card_write(struct part *part, unsigned int bar, uint32_t offset, unsigned int size,
		       uint32_t value)
{
	struct microfip *chip = chip_at(part, offset, size);

	if (chip)
		microfip_write(chip, offset % MICROFIP_SPACE, value);
}

static void card_reset(struct part *part)
{
	struct microfip_board *board = board_of(part);

	for (unsigned int i = 0; i < board->num_chips; i++)
		microfip_reset(&board->chips[i]);
}

/* A chip that has been reset is silent, since its line has no clock. */
static void set_power(struct part *part, bool on)
{
	struct microfip_port *ports = board_of(part)->pins.ports;

	board_of(part)->unpowered = !on;
	card_reset(part);
	for (int i = 0; !on && i < MICROFIP_PORTS; i++)
		microfip_port_write(&ports[i], ports[i].inverted ? 0xff : 0);
}

static const char *const rules[] = {
	"width", "reset-wait", "undescribed", "direction", "reserved-bits", "start", "layout",
	"running", "selection", "read-enabled", "locked", "unwritten", "irq-sequence", "message",
	"carrier", NULL
};

static const struct card_ops card_ops = {
	.read = card_read,
	.write = card_write,
	.reset = card_reset,
	.set_power = set_power,
	.rules = rules,
};

static void read_readings(struct microfip_board *board, struct fip_ini_section *section)
{
	static const char *const matches[] = { "id-end", "bytewise", "answer-end", NULL };
	unsigned int match = MATCH_AT_ID_END;

	board->same_irq_bits = wf_read_either(section, "message_irq_bits", "swapped", "same");
	board->always_locks = wf_read_either(section, "locking", "on-wire", "always");
	board->lasting_retry_memory = wf_read_either(section, "retry_memory", "exchange",
						     "lasting");
	board->bad_frame_invalidates = wf_read_either(section, "bad_frame", "ignored",
						      "invalidates");
	board->off_invalidates = wf_read_either(section, "turning_off", "keeps", "invalidates");
	fip_ini_bool(section, "empty_when_off", &board->empty_when_off);
	board->both_send_errors = wf_read_either(section, "send_errors", "last", "both");
	board->measured_turnaround = microfip_read_measured(section);
	board->presence_from_reset = wf_read_either(section, "presence", "tuned", "from-reset");
	board->enable_publishes = wf_read_either(section, "publishing", "cobmps", "confb");
	board->ids_at_start = wf_read_either(section, "global_id", "live", "at_start");
	board->enabled_at_answer = wf_read_either(section, "enabled_at", "both", "answer");
	fip_ini_choice(section, "id_match", matches, &match);
	board->id_match = match;
}

static void read_board(struct microfip_board *board, struct fip_ini_section *section)
{
	static const char *const resets[] = { "pins", "port-a", "port-a-level", NULL };
	unsigned int medium_reset = RESET_BY_PINS;
	uint32_t chips = 1, clock = 40000000;

	board->address = wf_read_address(section);
	fip_ini_uint(section, "chips", 1, MICROFIP_MAX_CHIPS, &chips);
	board->num_chips = chips;
	if (fip_ini_rate(section, "clock", &clock) && clock != 20000000 && clock != 40000000)
		fip_ini_error(section, "clock", "MICROFIP runs on 20MHz or 40MHz");
	board->slow_clock = clock == 20000000;
	board->creol = wf_read_either(section, "line_driver", "fieldrive", "creol");
	fip_ini_choice(section, "medium_reset", resets, &medium_reset);
	board->medium_reset = medium_reset;
	board->reset_wait = RESET_CLOCKS * SEC / (board->slow_clock ? 20000000 : 40000000);
	fip_ini_duration(section, "reset_wait", board->reset_wait, MSEC, &board->reset_wait);
	read_readings(board, section);
	microfip_pins_create(&board->pins, board->part->clock, section);
}

static void create(struct part *part, struct fip_ini_section *section)
{
	struct microfip_card *card = card_of(part);
	struct microfip_board *board = &card->board;
	struct fiplab_identity identity = {
		.vendor = PCI_VENDOR,
		.device = PCI_DEVICE,
		.subsystem_vendor = PCI_VENDOR,
		.class_code = PCI_CLASS_WORLDFIP,
		.bars[0].size = MICROFIP_SPACE,
	};

	wf_station_create(&card->station, section, WF_BOTH_MEDIA);
	board->part = part;
	board->tap = &card->station.tap;
	board->irq_changed = irq_changed;
	board->chips = card->chips;
	read_board(board, section);

	identity.subsystem_device = board->slow_clock ? PCI_SUBSYSTEM_20MHZ : PCI_SUBSYSTEM_40MHZ;
	while (identity.bars[0].size < board->num_chips * MICROFIP_SPACE)
		identity.bars[0].size *= 2;
	card_init(&card->card, part, &card_ops, &identity);
	for (unsigned int i = 0; i < board->num_chips; i++)
		microfip_init(&card->chips[i], board);
	card_reset(part);
}

static void print_stats(struct part *part, struct call *call)
{
	const struct microfip_counters *counters = &board_of(part)->counters;
	const struct microfip *first = board_of(part)->chips;

	call_print_counter(call, "produced", counters->produced);
	call_print_counter(call, "consumed", counters->consumed);
	call_print_counter(call, "rejected", counters->rejected);
	call_print_counter(call, "missed", counters->missed);
	call_print_counter(call, "syncs", counters->syncs);
	call_print_counter(call, "messages_sent", counters->messages_sent);
	call_print_counter(call, "messages_received", counters->messages_received);
	call_print_counter(call, "messages_refused", counters->messages_refused);
	call_print_counter(call, "retries", first->sender.retries);
	call_print_counter(call, "repeats", first->receiver.repeats);
	call_print_counter(call, "line_errors", counters->line_errors);
	call_print_counter(call, "medium_resets", counters->medium_resets);
	call_print_counter(call, "resets", counters->resets);
}

static int run_registers(struct part *part, struct call *call)
{
	static const char *const names[] = {
		"confa", "confb", "confc", "confd", "confe", "stadr", "mpspr"
	};
	struct microfip_board *board = board_of(part);
	struct microfip *chip;
	uint64_t number = 0;

	if (call->argc && !call_parse_uint(call, call->argv[0], 0, board->num_chips - 1, &number))
		return CALL_BAD_USAGE;
	chip = &board->chips[number];
	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		fprintf(call->out, "%s %02x\n", names[i], chip->memory[AT_CONFA + i]);
	fprintf(call->out, "msgsa %02x\nmpssa %02x\n", microfip_msgsa(chip), microfip_mpssa(chip));
	fprintf(call->out, "vidg %04x\nsidg %04x\nmsseg %02x\narcn %04x\ncobmps",
		microfip_word(chip, AT_VIDGL), microfip_word(chip, AT_SIDGL),
		chip->memory[AT_MSSEG], microfip_word(chip, AT_ARCNL));
	wf_print_bytes(call, chip->memory + AT_COBMPS, MICROFIP_VARIABLES, true);
	fputs("datidt", call->out);
	wf_print_bytes(call, chip->memory + AT_DATIDT, WF_IDENTIFICATION_SIZE, true);
	return CALL_DONE;
}

static int run_drive(struct part *part, struct call *call)
{
	int status = microfip_pins_drive(&board_of(part)->pins, call);

	microfip_follow_port_a(board_of(part));
	return status;
}

static int run_pins(struct part *part, struct call *call)
{
	return microfip_pins_print(&board_of(part)->pins, call);
}

static int run_supply(struct part *part, struct call *call)
{
	return microfip_pins_supply(&board_of(part)->pins, call);
}

static int run_lock(struct part *part, struct call *call)
{
	static const char *const produced[] = { "0", "2", "4", "6", NULL };
	struct microfip_board *board = board_of(part);
	uint64_t until, now = part->clock->now;
	unsigned int choice;
	size_t variable;

	if (!call_parse_choice(call, call->argv[0], produced, &choice) ||
	    !call_parse_duration(call, call->argv[1], &until))
		return CALL_BAD_USAGE;
	until = until > WF_NEVER - now ? WF_NEVER : now + until;
	variable = (size_t)choice * 2;
	for (unsigned int i = 0; i < board->num_chips; i++)
		board->chips[i].state.variables[variable].locked_until = until;
	return CALL_DONE;
}

static const struct part_command commands[] = {
	{ "registers", "[CHIP]", "Print the registers, without side effects", 0, 1, run_registers },
	{ "drive", "a|b BYTE", "Set the levels on an input port", 2, 2, run_drive },
	{ "pins", "[a|b]", "Print the levels on the ports", 0, 1, run_pins },
	{ "supply", "ok|fault", "Drive DEFSUP", 1, 1, run_supply },
	{ "lock", "0|2|4|6 TIME", "Hold a produced variable's lock bit", 2, 2, run_lock },
	WF_LINE_COMMAND,
	{ }
};

const struct part_type microfip_card_type = {
	.name = "microfip-card",
	.size = sizeof(struct microfip_card),
	.create = create,
	.print_stats = print_stats,
	.commands = commands,
	.replayer = &microfip_replayer,
};
