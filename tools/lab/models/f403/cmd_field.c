// SPDX-License-Identifier: GPL-2.0-or-later
/* The verbs that act on the field side: inputs, wires, supplies and faults. */
#include <string.h>

#include "commands.h"

enum fault_name {
	NAME_OVERLOAD, NAME_STUCK_LOW, NAME_STUCK_HIGH, NAME_SHIFT, NAME_5V,
};

static const char *const channel_faults[] = {
	"overload", "stuck-low", "stuck-high", "shift", "5v", NULL
};

/* The first three in the order of the HEALTH_ bits. */
static const char *const board_faults[] = { "temperature", "voltage", "power", "watchdog", NULL };

#define NAME_WATCHDOG	3

int f403_cmd_drive(struct part *part, struct call *call)
{
	struct f403 *f403 = f403_of(part);
	unsigned int channels = 0, levels = 0;

	for (int i = 0; i < call->argc; i++) {
		if (f403_parse_level(f403, call->argv[i], &channels, &levels))
			return call_refuse(call);
	}
	f403_pins_drive(&f403->pins, channels, levels);
	return CALL_DONE;
}

int f403_cmd_pulse(struct part *part, struct call *call)
{
	struct f403 *f403 = f403_of(part);
	struct pulse_train train = { .count = 1, .period = UINT64_MAX };
	const struct setting settings[] = {
		{ "width", AS_DURATION, .value = &train.width },
		{ "count", AS_COUNT, .value = &train.count },
		{ "period", AS_DURATION, .value = &train.period },
		{ "delay", AS_DURATION, .value = &train.delay },
		{ }
	};
	unsigned int channels;

	if (f403_parse_channels(f403, call->argv[0], &channels))
		return call_refuse(call);
	if (!call_parse_settings(call, 1, settings))
		return CALL_BAD_USAGE;
	if (train.width < USEC)
		return call_bad_usage(call, "a pulse needs a width of 1us or more");
	if (train.period == UINT64_MAX)
		train.period = 2 * train.width;
	if (train.period <= train.width)
		return call_bad_usage(call, "the period must be longer than the width");
	f403_pins_pulse(&f403->pins, channels, &train);
	return CALL_DONE;
}

int f403_cmd_wire(struct part *part, struct call *call)
{
	struct f403 *f403 = f403_of(part);

	if (f403_parse_wires(f403, call->argv, call->argc))
		return call_refuse(call);
	f403_pins_settle(&f403->pins);
	return CALL_DONE;
}

int f403_cmd_unwire(struct part *part, struct call *call)
{
	struct f403 *f403 = f403_of(part);
	unsigned int channels = 0, named;

	for (int i = 0; i < call->argc; i++) {
		if (f403_parse_channels(f403, call->argv[i], &named))
			return call_refuse(call);
		channels |= named;
	}
	f403_pins_part(&f403->pins, channels);
	f403_pins_settle(&f403->pins);
	return CALL_DONE;
}

int f403_cmd_supply(struct part *part, struct call *call)
{
	struct f403 *f403 = f403_of(part);
	unsigned int channels;
	uint32_t millivolts;

	if (f403_parse_groups(f403, call->argv[0], &channels) ||
	    f403_parse_volts(call->argv[1], &millivolts))
		return call_refuse(call);
	for (unsigned int i = 0; i < f403->num_groups; i++) {
		if (group_part(channels, i))
			f403->groups[i].supply_mv = millivolts;
	}
	f403_pins_settle(&f403->pins);
	return CALL_DONE;
}

static int fail_board(struct handler *handler, struct call *call)
{
	unsigned int name;

	if (!call_parse_choice(call, call->argv[1], board_faults, &name))
		return CALL_BAD_USAGE;
	if (name == NAME_WATCHDOG)
		handler->watchdog_flag = true;
	else
		f403_handler_set_failing(handler, handler->failing | BIT(name));
	return CALL_DONE;
}

static void fail_groups(struct f403 *f403, unsigned int channels, unsigned int vsv)
{
	for (unsigned int i = 0; i < f403->num_groups; i++) {
		if (group_part(channels, i))
			f403->groups[i].injected_vsv |= vsv;
	}
}

int f403_cmd_fault(struct part *part, struct call *call)
{
	struct f403 *f403 = f403_of(part);
	struct pins *pins = &f403->pins;
	unsigned int channels, name;

	if (!strcmp(call->argv[0], "board"))
		return fail_board(&f403->handler, call);
	if (f403_parse_channels(f403, call->argv[0], &channels))
		return call_refuse(call);
	if (!call_parse_choice(call, call->argv[1], channel_faults, &name))
		return CALL_BAD_USAGE;

	switch (name) {
	case NAME_OVERLOAD:
		pins->overloaded |= channels;
		break;
	case NAME_STUCK_LOW:
		pins->stuck_low |= channels;
		break;
	case NAME_STUCK_HIGH:
		pins->stuck_high |= channels;
		pins->stuck_low &= ~channels;
		break;
	default:
		if (f403_parse_groups(f403, call->argv[0], &channels))
			return call_refuse(call);
		fail_groups(f403, channels, name == NAME_SHIFT ? VSV_SHIFT_ERROR : VSV_5V);
	}
	f403_pins_settle(pins);
	return CALL_DONE;
}

static void mend_channels(struct f403 *f403, unsigned int channels)
{
	struct pins *pins = &f403->pins;

	pins->overloaded &= ~channels;
	pins->stuck_low &= ~channels;
	pins->stuck_high &= ~channels;
	for (unsigned int i = 0; i < f403->num_groups; i++) {
		if (group_part(channels, i) == GROUP_MASK)
			f403->groups[i].injected_vsv = 0;
	}
	f403_pins_settle(pins);
}

int f403_cmd_mend(struct part *part, struct call *call)
{
	struct f403 *f403 = f403_of(part);
	unsigned int channels = f403_all_channels(f403);

	if (call->argc && !strcmp(call->argv[0], "board")) {
		f403_handler_set_failing(&f403->handler, 0);
		return CALL_DONE;
	}
	if (!call->argc)
		f403_handler_set_failing(&f403->handler, 0);
	else if (f403_parse_channels(f403, call->argv[0], &channels))
		return call_refuse(call);
	mend_channels(f403, channels);
	return CALL_DONE;
}
