// SPDX-License-Identifier: GPL-2.0-only
#include "dsfi2.h"

#define IDENTITY_DEVICE		GENMASK(9, 0)
#define IDENTITY_STATE_AT	8
#define IDENTITY_STATE		GENMASK(1, 0)
#define STATE_CONFIGURE		2
#define STATE_OPERATIONAL	3

const char *f403_dsfi2_error_text(u8 error)
{
	static const char *const texts[] = {
		[DSFI2_OK] = "no error",
		[DSFI2_BUS_TIMEOUT] = "Wishbone timeout",
		[DSFI2_WRONG_MASTER] = "wrong master",
		[DSFI2_INVALID_REQUEST] = "invalid request",
		[DSFI2_UNLINKED] = "unlinked",
		[DSFI2_RESERVED] = "reserved",
		[DSFI2_WRONG_LENGTH] = "wrong length",
		[DSFI2_INVALID_INSTANCE] = "invalid instance",
		[DSFI2_INVALID_FUNCTION] = "invalid function",
		[DSFI2_UNCONFIGURED] = "unconfigured",
		[DSFI2_WRONG_STATE] = "wrong state",
	};

	return error < ARRAY_SIZE(texts) ? texts[error] : "internal error";
}

static int f403_refused(struct f403_link *link, u8 error)
{
	WRITE_ONCE(link->last_error, error);
	fip_count(link->fdev, F403_ERROR_REPLIES);
	f403_link_doubt(link);

	switch (error) {
	case DSFI2_WRONG_MASTER:
		return -EACCES;
	case DSFI2_UNLINKED:
	case DSFI2_UNCONFIGURED:
	case DSFI2_WRONG_STATE:
		return -ENOLINK;
	default:
		return -EREMOTEIO;
	}
}

int f403_dsfi2_call(struct f403_link *link, struct dsfi2_request *request)
{
	int ret = f403_link_exchange(link, request);

	if (ret)
		return ret;
	return request->error ? f403_refused(link, request->error) : 0;
}

int f403_dsfi2_read(struct f403_link *link, u8 instance, u8 function, void *reply, size_t length)
{
	struct dsfi2_request request = {
		.instance = instance,
		.function = function,
		.reply = reply,
		.reply_length = length,
	};

	return f403_dsfi2_call(link, &request);
}

int f403_dsfi2_read32(struct f403_link *link, u8 instance, u8 function, u32 *value)
{
	u8 word[sizeof(u32)];
	int ret;

	ret = f403_dsfi2_read(link, instance, function, word, sizeof(word));
	if (!ret)
		*value = f403_layout_get_word(&link->layout, word, sizeof(word));
	return ret;
}

int f403_dsfi2_write(struct f403_link *link, u8 instance, u8 function, const void *payload,
		     size_t length)
{
	struct dsfi2_request request = {
		.instance = instance,
		.function = function,
		.payload = payload,
		.length = length,
	};

	return f403_dsfi2_call(link, &request);
}

int f403_dsfi2_read_payload(struct f403_link *link, u8 instance, u8 function,
			    enum fip_binio_number length, u8 reply[FIP_BINIO_PAYLOAD_MAX])
{
	return f403_dsfi2_read(link, instance, function, reply, link->layout.number[length]);
}

int f403_dsfi2_read_values(struct f403_link *link, u8 instance, u8 *values)
{
	u8 reply[FIP_BINIO_PAYLOAD_MAX];
	int ret;

	ret = f403_dsfi2_read_payload(link, instance, BINIO_GET_VALUES, FIP_BINIO_GET_VALUES_LENGTH,
				      reply);
	if (!ret)
		*values = f403_layout_get_bits(&link->layout, FIP_BINIO_GET_VALUES_BITS, reply);
	return ret;
}

int f403_dsfi2_write_values(struct f403_link *link, u8 instance, u8 values)
{
	u8 payload[FIP_BINIO_PAYLOAD_MAX];

	return f403_dsfi2_write(link, instance, BINIO_SET_VALUES, payload,
				f403_layout_put_values(&link->layout, payload, values));
}

void f403_dsfi2_parse_identity(const struct fip_binio_layout *layout,
			       const u8 reply[DSFI2_IDENTITY_SIZE], struct dsfi2_identity *identity)
{
	const u8 *device = reply + layout->number[FIP_BINIO_DEVICE_OFFSET];
	u8 state = FIELD_GET(IDENTITY_STATE, reply[IDENTITY_STATE_AT]);

	identity->device = FIELD_GET(IDENTITY_DEVICE, f403_layout_get_word(layout, device, 2));
	identity->linked = state >= STATE_CONFIGURE;
	identity->operational = state == STATE_OPERATIONAL;
}

int f403_dsfi2_identify(struct f403_link *link, u8 instance, struct dsfi2_identity *identity)
{
	u8 reply[DSFI2_IDENTITY_SIZE];
	struct dsfi2_request request = {
		.instance = instance,
		.function = DSFI2_GET_DEVICE_ID,
		.reply = reply,
		.reply_length = sizeof(reply),
	};
	int ret;

	*identity = (struct dsfi2_identity){ .device = DSFI2_DEVICE_NONE };
	ret = f403_link_exchange(link, &request);
	if (ret || request.error == DSFI2_INVALID_INSTANCE || request.error == DSFI2_UNLINKED)
		return ret;
	if (request.error)
		return f403_refused(link, request.error);

	f403_dsfi2_parse_identity(&link->layout, reply, identity);
	return 0;
}

int f403_dsfi2_link_instance(struct f403_link *link, u8 instance)
{
	u8 master;
	struct dsfi2_request request = {
		.instance = instance,
		.function = DSFI2_SET_MASTER_ID,
		.reply = &master,
		.reply_length = sizeof(master),
	};
	int ret;

	/* On a linked instance this only reads the holder's ID, so it is safe to repeat. */
	ret = f403_link_exchange(link, &request);
	if (ret)
		return ret;
	if (request.error && !(request.error == DSFI2_WRONG_STATE && request.reply_length))
		return f403_refused(link, request.error);
	return master;
}

int f403_dsfi2_unlink_instance(struct f403_link *link, u8 instance)
{
	u8 master;
	struct dsfi2_request request = {
		.instance = instance,
		.function = DSFI2_SET_MASTER_ID,
		.unlink = true,
		.reply = &master,
		.reply_length = sizeof(master),
	};

	return f403_dsfi2_call(link, &request);
}

/* A second SetOperational would draw an error, so after silence the state has to tell. */
static int f403_make_operational(struct f403_link *link, u8 instance)
{
	struct dsfi2_request request = {
		.instance = instance,
		.function = DSFI2_SET_OPERATIONAL,
		.once = true,
	};
	struct dsfi2_identity identity;
	int ret;

	for (int tries = 0; tries < DSFI2_TRIES; tries++) {
		ret = f403_dsfi2_call(link, &request);
		if (ret != -ETIMEDOUT)
			return ret;
		ret = f403_dsfi2_identify(link, instance, &identity);
		if (ret || identity.operational)
			return ret;
	}
	f403_link_doubt(link);
	return -ENOLINK;
}

int f403_dsfi2_take_instance(struct f403_link *link, u8 instance)
{
	int ret;

	ret = f403_dsfi2_unlink_instance(link, instance) ?:
	      f403_dsfi2_link_instance(link, instance);
	if (ret < 0)
		return ret;
	return ret == link->master ? 0 : f403_refused(link, DSFI2_WRONG_MASTER);
}

int f403_dsfi2_start_instance(struct f403_link *link, u8 instance,
			      const u8 block[DSFI2_CONFIG_SIZE])
{
	return f403_dsfi2_write(link, instance, DSFI2_SET_CONFIG, block, DSFI2_CONFIG_SIZE) ?:
	       f403_make_operational(link, instance);
}

int f403_dsfi2_set_up_instance(struct f403_link *link, u8 instance,
			       const u8 block[DSFI2_CONFIG_SIZE])
{
	return f403_dsfi2_take_instance(link, instance) ?:
	       f403_dsfi2_start_instance(link, instance, block);
}

/* The manual does not say whether these answers have a payload. Returns ERR. */
static int f403_send_word(struct f403_link *link, u8 instance, u8 function, size_t length, u32 word)
{
	u8 payload[FIP_BINIO_PAYLOAD_MAX], reply[FIP_BINIO_PAYLOAD_MAX];
	struct dsfi2_request request = {
		.instance = instance,
		.function = function,
		.once = word,
		.any_length = true,
		.payload = payload,
		.length = length,
		.reply = reply,
		.reply_length = sizeof(reply),
	};

	f403_layout_put_word(&link->layout, payload, length, word);
	return f403_link_exchange(link, &request) ?: request.error;
}

int f403_dsfi2_clear_interrupts(struct f403_link *link, u8 instance, u32 bits)
{
	int ret = f403_send_word(link, instance, DSFI2_CLEAR_INTERRUPT,
				 link->layout.number[FIP_BINIO_CLEAR_INTERRUPT_LENGTH], bits);

	return ret > 0 ? f403_refused(link, ret) : ret;
}

int f403_dsfi2_test_mastery(struct f403_link *link, u8 instance)
{
	const u32 *number = link->layout.number;

	if (number[FIP_BINIO_CLEAR_INTERRUPT_LENGTH])
		return f403_send_word(link, instance, DSFI2_CLEAR_INTERRUPT,
				      number[FIP_BINIO_CLEAR_INTERRUPT_LENGTH], 0);
	/* Without a payload, that request would lose the pending interrupts. */
	if (instance == DSFI2_HANDLER)
		return f403_send_word(link, instance, HANDLER_SET_OUTPUT, sizeof(u32), 0);
	return f403_send_word(link, instance, BINIO_CLEAR_ERRORS,
			      number[FIP_BINIO_CLEAR_LENGTH], 0);
}
