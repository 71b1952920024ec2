// SPDX-License-Identifier: GPL-2.0-or-later
#include <string.h>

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
#define CONFIG_USED		8	/* GPOUT and the test word */
#define GPOUT_CLEAR_WATCHDOG	BIT(0)

#define STATUS_HEADER		0x00
#define STATUS_GPIN		0x20
#define STATUS_ADDRESS		0x60
#define STATUS_PENDING		0x6c

#define GPIN_HEALTHY		(HEALTH_TEMPERATURE | HEALTH_VOLTAGE | HEALTH_POWER)
#define GPIN_STATUS_SHIFT	3

#define HEADER_MAGIC		0xabd
#define HEADER_NAME		0x04
#define HEADER_NAME_LAST	0x0f
#define HEADER_MAJOR		0x11
#define HEADER_INSTANCES	0x14
#define HEADER_SIZE		24
#define FPGA_MAJOR		2

static const char other_fpga_name[F403_FPGA_NAME_SIZE] = "X999-00IC001";

static struct handler *handler_of(struct dsfi2_instance *instance)
{
	return container_of(instance, struct handler, instance);
}

static uint32_t gpin(const struct handler *handler)
{
	return (GPIN_HEALTHY & ~handler->failing) | handler->board_status << GPIN_STATUS_SHIFT |
	       handler->watchdog_flag << handler->instance.dsfi2->options->watchdog_bit;
}

static void put_header(const struct dsfi2_instance *instance, uint8_t *header)
{
	const struct dsfi2 *dsfi2 = instance->dsfi2;
	const char *name = dsfi2->options->fpga == FPGA_OTHER ? other_fpga_name : f403_fpga_name;
	uint32_t instances = f403_dsfi2_present(dsfi2);
	const struct layout *layout = &dsfi2->layout;

	if (dsfi2->options->fpga == FPGA_BAD_BITMAP)
		instances &= ~BIT(1);
	f403_layout_put(layout, header, 3, HEADER_MAGIC);
	for (int i = 0; i < F403_FPGA_NAME_SIZE; i++)
		header[layout->name_reversed ? HEADER_NAME_LAST - i : HEADER_NAME + i] = name[i];
	header[HEADER_MAJOR] = FPGA_MAJOR;
	f403_layout_put(layout, header + HEADER_INSTANCES, 4, instances);
}

static void mark_config(struct dsfi2_instance *instance, uint8_t *bits)
{
	memset(bits, 0xff, CONFIG_USED);
}

static void apply(struct dsfi2_instance *instance)
{
	struct handler *handler = handler_of(instance);

	handler->gpout = f403_layout_get(&instance->dsfi2->layout, instance->config + CONFIG_GPOUT,
					 4);
	if (handler->gpout & GPOUT_CLEAR_WATCHDOG)
		handler->watchdog_flag = false;
}

static void update(struct dsfi2_instance *instance)
{
	f403_dsfi2_raise(instance, handler_of(instance)->failing);
}

static void read_status(struct dsfi2_instance *instance, uint8_t *status)
{
	const struct dsfi2 *dsfi2 = instance->dsfi2;
	const struct layout *layout = &dsfi2->layout;

	put_header(instance, status + STATUS_HEADER);
	f403_layout_put(layout, status + STATUS_GPIN, 4, gpin(handler_of(instance)));
	f403_layout_put(layout, status + STATUS_ADDRESS, 4, dsfi2->options->geographic_address);
	f403_layout_put(layout, status + STATUS_PENDING, 4, f403_dsfi2_pending(dsfi2));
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
	f403_dsfi2_answer_word(instance, reply, handler_of(instance)->gpout);
}

static void register_test(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			  struct dsfi2_reply *reply)
{
	memcpy(reply->payload, request->payload, request->length);
	reply->length = request->length;
}

static void get_input_value(struct dsfi2_instance *instance, const struct dsfi2_request *request,
			    struct dsfi2_reply *reply)
{
	f403_dsfi2_answer_word(instance, reply, gpin(handler_of(instance)));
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
	f403_dsfi2_answer_word(instance, reply, f403_dsfi2_pending(instance->dsfi2));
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
	.mark_config = mark_config,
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
