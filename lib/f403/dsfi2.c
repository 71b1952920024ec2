// SPDX-License-Identifier: LGPL-2.1-or-later
/* The DSFI_ and DSFI2_ functions (F403 User Manual, 4.5.6). */
#include <errno.h>
#include <string.h>

#include "card.h"

#define FN_SET_MASTER_ID	0
#define FN_SET_OPERATIONAL	1
#define FN_SET_CONFIG		2
#define FN_GET_DEVICE_ID	8

#define ERR_UNLINKED		4

#define MAX_INSTANCE		31
#define CONFIG_SIZE		256
#define DEVICE_BITS		0x3ff
#define NO_DEVICE		0x3f

static int leave(int status)
{
	f403_leave();
	return status;
}

static int prepare(struct fip_binio_call *call, unsigned int instance, unsigned int function,
		   const uint8_t *payload, size_t length)
{
	if (instance > MAX_INSTANCE)
		return f403_fail(DSFI_INVALID_DATA, "instance %u is over %d", instance,
				 MAX_INSTANCE);
	if (length > FIP_BINIO_CALL_SIZE)
		return f403_fail(DSFI_INVALID_DATA, "a payload of %zu bytes is over %d", length,
				 FIP_BINIO_CALL_SIZE);
	if (length && !payload)
		return f403_fail(DSFI_INVALID_DATA, "the payload is NULL");

	*call = (struct fip_binio_call){
		.instance = instance,
		.function = function,
		.request_length = length,
	};
	if (length)
		memcpy(call->request, payload, length);
	return DSFI_SUCCESS;
}

/* Only the driver knows which functions write, so channels are claimed once it asks for that. */
static int perform(struct card *card, struct fip_binio_call *call)
{
	bool is_group = call->instance >= 1 && call->instance <= card->num_groups;
	uint32_t channels = is_group ? FIP_BINIO_GROUP_BITS(call->instance) : card->all_channels;
	int result = retried(fip_binio_call(card->device, call));

	if (result == -EPERM) {
		if (f403_claim(card, channels))
			return DSFI_ERROR;
		result = retried(fip_binio_call(card->device, call));
	}
	if (!(channels & ~card->claimed))
		card->had_raw_writes = true;
	return f403_check(result) ? DSFI_ERROR : DSFI_SUCCESS;
}

static int check_answer(const struct fip_binio_call *call)
{
	if (call->error)
		return f403_fail(call->error, "instance %u answers function %u with error %u",
				 call->instance, call->function, call->error);
	return DSFI_SUCCESS;
}

static int hand_over(const struct fip_binio_call *call, uint8_t *data, uint8_t *size)
{
	if (data && call->reply_length > *size)
		return f403_fail(DSFI_ERROR, "an answer of %u bytes does not fit into %u",
				 call->reply_length, *size);
	if (data)
		memcpy(data, call->reply, call->reply_length);
	if (size)
		*size = data ? call->reply_length : 0;
	return check_answer(call);
}

int DSFI_Init(void)
{
	struct card *card;
	int status = f403_enter_latest(TO_SET_UP, &card);

	if (!status)
		card->num_answers = 0;
	return leave(status);
}

static int run_step(struct card *card, struct fip_binio_call *call)
{
	return perform(card, call) || check_answer(call) ? DSFI_ERROR : DSFI_SUCCESS;
}

static int configure(struct card *card, struct fip_binio_call *set_config)
{
	const unsigned int instance = set_config->instance;
	struct fip_binio_call identify = { .instance = instance, .function = FN_GET_DEVICE_ID };
	struct fip_binio_call link = { .instance = instance, .function = FN_SET_MASTER_ID };
	struct fip_binio_call start = { .instance = instance, .function = FN_SET_OPERATIONAL };
	struct fip_binio_call unlink = link;

	unlink.flags = FIP_BINIO_CALL_UNLINK;
	/* Not every card identifies an instance that is unlinked. */
	if (perform(card, &identify) || (identify.error != ERR_UNLINKED && check_answer(&identify)))
		return DSFI_ERROR;
	if (((identify.reply[0] | identify.reply[1] << 8) & DEVICE_BITS) == NO_DEVICE)
		return f403_fail(DSFI_ERROR, "the card has no instance %u", instance);
	if (run_step(card, &unlink) || run_step(card, &link) || run_step(card, set_config))
		return DSFI_ERROR;
	return run_step(card, &start);
}

int DSFI2_Config(uint8_t instance, uint8_t masterId, uint8_t geoAddr, uint8_t *config,
		 uint16_t configSize)
{
	struct fip_binio_call set_config;
	struct card *card;
	int status;

	/* The card would refuse another size only after the instance has been unlinked. */
	if (configSize != CONFIG_SIZE)
		return f403_fail(DSFI_INVALID_DATA, "a configuration block has %d bytes, not %u",
				 CONFIG_SIZE, configSize);
	status = prepare(&set_config, instance, FN_SET_CONFIG, config, configSize);
	if (status)
		return status;

	status = f403_enter_latest(TO_SET_UP, &card);
	if (!status)
		status = f403_check_slot(card, geoAddr);
	if (!status)
		status = configure(card, &set_config);
	return leave(status);
}

static int run_function(struct card *card, const struct DSFI_Function_t *function)
{
	struct fip_binio_call call;
	int status;

	if (function->inData && !function->inDataSize)
		return f403_fail(DSFI_INVALID_DATA, "inData comes without inDataSize");
	status = prepare(&call, function->instance, function->function, function->outData,
			 function->outDataSize);
	if (!status)
		status = perform(card, &call);
	return status ? status : hand_over(&call, function->inData, function->inDataSize);
}

int DSFI2_Function(struct DSFI_Function_t *nFunction, uint8_t size)
{
	int status = DSFI_SUCCESS;
	struct card *card;

	if (!nFunction || !size)
		return f403_fail(DSFI_INVALID_DATA, "the list of functions is NULL or empty");

	f403_enter_latest(TO_USE, &card);
	for (unsigned int i = 0; i < size; i++) {
		nFunction[i].errorStatus = card ? run_function(card, &nFunction[i]) : DSFI_ERROR;
		if (nFunction[i].errorStatus)
			status = DSFI_ERROR;
	}
	return leave(status);
}

int DSFI2_Send(uint8_t instance, uint8_t function, uint8_t *dataP, uint16_t dataLen)
{
	struct fip_binio_call *call;
	struct card *card;

	if (f403_enter_latest(TO_USE, &card))
		return leave(F403_ERROR);
	if (card->num_answers == MAX_ANSWERS)
		return leave(f403_fail(F403_ERROR, "%d answers wait for DSFI2_Receive() already",
				       MAX_ANSWERS));

	call = &card->answers[card->num_answers];
	if (prepare(call, instance, function, dataP, dataLen) || perform(card, call))
		return leave(F403_ERROR);
	card->num_answers++;
	return leave(F403_SUCCESS);
}

int DSFI2_Receive(uint8_t *dataP, uint8_t *dataLen)
{
	struct card *card;
	int status;

	if (dataP && !dataLen)
		return f403_fail(F403_ERROR, "dataP comes without dataLen");
	if (f403_enter_latest(TO_USE, &card))
		return leave(F403_ERROR);
	if (!card->num_answers)
		return leave(f403_fail(F403_ERROR, "no request waits for its answer"));

	status = hand_over(&card->answers[0], dataP, dataLen);
	memmove(card->answers, card->answers + 1, --card->num_answers * sizeof(*card->answers));
	return leave(status);
}
