// SPDX-License-Identifier: GPL-2.0-or-later
#include "pins.h"

/* Nothing at the pins interrupts the host, so a pulse train need not wake the emulator. */
static const uint64_t always_calm = UINT64_MAX;

void f403_pins_settle(struct pins *pins)
{
	unsigned int high = pins->conducting | (pins->driven ^ pins->pulsing) | pins->stuck_high;
	unsigned int levels = 0;

	for (int i = 0; i < MAX_CHANNELS; i++) {
		if ((pins->pin[i].wire & high) && !(pins->pin[i].wire & pins->stuck_low))
			levels |= BIT(i);
	}
	f403_trace_add(pins->trace, SIGNAL_PIN, levels ^ pins->levels, levels);
	pins->levels = levels;
	pins->changed(pins->context);
}

/* Whether a switch that was opened no later than @pin's was closed goes on conducting. */
static bool overlaps(const struct pin *pin)
{
	const struct pins *pins = pin->pins;

	for_each_channel(channel, pins->conducting & ~pins->closed) {
		const struct pin *other = &pins->pin[channel];

		if (other->switched_at <= pin->switched_at &&
		    other->switching_timer.when > pin->switching_timer.when)
			return true;
	}
	return false;
}

static void end_switching(void *context)
{
	struct pin *pin = context;

	pin->pins->conducting ^= pin->bit;
	if ((pin->pins->conducting & pin->bit) && overlaps(pin))
		pin->pins->overlaps++;
	f403_pins_settle(pin->pins);
}

void f403_pins_set_switches(struct pins *pins, unsigned int channels, unsigned int closed)
{
	unsigned int changes = (closed ^ pins->closed) & channels & pins->fitted;
	const struct f403_options *options = pins->options;

	pins->closed ^= changes;
	pins->closures += __builtin_popcount(changes & closed);
	f403_trace_add(pins->trace, SIGNAL_SWITCH, changes, closed);
	for_each_channel(channel, changes) {
		struct pin *pin = &pins->pin[channel];
		uint64_t delay = closed & pin->bit ? options->close_time : options->open_time;

		pin->switched_at = pins->trace->clock->now;
		/* A switch that returns within its switching time never shows at the pin. */
		if ((closed ^ pins->conducting) & pin->bit)
			sim_timer_after(&pin->switching_timer, delay);
		else
			sim_timer_stop(&pin->switching_timer);
	}
}

static void next_pulse_edge(void *context)
{
	struct pin *pin = context;
	struct pulse_train *train = &pin->train;

	pin->pins->pulsing ^= pin->bit;
	if (pin->pins->pulsing & pin->bit)
		sim_timer_after(&pin->pulse_timer, train->width);
	else if (--train->count)
		sim_timer_after(&pin->pulse_timer, train->period - train->width);
	f403_pins_settle(pin->pins);
}

void f403_pins_pulse(struct pins *pins, unsigned int channels, const struct pulse_train *train)
{
	pins->pulsing &= ~channels;
	for_each_channel(channel, channels) {
		pins->pin[channel].train = *train;
		sim_timer_after(&pins->pin[channel].pulse_timer, train->delay);
	}
	f403_pins_settle(pins);
}

void f403_pins_drive(struct pins *pins, unsigned int channels, unsigned int levels)
{
	for_each_channel(channel, channels)
		sim_timer_stop(&pins->pin[channel].pulse_timer);
	pins->pulsing &= ~channels;
	pins->driven = (pins->driven & ~channels) | (levels & channels);
	f403_pins_settle(pins);
}

void f403_pins_join(struct pins *pins, unsigned int channels)
{
	unsigned int wire = 0;

	for_each_channel(channel, channels)
		wire |= pins->pin[channel].wire;
	for_each_channel(channel, wire)
		pins->pin[channel].wire = wire;
}

void f403_pins_part(struct pins *pins, unsigned int channels)
{
	for (int i = 0; i < MAX_CHANNELS; i++) {
		struct pin *pin = &pins->pin[i];

		pin->wire = channels & pin->bit ? pin->bit : pin->wire & ~channels;
	}
}

void f403_pins_init(struct pins *pins, struct sim_clock *clock, struct trace *trace,
		    void (*changed)(void *context), void *context)
{
	pins->trace = trace;
	pins->changed = changed;
	pins->context = context;
	for (int i = 0; i < MAX_CHANNELS; i++) {
		struct pin *pin = &pins->pin[i];

		pin->pins = pins;
		pin->bit = BIT(i);
		pin->wire = BIT(i);
		sim_timer_init(&pin->switching_timer, clock, end_switching, pin);
		sim_timer_init(&pin->pulse_timer, clock, next_pulse_edge, pin);
		pin->pulse_timer.calm_until = &always_calm;
	}
}
