// SPDX-License-Identifier: GPL-2.0-or-later
/* MICROFIP's protocol machine. */
#include <string.h>

#include "microfip.h"

/* It raises an interrupt when sent, and carries the request for a message. */
#define SIGNALLING_VARIABLE	6
#define BANK_B_CONSUMED		5
#define GLOBAL_VARIABLE		7
#define REFRESHMENT		(250 * MSEC)
#define MEDIUM_RESTART_TIME	SEC

static struct microfip *chip_of(const struct wf_node *node)
{
	return container_of(node, struct microfip, node);
}

static struct wf_timing timing(const struct wf_node *node)
{
	const struct microfip *chip = chip_of(node);

	return microfip_timing(wf_node_signal(node).speed, microfip_field(chip, AT_CONFC, SEL_TRP),
			       microfip_field(chip, AT_CONFD, SEL_TOT),
			       chip->board->measured_turnaround);
}

bool microfip_line_clock_fits(const struct microfip *chip)
{
	static const uint16_t at_40mhz[WF_SPEEDS] = { 0x0440, 0x0402, 0x0001 };
	static const uint16_t at_20mhz[WF_SPEEDS] = { 0x0420, 0x0401, 0x1001 };
	unsigned int speed = microfip_field(chip, AT_CONFC, SEL_FRQ);
	uint16_t setting = microfip_word(chip, AT_ARCNL);

	if (speed >= WF_SPEEDS)
		return false;
	if (!chip->board->slow_clock)
		return setting == at_40mhz[speed];
	/* The manual gives two values for 2.5 Mbit/s. */
	return setting == at_20mhz[speed] || (speed == WF_2M5 && setting == 0x0101);
}

void microfip_retune(struct microfip *chip)
{
	bool creol = chip->memory[AT_CONFC] & SEL_COL;

	chip->node.signal.framing = chip->memory[AT_CONFC] & SEL_CEI ? WF_IEC : WF_NFC;
	if (microfip_line_clock_fits(chip) && creol == chip->board->creol) {
		chip->node.signal.speed = microfip_field(chip, AT_CONFC, SEL_FRQ);
	} else {
		chip->node.signal.speed = WF_NO_CLOCK;
		wf_sender_abort(&chip->sender);
	}
}

static void interrupt(struct microfip *chip, uint8_t cause)
{
	if (!(chip->memory[AT_CONFE] & cause))
		return;
	chip->state.pending_causes |= cause;
	chip->board->irq_changed(chip->board);
}

static void note_line_error(struct microfip *chip)
{
	chip->memory[AT_MSGSA] |= ERR_ART;
	if (microfip_is_first(chip))
		chip->board->counters.line_errors++;
}

void microfip_reset_media(struct microfip *chip, unsigned int media)
{
	if (!microfip_is_first(chip))
		return;
	chip->board->counters.medium_resets++;
	wf_tap_reset_drivers(chip->board->tap, media);
}

static void restart_media(struct microfip *chip, bool on_presence)
{
	unsigned int policy = chip->memory[AT_CONFA] & STU_CHN;
	const struct wf_tap *tap = chip->board->tap;
	bool on_timer;

	if (tap->watchdog & tap->inhibited)
		microfip_follow_port_a(chip->board);
	if (!tap->watchdog || chip->board->medium_reset != RESET_BY_PINS)
		return;
	on_timer = wf_node_now(&chip->node) - tap->watchdog_at >= MEDIUM_RESTART_TIME;
	if ((policy == STU_PRESENCE && on_presence) ||
	    (policy == STU_TIMER && (on_presence || on_timer)))
		microfip_reset_media(chip, tap->watchdog);
}

uint8_t microfip_msgsa(struct microfip *chip)
{
	uint8_t status = chip->memory[AT_MSGSA];

	restart_media(chip, false);
	if (chip->board->empty_when_off && !(chip->memory[AT_CONFA] & ENA_MST))
		status |= EMP_MST;
	if (chip->board->creol || !microfip_is_first(chip))
		return status;
	return status | chip->board->tap->watchdog << WDG_SHIFT;
}

static uint64_t age_of(const struct microfip *chip, int variable)
{
	return wf_node_now(&chip->node) - chip->state.variables[variable].updated_at;
}

static bool is_valid(const struct microfip *chip, int variable)
{
	unsigned int bank = variable == BANK_B_CONSUMED ? SEL_BPR : SEL_APR;

	return microfip_is_started(chip) && chip->state.variables[variable].has_value &&
	       age_of(chip, variable) < microfip_promptness(microfip_field(chip, AT_MPSPR, bank));
}

bool microfip_is_locked(const struct microfip *chip, int variable)
{
	if (chip->state.shown_busy && microfip_faults(chip)->busy)
		return true;
	return wf_node_now(&chip->node) < chip->state.variables[variable].locked_until;
}

uint8_t microfip_mpssa(const struct microfip *chip)
{
	uint8_t status = 0;

	for (int i = 0; i < MICROFIP_VARIABLES; i++)
		if (microfip_is_consumed(i) ? is_valid(chip, i) : microfip_is_locked(chip, i))
			status |= microfip_bit(i);
	return status;
}

static uint64_t lock_end(const struct microfip *chip, int variable)
{
	size_t length = WF_FRAME_OVERHEAD + WF_PDU_HEADER + microfip_length_of(chip, variable) + 1;
	struct wf_signal signal = wf_node_signal(&chip->node);

	if (chip->state.producing == variable)
		return chip->node.transmission.end;
	if (!chip->board->always_locks || signal.speed == WF_NO_CLOCK)
		return 0;
	return wf_node_now(&chip->node) + wf_identifier_time(signal) +
	       timing(&chip->node).turnaround + wf_frame_time(signal, length);
}

void microfip_publish(struct microfip *chip, int variable)
{
	struct microfip_variable *value = &chip->state.variables[variable];

	memcpy(value->published, chip->memory + microfip_start_of(chip, variable),
	       microfip_length_of(chip, variable));
	value->has_value = true;
	value->awaits_enable = false;
	value->updated_at = wf_node_now(&chip->node);
	value->locked_until = lock_end(chip, variable);
}

static uint8_t status_of(const struct microfip *chip, int variable)
{
	uint8_t never_expires = variable == SIGNALLING_VARIABLE ? SEL_BRA : SEL_ARA;

	if (chip->board->pins.supply_fault)
		return WF_MPS_SIGNIFICANT;
	if (chip->memory[AT_MPSPR] & never_expires)
		return WF_MPS_GOOD;
	if (chip->state.variables[variable].has_value &&
	    sim_watchdog_age(chip->node.tap->wire->clock,
			     chip->state.variables[variable].updated_at) < REFRESHMENT)
		return WF_MPS_GOOD;
	return WF_MPS_SIGNIFICANT;
}

static bool has_message(const struct microfip *chip)
{
	return microfip_is_first(chip) && (chip->memory[AT_CONFA] & ENA_MST) &&
	       !(chip->memory[AT_MSGSA] & EMP_MST) && !microfip_faults(chip)->busy;
}

static void produce(struct microfip *chip, int variable)
{
	uint8_t control = WF_RP_DAT, pdu[WF_MAX_PDU];
	size_t length;

	length = wf_pdu_build(pdu, chip->state.variables[variable].published,
			      microfip_length_of(chip, variable), status_of(chip, variable));
	if (variable == SIGNALLING_VARIABLE && has_message(chip))
		control |= WF_WANTS_MESSAGE;
	chip->state.producing = variable;
	wf_node_reply(&chip->node, control, pdu, length);
}

static bool is_listening(const struct microfip *chip, int variable)
{
	bool was_enabled = chip->state.question.confb & microfip_bit(variable);

	return (was_enabled || chip->board->enabled_at_answer) &&
	       microfip_is_enabled(chip, variable);
}

static void consume(struct microfip *chip, int variable, const struct wf_reception *reception)
{
	struct microfip_variable *value = &chip->state.variables[variable];
	struct microfip_counters *counters = &chip->board->counters;
	unsigned int length = microfip_length_of(chip, variable);
	const struct wf_frame *frame = reception->frame;

	if (!microfip_is_started(chip) || !length ||
	    reception->start - chip->state.question.end > timing(&chip->node).silence)
		return;
	if (reception->quality != WF_INTACT || !wf_frame_has_variable(frame, length) ||
	    !wf_frame_is_fresh(frame)) {
		counters->rejected++;
		if (chip->board->bad_frame_invalidates && is_listening(chip, variable))
			value->has_value = false;
	} else if (!is_listening(chip, variable)) {
		counters->missed++;
	} else {
		memcpy(chip->memory + microfip_start_of(chip, variable),
		       wf_field(frame) + WF_PDU_HEADER, length);
		value->has_value = true;
		value->updated_at = wf_node_now(&chip->node);
		counters->consumed++;
		interrupt(chip, microfip_bit(variable));
	}
}

static int variable_of(const struct microfip *chip, uint16_t identifier, uint64_t frame_start)
{
	bool global = microfip_match_is_global(chip);
	int variable = identifier >> 8;

	if ((identifier & 0xff) == chip->memory[AT_STADR] &&
	    variable < (global ? GLOBAL_VARIABLE : MICROFIP_VARIABLES) &&
	    microfip_length_of(chip, variable))
		return variable;
	if (global && identifier == microfip_match_word(chip, AT_VIDGL, frame_start) &&
	    microfip_length_of(chip, GLOBAL_VARIABLE))
		return GLOBAL_VARIABLE;
	return MICROFIP_NONE;
}

static bool is_own(const struct microfip *chip, uint16_t identifier, uint8_t high_byte)
{
	return microfip_is_first(chip) && identifier == (high_byte << 8 | chip->memory[AT_STADR]);
}

static void identify(struct microfip *chip)
{
	uint8_t pdu[WF_PDU_HEADER + WF_IDENTIFICATION_SIZE] = {
		WF_PDU_IDENTIFICATION, WF_IDENTIFICATION_SIZE
	};

	memcpy(pdu + WF_PDU_HEADER, chip->memory + AT_DATIDT, WF_IDENTIFICATION_SIZE);
	wf_node_reply(&chip->node, WF_RP_DAT, pdu, sizeof(pdu));
}

static void on_answer(struct microfip *chip, const struct wf_reception *reception)
{
	int variable = chip->state.question.variable;

	if (chip->board->id_match == MATCH_AT_ANSWER_END)
		variable = variable_of(chip, chip->state.question.identifier, WF_NEVER);
	if (variable != MICROFIP_NONE && microfip_is_consumed(variable))
		consume(chip, variable, reception);
}

static void on_id_dat(struct microfip *chip, uint16_t identifier, uint64_t frame_start)
{
	int variable = variable_of(chip, identifier, frame_start);

	if (is_own(chip, identifier, WF_PRESENCE)) {
		restart_media(chip, true);
		wf_node_reply(&chip->node, WF_RP_DAT, wf_presence_pdu, sizeof(wf_presence_pdu));
	}
	if (!microfip_is_started(chip))
		return;
	if ((chip->memory[AT_CONFE] & ENI_SYN) &&
	    identifier == microfip_match_word(chip, AT_SIDGL, frame_start)) {
		chip->board->counters.syncs++;
		interrupt(chip, ENI_SYN);
	}
	if (is_own(chip, identifier, WF_IDENTIFICATION))
		identify(chip);
	if (wf_node_is_sending(&chip->node))
		return;
	if (variable == MICROFIP_NONE || microfip_is_consumed(variable))
		chip->state.question = (struct microfip_question){
			.open = true,
			.identifier = identifier,
			.variable = variable,
			.confb = chip->memory[AT_CONFB],
			.end = wf_node_now(&chip->node),
		};
	else if (microfip_is_enabled(chip, variable))
		produce(chip, variable);
}

static void on_id_msg(struct microfip *chip, uint16_t identifier)
{
	uint8_t confa = chip->memory[AT_CONFA];
	size_t length = chip->memory[AT_MSCOT];

	if (!microfip_is_started(chip) || !is_own(chip, identifier, SIGNALLING_VARIABLE))
		return;
	if (!has_message(chip) || length > MICROFIP_MAX_MESSAGE)
		wf_node_reply(&chip->node, WF_RP_FIN, NULL, 0);
	else
		wf_sender_begin(&chip->sender, chip->memory + AT_TXDMSG, length, confa & SEL_ACK,
				confa & NUM_ACK ? 1 : 0);
}

static void message_done(struct wf_sender *sender, enum wf_outcome outcome)
{
	static const uint8_t errors[] = { [WF_REFUSED] = ERA_MST, [WF_UNANSWERED] = ERR_MST };
	struct microfip *chip = container_of(sender, struct microfip, sender);

	chip->memory[AT_MSGSA] |= EMP_MST | errors[outcome];
	if (chip->board->both_send_errors && outcome == WF_REFUSED && sender->retried)
		chip->memory[AT_MSGSA] |= ERR_MST;
	chip->board->counters.messages_sent++;
	interrupt(chip, ENI_MST);
}

static bool takes_message(const struct microfip *chip, const uint8_t *message)
{
	if (!(chip->memory[AT_CONFA] & ENA_MSR) ||
	    !wf_message_in_segment(message, chip->memory[AT_MSSEG]))
		return false;
	if (wf_get16(message) == WF_BROADCAST)
		return chip->state.broadcasts;
	return wf_message_is_for(message, chip->memory[AT_STADR]);
}

static enum wf_verdict offer_message(struct wf_receiver *receiver, const uint8_t *message,
				     size_t length)
{
	struct microfip *chip = container_of(receiver, struct microfip, receiver);
	bool occupied = chip->memory[AT_MSGSA] & (RDY_MSR | OVF_MSR);
	bool fits = length <= MICROFIP_MAX_MESSAGE;

	if (!takes_message(chip, message))
		return WF_NOT_OURS;
	if (!occupied) {
		chip->memory[AT_MSCOR] = fits ? length : MICROFIP_MAX_MESSAGE;
		memcpy(chip->memory + AT_RXDMSG, message, chip->memory[AT_MSCOR]);
		interrupt(chip, ENI_MSR);
	}
	if (occupied || !fits) {
		chip->memory[AT_MSGSA] |= OVF_MSR;
		chip->board->counters.messages_refused++;
		return WF_DECLINED;
	}
	chip->memory[AT_MSGSA] |= RDY_MSR;
	chip->board->counters.messages_received++;
	return WF_ACCEPTED;
}

static void receive(struct wf_node *node, const struct wf_reception *reception)
{
	const struct wf_frame *frame = reception->frame;
	struct microfip *chip = chip_of(node);
	bool intact = reception->quality == WF_INTACT;
	bool awaited = chip->state.question.open;

	chip->state.question.open = false;
	restart_media(chip, false);
	if (reception->errors || !intact)
		note_line_error(chip);
	if (awaited && !(intact && wf_frame_is_identifier(frame)))
		on_answer(chip, reception);
	if (!intact)
		return;

	wf_sender_receive(&chip->sender, frame);
	if (microfip_is_first(chip) && microfip_is_started(chip))
		wf_receiver_receive(&chip->receiver, frame);
	if (!wf_frame_is_identifier(frame))
		return;
	if (wf_frame_type(frame) == WF_ID_DAT)
		on_id_dat(chip, wf_get16(wf_field(frame)), reception->start);
	else if (wf_frame_type(frame) == WF_ID_MSG)
		on_id_msg(chip, wf_get16(wf_field(frame)));
}

static void sent(struct wf_node *node)
{
	struct microfip *chip = chip_of(node);
	int variable = chip->state.producing;

	chip->state.producing = MICROFIP_NONE;
	if (wf_tap_tx_errors(node->tap))
		note_line_error(chip);
	if (variable != MICROFIP_NONE)
		chip->board->counters.produced++;
	if (variable == SIGNALLING_VARIABLE)
		interrupt(chip, ENI_VAP);
	wf_sender_sent(&chip->sender);
}

static void silence(struct wf_node *node)
{
	wf_sender_silence(&chip_of(node)->sender);
}

static bool watches(const struct wf_node *node, uint16_t identifier)
{
	const struct microfip *chip = chip_of(node);

	return identifier == microfip_match_word(chip, AT_SIDGL, WF_NEVER) ||
	       identifier == microfip_match_word(chip, AT_VIDGL, WF_NEVER) ||
	       identifier >> 8 < MICROFIP_VARIABLES;
}

static uint64_t calm_until(const struct wf_node *node)
{
	return wf_sender_calm_until(&chip_of(node)->sender);
}

static const struct wf_node_ops node_ops = {
	.receive = receive,
	.sent = sent,
	.silence = silence,
	.timing = timing,
	.watches = watches,
	.calm_until = calm_until,
};

void microfip_init(struct microfip *chip, struct microfip_board *board)
{
	chip->board = board;
	wf_node_init(&chip->node, board->tap, &node_ops);
	chip->sender = (struct wf_sender){ .node = &chip->node, .done = message_done };
	chip->receiver = (struct wf_receiver){
		.node = &chip->node,
		.offer = offer_message,
		.lasting_memory = board->lasting_retry_memory,
	};
}
