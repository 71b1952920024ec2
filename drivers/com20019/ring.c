// SPDX-License-Identifier: GPL-2.0-only
/*
 * Joining the ring, following it and leaving it. A card is in one of these states:
 *
 *   OFF            Nobody wants it. From here, a user brings it to LISTENING, or to NO_ID.
 *   LISTENING      It is off the line, and listen.c judges whether it may join.
 *   SEARCHING      It is on the line, but no other node passes it the token.
 *   UP             The token goes round.
 *   RECONFIGURING  The token was lost. The ring is UP again soon, or the card is SEARCHING.
 *   NO_TOKENS      It heard a ring that it cannot understand. It listens again once
 *                  the line has tokens or has fallen silent.
 *   DUPLICATE      Another node has its ID.
 *   NODE_LIMIT     Its reconfiguration timer ran out before each ring could form.
 *   NO_ID          It has no ID. It tries again from these three states only for a new
 *                  user, new settings or a reset.
 *   NO_RATE        It is to find the ring's rate, and waits for something to listen to.
 *   FAULT          The chip was given up, and is tried again each second while it is wanted.
 *
 * Every state but SEARCHING, UP and RECONFIGURING is entered with a reset of the chip.
 * In those states, apart from FAULT, a hunt (see hunt.c) may have the chip, and the state
 * then waits for its verdict. A survey is a hunt whose caller only wants the result.
 */
#include "card.h"

#define COM_RETRY_MS		1000
#define COM_MAX_RECOVERIES	3
#define COM_HUNT_AGAIN_MS	5000
/* A ring is looked at so many times while it forms, if COM_POLL_SILENCE allows. */
#define COM_POLLS_TO_FORM	32

/* The first token may come before our own search for a successor. The second comes after. */
#define COM_TURNS_TO_SETTLE	2
/* A node that was there first gives its twin time to leave. */
#define COM_TURNS_TO_YIELD	20
/* Joining sends one burst, and a damaged token may cause a second. */
#define COM_MAX_FUTILE_BURSTS	2

static const enum fip_state com_device_states[] = {
	[FIP_ARCNET_RING_OFF] = FIP_STATE_STOPPED,
	[FIP_ARCNET_RING_LISTENING] = FIP_STATE_STARTING,
	[FIP_ARCNET_RING_SEARCHING] = FIP_STATE_STARTING,
	[FIP_ARCNET_RING_UP] = FIP_STATE_RUNNING,
	[FIP_ARCNET_RING_RECONFIGURING] = FIP_STATE_RUNNING,
	[FIP_ARCNET_RING_DUPLICATE] = FIP_STATE_FAILED,
	[FIP_ARCNET_RING_NO_ID] = FIP_STATE_FAILED,
	[FIP_ARCNET_RING_FAULT] = FIP_STATE_FAILED,
	[FIP_ARCNET_RING_NO_TOKENS] = FIP_STATE_FAILED,
	[FIP_ARCNET_RING_NODE_LIMIT] = FIP_STATE_FAILED,
	[FIP_ARCNET_RING_NO_RATE] = FIP_STATE_STARTING,
};

/* Returns the reason why the card does not join, as a negative errno, or 0. */
int com_ring_refusal(const struct com_card *card)
{
	switch (READ_ONCE(card->ring.state)) {
	case FIP_ARCNET_RING_DUPLICATE:
		return -EADDRINUSE;
	case FIP_ARCNET_RING_NO_ID:
		return -EADDRNOTAVAIL;
	case FIP_ARCNET_RING_NO_TOKENS:
		return -EPROTO;
	case FIP_ARCNET_RING_NODE_LIMIT:
		return -ERANGE;
	case FIP_ARCNET_RING_NO_RATE:
		return -ENOLINK;
	case FIP_ARCNET_RING_FAULT:
		return READ_ONCE(card->ring.was_pulled) ? -ENODEV : -EIO;
	default:
		return 0;
	}
}

/* Like com_ring_refusal(), but NO_RATE is no error: the card will join when there is a ring. */
int com_ring_join_error(const struct com_card *card)
{
	int refusal = com_ring_refusal(card);

	return refusal == -ENOLINK ? 0 : refusal;
}

/* Makes all who wait for the ring look at it again. */
void com_ring_wake(struct com_card *card)
{
	fip_device_wake(card->fdev);
	wake_up_all(&card->ring.join_wait);
}

static void com_unsettle(struct com_card *card)
{
	card->ring.settled = false;
	card->ring.turns = 0;
	card->map.probing = false;
}

static void com_enter(struct com_card *card, enum fip_arcnet_ring_state state, u8 next_id)
{
	struct fip_arcnet_ring_event event = {
		.state = state,
		.node_id = card->settings.node_id,
		.next_id = next_id,
	};

	if (state == card->ring.state && next_id == card->ring.next_id)
		return;
	WRITE_ONCE(card->ring.state, state);
	card->ring.next_id = next_id;
	fip_device_post(card->fdev, FIP_ARCNET_EVENT_RING, ktime_get(), &event, sizeof(event));
	fip_device_set_state(card->fdev, com_device_states[state]);

	com_net_update_carrier(card);
	if (!com_has_ring(card)) {
		com_unsettle(card);
		com_map_clear(card);
	}
	if (com_ring_refusal(card))
		com_tx_refuse_requests(card);
	com_ring_wake(card);
}

bool com_ring_is_wanted(const struct com_card *card)
{
	const struct com_ring *ring = &card->ring;

	return card->net.up || ring->writers || card->settings.flags & FIP_ARCNET_STAY_ON_LINE ||
	       (com_is_on_line(card) && ktime_before(ktime_get(), ring->linger_until));
}

/* Received frames are taken out of the chip before its reset, since it has acknowledged them. */
void com_ring_leave_line(struct com_card *card, enum fip_arcnet_outcome outcome)
{
	if (!com_is_on_line(card))
		return;
	com_chip_set_on_line(&card->chip, false);
	com_card_drain(card);
	com_tx_abort(card, outcome);
}

/* Enters FAULT. Sleepers wake before the core removes a pulled card, so that is noted here. */
static void com_give_up(struct com_card *card, const char *reason)
{
	com_ring_leave_line(card, FIP_ARCNET_ABORTED);
	com_hunt_end(card, -EIO);
	com_chip_silence(&card->chip);
	WRITE_ONCE(card->ring.was_pulled, fip_pci_check_presence(card->fdev) == -ENODEV);
	if (!card->ring.was_pulled && card->ring.state != FIP_ARCNET_RING_FAULT)
		dev_err_ratelimited(card->dev, "the chip %s\n", reason);
	card->ring.recoveries = 0;
	card->ring.retry_at = ktime_add_ms(ktime_get(), COM_RETRY_MS);
	com_enter(card, FIP_ARCNET_RING_FAULT, 0);
}

static int com_lose_chip(struct com_card *card)
{
	com_give_up(card, "does not answer");
	return com_ring_refusal(card);
}

/* A trial or a hunt may have set the clock multiplier, which rules the lowest rates out. */
static void com_keep_rate_possible(struct com_card *card)
{
	if (com_has_rate(&card->chip, card->settings.bit_rate))
		return;
	if (!com_finds_rate(&card->settings))
		dev_notice(card->dev, "%s is now at %s, since its clock multiplier rules %s out\n",
			   card->chip.name, com_rate_name(com_default_rate(&card->chip)),
			   com_rate_name(card->settings.bit_rate));
	WRITE_ONCE(card->settings.bit_rate, com_default_rate(&card->chip));
	com_chip_timing(&card->settings, &card->timing);
}

/* Leaves the line with a freshly reset chip, and enters @state if that works. */
static int com_reset_into(struct com_card *card, enum fip_arcnet_ring_state state)
{
	com_ring_leave_line(card, FIP_ARCNET_ABORTED);
	com_hunt_end(card, -EBUSY);
	card->ring.own_reconfigurations = 0;
	card->ring.futile_bursts = 0;
	card->ring.stranger_at = 0;
	com_card_kick(card);
	com_keep_rate_possible(card);
	if (com_chip_reset(&card->chip, &card->settings, card->settings.bit_rate, card->line_code))
		return com_lose_chip(card);
	com_enter(card, state, 0);
	return 0;
}

void com_ring_set_options(struct com_card *card)
{
	bool receive_all = card->ring.state == FIP_ARCNET_RING_LISTENING || card->net.promiscuous;

	com_chip_set_options(&card->chip, receive_all, card->settings.nak_limit);
}

static int com_begin_listening(struct com_card *card)
{
	int error = com_reset_into(card, FIP_ARCNET_RING_LISTENING);

	if (error)
		return error;
	com_listen_start(&card->listen);
	com_ring_set_options(card);
	com_chip_start_receiver(&card->chip);
	return 0;
}

static int com_begin_hunt(struct com_card *card, u32 line_code, bool may_multiply)
{
	return com_hunt_start(card, line_code, may_multiply) ? com_lose_chip(card) : 0;
}

/* Resets the chip, and begins to join if the card is wanted. */
int com_ring_restart(struct com_card *card)
{
	lockdep_assert_held(&card->lock);

	/* com_ring_resume() will restart a halted card. */
	if (card->ring.halted)
		return 0;
	if (!com_ring_is_wanted(card)) {
		card->ring.recoveries = 0;
		return com_reset_into(card, FIP_ARCNET_RING_OFF);
	}
	if (!card->settings.node_id)
		return com_reset_into(card, FIP_ARCNET_RING_NO_ID);

	/* The chip has been watching the line, and the reset makes it forget what it heard. */
	if (card->ring.state == FIP_ARCNET_RING_OFF && com_chip_has_heard_activity(&card->chip))
		card->ring.has_company = true;
	if (!com_finds_rate(&card->settings))
		return com_begin_listening(card);
	return com_reset_into(card, FIP_ARCNET_RING_LISTENING) ?:
	       com_begin_hunt(card, card->settings.line_code, true);
}

/* Begins a hunt for a caller who only wants to know its result, unless one is running. */
int com_ring_survey(struct com_card *card, bool may_multiply)
{
	const struct com_chip *chip = &card->chip;
	unsigned int multiplier = com_multiplier_for(chip, com_highest_rate(chip));

	if (card->hunt.running)
		return 0;
	if (card->ring.state == FIP_ARCNET_RING_FAULT)
		return com_ring_refusal(card);
	if (com_is_on_line(card) || card->ring.state == FIP_ARCNET_RING_LISTENING ||
	    card->ring.halted)
		return -EBUSY;
	return com_begin_hunt(card, FIP_ARCNET_DEFAULT_CODE, may_multiply &&
			      card->settings.bit_rate >= com_lowest_rate(chip, multiplier));
}

/* The card has a new user, for whom a refused join is tried again. */
void com_ring_want(struct com_card *card)
{
	if (!com_is_on_line(card) && card->ring.state != FIP_ARCNET_RING_LISTENING)
		com_ring_restart(card);
}

/* The card may have lost its last user. */
void com_ring_release(struct com_card *card)
{
	if (card->ring.state != FIP_ARCNET_RING_OFF && card->ring.state != FIP_ARCNET_RING_FAULT &&
	    !com_ring_is_wanted(card))
		com_ring_restart(card);
}

void com_ring_recover(struct com_card *card, enum com_trouble trouble)
{
	if (trouble != COM_ABSENT) {
		fip_count(card->fdev, COM_CHIP_RESETS);
		dev_notice_ratelimited(card->dev, "the chip %s\n",
				       trouble == COM_WAS_RESET ? "was reset" : "makes no sense");
	}
	if (++card->ring.recoveries > COM_MAX_RECOVERIES)
		com_give_up(card, "keeps failing");
	else
		com_ring_restart(card);
}

void com_ring_rescan(struct com_card *card)
{
	com_unsettle(card);
	com_map_probe_all(card);
	com_card_kick(card);
}

static void com_refuse_duplicate(struct com_card *card)
{
	fip_count(card->fdev, COM_DUPLICATE_IDS);
	dev_notice_ratelimited(card->dev, "staying off the line: another node has ID %u (0x%02x)\n",
			       card->settings.node_id, card->settings.node_id);
	com_reset_into(card, FIP_ARCNET_RING_DUPLICATE);
}

static void com_refuse_noise(struct com_card *card)
{
	dev_notice_ratelimited(card->dev,
			       "staying off the line: it has activity but no tokens at %s\n",
			       com_finds_rate(&card->settings) ? "any rate" :
			       com_rate_name(card->settings.bit_rate));
	card->ring.retry_at = ktime_add_ms(ktime_get(), COM_HUNT_AGAIN_MS);
	com_reset_into(card, FIP_ARCNET_RING_NO_TOKENS);
	com_listen_start(&card->listen);
}

static void com_refuse_node_limit(struct com_card *card)
{
	dev_notice_ratelimited(card->dev,
			       "leaving the line: the ring cannot form in the time that max_nodes = %u allows\n",
			       card->settings.max_nodes);
	com_reset_into(card, FIP_ARCNET_RING_NODE_LIMIT);
}

/*
 * A twin that is alone answers no token. It shows only in the ring that it forms with us.
 * That needs our burst, which a chip may hold back until its lost-token timer runs out.
 */
static void com_go_on_line(struct com_card *card, bool has_company)
{
	card->ring.has_company = has_company;
	WRITE_ONCE(card->ring.on_probation, has_company);
	card->ring.probation_until = ktime_add_ns(ktime_get(), card->timing.token_timeout +
							       2 * card->timing.grace);
	com_enter(card, FIP_ARCNET_RING_SEARCHING, 0);
	com_ring_set_options(card);
	com_chip_set_on_line(&card->chip, true);
}

static void com_listen(struct com_card *card, const struct com_news *news)
{
	enum com_verdict verdict;

	card->ring.has_company |= news->activity;
	verdict = com_listen_judge(&card->listen, &card->timing, news, card->ring.has_company);
	if (news->own_id && com_chip_is_old(&card->chip) && !card->listen.has_seen_twin) {
		/* Such a chip may report once on the ID that it had before (A.2.2). */
		com_listen_start(&card->listen);
		card->listen.has_seen_twin = true;
	} else if (news->own_id) {
		com_refuse_duplicate(card);
	} else if (verdict == COM_LINE_HAS_NO_TOKENS) {
		com_refuse_noise(card);
	} else if (verdict != COM_UNDECIDED) {
		com_go_on_line(card, verdict == COM_LINE_HAS_TOKENS);
	}
}

static void com_join_what_was_found(struct com_card *card, enum com_verdict verdict)
{
	if (verdict == COM_LINE_IS_SILENT) {
		com_reset_into(card, FIP_ARCNET_RING_NO_RATE);
	} else if (verdict == COM_LINE_HAS_NO_TOKENS) {
		com_refuse_noise(card);
	} else {
		WRITE_ONCE(card->settings.bit_rate, card->hunt.line.bit_rate);
		card->line_code = card->hunt.line.line_code;
		com_chip_timing(&card->settings, &card->timing);
		com_begin_listening(card);
	}
}

/* Surveys that follow each other must not keep a card from a line that suits it again. */
static void com_end_survey(struct com_card *card, enum com_verdict verdict)
{
	const struct fip_arcnet_line *found = &card->hunt.line;
	enum fip_arcnet_ring_state state = card->ring.state;
	bool suits = com_finds_rate(&card->settings) ? verdict == COM_LINE_HAS_TOKENS :
		     verdict == COM_LINE_IS_SILENT || (found->bit_rate == card->settings.bit_rate &&
						       found->line_code == card->line_code);

	if (suits && (state == FIP_ARCNET_RING_NO_TOKENS || state == FIP_ARCNET_RING_NO_RATE))
		com_ring_restart(card);
	else
		com_reset_into(card, state);
}

static void com_hunt(struct com_card *card, const struct com_news *news)
{
	int verdict = com_hunt_step(card, news);

	card->ring.has_company |= news->activity;
	if (verdict < 0)
		com_lose_chip(card);
	else if (verdict != COM_UNDECIDED && card->ring.state == FIP_ARCNET_RING_LISTENING)
		com_join_what_was_found(card, verdict);
	else if (verdict != COM_UNDECIDED)
		com_end_survey(card, verdict);
}

/* Listening harms nobody, so a burst of noise need not keep a card off the line for good. */
static void com_outwait_noise(struct com_card *card, const struct com_news *news)
{
	if (news->token ||
	    (com_finds_rate(&card->settings) && news->seen.polled > card->ring.retry_at) ||
	    com_listen_judge(&card->listen, &card->timing, news, true) == COM_LINE_IS_SILENT)
		com_ring_restart(card);
}

static void com_end_probation(struct com_card *card)
{
	WRITE_ONCE(card->ring.on_probation, false);
	com_ring_wake(card);
}

static void com_note_reconfiguration(struct com_card *card, const struct com_news *news)
{
	struct fip_arcnet_reconfiguration_event event = { .own = news->own_reconfiguration };

	fip_count_add(card->fdev, COM_RECONFIGURATIONS, news->reconfigurations);
	card->netdev->stats.collisions += news->reconfigurations;
	if (event.own) {
		fip_count(card->fdev, COM_OWN_RECONFIGURATIONS);
		card->ring.own_reconfigurations++;
		card->ring.futile_bursts += card->ring.has_company;
		card->ring.probation_until = min_t(ktime_t, card->ring.probation_until,
						   news->seen.polled + 2 * card->timing.grace);
	} else {
		card->ring.has_company = true;
		if (!com_has_ring(card) && !card->ring.stranger_at)
			card->ring.stranger_at = news->seen.polled;
	}
	fip_device_post(card->fdev, FIP_ARCNET_EVENT_RECONFIGURATION, news->seen.polled, &event,
			sizeof(event));
	com_led_flash(card, COM_LED_RECONFIGURATION);

	com_unsettle(card);
	com_map_probe_all(card);
	if (com_has_ring(card))
		com_enter(card, FIP_ARCNET_RING_RECONFIGURING, 0);
}

static void com_settle(struct com_card *card)
{
	struct com_ring *ring = &card->ring;
	u8 next_id = com_chip_next_id(&card->chip);

	if (next_id == card->settings.node_id) {
		if (ring->on_probation || ring->turns >= COM_TURNS_TO_YIELD)
			com_refuse_duplicate(card);
	} else if (next_id) {
		ring->settled = true;
		ring->own_reconfigurations = 0;
		ring->futile_bursts = 0;
		ring->recoveries = 0;
		ring->has_company = true;
		com_enter(card, FIP_ARCNET_RING_UP, next_id);
		com_map_learn_next_id(card);
		com_end_probation(card);
	}
}

/*
 * A reconfiguration is not a loss. Nor is a long rotation, in which other nodes'
 * tokens keep coming, unless the chip's own timer has given up on ours.
 */
static bool com_ring_is_lost(const struct com_card *card, const struct com_sightings *seen)
{
	u64 grace = card->timing.grace;

	return seen->polled > ktime_add_ns(seen->token, grace) ||
	       seen->polled > ktime_add_ns(seen->own_id, card->timing.token_timeout + grace);
}

/* Only a reset gets frames out of a transmitter that has no token. */
static void com_start_over(struct com_card *card)
{
	com_ring_leave_line(card, FIP_ARCNET_TIMED_OUT);
	com_ring_restart(card);
}

static void com_lose_ring(struct com_card *card)
{
	fip_count(card->fdev, COM_RING_LOSSES);
	com_enter(card, FIP_ARCNET_RING_SEARCHING, 0);
	if (card->tx.count)
		com_start_over(card);
}

/*
 * Two kinds of harm show only on the line. A low max_nodes shortens the chip's
 * reconfiguration timer, and if that runs out before the token comes, our burst
 * breaks each ring as it forms. And while we search, nodes at another bit rate never
 * get the silence that they wait for, so we hear their bursts and nothing else.
 *
 * Either looks the same as nodes that were switched off. Listening tells which it is.
 */
static void com_avoid_harm(struct com_card *card, const struct com_news *news)
{
	struct com_ring *ring = &card->ring;
	bool is_impatient = card->settings.max_nodes < FIP_ARCNET_MAX_NODE &&
			    ring->futile_bursts > COM_MAX_FUTILE_BURSTS;

	if (news->token && !news->reconfigurations)
		ring->stranger_at = 0;

	if (is_impatient && ring->on_probation)
		com_refuse_node_limit(card);
	else if (is_impatient || (ring->stranger_at && news->seen.polled >
				  ktime_add_ns(ring->stranger_at, card->timing.grace)))
		com_start_over(card);
}

static void com_follow(struct com_card *card, const struct com_news *news)
{
	struct com_ring *ring = &card->ring;

	if (news->reconfigurations)
		com_note_reconfiguration(card, news);
	else if (ring->settled && news->new_next_id)
		com_unsettle(card);
	else if (!ring->settled && news->own_id && ++ring->turns >= COM_TURNS_TO_SETTLE &&
		 !com_ring_is_lost(card, &news->seen))
		com_settle(card);

	if (com_has_ring(card) && com_ring_is_lost(card, &news->seen))
		com_lose_ring(card);
	if (com_is_on_line(card))
		com_avoid_harm(card, news);
	if (com_is_on_line(card) && ring->on_probation &&
	    news->seen.polled > ring->probation_until)
		com_end_probation(card);
}

static bool com_should_try_again(const struct com_card *card, const struct com_news *news)
{
	if (card->ring.state == FIP_ARCNET_RING_NO_RATE)
		return news->activity;
	return card->ring.state == FIP_ARCNET_RING_FAULT && com_ring_is_wanted(card) &&
	       ktime_after(ktime_get(), card->ring.retry_at);
}

void com_ring_step(struct com_card *card, const struct com_news *news)
{
	com_ring_release(card);

	if (card->hunt.running)
		com_hunt(card, news);
	else if (card->ring.state == FIP_ARCNET_RING_LISTENING)
		com_listen(card, news);
	else if (com_is_on_line(card))
		com_follow(card, news);
	else if (card->ring.state == FIP_ARCNET_RING_NO_TOKENS)
		com_outwait_noise(card, news);
	else if (com_should_try_again(card, news))
		com_ring_restart(card);
}

ktime_t com_ring_poll_interval(const struct com_card *card)
{
	if (card->ring.state == FIP_ARCNET_RING_LISTENING)
		return card->listen.tokens ? COM_POLL_TOKEN : COM_POLL_SILENCE;
	if (com_is_on_line(card) && card->ring.settled)
		return COM_POLL_STEADY;
	if (com_is_on_line(card))
		return clamp_t(ktime_t, card->timing.reconfiguration / COM_POLLS_TO_FORM,
			       COM_POLL_SILENCE, COM_POLL_FORMING);
	if (card->ring.state == FIP_ARCNET_RING_NO_TOKENS ||
	    card->ring.state == FIP_ARCNET_RING_NO_RATE ||
	    (card->ring.state == FIP_ARCNET_RING_FAULT && com_ring_is_wanted(card)))
		return COM_POLL_STEADY;
	return COM_POLL_NEVER;
}

/* Leaves the line, and stops using the chip. Frames that are not yet in it go on waiting. */
void com_ring_halt(struct com_card *card)
{
	spin_lock_bh(&card->lock);
	com_ring_leave_line(card, FIP_ARCNET_ABORTED);
	com_hunt_end(card, -EBUSY);
	com_chip_silence(&card->chip);
	card->ring.halted = true;
	com_enter(card, FIP_ARCNET_RING_OFF, 0);
	spin_unlock_bh(&card->lock);
	com_ring_wake(card);
}

void com_ring_resume(struct com_card *card)
{
	spin_lock_bh(&card->lock);
	card->ring.halted = false;
	com_ring_restart(card);
	spin_unlock_bh(&card->lock);
}
