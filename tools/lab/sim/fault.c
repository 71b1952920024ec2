// SPDX-License-Identifier: GPL-2.0-or-later
#include <stdlib.h>
#include <string.h>

#include "sim/card.h"

static const char *const fault_names[] = {
	"reset", "irq-stuck", "irq-lost", "busy", "garbage", "junk", "clear", NULL
};

/* When a fault strikes. All zeros is at once. */
struct moment {
	uint64_t accesses;
	uint64_t delay;
};

void noise_start(struct noise *noise, uint32_t seed)
{
	*noise = (struct noise){ .on = true, .state = { 0x330e, seed & 0xffff, seed >> 16 } };
}

uint32_t noise_below(struct noise *noise, uint32_t limit)
{
	return (uint64_t)nrand48(noise->state) * limit >> 31;
}

bool noise_one_in(struct noise *noise, uint32_t times)
{
	return noise->on && !noise_below(noise, times);
}

void noise_fill(struct noise *noise, uint8_t *bytes, size_t size)
{
	for (size_t i = 0; noise->on && i < size; i++)
		bytes[i] = noise_below(noise, UINT8_MAX + 1);
}

static void switch_noise(struct noise *noise, const struct fault *fault)
{
	noise_start(noise, fault->seed);
	noise->on = fault->on;
}

static bool is_waiting(const struct planned_fault *planned)
{
	return planned->accesses_left || planned->timer.pending;
}

static void clear(struct card_faults *faults)
{
	faults->irq_stuck = false;
	faults->irq_lost = false;
	faults->busy = false;
	faults->garbage.on = false;
	faults->junk.on = false;
	faults->counting = 0;
	for (int i = 0; i < MAX_PLANNED_FAULTS; i++) {
		faults->planned[i].accesses_left = 0;
		sim_timer_stop(&faults->planned[i].timer);
	}
}

static void strike(struct fiplab_card *card, const struct fault *fault)
{
	struct card_faults *faults = &card->faults;

	faults->struck += fault->on;
	switch (fault->kind) {
	case FAULT_PULL:
		fiplab_card_remove(card);
		break;
	case FAULT_RESET:
		if (card->present)
			(card->ops->upset ?: card->ops->reset)(card->part);
		faults->host_misled = true;
		break;
	case FAULT_IRQ_STUCK:
		faults->irq_stuck = fault->on;
		break;
	case FAULT_IRQ_LOST:
		faults->irq_lost = fault->on;
		break;
	case FAULT_BUSY:
		faults->busy = fault->on;
		break;
	case FAULT_GARBAGE:
		faults->host_misled |= fault->on || faults->garbage.on;
		switch_noise(&faults->garbage, fault);
		break;
	case FAULT_JUNK:
		switch_noise(&faults->junk, fault);
		if (fault->on)
			fiplab_card_cycle_power(card);
		faults->host_misled |= fault->on;
		break;
	case FAULT_CLEAR:
		faults->host_misled |= faults->garbage.on;
		clear(faults);
		break;
	}
	if (card->ops->faults_changed)
		card->ops->faults_changed(card->part);
	card_update_line(card);
}

static void strike_planned(void *context)
{
	struct planned_fault *planned = context;

	strike(planned->card, &planned->fault);
}

void faults_init(struct fiplab_card *card)
{
	for (int i = 0; i < MAX_PLANNED_FAULTS; i++) {
		struct planned_fault *planned = &card->faults.planned[i];

		planned->card = card;
		sim_timer_init(&planned->timer, card->part->clock, strike_planned, planned);
	}
}

void faults_count_access(struct fiplab_card *card)
{
	struct card_faults *faults = &card->faults;

	for (int i = 0; faults->counting && i < MAX_PLANNED_FAULTS; i++) {
		struct planned_fault *planned = &faults->planned[i];

		if (planned->accesses_left && !--planned->accesses_left) {
			faults->counting--;
			strike_planned(planned);
		}
	}
}

void faults_print_stats(const struct card_faults *faults, struct call *call)
{
	unsigned int waiting = 0;

	for (int i = 0; i < MAX_PLANNED_FAULTS; i++)
		waiting += is_waiting(&faults->planned[i]);
	call_print_counter(call, "faults_pending", waiting);
	call_print_counter(call, "faults_struck", faults->struck);
	call_print_counter(call, "excused", faults->excused);
}

/* The arguments from @first on. */
static bool parse_moment(struct call *call, int first, struct moment *moment)
{
	char **words = call->argv + first;

	if (call->argc == first)
		return true;
	if (call->argc == first + 2 && !strcmp(words[0], "--after"))
		return call_parse_uint(call, words[1], 1, UINT64_MAX, &moment->accesses);
	if (call->argc == first + 2 && !strcmp(words[0], "--in"))
		return call_parse_duration(call, words[1], &moment->delay);
	call_bad_usage(call, "expected '--after N' or '--in TIME' from '%s' on", words[0]);
	return false;
}

static int plan(struct fiplab_card *card, const struct fault *fault, struct call *call, int first)
{
	struct moment moment = {};

	if (!parse_moment(call, first, &moment))
		return CALL_BAD_USAGE;
	if (!moment.accesses && !moment.delay) {
		strike(card, fault);
		return CALL_DONE;
	}
	for (int i = 0; i < MAX_PLANNED_FAULTS; i++) {
		struct planned_fault *planned = &card->faults.planned[i];

		if (is_waiting(planned))
			continue;
		planned->fault = *fault;
		planned->accesses_left = moment.accesses;
		if (moment.accesses)
			card->faults.counting++;
		else
			sim_timer_after(&planned->timer, moment.delay);
		return CALL_DONE;
	}
	return call_fail(call, "%d faults are waiting already", MAX_PLANNED_FAULTS);
}

static bool parse_setting(struct call *call, struct fault *fault)
{
	static const char *const states[] = { "off", "on", NULL };
	bool seeded = fault->kind == FAULT_GARBAGE || fault->kind == FAULT_JUNK;
	unsigned int on = 0;
	uint64_t seed = 0;

	if (call->argc < 2) {
		call_bad_usage(call, "%s needs %s or 'off'", call->argv[0],
			       seeded ? "a seed" : "'on'");
		return false;
	}
	if (seeded && strcmp(call->argv[1], "off") != 0) {
		if (!call_parse_uint(call, call->argv[1], 0, UINT32_MAX, &seed))
			return false;
		on = 1;
	} else if (!call_parse_choice(call, call->argv[1], states, &on)) {
		return false;
	}
	fault->on = on;
	fault->seed = seed;
	return true;
}

bool fault_is_common(const char *word)
{
	for (const char *const *name = fault_names; *name; name++)
		if (!strcmp(word, *name))
			return true;
	return false;
}

int fault_run(struct part *part, struct call *call)
{
	struct fault fault;
	unsigned int kind;

	if (!call_parse_choice(call, call->argv[0], fault_names, &kind))
		return CALL_BAD_USAGE;
	fault = (struct fault){ .kind = kind, .on = kind == FAULT_RESET };
	if (kind == FAULT_RESET || kind == FAULT_CLEAR)
		return plan(part->card, &fault, call, 1);
	return parse_setting(call, &fault) ? plan(part->card, &fault, call, 2) : CALL_BAD_USAGE;
}

int fault_run_pull(struct part *part, struct call *call)
{
	if (!part->card->present)
		return call_fail(call, "%s is out of its slot already", part->name);
	return plan(part->card, &(struct fault){ .kind = FAULT_PULL, .on = true }, call, 0);
}
