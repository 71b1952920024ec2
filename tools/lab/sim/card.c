// SPDX-License-Identifier: GPL-2.0-or-later
#include <assert.h>

#include "sim/card.h"
#include "sim/identity.h"
#include "sim/list.h"

void card_update_line(struct fiplab_card *card)
{
	bool asks = card->irq_wanted && !card->irq_timer.pending && !card->faults.irq_lost &&
		    carrier_passes_irq(&card->carrier);
	bool level = card->present && (asks || card->faults.irq_stuck);

	if (level == card->irq_raised)
		return;
	card->irq_raised = level;
	card->interrupts += level;
	if (card->irq)
		card->irq(card->irq_context, level);
}

static void raise_delayed(void *context)
{
	card_update_line(context);
}

void card_init(struct fiplab_card *card, struct part *part, const struct card_ops *ops,
	       const struct fiplab_identity *identity)
{
	*card = (struct fiplab_card){ .part = part, .ops = ops, .identity = *identity };
	sim_timer_init(&card->irq_timer, part->clock, raise_delayed, card);
	card->present = true;
	part->card = card;
	faults_init(card);
}

static int allow_rules(void *context, char *const *words, int count)
{
	struct part *part = context;

	for (int i = 0; i < count; i++) {
		int rule = fip_parse_choice(words[i], part->card->ops->rules);

		if (rule < 0)
			return rule;
		part->allowed_rules |= BIT(rule);
	}
	return 0;
}

bool card_allows(const struct part *part, const char *rule)
{
	int index = fip_parse_choice(rule, part->card->ops->rules);

	assert(index >= 0);
	return part->allowed_rules & BIT(index);
}

void card_read_keys(struct part *part, struct fip_ini_section *section)
{
	struct fiplab_card *card = part->card;
	uint32_t seed;

	list_read(section, "allow", allow_rules, part);
	if (!part_takes_slot(part))
		return;
	identity_read(&card->identity, section);
	carrier_read_keys(&card->carrier, &card->identity, section);
	if (fip_ini_uint(section, "junk", 0, UINT32_MAX, &seed))
		noise_start(&card->faults.junk, seed);
}

void card_set_irq(struct fiplab_card *card, bool level)
{
	if (level == card->irq_wanted)
		return;
	card->irq_wanted = level;
	sim_timer_stop(&card->irq_timer);
	if (level && card->irq_delay)
		sim_timer_after(&card->irq_timer, card->irq_delay);
	card_update_line(card);
}

const struct fiplab_identity *fiplab_card_identity(const struct fiplab_card *card)
{
	return &card->identity;
}

bool fiplab_card_plug(struct fiplab_card *card, fiplab_irq_fn *irq, void *context)
{
	if (irq && card->irq)
		return false;
	card->irq = irq;
	card->irq_context = context;
	return true;
}

void fiplab_card_set_slot(struct fiplab_card *card, struct fiplab_slot *slot)
{
	card->slot = slot;
}

struct fiplab_slot *fiplab_card_slot(const struct fiplab_card *card)
{
	return card->slot;
}

static void set_present(struct fiplab_card *card, bool present)
{
	card->present = present;
	card->faults.host_misled = false;
	carrier_reset(&card->carrier);
	card->ops->set_power(card->part, present);
	card_update_line(card);
}

void fiplab_card_remove(struct fiplab_card *card)
{
	if (card->present)
		set_present(card, false);
}

bool fiplab_card_is_present(const struct fiplab_card *card)
{
	return card->present;
}

void fiplab_card_cycle_power(struct fiplab_card *card)
{
	if (!card->present)
		return;
	set_present(card, false);
	set_present(card, true);
}

void fiplab_card_reset(struct fiplab_card *card)
{
	if (!card->present)
		return;
	carrier_reset(&card->carrier);
	card->ops->reset(card->part);
	card_update_line(card);
	card->faults.host_misled = false;
	/* A PCI reset makes the slot forget the line, which a model may still hold. */
	if (card->irq)
		card->irq(card->irq_context, card->irq_raised);
}

uint32_t fiplab_card_read(struct fiplab_card *card, unsigned int bar, uint32_t offset,
			  unsigned int size)
{
	card->reads++;
	faults_count_access(card);
	if (!card->present)
		return UINT32_MAX >> (32 - 8 * size);
	return carrier_read(card, bar, offset, size);
}

void fiplab_card_write(struct fiplab_card *card, unsigned int bar, uint32_t offset,
		       unsigned int size, uint32_t value)
{
	card->writes++;
	faults_count_access(card);
	if (card->present)
		carrier_write(card, bar, offset, size, value);
}

uint64_t fiplab_card_access_time(const struct fiplab_card *card)
{
	return card->access_time;
}

void fiplab_card_note_irqs_off(struct fiplab_card *card, uint64_t duration)
{
	if (duration > card->longest_irqs_off)
		card->longest_irqs_off = duration;
}

void card_print_stats(const struct fiplab_card *card, struct call *call)
{
	call_print_counter(call, "reads", card->reads);
	call_print_counter(call, "writes", card->writes);
	call_print_counter(call, "interrupts", card->interrupts);
	call_print_counter(call, "irqs_off_ns", card->longest_irqs_off);
	call_print_counter(call, "present", card->present);
	faults_print_stats(&card->faults, call);
}

static int delay_interrupts(struct part *part, struct call *call)
{
	if (!call_parse_duration(call, call->argv[0], &part->card->irq_delay))
		return CALL_BAD_USAGE;
	return CALL_DONE;
}

static int slow_accesses(struct part *part, struct call *call)
{
	uint64_t time;

	if (!call_parse_duration(call, call->argv[0], &time))
		return CALL_BAD_USAGE;
	if (time > MSEC)
		return call_bad_usage(call, "an access takes 1ms at most");
	part->card->access_time = time;
	part->card->longest_irqs_off = 0;
	return CALL_DONE;
}

static int plug(struct part *part, struct call *call)
{
	struct fiplab_card *card = part->card;

	if (card->present)
		return call_fail(call, "%s is in its slot already", part->name);
	if (card->slot)
		card->slot->insert(card->slot);
	set_present(card, true);
	return CALL_DONE;
}

static int print_slot(struct part *part, struct call *call)
{
	struct fiplab_slot *slot = part->card->slot;
	unsigned int address;

	if (!slot)
		return call_fail(call, "the machine has no slot for %s", part->name);
	address = slot->address(slot);
	fprintf(call->out, "0000:%02x:%02x.%u\n", address >> 8, (address & 0xff) >> 3, address & 7);
	return CALL_DONE;
}

const struct part_command card_commands[] = {
	{ "slot", "", "Print the card's PCI address", 0, 0, print_slot },
	{ "pull", "[--after N|--in TIME]", "Take the card out without warning",
	  0, 2, fault_run_pull },
	{ "plug", "", "Put the card back, freshly powered", 0, 0, plug },
	{ "fault", "reset|clear | irq-stuck|irq-lost|busy on|off | garbage|junk SEED|off",
	  "Cause a fault now, at an access (--after N) or later (--in TIME)", 1, 4, fault_run },
	{ "access-time", "TIME", "Make each access take time, and measure irqs_off_ns; 0 ends it",
	  1, 1, slow_accesses },
	{ "irq-delay", "TIME", "Add latency to each interrupt; 0 ends it", 1, 1, delay_interrupts },
	{}
};
