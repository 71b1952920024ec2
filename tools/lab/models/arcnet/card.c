// SPDX-License-Identifier: GPL-2.0-or-later
/* The rig keys and the verbs of "[com20019 NAME]". */
#include "models/arcnet/card.h"

#include "models/arcnet/bus.h"
#include "sim/rig.h"
#include "sim/setting.h"

struct channel_settings {
	struct setting list[sizeof(struct arc_channel_keys) / sizeof(uint64_t) + 1];
};

static struct channel_settings settings_of(struct arc_channel_keys *keys)
{
	static const char *const revisions[] = { "b", "c", NULL };
	static const char *const cancels[] = { "reported", "silent", NULL };
	static const char *const signatures[] = { "instant", "idle", "late", "never", NULL };
	static const char *const joins[] = { "burst", "timer", NULL };
	static const char *const nak_counts[] = { "packet", "running", NULL };
	static const char *const searches[] = { "next", "own", NULL };

	return (struct channel_settings){ {
		{ "node", AS_NUMBER, &keys->node, .max = ARC_MAX_ID },
		{ "revision", AS_CHOICE, &keys->revision, .choices = revisions },
		{ "cancel", AS_CHOICE, &keys->cancel, .choices = cancels },
		{ "signature", AS_CHOICE, &keys->signature, .choices = signatures },
		{ "join", AS_CHOICE, &keys->join, .choices = joins },
		{ "nak_count", AS_CHOICE, &keys->nak_count, .choices = nak_counts },
		{ "search", AS_CHOICE, &keys->search, .choices = searches },
	} };
}

static void apply_keys(struct arc_channel *channel, const struct arc_channel_keys *keys)
{
	struct com20019 *chip = &channel->chip;

	channel->keys = *keys;
	chip->revision = keys->revision;
	chip->cancel = keys->cancel;
	chip->signature = keys->signature;
	chip->nak_count = keys->nak_count;
	chip->node.joins_by_timer = keys->join;
	chip->node.invites_itself = keys->search;
}

static void fit_chip(struct arc_channel *channel, enum com20019_kind kind)
{
	channel->chip.kind = kind;
	apply_keys(channel, &(struct arc_channel_keys){
		.revision = COM20019_REVISION_C,
		.signature = com20019_kinds[kind].has_setup2 ? COM20019_SIGNATURE_INSTANT :
							       COM20019_SIGNATURE_IDLE,
	});
}

static bool has_board_register(const struct arc_card *card, struct fip_ini_section *section,
			       const char *key)
{
	if (fip_ini_string(section, key) && !card->board->rotary_positions)
		fip_ini_error(section, key, "%s: only EAE's cards have this switch", key);
	return card->board->rotary_positions;
}

static void read_channel(struct part *part, struct fip_ini_section *section, unsigned int kind)
{
	static const char *const kinds[] = {
		"com20020-old", "com20020", "com20020-5", "com20022", NULL
	};
	static const char *const codes[] = { "dipulse", "backplane", NULL };
	struct part *bus = part_find_bus(part, section, &arc_bus_type);
	struct arc_channel *channel = arc_channel_of(part);
	const struct channel_settings settings = settings_of(&channel->keys);

	com20019_init(&channel->chip, part, bus ? &arc_bus_of(bus)->segment : NULL,
		      arc_card_update_interrupt);
	fip_ini_choice(section, "chip", kinds, &kind);
	fit_chip(channel, kind);
	settings_read(section, settings.list);
	apply_keys(channel, &channel->keys);
	if (has_board_register(arc_card_of(part), section, "line_code"))
		fip_ini_choice(section, "line_code", codes, &channel->strap);
}

static void fit_second_chip(struct arc_card *card)
{
	struct com20019 *first = &card->channels[0].chip, *second = &card->channels[1].chip;

	arc_segment_init(&card->spare_cable, card->part.clock);
	com20019_init(second, &card->part, &card->spare_cable, arc_card_update_interrupt);
	fit_chip(&card->channels[1], first->kind);
	first->neighbour = second;
	second->neighbour = first;
}

/* @stand_in replaces the section's own card, if given. */
static void create_card(struct part *part, struct fip_ini_section *section,
			const struct arc_board *stand_in)
{
	struct arc_card *card = container_of(part, struct arc_card, part);
	struct fiplab_identity identity;
	const struct arc_board *board = arc_board_read(section, &identity);

	card->board = stand_in ?: board;
	card_init(&card->pci, part, &arc_card_ops, &identity);
	if (card->board->has_switch)
		fip_ini_require(section, "node");
	if (has_board_register(card, section, "rotary"))
		fip_ini_uint(section, "rotary", 0, card->board->rotary_positions - 1,
			     &card->rotary);
	card->channels[0].chip.converts_to_backplane = card->board->converts_to_backplane;
	read_channel(part, section, card->board->chip);
	if (card->board->channels > 1)
		fit_second_chip(card);
}

static struct part *find_first_channel(struct part *part, struct fip_ini_section *section,
				       const char *key, const char *name)
{
	struct part *first = rig_find_part(part->rig, name);

	if (!first || first == part || first->type != part->type)
		fip_ini_error(section, key, "%s: no section [com20019 %.64s] comes before this one",
			      key, name);
	else if (arc_card_of(first)->board->channels < 2)
		fip_ini_error(section, key, "%s: %s has one channel; 10b5:9050:10b5:3292 has two",
			      key, name);
	else if (!part_takes_slot(arc_card_of(first)->channels[1].chip.part))
		fip_ini_error(section, key, "%s: that card's second channel is %s already", key,
			      arc_card_of(first)->channels[1].chip.part->name);
	else
		return first;
	return NULL;
}

static void create(struct part *part, struct fip_ini_section *section)
{
	static const char key[] = "second_channel_of";
	const char *name = fip_ini_string(section, key);
	struct part *first = name ? find_first_channel(part, section, key, name) : NULL;

	if (first) {
		part->card = first->card;
		read_channel(part, section, arc_channel_of(first)->chip.kind);
	} else {
		create_card(part, section, name ? &arc_board_ma1 : NULL);
	}
}

static void print_stats(struct part *part, struct call *call)
{
	const struct com20019 *chip = &arc_channel_of(part)->chip;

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
	call_print_counter(call, "transmissions", chip->node.transmissions);
}

static void print_register(struct call *call, const char *name, uint8_t value)
{
	fprintf(call->out, "%s 0x%02x\n", name, value);
}

static int run_registers(struct part *part, struct call *call)
{
	const struct com20019 *chip = &arc_channel_of(part)->chip;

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

static int run_leds(struct part *part, struct call *call)
{
	const struct arc_channel *channel = arc_channel_of(part);

	if (!arc_card_of(part)->board->rotary_positions)
		return call_fail(call, "%s has no LEDs; only EAE's cards do", part->name);
	call_print_counter(call, "green", channel->lit[ARC_GREEN]);
	call_print_counter(call, "red", channel->lit[ARC_RED]);
	call_print_counter(call, "green_flashes", channel->flashes[ARC_GREEN]);
	call_print_counter(call, "red_flashes", channel->flashes[ARC_RED]);
	return CALL_DONE;
}

static int run_cable(struct part *part, struct call *call)
{
	enum { CABLE_OK, CABLE_CUT, CABLE_DEAF };
	static const char *const states[] = { "ok", "cut", "deaf", NULL };
	struct com20019 *chip = &arc_channel_of(part)->chip;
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
	com20019_upset(&arc_channel_of(part)->chip, hard);
	return CALL_DONE;
}

static int run_set(struct part *part, struct call *call)
{
	struct arc_channel_keys keys = arc_channel_of(part)->keys;
	const struct channel_settings settings = settings_of(&keys);

	if (!call_parse_settings(call, 0, settings.list))
		return CALL_BAD_USAGE;
	apply_keys(arc_channel_of(part), &keys);
	return CALL_DONE;
}

static const struct part_command commands[] = {
	{ "registers", "", "Print the registers, without side effects", 0, 0, run_registers },
	{ "leds", "", "Print the LEDs of an EAE card's channel", 0, 0, run_leds },
	{ "cable", "cut|deaf|ok", "Take the card off the line, or mend it", 1, 1, run_cable },
	{ "chip-reset", "soft|hard", "Reset the chip behind the driver's back", 1, 1,
	  run_chip_reset },
	{ "set", "KEY=VALUE...",
	  "Change the rig keys node, revision, cancel, signature, join, nak_count or search",
	  1, CALL_ANY_ARGS, run_set },
	{}
};

static const struct part_type card_type = {
	.name = "com20019",
	.size = sizeof(struct arc_card),
	.create = create,
	.print_stats = print_stats,
	.commands = commands,
	.replayer = &com20019_replayer,
};

const struct part_type *const arcnet_part_types[] = { &arc_bus_type, &card_type, NULL };
