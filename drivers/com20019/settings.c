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

static void com_adopt_settings(struct com_card *card, const struct fip_arcnet_settings *settings)
{
	const struct fip_arcnet_settings *old = &card->settings;
	bool must_rejoin = settings->node_id != old->node_id ||
			   settings->bit_rate != old->bit_rate ||
			   settings->timeout_factor != old->timeout_factor ||
			   settings->max_nodes != old->max_nodes || com_ring_refusal(card);

	/* The last frames in the chip were addressed to the old node ID. */
	if (must_rejoin)
		com_ring_leave_line(card, FIP_ARCNET_ABORTED);

	card->settings = *settings;
	com_chip_timing(settings, &card->timing);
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
		com_trial_end(card, com_ring_refusal(card));
}
