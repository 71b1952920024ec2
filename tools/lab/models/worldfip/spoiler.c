// SPDX-License-Identifier: GPL-2.0-or-later
#include <stdlib.h>
#include <string.h>

#include "spoiler.h"

static bool parse_order(struct wf_order *order, const struct wf_wire *wire, struct call *call)
{
	uint64_t seed = 0;
	const struct setting settings[] = {
		{ "count", AS_COUNT, .value = &order->count },
		{ "skip", AS_NUMBER, &order->skip, .max = UINT32_MAX },
		{ "every", AS_NUMBER, &order->every, .min = 1, .max = UINT32_MAX },
		{ "chance", AS_NUMBER, &order->percent, .min = 1, .max = 100 },
		{ "seed", AS_NUMBER, &seed, .max = UINT32_MAX },
		{ }
	};

	for (int i = 0; i < call->argc; i++) {
		const char *word = call->argv[i];

		if (setting_find(settings, word) ? !call_parse_setting(call, word, settings) :
		    !wf_filter_parse(&order->filter, wire, call, word))
			return false;
	}
	order->random[1] = seed & 0xffff;
	order->random[2] = seed >> 16;
	return true;
}

int wf_spoiler_order(struct wf_spoiler *spoiler, const struct wf_wire *wire, struct call *call,
		     bool lose)
{
	struct wf_order order = { .lose = lose, .every = 1, .percent = 100, .random = { 1 } };

	if (!parse_order(&order, wire, call))
		return CALL_BAD_USAGE;
	if (!order.count)
		order.count = order.every > 1 || order.percent < 100 ? COUNT_ALL : 1;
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
	if (order->count != COUNT_ALL && !--order->count) {
		memmove(order, order + 1, (end - order - 1) * sizeof(*order));
		spoiler->num_orders--;
	}
}
