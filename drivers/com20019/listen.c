// SPDX-License-Identifier: GPL-2.0-only
/*
 * How long to listen for a duplicate ID. The chip shows one as soon as the twin
 * answers a token, so it is enough to know that the token has been everywhere.
 * Waiting for the data sheet's worst case, 6.72 s, is only the last resort.
 */
#include "card.h"

/*
 * A rotation has at most 255 tokens, and so has the sweep that ends a
 * reconfiguration. Polling misses some, and never counts one twice.
 */
#define COM_ENOUGH_TOKENS	288
/* Long frames make tokens rare. But a node sends one frame a turn, so these span two rotations. */
#define COM_ENOUGH_FRAMES	3

void com_listen_start(struct com_listen *listen)
{
	*listen = (struct com_listen){ .since = ktime_get() };
}

void com_listen_hear_frame(struct com_listen *listen, u8 source)
{
	if (++listen->frames[source] >= COM_ENOUGH_FRAMES)
		listen->went_round = true;
}

/* Whether @duration has passed since both @event and the start. */
static bool com_has_passed(const struct com_listen *listen, const struct com_news *news,
			   ktime_t event, u64 duration)
{
	return news->seen.polled > ktime_add_ns(max(event, listen->since), duration);
}

bool com_listen_is_done(struct com_listen *listen, const struct com_timing *timing,
			const struct com_news *news)
{
	if (news->reconfigurations)
		*listen = (struct com_listen){ .since = listen->since };
	else if (news->token && ++listen->tokens >= COM_ENOUGH_TOKENS)
		listen->went_round = true;

	/* Otherwise: an empty line, one with nothing but noise, and one that never settles. */
	return listen->went_round ||
	       com_has_passed(listen, news, news->seen.activity, timing->silence) ||
	       com_has_passed(listen, news, news->seen.token, 2 * timing->reconfiguration) ||
	       com_has_passed(listen, news, 0, timing->token_timeout + timing->reconfiguration);
}
