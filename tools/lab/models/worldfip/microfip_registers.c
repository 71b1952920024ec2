// SPDX-License-Identifier: GPL-2.0-or-later
/* What reading and writing MICROFIP's 512 bytes does. */
#include <string.h>

#include "microfip.h"

#define MESSAGE_CAUSES	(ENI_MST | ENI_MSR)

static void filter_ports(struct microfip *chip)
{
	for (int i = 0; i < MICROFIP_PORTS && microfip_is_first(chip); i++)
		microfip_port_set_filter(&chip->board->pins.ports[i],
					 microfip_field(chip, AT_MPSPR, SEL_IFI));
}

/* A line driver that is held in reset neither sends nor hears, and has no fault. */
void microfip_follow_port_a(struct microfip_board *board)
{
	if (board->medium_reset != RESET_BY_PORT_LEVEL)
		return;
	wf_tap_reset_drivers(board->tap, board->tap->inhibited);
	board->tap->inhibited = ~board->pins.ports[0].levels & WF_BOTH_MEDIA;
	wf_tap_reset_drivers(board->tap, board->tap->inhibited);
}

void microfip_reset(struct microfip *chip)
{
	struct microfip_board *board = chip->board;

	wf_sender_abort(&chip->sender);
	wf_node_cancel(&chip->node);
	chip->sender.parity = 0;
	chip->receiver.remembers = false;
	chip->state = (struct microfip_state){
		.reset_at = wf_node_now(&chip->node),
		.producing = MICROFIP_NONE,
	};

	/* The memory is undefined, so nothing must come to rely on zeros. */
	for (unsigned int offset = 0; offset < MICROFIP_SPACE; offset++)
		chip->memory[offset] = 0xa5 ^ (offset * 29);
	noise_fill(&microfip_faults(chip)->junk, chip->memory, MICROFIP_SPACE);
	memset(chip->memory + AT_CONFA, 0, AT_PORTS_END - AT_CONFA);
	chip->memory[AT_STADR] = board->address;

	if (microfip_is_first(chip)) {
		for (int i = 0; i < MICROFIP_PORTS; i++)
			microfip_port_write(&board->pins.ports[i], 0);
		microfip_follow_port_a(board);
		if (board->medium_reset != RESET_BY_PORT_LEVEL || board->unpowered)
			wf_tap_reset_drivers(board->tap, WF_BOTH_MEDIA);
	}
	filter_ports(chip);
	microfip_retune(chip);
	if (board->presence_from_reset && !board->unpowered)
		chip->node.signal = WF_SIGNAL_UNSET;
	wf_node_may_interrupt(&chip->node, false);
	board->irq_changed(board);
}

static struct microfip_port *port_at(struct microfip *chip, unsigned int offset)
{
	if (offset < AT_PIA || offset >= AT_PORTS_END || !microfip_is_first(chip))
		return NULL;
	return &chip->board->pins.ports[offset >= AT_PIB];
}

static uint8_t read_causes(struct microfip *chip)
{
	uint8_t causes = chip->state.latched_causes, messages = causes & MESSAGE_CAUSES;

	chip->state.latched_causes = 0;
	chip->state.causes_latched = false;
	chip->board->irq_changed(chip->board);
	if (!chip->board->same_irq_bits && messages && messages != MESSAGE_CAUSES)
		causes ^= MESSAGE_CAUSES;
	return causes;
}

static uint8_t read_register(struct microfip *chip, unsigned int offset)
{
	struct microfip_port *port = port_at(chip, offset);
	uint8_t value;

	microfip_check_read(chip, offset);
	if (port)
		return microfip_port_read(port);
	if (microfip_is_undescribed(offset))
		return 0;

	switch (offset) {
	case AT_MSGSA:
		value = microfip_msgsa(chip);
		chip->memory[AT_MSGSA] &= ~ERR_ART;
		return value;
	case AT_IRQSA:
		return read_causes(chip);
	case AT_MPSSA:
		chip->state.shown_busy = microfip_faults(chip)->busy;
		return microfip_mpssa(chip);
	case AT_MSCOT:
		return 0;
	default:
		return chip->memory[offset];
	}
}

static uint8_t unused_variables(const struct microfip *chip)
{
	uint8_t unused = 0;

	for (int i = 0; i < MICROFIP_VARIABLES; i++)
		if (!microfip_length_of(chip, i))
			unused |= microfip_bit(i);
	return unused;
}

static uint8_t impossible_send_status(const struct microfip *chip)
{
	if (chip->board->both_send_errors && (chip->memory[AT_CONFA] & ENA_MST))
		return 0;
	return EMP_MST | ERA_MST | ERR_MST;
}

/* Only what cannot be true, since no driver could see through a plausible lie. */
static uint8_t spoil(struct microfip *chip, unsigned int offset, uint8_t value)
{
	struct noise *garbage = &microfip_faults(chip)->garbage;
	uint8_t random = noise_below(garbage, UINT8_MAX + 1);

	switch (offset) {
	case AT_MSCOR:
		return random > MICROFIP_MAX_MESSAGE ? random : random % WF_MESSAGE_HEADER;
	case AT_MSGSA:
		return value | (noise_one_in(garbage, 4) ? RDY_MSR : 0) |
		       (noise_one_in(garbage, 4) ? impossible_send_status(chip) : 0);
	case AT_IRQSA:
		return value | (random & ~chip->memory[AT_CONFE] & ~MESSAGE_CAUSES);
	case AT_MPSSA:
		return value | (random & unused_variables(chip));
	default:
		return value;
	}
}

uint8_t microfip_read(struct microfip *chip, unsigned int offset)
{
	uint8_t value = read_register(chip, offset);

	return microfip_faults(chip)->garbage.on ? spoil(chip, offset, value) : value;
}

/* The host knows the board again once it has reset every chip. */
static void reset_by_host(struct microfip *chip)
{
	struct microfip_board *board = chip->board;

	board->counters.resets += microfip_is_first(chip);
	microfip_reset(chip);
	chip->state.reset_by_host = true;
	for (unsigned int i = 0; i < board->num_chips; i++)
		if (!board->chips[i].state.reset_by_host)
			return;
	microfip_faults(chip)->host_misled = false;
}

static void write_descriptor(struct microfip *chip, int variable, uint8_t value)
{
	bool *written = chip->state.written;
	unsigned int start, length;
	bool has_data;

	if (chip->memory[AT_COBMPS + variable] != value)
		chip->state.variables[variable].has_value = false;
	chip->memory[AT_COBMPS + variable] = value;
	written[AT_COBMPS + variable] = true;

	start = microfip_start_of(chip, variable);
	length = microfip_length_of(chip, variable);
	if (microfip_is_consumed(variable) || !length)
		return;
	/* Before the start, this write may do no more than describe the variable. */
	has_data = !memchr(written + start, false, length);
	if (has_data || microfip_is_started(chip)) {
		if (chip->board->enable_publishes)
			chip->state.variables[variable].awaits_enable = true;
		else
			microfip_publish(chip, variable);
		memset(written + start, false, length);
	}
}

static void follow_confb(struct microfip *chip)
{
	for (int i = 0; i < MICROFIP_VARIABLES; i++) {
		struct microfip_variable *variable = &chip->state.variables[i];
		bool enabled = microfip_is_enabled(chip, i);

		if (enabled && variable->awaits_enable)
			microfip_publish(chip, i);
		if (!enabled && microfip_is_consumed(i) && chip->board->off_invalidates)
			variable->has_value = false;
	}
}

static void write_confa(struct microfip *chip, uint8_t value)
{
	uint8_t *confa = &chip->memory[AT_CONFA], *msgsa = &chip->memory[AT_MSGSA];
	uint8_t taken = SEL_ACK | NUM_ACK | (value & STU_CHN ? STU_CHN : 0);

	*confa = (*confa & ~taken) | (value & taken);

	if ((value & (ENA_MST | DIS_MST)) == ENA_MST) {
		*confa |= ENA_MST;
	} else if ((value & (ENA_MST | DIS_MST)) == DIS_MST) {
		*confa &= ~ENA_MST;
		*msgsa &= ~(EMP_MST | ERA_MST | ERR_MST);
		wf_sender_abort(&chip->sender);
	}

	if (value & ENA_MSR) {
		*confa |= ENA_MSR;
		chip->state.broadcasts = value & DIS_MSR;
	} else if (value & DIS_MSR) {
		*confa &= ~ENA_MSR;
		*msgsa &= ~(RDY_MSR | OVF_MSR);
	}
}

static void write_port(struct microfip *chip, struct microfip_port *port, uint8_t value)
{
	unsigned int fallen = port->levels;

	microfip_port_write(port, value);
	fallen &= ~port->levels & WF_BOTH_MEDIA;
	if (fallen && chip->board->medium_reset != RESET_BY_PINS && port == chip->board->pins.ports)
		microfip_reset_media(chip, fallen);
	microfip_follow_port_a(chip->board);
}

/* Returns false if @offset is a place that keeps what is written. */
static bool write_command(struct microfip *chip, unsigned int offset, uint8_t value)
{
	switch (offset) {
	case AT_CONFA:
		write_confa(chip, value);
		return true;
	case AT_IRQSA:
		chip->state.latched_causes |= chip->state.pending_causes;
		chip->state.pending_causes = 0;
		chip->state.causes_latched = true;
		return true;
	case AT_RESM1:
	case AT_RESM2:
	case AT_RES12:
		if (chip->board->medium_reset == RESET_BY_PINS)
			microfip_reset_media(chip, offset - AT_RESM1 + 1);
		return true;
	case AT_RESET:
		reset_by_host(chip);
		return true;
	default:
		return false;
	}
}

static void write_setting(struct microfip *chip, unsigned int offset, uint8_t value)
{
	bool was_started = microfip_is_started(chip);

	if (offset >= AT_VIDGL && offset <= AT_SIDGH)
		microfip_match_before_write(chip, offset);
	chip->memory[offset] = value;
	if (offset < ARRAY_SIZE(chip->state.written))
		chip->state.written[offset] = true;

	switch (offset) {
	case AT_CONFB:
		follow_confb(chip);
		break;
	case AT_CONFC:
	case AT_ARCNL:
	case AT_ARCNH:
		microfip_retune(chip);
		break;
	case AT_CONFD:
		if (was_started || !microfip_is_started(chip))
			break;
		chip->state.has_run = true;
		microfip_match_start(chip);
		wf_wire_stir(chip->node.tap->wire);
		break;
	case AT_CONFE:
	case AT_VIDGL ... AT_SIDGH:
		wf_node_may_interrupt(&chip->node, chip->memory[AT_CONFE]);
		break;
	case AT_MPSPR:
		filter_ports(chip);
		break;
	default:
		break;
	}
}

void microfip_write(struct microfip *chip, unsigned int offset, uint8_t value)
{
	struct microfip_port *port = port_at(chip, offset);

	microfip_check_write(chip, offset, value);
	if (microfip_is_undescribed(offset) || microfip_is_read_only(offset) ||
	    microfip_is_frozen(chip, offset))
		return;
	if (offset < AT_DATMPS)
		write_descriptor(chip, (int)offset - AT_COBMPS, value);
	else if (port)
		write_port(chip, port, value);
	else if (!write_command(chip, offset, value))
		write_setting(chip, offset, value);
}
