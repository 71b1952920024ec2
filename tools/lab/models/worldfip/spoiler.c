// SPDX-License-Identifier: GPL-2.0-or-later
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "spoiler.h"

#define ALL_FRAMES	UINT64_MAX

static bool parse_seed(struct wf_order *order, struct call *call, const char *text)
{
	uint64_t seed;

	if (!call_parse_uint(call, text, 0, UINT32_MAX, &seed))
		return false;
	order->random[1] = seed & 0xffff;
	order->random[2] = seed >> 16;
	return true;
}

static bool parse_argument(struct wf_order *order, const struct wf_wire *wire, struct call *call,
			   const char *argument)
{
	const char *count = wf_option(argument, "count");
	const char *skip = wf_option(argument, "skip");
	const char *every = wf_option(argument, "every");
	const char *chance = wf_option(argument, "chance");
	const char *seed = wf_option(argument, "seed");

	if (count && !strcasecmp(count, "all")) {
		order->count = ALL_FRAMES;
		return true;
	}
	if (count)
		return call_parse_uint(call, count, 1, UINT32_MAX, &order->count);
	if (skip)
		return call_parse_uint(call, skip, 0, UINT32_MAX, &order->skip);
	if (every)
		return call_parse_uint(call, every, 1, UINT32_MAX, &order->every);
	if (chance)
		return call_parse_uint(call, chance, 1, 100, &order->percent);
	if (seed)
		return parse_seed(order, call, seed);
	return wf_filter_parse(&order->filter, wire, call, argument);
}

int wf_spoiler_order(struct wf_spoiler *spoiler, const struct wf_wire *wire, struct call *call,
		     bool lose)
{
	struct wf_order order = { .lose = lose, .every = 1, .percent = 100, .random = { 1 } };

	for (int i = 0; i < call->argc; i++)
		if (!parse_argument(&order, wire, call, call->argv[i]))
			return CALL_BAD_USAGE;
	if (!order.count)
		order.count = order.every > 1 || order.percent < 100 ? ALL_FRAMES : 1;
	if (spoiler->num_orders == WF_MAX_ORDERS)
		return call_fail(call, "%d orders are waiting already; 'ok' drops them",
				 WF_MAX_ORDERS);
	spoiler->orders[spoiler->num_orders++] = order;
	return CALL_DONE;
}

static bool strikes(struct wf_order *order, const struct wf_transmission *transmission)
{
	if (!wf_filter_matches(&order->filter, wf_frame_type_index(&transmission->frame),
			       transmission->identifier, transmission->sender->tap))
		return false;
	if (order->skip) {
		order->skip--;
		return false;
	}
	return !(++order->matched % order->every) &&
	       (uint64_t)nrand48(order->random) % 100 < order->percent;
}

void wf_spoiler_apply(struct wf_spoiler *spoiler, struct wf_transmission *transmission)
{
	struct wf_order *order = spoiler->orders, *end = order + spoiler->num_orders;
	struct wf_frame *frame = &transmission->frame;

	if (transmission->padding)
		return;
	while (order < end && !strikes(order, transmission))
		order++;
	if (order == end)
		return;

	if (order->lose) {
		transmission->lost = true;
		spoiler->lost++;
	} else {
		frame->bytes[frame->length - 1] ^= 1;
		spoiler->corrupted++;
	}
	if (order->count != ALL_FRAMES && !--order->count) {
		memmove(order, order + 1, (end - order - 1) * sizeof(*order));
		spoiler->num_orders--;
	}
}
