// SPDX-License-Identifier: GPL-2.0-or-later
/* The accesses that MICROFIP's manual forbids or leaves undefined. */
#include <inttypes.h>
#include <stdarg.h>
#include <string.h>

#include "microfip.h"

/* The others depend on what the chip holds, which a fault may have changed unseen. */
static bool holds_in_any_state(const char *rule)
{
	return !strcmp(rule, "undescribed") || !strcmp(rule, "reserved-bits") ||
	       !strcmp(rule, "direction");
}

static void __printf(3, 4) violation(const struct microfip *chip, const char *rule,
				     const char *format, ...)
{
	const struct microfip_board *board = chip->board;
	char text[160];
	va_list args;

	if (!holds_in_any_state(rule) && part_excuse(board->part))
		return;
	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	if (board->num_chips > 1)
		part_violation(board->part, rule, "chip %td: %s", chip - board->chips, text);
	else
		part_violation(board->part, rule, "%s", text);
}

static bool is_identification(unsigned int offset)
{
	return offset >= AT_DATIDT && offset < AT_DATIDT + WF_IDENTIFICATION_SIZE;
}

bool microfip_is_undescribed(unsigned int offset)
{
	return (offset >= AT_DATIDT + WF_IDENTIFICATION_SIZE && offset < AT_CONFA) ||
	       (offset > AT_ARCNH && offset < AT_RESM1) ||
	       (offset >= AT_PORTS_END && offset < AT_TXDMSG);
}

bool microfip_is_read_only(unsigned int offset)
{
	return offset == AT_MSGSA || offset == AT_MSCOR || offset == AT_MPSSA ||
	       offset >= AT_RXDMSG;
}

bool microfip_is_frozen(const struct microfip *chip, unsigned int offset)
{
	return is_identification(offset) && chip->state.has_run;
}

static void check_access(const struct microfip *chip, unsigned int offset)
{
	uint64_t needed = chip->board->reset_wait;
	uint64_t waited = wf_node_now(&chip->node) - chip->state.reset_at;

	if (waited < needed)
		violation(chip, "reset-wait",
			  "access to %03x %" PRIu64 " ns after a reset, which takes %" PRIu64 " ns",
			  offset, waited, needed);
	if (microfip_is_undescribed(offset))
		violation(chip, "undescribed", "access to offset %03x", offset);
}

/* The variable that an access to DATMPS concerns, if it is one to judge further. */
static int accessed_variable(const struct microfip *chip, unsigned int offset)
{
	int selected = (int)microfip_field(chip, AT_CONFD, VEC_NUV);
	unsigned int start = microfip_start_of(chip, selected);

	if (offset < AT_DATMPS || offset >= AT_DATIDT || !microfip_is_started(chip))
		return MICROFIP_NONE;
	if (offset >= start && offset < start + microfip_length_of(chip, selected))
		return selected;
	violation(chip, "selection", "offset %03x is not in Var%d, which VEC_NUV names", offset,
		  selected);
	return MICROFIP_NONE;
}

void microfip_check_read(const struct microfip *chip, unsigned int offset)
{
	int variable = accessed_variable(chip, offset);

	check_access(chip, offset);
	if (variable != MICROFIP_NONE && microfip_is_consumed(variable) &&
	    microfip_is_enabled(chip, variable))
		violation(chip, "read-enabled", "Var%d is read while CONFB has it on", variable);
	if (offset >= AT_RESM1 && offset <= AT_RESET)
		violation(chip, "direction", "offset %03x cannot be read", offset);
	if (offset == AT_IRQSA && !chip->state.causes_latched)
		violation(chip, "irq-sequence", "IRQSA is read without a write before");
	if (offset >= AT_RXDMSG && !(chip->memory[AT_MSGSA] & RDY_MSR))
		violation(chip, "message", "RXDMSG is read while RDY_MSR is 0");
}

static void check_unlocked(const struct microfip *chip, int variable)
{
	if (microfip_is_locked(chip, variable))
		violation(chip, "locked", "Var%d is written while MPSSA shows it locked", variable);
}

static void check_descriptor(const struct microfip *chip, int variable, uint8_t value)
{
	uint8_t old = chip->memory[AT_COBMPS + variable];

	if (!microfip_is_started(chip))
		return;
	if (value != old) {
		violation(chip, "running", "COBMPS[%d] changes from %02x to %02x while started",
			  variable, old, value);
	} else if (!microfip_is_consumed(variable)) {
		check_unlocked(chip, variable);
		if (memchr(chip->state.written + microfip_start_of(chip, variable), false,
			   microfip_length_of(chip, variable)))
			violation(chip, "unwritten", "Var%d is published with bytes left unwritten",
				  variable);
	}
}

static void check_published(const struct microfip *chip, uint8_t turned_on)
{
	for (int i = 0; i < MICROFIP_VARIABLES; i += 2) {
		const struct microfip_variable *variable = &chip->state.variables[i];
		bool about_to_be = variable->awaits_enable && !microfip_is_enabled(chip, i);

		if ((turned_on & microfip_bit(i)) && microfip_length_of(chip, i) &&
		    !variable->has_value && !about_to_be)
			violation(chip, "unwritten", "Var%d is on, but was never published", i);
	}
}

static void check_layout(const struct microfip *chip)
{
	unsigned int used = 0;

	for (int i = 0; i < MICROFIP_VARIABLES; i++) {
		unsigned int count = microfip_length_of(chip, i) / MICROFIP_BLOCK;
		unsigned int first = microfip_start_of(chip, i) / MICROFIP_BLOCK;
		unsigned int blocks = (BIT(count) - 1) << first;

		if (chip->memory[AT_COBMPS + i] && !count)
			violation(chip, "layout", "COBMPS[%d] is %02x, not a run of blocks 1 to 15",
				  i, chip->memory[AT_COBMPS + i]);
		if (blocks & used)
			violation(chip, "layout", "Var%d overlaps another variable", i);
		used |= blocks;
	}
}

static void check_cascade(const struct microfip *chip, const struct microfip *other)
{
	ptrdiff_t number = other - chip->board->chips;

	if (chip->memory[AT_STADR] != other->memory[AT_STADR] ||
	    chip->memory[AT_CONFC] != other->memory[AT_CONFC])
		violation(chip, "start", "STADR or CONFC differs from that of chip %td", number);
	for (int i = 0; i < MICROFIP_VARIABLES; i++)
		if (microfip_length_of(chip, i) && microfip_length_of(other, i))
			violation(chip, "layout", "Var%d is also in chip %td", i, number);
}

static void check_start(const struct microfip *chip)
{
	const struct microfip_board *board = chip->board;
	const bool *written = chip->state.written;

	if (memchr(written + AT_COBMPS, false, MICROFIP_VARIABLES)) {
		violation(chip, "start", "started before all of COBMPS was written");
		return;
	}
	if (microfip_is_first(chip) && memchr(written + AT_DATIDT, false, WF_IDENTIFICATION_SIZE))
		violation(chip, "start", "started before all of DATIDT was written");
	if (!microfip_line_clock_fits(chip))
		violation(chip, "start", "ARCN %04x does not suit speed code %u on a %u MHz clock",
			  microfip_word(chip, AT_ARCNL), microfip_field(chip, AT_CONFC, SEL_FRQ),
			  board->slow_clock ? 20 : 40);
	if (microfip_field(chip, AT_CONFC, SEL_COL) != board->creol)
		violation(chip, "start", "SEL_COL does not suit the board's %s line drivers",
			  board->creol ? "CREOL" : "FIELDRIVE");
	check_layout(chip);
	check_published(chip, chip->memory[AT_CONFB]);
	for (unsigned int i = 0; i < board->num_chips; i++)
		if (microfip_is_started(&board->chips[i]))
			check_cascade(chip, &board->chips[i]);
}

static void check_message_length(const struct microfip *chip, unsigned int length)
{
	if (length < WF_MESSAGE_HEADER || length > MICROFIP_MAX_MESSAGE)
		violation(chip, "message", "MSCOT is %u, not 6 to 128", length);
}

static void check_confa(const struct microfip *chip, uint8_t value)
{
	if (!(value & ENA_MST))
		return;
	if (value & DIS_MST)
		violation(chip, "reserved-bits", "CONFA gets the transmitter command 11");
	else if (!microfip_is_first(chip))
		violation(chip, "message", "only the first chip has messages");
	else
		check_message_length(chip, chip->memory[AT_MSCOT]);
}

static void check_register(const struct microfip *chip, unsigned int offset, uint8_t value)
{
	bool started = microfip_is_started(chip);

	if (offset == AT_CONFA)
		check_confa(chip, value);
	if (offset == AT_CONFB && started)
		check_published(chip, value & ~chip->memory[AT_CONFB]);
	if (offset == AT_CONFC && ((value & CONFC_RESERVED) || (value & SEL_FRQ) == SEL_FRQ))
		violation(chip, "reserved-bits", "CONFC gets %02x", value);
	if (offset == AT_CONFD && (value & ENA_IDT) && !started)
		check_start(chip);
	if (offset == AT_MSCOT)
		check_message_length(chip, value);
	if ((offset == AT_CONFC || offset == AT_ARCNL || offset == AT_ARCNH) && started &&
	    value != chip->memory[offset])
		violation(chip, "running", "the line's set-up at %03x changes while started",
			  offset);
}

void microfip_check_write(const struct microfip *chip, unsigned int offset, uint8_t value)
{
	int variable = accessed_variable(chip, offset);

	check_access(chip, offset);
	if (variable != MICROFIP_NONE && microfip_is_consumed(variable))
		violation(chip, "direction", "Var%d is consumed, and cannot be written", variable);
	else if (variable != MICROFIP_NONE)
		check_unlocked(chip, variable);

	if (offset < AT_DATMPS)
		check_descriptor(chip, (int)offset - AT_COBMPS, value);
	else if (microfip_is_read_only(offset))
		violation(chip, "direction", "offset %03x cannot be written", offset);
	else if (microfip_is_frozen(chip, offset))
		violation(chip, "running", "DATIDT is written after the start");
	else if ((offset >= AT_TXDMSG || offset == AT_MSCOT) && (chip->memory[AT_CONFA] & ENA_MST))
		violation(chip, "message", "offset %03x is written while the transmitter is on",
			  offset);
	else
		check_register(chip, offset, value);
}
