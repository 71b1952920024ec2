// SPDX-License-Identifier: GPL-2.0-or-later
#include <string.h>

#include "binio.h"

#define BINIO_DEVICE		124

enum {
	FN_SET_OUTPUT_VALUES = 32,
	FN_GET_OUTPUT_VALUES = 33,
	FN_GET_INPUT_VALUES = 34,
	FN_GET_ERROR = 35,
	FN_CLEAR_ERROR = 36,
	FN_SET_OUTPUT_VALUE = 37,
	FN_GET_NUM_CHANNELS = 39,
	FN_GET_CHANNEL_ERROR = 128,
	FN_GET_VSV_STATUS = 130,
};

#define VSV_FAULTS		0x0f
#define VSV_OPENS_OUTPUTS	(VSV_SHIFT_ERROR | VSV_UNDERVOLTAGE)
#define VSV_OVER_35V		BIT(4)

#define INPUTS_NEED_MV		14400
#define UNDERVOLTAGE_MV		15800
#define HIGH_RANGE_MV		35000
#define OVERVOLTAGE_MV		154000

#define WATCHDOG_STEP		(8 * MSEC)
#define COMPARISON_TIME		(2 * MSEC)

static struct binio *group_of(struct dsfi2_instance *instance)
{
	return container_of(instance, struct binio, instance);
}

static const struct form *form_of(const struct binio *group, enum form_name name)
{
	return &group->instance.dsfi2->layout.forms[name];
}

static void raise_event(struct binio *group, unsigned int class, unsigned int sources)
{
	unsigned int shift = form_of(group, FORM_EVENTS)->fields[class].places[0];

	f403_dsfi2_raise(&group->instance, sources << shift);
}

static unsigned int nibble(uint16_t fields, unsigned int channel)
{
	return fields >> 4 * channel & 0xf;
}

uint64_t f403_binio_watchdog_time(const struct binio *group, unsigned int channel)
{
	return nibble(group->regs.watchdog, channel) * WATCHDOG_STEP;
}

unsigned int f403_binio_current_mode(const struct binio *group, unsigned int channel)
{
	return group->regs.current_mode >> 2 * channel & 3;
}

unsigned int f403_binio_current_hz(const struct binio *group, unsigned int channel)
{
	unsigned int code = nibble(group->regs.current_period, channel);

	return code < 10 ? 100 - 10 * code : 1;
}

static void trace(struct binio *group, enum trace_signal signal, unsigned int channels,
		  unsigned int values)
{
	unsigned int shift = GROUP_CHANNELS * group->index;

	f403_trace_add(group->pins->trace, signal, channels << shift, values << shift);
}

static void latch_fault(struct binio *group, enum channel_fault fault, unsigned int channels)
{
	unsigned int fresh = channels & ~group->regs.faults[fault];

	group->regs.faults[fault] |= fresh;
	trace(group, SIGNAL_OVERLOAD + fault, fresh, fresh);
	raise_event(group, EVENT_FAULT, fresh);
}

static void clear_fault(struct binio *group, enum channel_fault fault, unsigned int channels)
{
	trace(group, SIGNAL_OVERLOAD + fault, channels & group->regs.faults[fault], 0);
	group->regs.faults[fault] &= ~channels;
}

static unsigned int faulty_channels(const struct binio *group)
{
	const uint8_t *faults = group->regs.faults;

	return faults[FAULT_OVERLOAD] | faults[FAULT_COMPARISON] | faults[FAULT_WATCHDOG];
}

static unsigned int live_vsv(const struct binio *group)
{
	return group->injected_vsv | (group->supply_mv > OVERVOLTAGE_MV ? VSV_OVERVOLTAGE : 0) |
	       (group->supply_mv < UNDERVOLTAGE_MV ? VSV_UNDERVOLTAGE : 0) |
	       (group->supply_mv > HIGH_RANGE_MV ? VSV_OVER_35V : 0);
}

/* The outputs whose switches follow OUT. */
static unsigned int working_outputs(const struct binio *group)
{
	const struct dsfi2_instance *instance = &group->instance;

	if (group->regs.vsv_latch & VSV_OPENS_OUTPUTS)
		return 0;
	if (instance->state != STATE_OPERATIONAL && instance->dsfi2->options->unlink_opens)
		return 0;
	return group->regs.direction & ~faulty_channels(group);
}

static void sense(struct binio *group)
{
	struct binio_registers *regs = &group->regs;
	unsigned int fresh_vsv = live_vsv(group) & VSV_FAULTS & ~regs->vsv_latch;
	unsigned int in = 0;

	if (group->supply_mv >= INPUTS_NEED_MV)
		in = group_part(group->pins->levels, group->index);
	raise_event(group, EVENT_INPUT, in ^ regs->in);
	raise_event(group, EVENT_SUPPLY, fresh_vsv);
	regs->in = in;
	regs->vsv_latch |= fresh_vsv;
}

static void work_switches(struct binio *group)
{
	struct pins *pins = group->pins;
	unsigned int overloaded = group_part(pins->overloaded & pins->fitted, group->index);
	unsigned int closed = working_outputs(group) & group->regs.out;

	latch_fault(group, FAULT_OVERLOAD, closed & overloaded);
	f403_pins_set_switches(pins, channels_of_group(group->index),
			       (closed & ~overloaded) << GROUP_CHANNELS * group->index);
}

static void compare(struct binio *group)
{
	const struct binio_registers *regs = &group->regs;
	unsigned int differing = (regs->in ^ regs->out) & regs->compare & working_outputs(group);

	for (int i = 0; i < GROUP_CHANNELS; i++) {
		struct sim_timer *timer = &group->channels[i].comparison_timer;

		if (!(differing & BIT(i)))
			sim_timer_stop(timer);
		else if (!timer->pending)
			sim_timer_after(timer, COMPARISON_TIME);
	}
}

void f403_binio_update(struct binio *group)
{
	sense(group);
	work_switches(group);
	compare(group);
}

static void comparison_failed(void *context)
{
	struct binio_channel *channel = context;

	latch_fault(channel->group, FAULT_COMPARISON, channel->bit);
	f403_binio_update(channel->group);
}

static void watchdog_expired(void *context)
{
	struct binio_channel *channel = context;
	struct binio *group = channel->group;
	uint64_t time = f403_binio_watchdog_time(group, channel - group->channels);
	uint64_t age = sim_watchdog_age(channel->watchdog_timer.clock, 0);

	if (age < time) {
		sim_timer_after(&channel->watchdog_timer, time - age);
		return;
	}
	latch_fault(channel->group, FAULT_WATCHDOG, channel->bit);
	f403_binio_update(channel->group);
}

static void restart_watchdogs(struct binio *group, unsigned int channels)
{
	for_each_channel(channel, channels) {
		struct sim_timer *timer = &group->channels[channel].watchdog_timer;
		uint64_t time = f403_binio_watchdog_time(group, channel);

		if (time && (group->regs.direction & BIT(channel)))
			sim_timer_after(timer, time);
		else
			sim_timer_stop(timer);
	}
}

static void write_outputs(struct binio *group, unsigned int channels, unsigned int values)
{
	group->regs.out = (group->regs.out & ~channels) | values;
	field_put(&form_of(group, FORM_CONFIG)->fields[CONFIG_VALUES], group->instance.config,
		  group->regs.out);
	trace(group, SIGNAL_WRITE, channels, values);
	for_each_channel(channel, channels)
		group->channels[channel].writes++;
	restart_watchdogs(group, channels);
}

void f403_binio_put_outputs(const struct layout *layout, uint8_t *config, unsigned int outputs,
			    unsigned int closed)
{
	field_put(&layout->forms[FORM_CONFIG].fields[CONFIG_DIRECTION], config, outputs);
	field_put(&layout->forms[FORM_CONFIG].fields[CONFIG_VALUES], config, closed);
}

static void mark_config(struct dsfi2_instance *instance, uint8_t *bits)
{
	f403_form_mark(form_of(group_of(instance), FORM_CONFIG), bits);
}

static void apply(struct dsfi2_instance *instance)
{
	struct binio *group = group_of(instance);
	const struct field *fields = form_of(group, FORM_CONFIG)->fields;
	const uint8_t *config = instance->config;

	group->regs.direction = field_get(&fields[CONFIG_DIRECTION], config);
	group->regs.compare = field_get(&fields[CONFIG_COMPARE], config);
	group->regs.current_mode = field_get(&fields[CONFIG_CURRENT_MODE], config);
	group->regs.current_period = field_get(&fields[CONFIG_CURRENT_PERIOD], config);
	group->regs.watchdog = field_get(&fields[CONFIG_WATCHDOG], config);
	write_outputs(group, GROUP_MASK, field_get(&fields[CONFIG_VALUES], config));
}

static void update(struct dsfi2_instance *instance)
{
	f403_binio_update(group_of(instance));
}

static void read_status(struct dsfi2_instance *instance, uint8_t *status)
{
	const struct binio *group = group_of(instance);
	const struct field *fields = form_of(group, FORM_STATUS)->fields;

	field_put(&fields[STATUS_INPUTS], status, group->regs.in);
	for (int fault = 0; fault < CHANNEL_FAULTS; fault++)
		field_put(&fields[fault], status, group->regs.faults[fault]);
	field_put(&fields[STATUS_SUPPLY_LATCH], status, group->regs.vsv_latch);
	field_put(&fields[STATUS_SUPPLY_LIVE], status, live_vsv(group));
}

static unsigned int take(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			 enum form_name name, unsigned int field)
{
	return field_get(&form_of(group_of(instance), name)->fields[field], request->payload);
}

static void check_unused(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			 enum form_name name)
{
	uint8_t bits[DSFI2_MAX_PAYLOAD] = { 0 };

	f403_form_mark(form_of(group_of(instance), name), bits);
	f403_dsfi2_check_unused(instance, request, bits);
}

static void answer(struct dsfi2_instance *instance, struct dsfi2_reply *reply, enum form_name name,
		   unsigned int field, unsigned int value)
{
	const struct form *form = form_of(group_of(instance), name);

	field_put(&form->fields[field], reply->payload, value);
	reply->length = form->length;
}

static void set_output_values(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			      struct dsfi2_reply *reply)
{
	check_unused(instance, request, FORM_VALUES);
	write_outputs(group_of(instance), GROUP_MASK, take(instance, request, FORM_VALUES, 0));
}

static void set_output_value(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			     struct dsfi2_reply *reply)
{
	unsigned int channels = take(instance, request, FORM_WRITE, WRITE_CHANNEL);
	unsigned int values = take(instance, request, FORM_WRITE, WRITE_VALUE);
	enum write_selector selector = instance->dsfi2->layout.selector;

	if (selector != SELECT_BY_MASK) {
		unsigned int channel = channels - (selector == SELECT_FROM_1);

		if (channel >= GROUP_CHANNELS) {
			reply->error = ERR_INVALID_REQUEST;
			return;
		}
		channels = BIT(channel);
		values <<= channel;
	}
	check_unused(instance, request, FORM_WRITE);
	write_outputs(group_of(instance), channels, values & channels);
}

static void get_output_values(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			      struct dsfi2_reply *reply)
{
	answer(instance, reply, FORM_VALUES, 0, group_of(instance)->regs.out);
}

static void get_input_values(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			     struct dsfi2_reply *reply)
{
	answer(instance, reply, FORM_INPUTS, 0, group_of(instance)->regs.in);
}

static void get_error(struct dsfi2_instance *instance, const struct dsfi2_request *request,
		      struct dsfi2_reply *reply)
{
	answer(instance, reply, FORM_ERRORS, ERRORS_CHANNELS, faulty_channels(group_of(instance)));
	answer(instance, reply, FORM_ERRORS, ERRORS_SUPPLY, group_of(instance)->regs.vsv_latch);
}

static void clear_error(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			struct dsfi2_reply *reply)
{
	unsigned int vsv = take(instance, request, FORM_CLEAR_ERROR, CLEAR_SUPPLY);
	struct binio *group = group_of(instance);

	check_unused(instance, request, FORM_CLEAR_ERROR);
	for (int fault = 0; fault < CHANNEL_FAULTS; fault++)
		clear_fault(group, fault, take(instance, request, FORM_CLEAR_ERROR, fault));
	restart_watchdogs(group, take(instance, request, FORM_CLEAR_ERROR, FAULT_WATCHDOG));
	group->regs.vsv_latch &= ~vsv | live_vsv(group);
}

static void get_num_channels(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			     struct dsfi2_reply *reply)
{
	answer(instance, reply, FORM_NUM_CHANNELS, 0, GROUP_CHANNELS);
}

static void get_channel_error(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			      struct dsfi2_reply *reply)
{
	const uint8_t *faults = group_of(instance)->regs.faults;

	for (int fault = 0; fault < CHANNEL_FAULTS; fault++)
		answer(instance, reply, FORM_CHANNEL_ERRORS, fault, faults[fault]);
}

static void get_vsv_status(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			   struct dsfi2_reply *reply)
{
	unsigned int live = live_vsv(group_of(instance));

	answer(instance, reply, FORM_SUPPLY, SUPPLY_FAULTS, live & VSV_FAULTS);
	answer(instance, reply, FORM_SUPPLY, SUPPLY_OVER_35V, !!(live & VSV_OVER_35V));
}

static const struct dsfi2_function functions[] = {
	{ FN_SET_OUTPUT_VALUES, IN_OPERATIONAL | MASTER_ONLY, LENGTH_OF(FORM_VALUES),
	  set_output_values },
	{ FN_GET_OUTPUT_VALUES, WHILE_LINKED, 0, get_output_values },
	{ FN_GET_INPUT_VALUES, IN_OPERATIONAL, 0, get_input_values },
	{ FN_GET_ERROR, WHILE_LINKED, 0, get_error },
	{ FN_CLEAR_ERROR, IN_OPERATIONAL | MASTER_ONLY, LENGTH_OF(FORM_CLEAR_ERROR), clear_error },
	{ FN_SET_OUTPUT_VALUE, IN_OPERATIONAL | MASTER_ONLY, LENGTH_OF(FORM_WRITE),
	  set_output_value },
	{ FN_GET_NUM_CHANNELS, WHILE_LINKED, 0, get_num_channels },
	{ FN_GET_CHANNEL_ERROR, WHILE_LINKED, 0, get_channel_error },
	{ FN_GET_VSV_STATUS, WHILE_LINKED, 0, get_vsv_status },
	{ }
};

static const struct dsfi2_class binio_class = {
	.device = BINIO_DEVICE,
	.functions = functions,
	.mark_config = mark_config,
	.apply = apply,
	.update = update,
	.read_status = read_status,
};

void f403_binio_reset(struct binio *group)
{
	for (int fault = 0; fault < CHANNEL_FAULTS; fault++)
		clear_fault(group, fault, GROUP_MASK);
	memset(&group->regs, 0, sizeof(group->regs));
	for (int i = 0; i < GROUP_CHANNELS; i++)
		sim_timer_stop(&group->channels[i].watchdog_timer);
	f403_binio_update(group);
}

void f403_binio_init(struct binio *group, unsigned int index, struct dsfi2 *dsfi2,
		     struct pins *pins)
{
	struct sim_clock *clock = dsfi2->part->clock;

	group->pins = pins;
	group->index = index;
	for (int i = 0; i < GROUP_CHANNELS; i++) {
		struct binio_channel *channel = &group->channels[i];

		channel->group = group;
		channel->bit = BIT(i);
		sim_timer_init(&channel->watchdog_timer, clock, watchdog_expired, channel);
		sim_timer_init(&channel->comparison_timer, clock, comparison_failed, channel);
	}
	f403_dsfi2_add(dsfi2, index + 1, &group->instance, &binio_class);
}
