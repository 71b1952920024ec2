// SPDX-License-Identifier: GPL-2.0-or-later
/* The chip's prescaler and multiplier, and the pauses that it needs without EF (A.2.1). */
#include <inttypes.h>

#include "models/arcnet/com20019_core.h"

#define SLOWEST_PRESCALER	4

#define CKUP_TWICE		0x10
#define CKUP_RESERVED		0x20
#define CKUP_FOUR_TIMES		0x30

/* 1 ms, less the error of a host's calibrated delay: Linux's mdelay(1) takes 992 us here. */
#define MULTIPLIER_SETTLES	(980 * USEC)

/* The chip's own cycle time at 20 MHz, to which a card has to stretch each access. */
#define SHORTEST_ACCESS		200

/* Without the credit, a driver that a real bus slows enough would break the pauses here. */
uint64_t com20019_host_time(const struct com20019 *chip)
{
	return chip->part->clock->now + chip->access_credit;
}

void com20019_credit_access(struct com20019 *chip)
{
	uint64_t taken = chip->part->card->access_time;

	if (taken < SHORTEST_ACCESS)
		chip->access_credit += SHORTEST_ACCESS - taken;
}

static unsigned int prescaler_of(const struct com20019 *chip)
{
	return (chip->setup1 & SETUP1_CKP) >> 1;
}

static bool has_prescaler(const struct com20019 *chip)
{
	const struct com20019_traits *traits = com20019_traits(chip);

	return prescaler_of(chip) <= SLOWEST_PRESCALER &&
	       traits->undivided_rate - prescaler_of(chip) <= traits->top_rate;
}

static enum arc_rate multiplied_rate(const struct com20019 *chip, uint8_t ckup)
{
	return com20019_traits(chip)->undivided_rate + (ckup == CKUP_TWICE) +
	       2 * (ckup == CKUP_FOUR_TIMES);
}

enum arc_rate com20019_rate(const struct com20019 *chip)
{
	if (!has_prescaler(chip))
		return ARC_312K;
	return multiplied_rate(chip, chip->setup2 & SETUP2_CKUP) - prescaler_of(chip);
}

void com20019_check_prescaler(struct com20019 *chip)
{
	if (!has_prescaler(chip))
		com20019_state_violation(chip, "prescaler", "the core runs with prescaler %u",
					 prescaler_of(chip));
}

void com20019_check_ef(struct com20019 *chip)
{
	if (com20019_rate(chip) > ARC_5M && !(chip->setup2 & SETUP2_EF))
		com20019_state_violation(chip, "multiplier", "the core runs above 5M without EF");
}

uint8_t com20019_set_multiplier(struct com20019 *chip, uint8_t setup2)
{
	uint8_t before = chip->setup2 & SETUP2_CKUP, ckup = setup2 & SETUP2_CKUP;

	if (ckup == before)
		return setup2;
	if (ckup == CKUP_RESERVED ||
	    multiplied_rate(chip, ckup) > com20019_traits(chip)->top_rate) {
		part_violation(chip->part, "multiplier", "this chip has no CKUP %u", ckup >> 4);
	} else if (chip->multiplier_changed) {
		com20019_state_violation(chip, "multiplier",
					 "CKUP changes again, from %u to %u, with no hardware reset",
					 before >> 4, ckup >> 4);
	} else {
		chip->multiplier_changed = true;
		chip->clock_stopped = true;
		chip->clock_stopped_at = com20019_host_time(chip);
		return setup2;
	}
	return (setup2 & ~SETUP2_CKUP) | before;
}

void com20019_start_clock(struct com20019 *chip)
{
	uint64_t waited = com20019_host_time(chip) - chip->clock_stopped_at;

	if (waited < MULTIPLIER_SETTLES)
		com20019_state_violation(chip, "multiplier",
					 "command 18 only %" PRIu64 " ns after CKUP changed",
					 waited);
	chip->clock_stopped = false;
}

/* The bit time, or 0 if the chip needs no pauses. Released rigs have none on the COM20019i. */
static uint64_t pause_unit(const struct com20019 *chip)
{
	if (chip->kind == CHIP_COM20019 || (chip->setup2 & SETUP2_EF))
		return 0;
	return arc_timing_for(com20019_rate(chip), ARC_TIMEOUT_1, 0).bit;
}

void com20019_check_command_pause(struct com20019 *chip, uint8_t command)
{
	uint64_t waited = com20019_host_time(chip) - chip->last_command_at;
	uint64_t needed = pause_unit(chip) / 4;

	if (chip->last_command_at && waited < needed)
		com20019_state_violation(chip, "pause",
					 "command %02x comes %" PRIu64 " ns too soon after another",
					 command, needed - waited);
	chip->last_command_at = com20019_host_time(chip);
}

/* A host that chains cannot know of a rise that it has not read, so that one is let pass. */
void com20019_check_enable_pause(struct com20019 *chip, const struct com20019_chain *chain)
{
	uint64_t waited = com20019_host_time(chip) - chain->emptied_at;
	uint64_t needed = pause_unit(chip) / 2;

	if (chain->emptied_at && chain->seen_empty && waited < needed)
		com20019_state_violation(chip, "pause",
					 "%s enabled %" PRIu64 " ns too soon after the last ended",
					 chain->name, needed - waited);
}
