// SPDX-License-Identifier: GPL-2.0-or-later
/* The master's bus arbiter. */
#include <string.h>

#include "master.h"

#define DEFAULT_PADDING		0x7530
#define DEFAULT_SLOT_TIME	(100 * USEC)
#define DEFAULT_START_SILENCES	8712

static const uint8_t list_questions[WF_URGENCIES] = { WF_ID_RQ1, WF_ID_RQ2 };

static struct wf_arbiter *arbiter_of(const struct wf_node *node)
{
	return container_of(node, struct wf_arbiter, node);
}

static struct wf_master *master_of(const struct wf_arbiter *arbiter)
{
	return container_of(arbiter, struct wf_master, arbiter);
}

static uint64_t silence_time(const struct wf_arbiter *arbiter)
{
	return wf_master_timing(master_of(arbiter)).silence;
}

/* A request that finds no room is dropped; its station will repeat it. */
void wf_queue_add(struct wf_queue *queue, uint16_t identifier)
{
	for (size_t i = 0; i < queue->count; i++)
		if (queue->identifiers[i] == identifier)
			return;
	if (queue->count < WF_MAX_REQUESTS)
		queue->identifiers[queue->count++] = identifier;
}

static void ask(struct wf_arbiter *arbiter, uint64_t at, uint8_t question, uint16_t identifier)
{
	uint8_t field[2];

	arbiter->question = question;
	arbiter->identifier = identifier;
	arbiter->answered = false;
	wf_put16(field, identifier);
	wf_master_check_media(master_of(arbiter));
	wf_node_send(&arbiter->node, at, question, field, sizeof(field));
}

static bool ask_first_of(struct wf_arbiter *arbiter, uint64_t at, uint8_t question,
			 struct wf_queue *queue)
{
	if (!queue->count)
		return false;
	ask(arbiter, at, question, queue->identifiers[0]);
	queue->count--;
	memmove(queue->identifiers, queue->identifiers + 1, queue->count * sizeof(uint16_t));
	return true;
}

static void pad(struct wf_arbiter *arbiter, uint64_t at)
{
	ask(arbiter, at, WF_ID_DAT, arbiter->padding);
	arbiter->node.transmission.padding = true;
}

static bool serve_lists(struct wf_arbiter *arbiter, uint64_t at)
{
	for (enum wf_urgency urgency = WF_URGENT; urgency < WF_URGENCIES; urgency++)
		if (ask_first_of(arbiter, at, WF_ID_DAT, &arbiter->transfers[urgency]) ||
		    ask_first_of(arbiter, at, list_questions[urgency],
				 &arbiter->requesters[urgency]))
			return true;
	return false;
}

static const struct wf_instruction *instruction_of(const struct wf_arbiter *arbiter)
{
	return &arbiter->programs[arbiter->sequence].instructions[arbiter->position];
}

static void begin_macrocycle(struct wf_arbiter *arbiter, uint64_t at)
{
	for (int i = 0; i < WF_SEQUENCES; i++) {
		if (!arbiter->replacements[i].count)
			continue;
		wf_program_release(&arbiter->programs[i]);
		arbiter->programs[i] = arbiter->replacements[i];
		arbiter->replacements[i] = (struct wf_program){ };
	}
	arbiter->sequence = arbiter->next_sequence;
	arbiter->position = 0;
	arbiter->origin = at;
	arbiter->between_macrocycles = false;
}

/* A padding frame starts at @free_at, so that short waits do not add up to a long silence. */
static bool wait_for(struct wf_arbiter *arbiter, uint64_t date, uint64_t free_at, uint64_t *at)
{
	uint64_t padding_time = wf_identifier_time(wf_node_signal(&arbiter->node)) +
				silence_time(arbiter);

	if (*at > date && arbiter->state != WF_WAIT)
		arbiter->overruns++;
	if (arbiter->late_dates ? *at < date : free_at + padding_time <= date) {
		arbiter->state = WF_WAIT;
		pad(arbiter, free_at);
		return true;
	}
	if (*at < date)
		*at = date;
	return false;
}

/* Returns true once a frame is on its way. Otherwise the instruction is over, at @at. */
static bool execute(struct wf_arbiter *arbiter, uint64_t free_at, uint64_t *at)
{
	const struct wf_instruction *instruction = instruction_of(arbiter);
	uint64_t argument = instruction->argument;
	bool before_date = *at - arbiter->origin < argument;

	switch (instruction->op) {
	case FIP_BA_ID_DAT:
	case FIP_BA_ID_MSG:
		arbiter->position++;
		ask(arbiter, *at, instruction->op == FIP_BA_ID_DAT ? WF_ID_DAT : WF_ID_MSG,
		    argument);
		arbiter->state = WF_SENDING;
		return true;
	case FIP_BA_SEND_MSG:
		arbiter->state = WF_MSG_WND;
		return before_date && ask_first_of(arbiter, *at, WF_ID_MSG, &arbiter->messages);
	case FIP_BA_SEND_APER:
		arbiter->state = WF_APER_WND;
		return before_date && serve_lists(arbiter, *at);
	case FIP_BA_SUSPEND:
		if (arbiter->state != WF_PENDING)
			wf_master_post_event(master_of(arbiter), argument);
		arbiter->state = WF_PENDING;
		pad(arbiter, *at);
		return true;
	case FIP_BA_WAIT:
		return wait_for(arbiter, arbiter->origin + argument, free_at, at);
	default:
		arbiter->macrocycles++;
		arbiter->between_macrocycles = true;
		return false;
	}
}

/* Runs the program up to its next frame, which may start at @free_at. */
static void run(struct wf_arbiter *arbiter, uint64_t free_at)
{
	uint64_t at = free_at;
	int beginnings = 0;

	for (;;) {
		if (arbiter->between_macrocycles && beginnings++) {
			/* A whole macrocycle without a frame: keep the bus ours. */
			pad(arbiter, free_at);
			return;
		}
		if (arbiter->between_macrocycles)
			begin_macrocycle(arbiter, at);
		if (execute(arbiter, free_at, &at))
			return;
		arbiter->position++;
		arbiter->state = WF_SENDING;
	}
}

uint64_t wf_arbiter_election_time(const struct wf_arbiter *arbiter)
{
	const struct fip_network_settings network = { .silence_ns = silence_time(arbiter) };

	return fip_election_ns(&network, arbiter->priority, master_of(arbiter)->address);
}

static void enter(struct wf_arbiter *arbiter, enum wf_arbiter_state state)
{
	wf_node_cancel(&arbiter->node);
	sim_timer_stop(&arbiter->start_timer);
	arbiter->state = state;
	arbiter->between_macrocycles = true;
	arbiter->question = 0;
	arbiter->messages.count = 0;
	for (int i = 0; i < WF_URGENCIES; i++) {
		arbiter->requesters[i].count = 0;
		arbiter->transfers[i].count = 0;
	}
}

static void await_silence(struct wf_arbiter *arbiter)
{
	uint64_t silence = silence_time(arbiter);

	if (arbiter->state == WF_IDLE)
		silence = wf_arbiter_election_time(arbiter);
	else if (arbiter->question == WF_ID_MSG && arbiter->answered)
		silence *= 2;	/* the sender itself may wait one for RP_ACK */
	if (arbiter->state >= WF_IDLE && !wf_node_is_sending(&arbiter->node))
		wf_node_await(&arbiter->node, silence);
}

void wf_arbiter_start(struct wf_arbiter *arbiter, enum wf_arbiter_state state)
{
	enter(arbiter, state);
	if (state == WF_STARTING)
		sim_timer_after(&arbiter->start_timer, arbiter->start_delay ?:
				DEFAULT_START_SILENCES * silence_time(arbiter));
	await_silence(arbiter);
	wf_wire_stir(arbiter->node.tap->wire);
}

static void start_delay_over(void *context)
{
	wf_arbiter_start(context, WF_IDLE);
}

void wf_arbiter_stop(struct wf_arbiter *arbiter)
{
	enter(arbiter, WF_STOPPED);
}

void wf_arbiter_continue(struct wf_arbiter *arbiter)
{
	arbiter->position++;
	arbiter->state = WF_SENDING;
	wf_wire_stir(arbiter->node.tap->wire);
}

static void note_requests(struct wf_arbiter *arbiter, unsigned int type)
{
	if (type & WF_WANTS_MESSAGE)
		wf_queue_add(&arbiter->messages, arbiter->identifier);
	if ((type & WF_WANTS_URGENT) == WF_WANTS_URGENT)
		wf_queue_add(&arbiter->requesters[WF_URGENT], arbiter->identifier);
	else if (type & WF_WANTS_NORMAL)
		wf_queue_add(&arbiter->requesters[WF_NORMAL], arbiter->identifier);
}

static void note_list(struct wf_queue *transfers, const struct wf_frame *frame)
{
	for (size_t at = 0; at + 2 <= wf_field_length(frame); at += 2)
		wf_queue_add(transfers, wf_get16(wf_field(frame) + at));
}

static void note_answer(struct wf_arbiter *arbiter, const struct wf_frame *frame)
{
	unsigned int type = wf_frame_type(frame);

	if (arbiter->question == WF_ID_DAT && wf_frame_is_data(frame))
		note_requests(arbiter, type);
	else if (arbiter->question == WF_ID_RQ1 && type == WF_RP_RQ1)
		note_list(&arbiter->transfers[WF_URGENT], frame);
	else if (arbiter->question == WF_ID_RQ2 && type == WF_RP_RQ2)
		note_list(&arbiter->transfers[WF_NORMAL], frame);
}

static void carrier(struct wf_node *node)
{
	struct wf_arbiter *arbiter = arbiter_of(node);

	arbiter->answered = true;
	await_silence(arbiter);
}

static void receive(struct wf_node *node, const struct wf_reception *reception)
{
	const struct wf_frame *frame = reception->frame;
	struct wf_arbiter *arbiter = arbiter_of(node);
	bool intact = reception->quality == WF_INTACT;
	bool closed = intact && wf_frame_type(frame) == WF_RP_FIN;

	/* Another arbiter is at work. */
	if (arbiter->state > WF_IDLE && intact && wf_frame_is_identifier(frame))
		enter(arbiter, WF_IDLE);
	if (!arbiter->question || (arbiter->question == WF_ID_MSG && !closed)) {
		carrier(node);
		return;
	}
	if (intact)
		note_answer(arbiter, frame);
	run(arbiter, wf_node_now(node) + wf_master_timing(master_of(arbiter)).turnaround);
}

static void sent(struct wf_node *node)
{
	await_silence(arbiter_of(node));
}

static void silence(struct wf_node *node)
{
	struct wf_arbiter *arbiter = arbiter_of(node);

	if (arbiter->state == WF_IDLE) {
		arbiter->elections++;
		arbiter->state = WF_SENDING;
	} else if (arbiter->question && !arbiter->answered && !node->transmission.padding) {
		arbiter->unanswered++;
	}
	run(arbiter, wf_node_now(node));
}

static uint64_t calm_until(const struct wf_node *node)
{
	const struct wf_arbiter *arbiter = arbiter_of(node);
	bool pads = arbiter->state == WF_WAIT || arbiter->state == WF_PENDING;

	if (arbiter->state == WF_STARTING)
		return arbiter->start_timer.when;
	if (pads && !wf_wire_is_watched(node->tap->wire, arbiter->padding))
		return arbiter->state == WF_PENDING ? WF_NEVER :
		       arbiter->origin + instruction_of(arbiter)->argument;
	if (!node->silence_timer.pending)
		return WF_NEVER;
	return node->silence_timer.when + wf_identifier_time(wf_node_signal(node));
}

static const struct wf_node_ops node_ops = {
	.receive = receive,
	.carrier = carrier,
	.sent = sent,
	.silence = silence,
	.calm_until = calm_until,
};

void wf_arbiter_init(struct wf_arbiter *arbiter, struct wf_tap *tap)
{
	wf_node_init(&arbiter->node, tap, &node_ops);
	wf_wire_timer_init(tap->wire, &arbiter->start_timer, start_delay_over, arbiter);
	arbiter->padding = DEFAULT_PADDING;
	arbiter->slot_time = DEFAULT_SLOT_TIME;
}

void wf_arbiter_release(struct wf_arbiter *arbiter)
{
	for (int i = 0; i < WF_SEQUENCES; i++) {
		wf_program_release(&arbiter->programs[i]);
		wf_program_release(&arbiter->replacements[i]);
	}
}

void wf_arbiter_load(struct wf_arbiter *arbiter, unsigned int sequence, struct wf_program *program)
{
	wf_program_release(&arbiter->replacements[sequence]);
	arbiter->replacements[sequence] = *program;
}

bool wf_arbiter_has_program(const struct wf_arbiter *arbiter, unsigned int sequence)
{
	return arbiter->programs[sequence].count || arbiter->replacements[sequence].count;
}
