// SPDX-License-Identifier: GPL-2.0-only
/*
 * Finding the bit rate and line code of a ring, with the transmitter off. A ring at any
 * setting is activity to the chip, but only the right setting shows tokens. So the hunt
 * tunes the chip to each in turn, and goes round until one has tokens or all have failed.
 *
 * The rates that need the clock multiplier come last, since setting it cannot be undone.
 * The highest of them is tried first, and the prescaler then reaches the one below it.
 */
#include "card.h"

/* This is the time of three long frames, each of which is followed by a token. */
#define COM_DWELL_BITS		20000
#define COM_LEAST_DWELL		(8 * COM_POLL_ROTATION)
/* Noise may pass for a token once. */
#define COM_TOKENS_TO_BELIEVE	2
/* A burst is activity without a token too, so a setting fails only after so many tries. */
#define COM_STRIKES		3
/* Activity that comes and goes might otherwise keep a hunt going for ever. */
#define COM_LONGEST_HUNT_MS	10000

static int com_hunt_tune(struct com_card *card)
{
	struct com_hunt *hunt = &card->hunt;
	u64 dwell = COM_DWELL_BITS * com_bit_ns(hunt->line.bit_rate);
	int error;

	/* A hardware reset during the hunt may have led to another multiplier. */
	if (!com_has_rate(&card->chip, hunt->line.bit_rate))
		return -EIO;
	error = com_chip_reset(&card->chip, &card->settings, hunt->line.bit_rate,
			       hunt->line.line_code);
	com_chip_doubt_setting(&card->chip);

	hunt->tokens = 0;
	hunt->heard_here = false;
	hunt->dwell_until = ktime_add_ns(ktime_get(), max_t(u64, dwell, COM_LEAST_DWELL));
	return error;
}

/*
 * Begins with the setting in force, which is the likeliest. Returns an error if the chip
 * fails. @line_code is the only one to try, or FIP_ARCNET_DEFAULT_CODE for all.
 */
int com_hunt_start(struct com_card *card, u32 line_code, bool may_multiply)
{
	const struct com_chip *chip = &card->chip;
	struct com_hunt *hunt = &card->hunt;
	int error;

	*hunt = (struct com_hunt){
		.running = true,
		.ended = hunt->ended,
		.may_multiply = may_multiply,
		.tries_both_codes = !line_code && chip->has_dipulse,
		.began = ktime_get(),
		.line = { .bit_rate = card->settings.bit_rate, .line_code = card->line_code },
	};
	com_card_kick(card);
	error = com_hunt_tune(card);

	/* Only now is the multiplier known, since nothing watches an idle chip for resets. */
	hunt->lowest = com_lowest_rate(chip, chip->multiplier);
	hunt->line.lowest_tried = hunt->lowest;
	hunt->line.highest_tried = chip->multiplier * com_default_rate(chip);
	return error;
}

static u8 *com_hunt_strikes(struct com_hunt *hunt)
{
	return &hunt->strikes[ilog2(hunt->line.bit_rate / FIP_ARCNET_MIN_RATE)]
			     [hunt->line.line_code == FIP_ARCNET_DIPULSE];
}

/* Moves on to the next setting that has not failed, and returns false if there is none. */
static bool com_hunt_advance(struct com_hunt *hunt)
{
	struct fip_arcnet_line *line = &hunt->line;
	unsigned int i;

	for (i = 0; i < sizeof(hunt->strikes); i++) {
		if (hunt->tries_both_codes)
			line->line_code = line->line_code == FIP_ARCNET_DIPULSE ?
					  FIP_ARCNET_BACKPLANE : FIP_ARCNET_DIPULSE;
		if (!hunt->tries_both_codes || line->line_code == FIP_ARCNET_DIPULSE)
			line->bit_rate = line->bit_rate > hunt->lowest ? line->bit_rate / 2 :
									 line->highest_tried;
		if (*com_hunt_strikes(hunt) < COM_STRIKES)
			return true;
	}
	return false;
}

static bool com_hunt_multiply(struct com_card *card)
{
	u32 highest = com_highest_rate(&card->chip);
	struct com_hunt *hunt = &card->hunt;

	if (!hunt->may_multiply || hunt->line.highest_tried == highest)
		return false;
	hunt->lowest = 2 * hunt->line.highest_tried;
	hunt->line.highest_tried = highest;
	hunt->line.bit_rate = highest;
	return true;
}

/* Ends the hunt for those who wait for it, which gives them @error. */
void com_hunt_end(struct com_card *card, int error)
{
	struct com_hunt *hunt = &card->hunt;

	if (!hunt->running)
		return;
	hunt->running = false;
	hunt->ended.error = error;
	hunt->ended.line = hunt->line;
	WRITE_ONCE(hunt->ended.count, hunt->ended.count + 1);
	fip_device_wake(card->fdev);
}

static enum com_verdict com_hunt_give_up(struct com_card *card, enum com_verdict verdict)
{
	struct fip_arcnet_line *line = &card->hunt.line;

	line->flags = verdict == COM_LINE_IS_SILENT ? FIP_ARCNET_LINE_IS_SILENT : 0;
	line->bit_rate = 0;
	line->line_code = 0;
	com_hunt_end(card, 0);
	return verdict;
}

/* Returns an enum com_verdict, or an error if the chip fails. A verdict ends the hunt. */
int com_hunt_step(struct com_card *card, const struct com_news *news)
{
	struct com_hunt *hunt = &card->hunt;
	ktime_t now = news->seen.polled;

	hunt->heard_here |= news->activity;
	hunt->tokens += news->token;
	if (hunt->tokens >= COM_TOKENS_TO_BELIEVE) {
		com_hunt_end(card, 0);
		return COM_LINE_HAS_TOKENS;
	}
	if (now > ktime_add_ns(max(hunt->began, news->seen.activity),
			       card->timing.slowest_silence))
		return com_hunt_give_up(card, COM_LINE_IS_SILENT);
	if (now < hunt->dwell_until)
		return COM_UNDECIDED;

	*com_hunt_strikes(hunt) += hunt->heard_here && !hunt->tokens;
	if (now > ktime_add_ms(hunt->began, COM_LONGEST_HUNT_MS) ||
	    (!com_hunt_advance(hunt) && !com_hunt_multiply(card)))
		return com_hunt_give_up(card, COM_LINE_HAS_NO_TOKENS);
	return com_hunt_tune(card) ?: COM_UNDECIDED;
}
