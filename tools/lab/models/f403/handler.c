// SPDX-License-Identifier: GPL-2.0-or-later
#include <string.h>

#include "bytes.h"
#include "chameleon.h"
#include "handler.h"

#define HANDLER_DEVICE		99

enum {
	FN_SET_OUTPUT_VALUE = 32,
	FN_GET_OUTPUT_VALUE,
	FN_REGISTER_TEST,
	FN_GET_INPUT_VALUE,
	FN_GET_DSFI2_HEADER,
	FN_GET_INSTANCE_INTERRUPT,
};

#define CONFIG_GPOUT		0x00
#define GPOUT_CLEAR_WATCHDOG	BIT(0)

#define STATUS_HEADER		0x00
#define STATUS_GPIN		0x20
#define STATUS_ADDRESS		0x60
#define STATUS_PENDING		0x6c

#define GPIN_HEALTHY		(HEALTH_TEMPERATURE | HEALTH_VOLTAGE | HEALTH_POWER)
#define GPIN_STATUS_SHIFT	3
#define GPIN_WATCHDOG		BIT(5)

#define HEADER_MAGIC		0xabd
#define HEADER_NAME		0x04
#define HEADER_MAJOR		0x11
#define HEADER_INSTANCES	0x14
#define HEADER_SIZE		24
#define FPGA_MAJOR		2

static struct handler *handler_of(struct dsfi2_instance *instance)
{
	return container_of(instance, struct handler, instance);
}

static uint32_t gpin(const struct handler *handler)
{
	return (GPIN_HEALTHY & ~handler->failing) | handler->board_status << GPIN_STATUS_SHIFT |
	       (handler->watchdog_flag ? GPIN_WATCHDOG : 0);
}

static void put_header(const struct dsfi2_instance *instance, uint8_t *header)
{
	put_le(header, 3, HEADER_MAGIC);
	memcpy(header + HEADER_NAME, f403_fpga_name, sizeof(f403_fpga_name));
	header[HEADER_MAJOR] = FPGA_MAJOR;
	put_le(header + HEADER_INSTANCES, 4, f403_dsfi2_present(instance->dsfi2));
}

static void apply(struct dsfi2_instance *instance)
{
	struct handler *handler = handler_of(instance);

	handler->gpout = get_le(instance->config + CONFIG_GPOUT, 4);
	if (handler->gpout & GPOUT_CLEAR_WATCHDOG)
		handler->watchdog_flag = false;
}

static void update(struct dsfi2_instance *instance)
{
	f403_dsfi2_raise(instance, handler_of(instance)->failing);
}

static void read_status(struct dsfi2_instance *instance, uint8_t *status)
{
	put_header(instance, status + STATUS_HEADER);
	put_le(status + STATUS_GPIN, 4, gpin(handler_of(instance)));
	status[STATUS_ADDRESS] = instance->dsfi2->options->geographic_address;
	put_le(status + STATUS_PENDING, 4, f403_dsfi2_pending(instance->dsfi2));
}

static void set_output_value(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			     struct dsfi2_reply *reply)
{
	memcpy(instance->config + CONFIG_GPOUT, request->payload, request->length);
	apply(instance);
}

static void get_output_value(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			     struct dsfi2_reply *reply)
{
	f403_dsfi2_answer(reply, 4, handler_of(instance)->gpout);
}

static void register_test(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			  struct dsfi2_reply *reply)
{
	f403_dsfi2_answer(reply, 4, get_le(request->payload, 4));
}

static void get_input_value(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			    struct dsfi2_reply *reply)
{
	f403_dsfi2_answer(reply, 4, gpin(handler_of(instance)));
}

static void get_dsfi2_header(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			     struct dsfi2_reply *reply)
{
	put_header(instance, reply->payload);
	reply->length = HEADER_SIZE;
}

static void get_instance_interrupt(struct dsfi2_instance *instance,
				   const struct dsfi2_request *request, struct dsfi2_reply *reply)
{
	f403_dsfi2_answer(reply, 4, f403_dsfi2_pending(instance->dsfi2));
}

static const struct dsfi2_function functions[] = {
	{ FN_SET_OUTPUT_VALUE, IN_OPERATIONAL | MASTER_ONLY, 4, set_output_value },
	{ FN_GET_OUTPUT_VALUE, WHILE_LINKED, 0, get_output_value },
	{ FN_REGISTER_TEST, IN_ANY_STATE, 4, register_test },
	{ FN_GET_INPUT_VALUE, WHILE_LINKED, 0, get_input_value },
	{ FN_GET_DSFI2_HEADER, IN_ANY_STATE, 0, get_dsfi2_header },
	{ FN_GET_INSTANCE_INTERRUPT, WHILE_LINKED, 0, get_instance_interrupt },
	{ }
};

static const struct dsfi2_class handler_class = {
	.device = HANDLER_DEVICE,
	.functions = functions,
	/* GPOUT and the test word */
	.config_bits = { [0 ... 7] = 0xff },
	.apply = apply,
	.update = update,
	.read_status = read_status,
};

void f403_handler_set_failing(struct handler *handler, unsigned int failing)
{
	handler->failing = failing;
	update(&handler->instance);
}

void f403_handler_reset(struct handler *handler, enum board_status board_status)
{
	handler->board_status = board_status;
	handler->watchdog_flag = false;
	handler->gpout = 0;
}

void f403_handler_init(struct handler *handler, struct dsfi2 *dsfi2)
{
	f403_dsfi2_add(dsfi2, 0, &handler->instance, &handler_class);
}
