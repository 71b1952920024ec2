// SPDX-License-Identifier: GPL-2.0-or-later
/* The verbs that only look. */
#include <inttypes.h>
#include <string.h>

#include "commands.h"
#include "listing.h"

static const char *const directions[] = { "input", "output" };
static const char *const currents[] = { "low", "high", "pulsed", "once" };
static const char *const states[] = { "powerup", "unlinked", "configure", "operational" };
static const char *const images[] = { "factory", "user", "fallback", "none" };

/* Both "show" and "flash show" have the name as their second argument. */
static struct listing begin_listing(struct call *call)
{
	return (struct listing){ .call = call, .wanted = call->argc > 1 ? call->argv[1] : NULL };
}

static void list_channel(struct listing *listing, const struct f403 *f403, unsigned int number)
{
	const struct binio *group = &f403->groups[number / GROUP_CHANNELS];
	const struct binio_registers *regs = &group->regs;
	unsigned int channel = number % GROUP_CHANNELS;
	unsigned int bit = BIT(channel);

	list_text(listing, "direction", directions[regs->direction >> channel & 1]);
	list_flag(listing, "value", regs->out & bit);
	list_flag(listing, "switch", f403->pins.closed & BIT(number));
	list_flag(listing, "pin", f403->pins.levels & BIT(number));
	list_flag(listing, "input", regs->in & bit);
	list_flag(listing, "compare", regs->compare & bit);
	list_number(listing, "watchdog_ms", f403_binio_watchdog_time(group, channel) / MSEC);
	list_text(listing, "current", currents[f403_binio_current_mode(group, channel)]);
	list_number(listing, "current_hz", f403_binio_current_hz(group, channel));
	list_flag(listing, "overload_fault", regs->faults[FAULT_OVERLOAD] & bit);
	list_flag(listing, "comparison_fault", regs->faults[FAULT_COMPARISON] & bit);
	list_flag(listing, "watchdog_fault", regs->faults[FAULT_WATCHDOG] & bit);
	list_number(listing, "writes", group->channels[channel].writes);
}

static void list_instance(struct listing *listing, const struct dsfi2_instance *instance)
{
	list_text(listing, "state", states[instance->state]);
	list_number(listing, "master", instance->master);
	list_mask(listing, "interrupt_mask", instance->interrupt_mask);
	list_mask(listing, "interrupt_status", instance->interrupt_status);
}

static void list_group(struct listing *listing, const struct binio *group)
{
	list_instance(listing, &group->instance);
	list_number(listing, "supply_mv", group->supply_mv);
	list_flag(listing, "overvoltage_fault", group->regs.vsv_latch & VSV_OVERVOLTAGE);
	list_flag(listing, "shift_fault", group->regs.vsv_latch & VSV_SHIFT_ERROR);
	list_flag(listing, "undervoltage_fault", group->regs.vsv_latch & VSV_UNDERVOLTAGE);
	list_flag(listing, "5v_fault", group->regs.vsv_latch & VSV_5V);
}

static void list_board(struct listing *listing, const struct f403 *f403)
{
	list_instance(listing, &f403->handler.instance);
	list_flag(listing, "powered", f403->powered);
	list_text(listing, "running", images[f403->handler.board_status]);
	list_flag(listing, "watchdog_fault", f403->handler.watchdog_flag);
}

int f403_cmd_show(struct part *part, struct call *call)
{
	struct listing listing = begin_listing(call);
	const struct f403 *f403 = f403_of(part);
	const char *subject = call->argv[0];
	unsigned int channels;

	if (!strcmp(subject, "board"))
		list_board(&listing, f403);
	else if (!strcmp(subject, "all") || f403_parse_channels(f403, subject, &channels))
		return call_bad_usage(call, "'%s' is not a channel, a group or 'board'", subject);
	else if (strchr(subject, '.'))
		list_channel(&listing, f403, next_channel(channels, 0));
	else
		list_group(&listing, &f403->groups[next_channel(channels, 0) / GROUP_CHANNELS]);
	return end_listing(&listing);
}

int f403_show_flash(struct f403 *f403, struct call *call)
{
	struct listing listing = begin_listing(call);
	const struct m25p32 *chip = &f403->chip;
	size_t size;
	enum image_state user = f403_m25p32_user_image(chip, &size);

	list_text(&listing, "factory", f403_image_is_factory(chip->memory) ? "intact" : "damaged");
	list_text(&listing, "user", f403_image_state_names[user]);
	list_number(&listing, "user_size", size);
	list_number(&listing, "protection", chip->protection);
	list_flag(&listing, "busy", chip->operation != CHIP_IDLE);
	return end_listing(&listing);
}

static int print_bits(const struct f403 *f403, struct call *call, unsigned int bits)
{
	const char *separator = "";
	unsigned int channels;

	for (int i = 0; i < call->argc; i++) {
		if (f403_parse_channels(f403, call->argv[i], &channels))
			return call_refuse(call);
	}
	for (int i = 0; i < call->argc; i++) {
		f403_parse_channels(f403, call->argv[i], &channels);
		for_each_channel(channel, channels) {
			fprintf(call->out, "%s%u", separator, bits >> channel & 1);
			separator = " ";
		}
	}
	fputc('\n', call->out);
	return CALL_DONE;
}

int f403_cmd_get(struct part *part, struct call *call)
{
	return print_bits(f403_of(part), call, f403_of(part)->pins.levels);
}

int f403_cmd_switch(struct part *part, struct call *call)
{
	return print_bits(f403_of(part), call, f403_of(part)->pins.closed);
}

int f403_cmd_trace(struct part *part, struct call *call)
{
	struct f403 *f403 = f403_of(part);
	unsigned int channels = f403_all_channels(f403);
	unsigned int signal, signals = UINT_MAX;
	uint64_t lost;

	if (call->argc == 1 && !strcmp(call->argv[0], "clear")) {
		f403->trace.count = 0;
		return CALL_DONE;
	}
	if (call->argc > 0 && f403_parse_channels(f403, call->argv[0], &channels))
		return call_refuse(call);
	if (call->argc > 1) {
		if (!call_parse_choice(call, call->argv[1], f403_signal_names, &signal))
			return CALL_BAD_USAGE;
		signals = BIT(signal);
	}
	lost = f403_trace_print(&f403->trace, call->out, channels, signals);
	if (lost)
		return call_fail(call, "the trace has lost its first %" PRIu64 " changes", lost);
	return CALL_DONE;
}

static void print_seen(struct call *call, const char *prefix, const uint64_t *counts, int size)
{
	for (int i = 0; i < size; i++) {
		char name[32];

		if (!counts[i])
			continue;
		snprintf(name, sizeof(name), "%s_%d", prefix, i);
		call_print_counter(call, name, counts[i]);
	}
}

void f403_print_stats(struct part *part, struct call *call)
{
	const struct f403 *f403 = f403_of(part);
	const struct link_counters *link = &f403->link.counters;

	call_print_counter(call, "requests", link->requests);
	print_seen(call, "requests_instance", link->by_instance, DSFI2_ADDRESSES);
	print_seen(call, "requests_function", link->by_function, DSFI2_FUNCTIONS);
	call_print_counter(call, "acks", link->acks);
	call_print_counter(call, "error_acks", link->error_acks);
	call_print_counter(call, "bad_frames", link->bad_frames);
	call_print_counter(call, "link_resets", link->resets);
	call_print_counter(call, "overlapped_requests", link->overlapped);
	call_print_counter(call, "injected", link->injected);
	call_print_counter(call, "receiver_overruns", f403->uart.overruns);
	call_print_counter(call, "empty_reads", f403->uart.empty_reads);
	call_print_counter(call, "card_resets", f403->resets);
	call_print_counter(call, "flash_erases", f403->chip.erases);
	call_print_counter(call, "flash_programs", f403->chip.programs);
	call_print_counter(call, "flash_requests", link->flash_requests);
	call_print_counter(call, "defaults_changes", f403->dsfi2.defaults_changes);
	call_print_counter(call, "switch_closures", f403->pins.closures);
	call_print_counter(call, "switch_overlaps", f403->pins.overlaps);
	call_print_counter(call, "stray_bytes", f403->dsfi2.stray_bytes);
}
