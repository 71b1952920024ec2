// SPDX-License-Identifier: GPL-2.0-only
/*
 * Changing a card's settings, whole or not at all. Whether new settings work shows
 * only when the card joins with them, which can take many seconds. So they are on
 * trial until then, and the old ones come back if the join is refused.
 *
 * The card runs the trial, and its caller only waits for the result. A caller may
 * therefore go away: "ip link" cannot hold the RTNL for so long, and Ctrl-Z can stop
 * any program. A trial that nobody waits for gives way to the next one.
 */
#include "card.h"

static int com_refuse_rate(struct fip_file *file, const struct com_chip *chip, u32 bit_rate)
{
	u32 rate = com_lowest_rate(chip, chip->multiplier), highest = com_highest_rate(chip);
	char rates[COM_NUM_RATES * sizeof("156.25k, ")];
	size_t length = 0;

	for (; rate <= highest; rate *= 2)
		length += scnprintf(rates + length, sizeof(rates) - length, "%s%s",
				    !length ? "" : rate < highest ? ", " : " or ",
				    com_rate_name(rate));
	return fip_file_fail(file, -EINVAL, "this card's %s runs at %s, not at %u bit/s%s",
			     com_chip_name(chip), rates, bit_rate, chip->multiplier == 1 ? "" :
			     ". Its clock multiplier is set; for others, choose 2.5M and reset the card, or switch it off");
}

/* Tells @file what is wrong with @settings, if anything. */
int com_check_settings(struct fip_file *file, const struct fip_arcnet_settings *settings)
{
	struct com_card *card = fip_device_priv(fip_file_device(file));
	const struct com_chip *chip = &card->chip;
	const char *fault = com_chip_check_settings(chip, settings);

	lockdep_assert_held(&card->lock);

	if (settings->flags & ~(FIP_ARCNET_STAY_ON_LINE | FIP_ARCNET_FIND_RATE) ||
	    !fip_is_zero(settings->reserved))
		return fip_file_fail_reserved(file);
	if (settings->node_id == FIP_ARCNET_BROADCAST)
		return fip_file_fail(file, -EINVAL, "the node ID must be 1 to 255");
	if (settings->framing > FIP_ARCNET_FRAMING_RFC1051)
		return fip_file_fail(file, -EINVAL, "unknown framing %u", settings->framing);
	if (fault)
		return fip_file_fail(file, -EINVAL, "%s", fault);
	if (com_finds_rate(settings))
		return 0;
	if (!com_has_rate(chip, settings->bit_rate))
		return com_refuse_rate(file, chip, settings->bit_rate);

	/* The trial would fail, and would have used up the one change of the multiplier. */
	if (com_has_ring(card) && com_multiplier_for(chip, settings->bit_rate) != chip->multiplier)
		return fip_file_fail(file, -EPROTO,
				     "the ring runs at %s, and joining at %s would stop it; take its other nodes off the line first",
				     com_rate_name(card->settings.bit_rate),
				     com_rate_name(settings->bit_rate));
	return 0;
}

/* A card that finds the rate keeps what it has, for as long as that gives it a ring. */
static void com_adopt_settings(struct com_card *card, const struct fip_arcnet_settings *settings)
{
	const struct fip_arcnet_settings *old = &card->settings;
	bool finds_rate = com_finds_rate(settings);
	u32 bit_rate = finds_rate ? old->bit_rate : settings->bit_rate;
	u32 line_code = settings->line_code ?:
			finds_rate ? card->line_code : card->chip.default_line_code;
	bool must_rejoin = settings->node_id != old->node_id || bit_rate != old->bit_rate ||
			   line_code != card->line_code ||
			   settings->timeout_factor != old->timeout_factor ||
			   settings->max_nodes != old->max_nodes || com_ring_refusal(card) ||
			   card->hunt.running || (finds_rate && !com_has_ring(card));

	/* The last frames in the chip were addressed to the old node ID. */
	if (must_rejoin)
		com_ring_leave_line(card, FIP_ARCNET_ABORTED);

	card->settings = *settings;
	card->settings.bit_rate = bit_rate;
	card->line_code = line_code;
	com_chip_timing(&card->settings, &card->timing);
	if (must_rejoin)
		com_ring_restart(card);
	com_ring_set_options(card);
}

/* Returns the node ID of the latest settings that have passed their trial. */
u8 com_lasting_node_id(const struct com_card *card)
{
	lockdep_assert_held(&card->lock);

	return card->trial.running ? card->trial.fallback.node_id : card->settings.node_id;
}

/*
 * Tries @settings, which have been checked. *@result is -EINPROGRESS until the trial
 * ends, and a caller that leaves sooner must clear com_trial.result. Returns false,
 * and does nothing, while another caller waits for its own trial.
 */
bool com_trial_begin(struct com_card *card, const struct fip_arcnet_settings *settings, int *result)
{
	struct com_trial *trial = &card->trial;

	lockdep_assert_held(&card->lock);

	if (trial->result)
		return false;
	if (!trial->running)
		trial->fallback = card->settings;
	trial->running = true;
	*result = -EINPROGRESS;
	WRITE_ONCE(trial->result, result);

	com_adopt_settings(card, settings);
	com_trial_step(card);
	return true;
}

void com_trial_end(struct com_card *card, int error)
{
	struct com_trial *trial = &card->trial;

	lockdep_assert_held(&card->lock);

	trial->running = false;
	if (error)
		com_adopt_settings(card, &trial->fallback);
	if (trial->result)
		WRITE_ONCE(*trial->result, error);
	WRITE_ONCE(trial->result, NULL);
	com_net_follow_node_id(card);
	com_ring_wake(card);
}

/* A card that is not wanted does not join, so any settings pass. */
void com_trial_step(struct com_card *card)
{
	if (card->trial.running &&
	    (com_has_joined(card) || com_ring_refusal(card) || !com_ring_is_wanted(card)))
		com_trial_end(card, com_ring_join_error(card));
}
