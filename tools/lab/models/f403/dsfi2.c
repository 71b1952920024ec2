// SPDX-License-Identifier: GPL-2.0-or-later
#include <string.h>

#include "dsfi2.h"

#define POWERUP_TIME		(10 * MSEC)

/* In the status block. */
#define STATUS_DEVICE_ID	0x78

#define DEVICE_ID_REVISION	4
#define DEVICE_ID_SIZE		8
#define NO_DEVICE		0x3f
#define REVISION		0x0100

void f403_dsfi2_raise(struct dsfi2_instance *instance, uint32_t sources)
{
	instance->interrupt_status |= sources & ~instance->interrupt_mask;
}

void f403_dsfi2_answer_word(const struct dsfi2_instance *instance, struct dsfi2_reply *reply,
			    uint32_t value)
{
	f403_layout_put(&instance->dsfi2->layout, reply->payload, 4, value);
	reply->length = 4;
}

static bool is_released(const struct dsfi2 *dsfi2)
{
	return dsfi2->options->layout == LAYOUT_RELEASED;
}

void f403_dsfi2_check_unused(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			     const uint8_t *bits)
{
	struct dsfi2 *dsfi2 = instance->dsfi2;

	for (size_t i = 0; i < request->length; i++) {
		if (!(request->payload[i] & ~bits[i]))
			continue;
		dsfi2->stray_bytes++;
		/* In any other layout, the host can find the unused bits only by trying them. */
		if (is_released(dsfi2))
			part_violation(dsfi2->part, "reserved-bits",
				       "0x%02x in byte 0x%02zx of function %u to instance %u",
				       request->payload[i], i, request->function,
				       request->instance);
	}
}

static void set_master_id(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			  struct dsfi2_reply *reply)
{
	if (!request->master || instance->state == STATE_UNLINKED) {
		instance->master = request->master;
		instance->state = request->master ? STATE_CONFIGURE : STATE_UNLINKED;
	} else if (request->master == instance->master) {
		reply->error = ERR_STATE;
	}
	reply->payload[reply->length++] = instance->master;
}

static void apply_config(struct dsfi2_instance *instance)
{
	instance->interrupt_mask = f403_layout_get(&instance->dsfi2->layout,
						   instance->config + DSFI2_INTERRUPT_MASK, 4);
	instance->interrupt_status &= ~instance->interrupt_mask;
	if (instance->class->apply)
		instance->class->apply(instance);
}

static void update(struct dsfi2_instance *instance)
{
	if (instance->class->update)
		instance->class->update(instance);
}

static void set_operational(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			    struct dsfi2_reply *reply)
{
	instance->state = STATE_OPERATIONAL;
	apply_config(instance);
}

void f403_dsfi2_blank_config(uint8_t *config)
{
	memset(config, 0, DSFI2_CONFIG_SIZE);
	memset(config + DSFI2_INTERRUPT_MASK, 0xff, 4);
}

static void store_block(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			uint8_t *block)
{
	uint8_t bits[DSFI2_CONFIG_SIZE];

	f403_dsfi2_blank_config(bits);
	if (instance->class->mark_config)
		instance->class->mark_config(instance, bits);
	f403_dsfi2_check_unused(instance, request, bits);
	if (instance->dsfi2->layout.unused_bits_stick)
		memset(bits, 0xff, DSFI2_INTERRUPT_MASK);
	for (size_t i = 0; i < DSFI2_CONFIG_SIZE; i++)
		block[i] = request->payload[i] & bits[i];
}

static void set_config(struct dsfi2_instance *instance, const struct dsfi2_request *request,
		       struct dsfi2_reply *reply)
{
	store_block(instance, request, instance->config);
}

static void get_config(struct dsfi2_instance *instance, const struct dsfi2_request *request,
		       struct dsfi2_reply *reply)
{
	memcpy(reply->payload, instance->config, DSFI2_CONFIG_SIZE);
	reply->length = DSFI2_CONFIG_SIZE;
}

static void set_defaults(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			 struct dsfi2_reply *reply)
{
	store_block(instance, request, instance->defaults);
	instance->dsfi2->defaults_changes++;
}

static void get_defaults(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			 struct dsfi2_reply *reply)
{
	memcpy(reply->payload, instance->defaults, DSFI2_CONFIG_SIZE);
	reply->length = DSFI2_CONFIG_SIZE;
}

static void get_interrupt(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			  struct dsfi2_reply *reply)
{
	f403_dsfi2_answer_word(instance, reply, instance->interrupt_status);
	if (instance->dsfi2->options->status_read_clears)
		instance->interrupt_status = 0;
}

bool f403_dsfi2_clear_answers(const struct dsfi2 *dsfi2)
{
	if (dsfi2->options->clear_answer == CLEAR_ANSWER_BY_LAYOUT)
		return dsfi2->layout.clear_answers;
	return dsfi2->options->clear_answer == CLEAR_ANSWER_STATUS;
}

static void clear_interrupt(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			    struct dsfi2_reply *reply)
{
	if (request->length)
		instance->interrupt_status &= ~f403_layout_get(&instance->dsfi2->layout,
							       request->payload, 4);
	else
		instance->interrupt_status = 0;
	/* What is left includes the sources whose cause lasts. */
	update(instance);
	if (f403_dsfi2_clear_answers(instance->dsfi2))
		f403_dsfi2_answer_word(instance, reply, instance->interrupt_status);
}

static void put_device_id(const struct dsfi2_instance *instance, uint8_t *id)
{
	f403_layout_put(&instance->dsfi2->layout, id, 2, instance->class->device);
	f403_layout_put(&instance->dsfi2->layout, id + DEVICE_ID_REVISION, 2, REVISION);
}

static void get_status_variables(struct dsfi2_instance *instance,
				 const struct dsfi2_request *request, struct dsfi2_reply *reply)
{
	if (instance->class->read_status)
		instance->class->read_status(instance, reply->payload);
	f403_layout_put(&instance->dsfi2->layout, reply->payload + DSFI2_INTERRUPT_STATUS, 4,
			instance->interrupt_status);
	put_device_id(instance, reply->payload + STATUS_DEVICE_ID);
	reply->length = DSFI2_STATUS_SIZE;
}

static void get_device_id(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			  struct dsfi2_reply *reply)
{
	put_device_id(instance, reply->payload);
	reply->length = DEVICE_ID_SIZE;
	reply->payload[reply->length++] = instance->state;
}

static const struct dsfi2_function common_functions[] = {
	{ FN_SET_MASTER_ID, IN_ANY_STATE, 0, set_master_id },
	{ FN_SET_OPERATIONAL, IN_CONFIGURE | MASTER_ONLY, 0, set_operational },
	{ FN_SET_CONFIG, IN_CONFIGURE | MASTER_ONLY, DSFI2_CONFIG_SIZE, set_config },
	{ FN_GET_CONFIG, WHILE_LINKED, 0, get_config },
	{ FN_GET_INTERRUPT, WHILE_LINKED, 0, get_interrupt },
	{ FN_GET_STATUS_VARIABLES, WHILE_LINKED, 0, get_status_variables },
	{ FN_GET_DEVICE_ID, IN_ANY_STATE, 0, get_device_id },
	{ FN_CLEAR_INTERRUPT, IN_OPERATIONAL | MASTER_ONLY, LENGTH_OF(FORM_CLEAR_INTERRUPT),
	  clear_interrupt },
	{ }
};

static const struct dsfi2_function defaults_functions[] = {
	{ FN_SET_DEFAULTS, IN_CONFIGURE | MASTER_ONLY, DSFI2_CONFIG_SIZE, set_defaults },
	{ FN_GET_DEFAULTS, WHILE_LINKED, 0, get_defaults },
	{ }
};

static const struct dsfi2_function *find_function(const struct dsfi2_function *function,
						  unsigned int number)
{
	for (; function && function->run; function++) {
		if (function->number == number)
			return function;
	}
	return NULL;
}

static const struct dsfi2_function *function_of(const struct dsfi2_instance *instance,
						unsigned int number)
{
	const struct dsfi2 *dsfi2 = instance->dsfi2;
	const struct dsfi2_class *class = instance->class;
	bool has_defaults = !is_released(dsfi2) || dsfi2->options->defaults != DEFAULTS_INPUTS;

	if (number < FIRST_OWN_FUNCTION)
		return find_function(common_functions, number) ?:
		       find_function(has_defaults ? defaults_functions : NULL, number);
	if (class->undocumented && !is_released(dsfi2))
		return class->undocumented;
	return find_function(class->functions, number);
}

static bool has_right_length(const struct dsfi2 *dsfi2, const struct dsfi2_function *function,
			     const struct dsfi2_request *request)
{
	size_t length = function->request_length;

	if (length == ANY_LENGTH)
		return true;
	if (length >= LENGTH_OF(0))
		length = dsfi2->layout.forms[length - LENGTH_OF(0)].length;
	return request->length == length;
}

/* The manual's tables of functions allow more than some of its other passages do. */
static bool is_refused_by_reading(const struct dsfi2_instance *instance,
				  const struct dsfi2_request *request)
{
	const struct f403_options *options = instance->dsfi2->options;

	if (instance->state == STATE_UNLINKED && request->function == FN_GET_DEVICE_ID)
		return options->unlinked_reads == UNLINKED_READS_NONE;
	if (request->function < FIRST_OWN_FUNCTION || instance->state == STATE_OPERATIONAL)
		return false;
	if (instance->state == STATE_UNLINKED)
		return options->unlinked_reads != UNLINKED_READS_ALL;
	if (options->configure_reads == CONFIGURE_READS_HANDLER)
		return request->instance;
	return options->configure_reads == CONFIGURE_READS_NONE;
}

/* In the order of the manual's table "DSFI2 error cases". @function is NULL if unknown. */
static enum dsfi2_error check(const struct dsfi2_instance *instance,
			      const struct dsfi2_function *function,
			      const struct dsfi2_request *request)
{
	bool allowed = function && (function->access & BIT(instance->state)) &&
		       !is_refused_by_reading(instance, request);
	bool by_name = instance->dsfi2->options->errors_by_name;

	if (function && !has_right_length(instance->dsfi2, function, request))
		return ERR_LENGTH;
	if (instance->state == STATE_UNLINKED && !allowed)
		return ERR_UNLINKED;
	if (!function)
		return by_name ? ERR_INVALID_FUNCTION : ERR_INVALID_REQUEST;
	if (!allowed && request->function == FN_SET_OPERATIONAL)
		return by_name ? ERR_INVALID_REQUEST : ERR_STATE;
	if (!allowed &&
	    (request->function == FN_SET_CONFIG || request->function == FN_SET_DEFAULTS))
		return ERR_STATE;
	if ((function->access & MASTER_ONLY) && request->master != instance->master)
		return ERR_WRONG_MASTER;
	return allowed ? ERR_NONE : ERR_STATE;
}

static void call_instance(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			  struct dsfi2_reply *reply)
{
	const struct dsfi2_function *function = function_of(instance, request->function);

	reply->error = check(instance, function, request);
	if (reply->error)
		return;
	function->run(instance, request, reply);
	update(instance);
}

static void call_absent(const struct layout *layout, const struct dsfi2_request *request,
			struct dsfi2_reply *reply)
{
	if (request->function != FN_GET_DEVICE_ID || request->length || layout->absent_is_error) {
		reply->error = ERR_INVALID_INSTANCE;
		return;
	}
	f403_layout_put(layout, reply->payload, 2, NO_DEVICE);
	reply->length = DEVICE_ID_SIZE + 1;
}

void f403_dsfi2_execute(struct dsfi2 *dsfi2, const struct dsfi2_request *request,
			struct dsfi2_reply *reply)
{
	memset(reply, 0, sizeof(*reply));
	if (request->instance < DSFI2_INSTANCES && dsfi2->instances[request->instance])
		call_instance(dsfi2->instances[request->instance], request, reply);
	else
		call_absent(&dsfi2->layout, request, reply);
	reply->interrupt = f403_dsfi2_pending(dsfi2);
}

bool f403_dsfi2_parse(const struct dsfi2 *dsfi2, const uint8_t *message, size_t length,
		      struct dsfi2_request *request)
{
	const struct field *fields = dsfi2->layout.forms[FORM_REQUEST].fields;

	if (length < REQUEST_HEADER_SIZE || !field_get(&fields[REQUEST_TYPE], message))
		return false;
	*request = (struct dsfi2_request){
		.instance = field_get(&fields[REQUEST_INSTANCE], message),
		.sequence = field_get(&fields[REQUEST_SEQUENCE], message),
		.function = field_get(&fields[REQUEST_FUNCTION], message),
		.master = field_get(&fields[REQUEST_MASTER], message),
		.payload = message + REQUEST_HEADER_SIZE,
		.length = length - REQUEST_HEADER_SIZE,
	};
	return true;
}

size_t f403_dsfi2_ack_header(const struct dsfi2 *dsfi2, const struct dsfi2_request *request,
			     const struct dsfi2_reply *reply, uint8_t header[MAX_ACK_HEADER_SIZE])
{
	const struct form *form = &dsfi2->layout.forms[FORM_ACK];

	memset(header, 0, form->length);
	field_put(&form->fields[ACK_ERROR], header, reply->error);
	field_put(&form->fields[ACK_INTERRUPT], header, reply->interrupt);
	field_put(&form->fields[ACK_SEQUENCE], header, request->sequence);
	field_put(&form->fields[ACK_MASTER], header, request->master);
	return form->length;
}

uint32_t f403_dsfi2_present(const struct dsfi2 *dsfi2)
{
	uint32_t present = 0;

	for (int i = 0; i < DSFI2_INSTANCES; i++) {
		if (dsfi2->instances[i])
			present |= BIT(i);
	}
	return present;
}

uint32_t f403_dsfi2_pending(const struct dsfi2 *dsfi2)
{
	uint32_t pending = 0;

	for (int i = 0; i < DSFI2_INSTANCES; i++) {
		if (dsfi2->instances[i] && dsfi2->instances[i]->interrupt_status)
			pending |= BIT(i);
	}
	return pending;
}

static void end_powerup(void *context)
{
	struct dsfi2 *dsfi2 = context;

	for (int i = 0; i < DSFI2_INSTANCES; i++) {
		struct dsfi2_instance *instance = dsfi2->instances[i];

		if (!instance)
			continue;
		instance->state = STATE_UNLINKED;
		/* Blank defaults change nothing, and are not to show as a write in the trace. */
		if (!memcmp(instance->config, instance->defaults, DSFI2_CONFIG_SIZE))
			continue;
		memcpy(instance->config, instance->defaults, DSFI2_CONFIG_SIZE);
		apply_config(instance);
		update(instance);
	}
}

bool f403_dsfi2_is_ready(const struct dsfi2 *dsfi2)
{
	return dsfi2->instances[0]->state != STATE_POWERUP;
}

void f403_dsfi2_reset(struct dsfi2 *dsfi2, bool running)
{
	for (int i = 0; i < DSFI2_INSTANCES; i++) {
		struct dsfi2_instance *instance = dsfi2->instances[i];

		if (!instance)
			continue;
		instance->state = STATE_POWERUP;
		instance->master = 0;
		instance->interrupt_mask = UINT32_MAX;
		instance->interrupt_status = 0;
		f403_dsfi2_blank_config(instance->config);
	}
	if (running)
		sim_timer_after(&dsfi2->powerup_timer, POWERUP_TIME);
	else
		sim_timer_stop(&dsfi2->powerup_timer);
}

void f403_dsfi2_add(struct dsfi2 *dsfi2, unsigned int number, struct dsfi2_instance *instance,
		    const struct dsfi2_class *class)
{
	instance->dsfi2 = dsfi2;
	instance->class = class;
	dsfi2->instances[number] = instance;
}

void f403_dsfi2_init(struct dsfi2 *dsfi2, struct part *part, const struct f403_options *options)
{
	dsfi2->part = part;
	dsfi2->options = options;
	sim_timer_init(&dsfi2->powerup_timer, part->clock, end_powerup, dsfi2);
}
