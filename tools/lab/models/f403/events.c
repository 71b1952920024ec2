// SPDX-License-Identifier: GPL-2.0-or-later
/* Each signal of the trace is also an event for plants. */
#include <strings.h>

#include "channels.h"
#include "f403.h"
#include "parse.h"
#include "sim/event.h"

void f403_announce(struct trace *trace, enum trace_signal signal, unsigned int channel, bool value)
{
	event_announce(&container_of(trace, struct f403, trace)->part, signal, channel, NULL, 0,
		       "%u.%u %d", channel / GROUP_CHANNELS + 1, channel % GROUP_CHANNELS + 1,
		       value);
}

static bool parse_channel(struct part *part, struct call *call, const char *text,
			  unsigned int *channel)
{
	unsigned int channels;

	if (f403_parse_channels(f403_of(part), text, &channels)) {
		call_refuse(call);
		return false;
	}
	if (channels & (channels - 1)) {
		call_bad_usage(call, "'%s' is several channels; watch one, such as 1.1", text);
		return false;
	}
	*channel = ffs((int)channels) - 1;
	return true;
}

static void wake_for_pulses(struct part *part)
{
	for (int i = 0; i < MAX_CHANNELS; i++)
		f403_of(part)->pins.pin[i].pulse_timer.calm_until = NULL;
}

const struct part_events f403_events = {
	.kinds = f403_signal_names,
	.parse_subject = parse_channel,
	.watched = wake_for_pulses,
};
