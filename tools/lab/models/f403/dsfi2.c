// SPDX-License-Identifier: GPL-2.0-or-later
#include <string.h>

#include "bytes.h"
#include "dsfi2.h"

#define POWERUP_TIME		(10 * MSEC)

#define REQUEST_HEADER_SIZE	3
#define REQUEST_TYPE		BIT(7)
#define REQUEST_INSTANCE_SHIFT	2
#define ACK_ERROR_SHIFT		3
#define ACK_INTERRUPT		BIT(2)

/* In the status block. */
#define STATUS_INTERRUPTS	0x70
#define STATUS_DEVICE_ID	0x78

#define DEVICE_ID_MAJOR		5
#define DEVICE_ID_SIZE		8
#define NO_DEVICE		0x3f

void f403_dsfi2_raise(struct dsfi2_instance *instance, uint32_t sources)
{
	instance->interrupt_status |= sources & ~instance->interrupt_mask;
}

void f403_dsfi2_answer(struct dsfi2_reply *reply, unsigned int size, uint32_t value)
{
	put_le(reply->payload + reply->length, size, value);
	reply->length += size;
}

uint8_t f403_dsfi2_field(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			 size_t index, uint8_t bits)
{
	uint8_t byte = request->payload[index];

	if (byte & ~bits)
		part_violation(instance->dsfi2->part, "reserved-bits",
			       "0x%02x in byte 0x%02zx of function %u to instance %u", byte, index,
			       request->function, request->instance);
	return byte & bits;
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
	f403_dsfi2_answer(reply, 1, instance->master);
}

static void set_operational(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			    struct dsfi2_reply *reply)
{
	instance->state = STATE_OPERATIONAL;
	instance->interrupt_mask = get_le(instance->config + DSFI2_INTERRUPT_MASK, 4);
	instance->interrupt_status &= ~instance->interrupt_mask;
	if (instance->class->apply)
		instance->class->apply(instance);
}

static void set_config(struct dsfi2_instance *instance, const struct dsfi2_request *request,
		       struct dsfi2_reply *reply)
{
	for (size_t i = 0; i < DSFI2_CONFIG_SIZE; i++) {
		bool is_mask = i >= DSFI2_INTERRUPT_MASK && i < DSFI2_INTERRUPT_MASK + 4;
		uint8_t bits = is_mask ? 0xff : instance->class->config_bits[i];

		instance->config[i] = f403_dsfi2_field(instance, request, i, bits);
	}
}

static void get_config(struct dsfi2_instance *instance, const struct dsfi2_request *request,
		       struct dsfi2_reply *reply)
{
	memcpy(reply->payload, instance->config, DSFI2_CONFIG_SIZE);
	reply->length = DSFI2_CONFIG_SIZE;
}

static void get_interrupt(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			  struct dsfi2_reply *reply)
{
	f403_dsfi2_answer(reply, 4, instance->interrupt_status);
	if (instance->dsfi2->options->status_read_clears)
		instance->interrupt_status = 0;
}

static void clear_interrupt(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			    struct dsfi2_reply *reply)
{
	instance->interrupt_status &= ~get_le(request->payload, 4);
	/* What is left includes the sources whose cause lasts. */
	if (instance->class->update)
		instance->class->update(instance);
	f403_dsfi2_answer(reply, 4, instance->interrupt_status);
}

static void put_device_id(const struct dsfi2_instance *instance, uint8_t *id)
{
	put_le(id, 2, instance->class->device);
	id[DEVICE_ID_MAJOR] = 1;
}

static void get_status_variables(struct dsfi2_instance *instance,
				 const struct dsfi2_request *request, struct dsfi2_reply *reply)
{
	if (instance->class->read_status)
		instance->class->read_status(instance, reply->payload);
	put_le(reply->payload + STATUS_INTERRUPTS, 4, instance->interrupt_status);
	put_device_id(instance, reply->payload + STATUS_DEVICE_ID);
	reply->length = DSFI2_STATUS_SIZE;
}

static void get_device_id(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			  struct dsfi2_reply *reply)
{
	put_device_id(instance, reply->payload);
	reply->length = DEVICE_ID_SIZE;
	f403_dsfi2_answer(reply, 1, instance->state);
}

static const struct dsfi2_function common_functions[] = {
	{ FN_SET_MASTER_ID, IN_ANY_STATE, 0, set_master_id },
	{ FN_SET_OPERATIONAL, IN_CONFIGURE | MASTER_ONLY, 0, set_operational },
	{ FN_SET_CONFIG, IN_CONFIGURE | MASTER_ONLY, DSFI2_CONFIG_SIZE, set_config },
	{ FN_GET_CONFIG, WHILE_LINKED, 0, get_config },
	{ FN_GET_INTERRUPT, WHILE_LINKED, 0, get_interrupt },
	{ FN_GET_STATUS_VARIABLES, WHILE_LINKED, 0, get_status_variables },
	{ FN_GET_DEVICE_ID, IN_ANY_STATE, 0, get_device_id },
	{ FN_CLEAR_INTERRUPT, IN_OPERATIONAL | MASTER_ONLY, 4, clear_interrupt },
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

/* In the order of the manual's table "DSFI2 error cases". @function is NULL if unknown. */
static enum dsfi2_error check(const struct dsfi2_instance *instance,
			      const struct dsfi2_function *function,
			      const struct dsfi2_request *request)
{
	bool allowed = function && (function->access & BIT(instance->state));
	bool by_name = instance->dsfi2->options->errors_by_name;

	if (function && request->length != function->request_length)
		return ERR_LENGTH;
	if (instance->state == STATE_UNLINKED && !allowed)
		return ERR_UNLINKED;
	if (!function)
		return by_name ? ERR_INVALID_FUNCTION : ERR_INVALID_REQUEST;
	if (!allowed && request->function == FN_SET_OPERATIONAL)
		return by_name ? ERR_INVALID_REQUEST : ERR_STATE;
	if (!allowed && request->function == FN_SET_CONFIG)
		return ERR_STATE;
	if ((function->access & MASTER_ONLY) && request->master != instance->master)
		return ERR_WRONG_MASTER;
	return allowed ? ERR_NONE : ERR_STATE;
}

static void call_instance(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			  struct dsfi2_reply *reply)
{
	const struct dsfi2_function *function = find_function(common_functions, request->function);

	if (!function)
		function = find_function(instance->class->functions, request->function);
	reply->error = check(instance, function, request);
	if (reply->error)
		return;
	function->run(instance, request, reply);
	if (instance->class->update)
		instance->class->update(instance);
}

static void call_absent(const struct dsfi2_request *request, struct dsfi2_reply *reply)
{
	if (request->function != FN_GET_DEVICE_ID || request->length) {
		reply->error = ERR_INVALID_INSTANCE;
		return;
	}
	reply->payload[0] = NO_DEVICE;
	reply->length = DEVICE_ID_SIZE + 1;
}

void f403_dsfi2_execute(struct dsfi2 *dsfi2, const struct dsfi2_request *request,
			struct dsfi2_reply *reply)
{
	struct dsfi2_instance *instance = dsfi2->instances[request->instance];

	memset(reply, 0, sizeof(*reply));
	if (instance)
		call_instance(instance, request, reply);
	else
		call_absent(request, reply);
	reply->interrupt = f403_dsfi2_pending(dsfi2);
}

bool f403_dsfi2_parse(const uint8_t *message, size_t length, struct dsfi2_request *request)
{
	if (length < REQUEST_HEADER_SIZE || !(message[0] & REQUEST_TYPE))
		return false;
	*request = (struct dsfi2_request){
		.instance = (message[0] & ~REQUEST_TYPE) >> REQUEST_INSTANCE_SHIFT,
		.sequence = message[0] & DSFI2_SEQUENCE_MASK,
		.function = message[1],
		.master = message[2],
		.payload = message + REQUEST_HEADER_SIZE,
		.length = length - REQUEST_HEADER_SIZE,
	};
	return true;
}

void f403_dsfi2_ack_header(const struct dsfi2_request *request, const struct dsfi2_reply *reply,
			   uint8_t header[DSFI2_ACK_HEADER_SIZE])
{
	header[0] = reply->error << ACK_ERROR_SHIFT | (reply->interrupt ? ACK_INTERRUPT : 0) |
		    request->sequence;
	header[1] = request->master;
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
		if (dsfi2->instances[i])
			dsfi2->instances[i]->state = STATE_UNLINKED;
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
		*instance = (struct dsfi2_instance){
			.dsfi2 = dsfi2,
			.class = instance->class,
			.interrupt_mask = UINT32_MAX,
		};
		put_le(instance->config + DSFI2_INTERRUPT_MASK, 4, UINT32_MAX);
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
