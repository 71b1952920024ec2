// SPDX-License-Identifier: GPL-2.0-only
/*
 * Listening to the line before joining it, which answers two questions.
 *
 * Does another node have our ID? The chip shows that as soon as the other answers a
 * token, so it is enough to know that the token has been everywhere. Waiting for the
 * data sheet's worst case, the lost-token time, is the last resort.
 *
 * Do the other nodes speak as we do? A ring at another bit rate sounds like activity
 * without any token (6.8.2). We would be noise to it in turn, and so would stop it.
 */
#include "card.h"

/*
 * A rotation has at most 255 tokens, and so has the sweep that ends a
 * reconfiguration. Polling misses some, and never counts one twice.
 */
#define COM_ENOUGH_TOKENS	288
/*
 * Long frames make tokens rare. But a node sends one frame a turn, so this many from one source
 * span two rotations.
 */
#define COM_ENOUGH_FRAMES	3
/* The burst of a joining node has no token either, and several nodes may join in a row. */
#define COM_ENOUGH_BURSTS	12

void com_listen_start(struct com_listen *listen)
{
	*listen = (struct com_listen){ .since = ktime_get() };
}

void com_listen_hear_frame(struct com_listen *listen, u8 source)
{
	if (++listen->frames[source] >= COM_ENOUGH_FRAMES)
		listen->went_round = true;
}

/* Tells whether @duration has passed since both @event and the start of listening. */
static bool com_listen_has_passed(const struct com_listen *listen, const struct com_news *news,
				  ktime_t event, u64 duration)
{
	return news->seen.polled > ktime_add_ns(max(event, listen->since), duration);
}

/* A working ring at any setting pauses for less than a burst, so such a pause ends a run. */
static bool com_listen_hears_noise(struct com_listen *listen, const struct com_timing *timing,
				   const struct com_news *news)
{
	ktime_t now = news->seen.activity;

	if (!news->activity)
		return false;
	listen->tokenless_since = news->token ? 0 : listen->tokenless_since ?: now;
	if (news->token || now > ktime_add_ns(listen->noise_until, timing->burst))
		listen->noise_since = now;
	listen->noise_until = now;

	if (now > ktime_add_ns(listen->noise_since, COM_ENOUGH_BURSTS * timing->burst))
		return true;
	/* After a long silence, the first activity is a node's burst, and its tokens need time. */
	return com_listen_has_passed(listen, news, news->seen.token, 2 * timing->reconfiguration) &&
	       com_listen_has_passed(listen, news, listen->tokenless_since,
				     timing->reconfiguration);
}

/*
 * A ring is silent for a while as it reconfigures, and for longer at a lower rate. With
 * @has_company, which says that there may be one, we outwait the slowest.
 */
enum com_verdict com_listen_judge(struct com_listen *listen, const struct com_timing *timing,
				  const struct com_news *news, bool has_company)
{
	if (news->reconfigurations) {
		listen->tokens = 0;
		listen->went_round = false;
		memset(listen->frames, 0, sizeof(listen->frames));
	} else if (news->token && ++listen->tokens >= COM_ENOUGH_TOKENS) {
		listen->went_round = true;
	}

	if (com_listen_hears_noise(listen, timing, news))
		return COM_LINE_HAS_NO_TOKENS;
	if (com_listen_has_passed(listen, news, news->seen.activity,
				  has_company ? timing->slowest_silence : timing->silence))
		return COM_LINE_IS_SILENT;

	/* The last resort is for a ring that reconfigures too often to go round. */
	if (listen->went_round ||
	    (news->token && com_listen_has_passed(listen, news, 0,
						  timing->token_timeout + timing->reconfiguration)))
		return COM_LINE_HAS_TOKENS;
	return COM_UNDECIDED;
}
