// SPDX-License-Identifier: GPL-2.0-only
/*
 * A card with another layout reads our requests as other ones. So each test here is
 * harmless under every layout that the tests before it have left possible. Those are
 * the ones whose header fields are runs of bits, in any order, in a word of either
 * byte order.
 */
#include <linux/kernel.h>

#include "proof.h"

#define ALL_ONES	0xff

int f403_disprove(struct f403_proof *proof, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(proof->problem, sizeof(proof->problem), format, args);
	va_end(args);
	return -EPROTO;
}

/* Returns the answer's ERR. Its payload goes to @reply, and must have just @length bytes. */
static int f403_ask(struct f403_link *link, struct dsfi2_req_header header, u8 *reply,
		    size_t length)
{
	int ret;

	header.instance &= f403_field_max(&link->layout, FIP_BINIO_REQUEST_INSTANCE);
	header.msgid &= f403_field_max(&link->layout, FIP_BINIO_REQUEST_MSGID);
	for (int tries = 0; tries < DSFI2_TRIES; tries++) {
		struct dsfi2_request request = { .reply = reply, .reply_length = length };

		ret = f403_link_trial(link, &header, &request);
		if (!ret)
			return request.error;
	}
	return ret;
}

/*
 * All ones ask for function 255 of an absent instance in every layout, and one zero among
 * them leaves the instance absent. The answers show which bits are echoed, and where.
 * The one bit that is not tried must then be TYPE.
 */
static int f403_prove_echoes(struct f403_link *link, struct f403_proof *proof)
{
	const struct dsfi2_req_header ones = { ALL_ONES, ALL_ONES, ALL_ONES, ALL_ONES };
	u8 last_instance = f403_field_max(&link->layout, FIP_BINIO_REQUEST_INSTANCE);
	u8 last_msgid = f403_field_max(&link->layout, FIP_BINIO_REQUEST_MSGID);
	int ret = f403_ask(link, ones, NULL, 0);

	if (ret == -ETIMEDOUT || ret == -ENODEV) {
		f403_disprove(proof, "the card does not answer; it may use another CRC");
		return -ETIMEDOUT;
	}

	for (unsigned int i = 0; ret > 0 && i < 32; i++) {
		struct dsfi2_req_header header = ones;
		u8 bit = BIT(i % 8);

		if (i / 8 == 0 && bit & last_instance)
			header.instance ^= bit;
		else if (i / 8 == 1)
			header.function ^= bit;
		else if (i / 8 == 2)
			header.master ^= bit;
		else if (i / 8 == 3 && bit & last_msgid)
			header.msgid ^= bit;
		else
			continue;
		ret = f403_ask(link, header, NULL, 0);
	}
	return ret > 0 ? 0 : f403_disprove(proof, "the card's answers have another header or CRC");
}

/*
 * This is SetMasterId for the handler in every layout that is left. With all ones in
 * MSGID, none of them reads a master other than 0 as 0, which would unlink the handler.
 */
static int f403_link_handler(struct f403_link *link, u8 master, u8 *holder)
{
	struct dsfi2_req_header header = { .master = master, .msgid = master ? ALL_ONES : 0 };

	return f403_ask(link, header, holder, sizeof(*holder));
}

/* The card refuses to link an instance to its own holder, which shows how it reads MASTERID. */
static int f403_prove_master(struct f403_link *link, u8 *holder, struct f403_proof *proof)
{
	u8 again = 0;

	if (*holder && f403_link_handler(link, *holder, &again) == DSFI2_WRONG_STATE &&
	    again == *holder)
		return 0;
	return f403_disprove(proof, "the card has MASTERID or ERR elsewhere in its headers");
}

/*
 * Other layouts read the first request as one for an absent instance, or for an unknown
 * function of a handler that its sender does not hold. Only one gives the status.
 */
static int f403_prove_identity(struct f403_link *link, u8 holder, u8 *block,
			       struct f403_proof *proof)
{
	struct dsfi2_req_header header = { .function = DSFI2_GET_STATUS, .master = holder % 2 + 1 };
	struct dsfi2_identity identity;
	struct fip_binio_info info;
	u32 instances;

	if (f403_ask(link, header, block, DSFI2_STATUS_SIZE))
		return f403_disprove(proof, "the card has INSTANCE and FUNCTION elsewhere");

	f403_layout_get_firmware(&link->layout, block, &info);
	if (!strstr(info.firmware, "F403"))
		return f403_disprove(proof, "the firmware calls itself '%s', not F403",
				     info.firmware);
	instances = f403_layout_get_word(&link->layout, block + HEADER_INSTANCES, sizeof(u32));
	if (~instances & GENMASK(1, 0))
		return f403_disprove(proof, "the bitmap of instances reads as %#x", instances);
	proof->num_groups = __ffs(~instances >> 1 | BIT(FIP_BINIO_MAX_GROUPS));

	header.function = DSFI2_GET_DEVICE_ID;
	if (f403_ask(link, header, block, DSFI2_IDENTITY_SIZE))
		return f403_disprove(proof, "the handler does not identify itself");
	f403_dsfi2_parse_identity(&link->layout, block, &identity);
	if (identity.device != DSFI2_DEVICE_HANDLER)
		return f403_disprove(proof, "instance 0 reads as device %u, not as a handler",
				     identity.device);
	return 0;
}

int f403_prove_headers(struct f403_link *link, u8 block[DSFI2_CONFIG_SIZE],
		       struct f403_proof *proof)
{
	bool was_free;
	u64 requests;
	u8 holder = 0;
	int ret;

	ret = f403_prove_echoes(link, proof);
	if (ret)
		return ret;

	/* Every layout reads master 255 alike, so this tells whether the handler is free. */
	requests = fip_count_read(link->fdev, F403_REQUESTS);
	ret = f403_link_handler(link, ALL_ONES, &holder);
	/* If the first answer was lost, the refusal of a repeat says nothing. */
	was_free = holder == ALL_ONES &&
		   (!ret || fip_count_read(link->fdev, F403_REQUESTS) > requests + 1);
	if (was_free) {
		f403_link_handler(link, 0, &holder);
		f403_link_handler(link, link->master, &holder);
	}

	ret = f403_prove_master(link, &holder, proof) ?:
	      f403_prove_identity(link, holder, block, proof);
	if (ret && was_free)
		f403_link_handler(link, 0, &holder);
	return ret;
}

/* Sends zeros, or reads, and compares the card's length with the layout's. */
static int f403_prove_length(struct f403_link *link, u8 instance, u8 function,
			     enum fip_binio_number number, bool writes, struct f403_proof *proof)
{
	u8 zeros[FIP_BINIO_PAYLOAD_MAX] = {}, reply[FIP_BINIO_PAYLOAD_MAX];
	size_t length = link->layout.number[number];
	struct dsfi2_request request = {
		.instance = instance,
		.function = function,
		.any_length = true,
		.payload = zeros,
		.length = writes ? length : 0,
		.reply = reply,
		.reply_length = sizeof(reply),
	};
	int ret = f403_link_exchange(link, &request);

	if (ret)
		return ret;
	if (writes ? request.error == DSFI2_WRONG_LENGTH :
		     !request.error && request.reply_length != length)
		return f403_disprove(proof, "the payload of function %u does not have %zu bytes",
				     function, length);
	return 0;
}

static int f403_prove_lengths(struct f403_link *link, u8 instance, struct f403_proof *proof)
{
	static const struct {
		u8 function, length;
		bool writes;
	} payloads[] = {
		{ DSFI2_CLEAR_INTERRUPT, FIP_BINIO_CLEAR_INTERRUPT_LENGTH, true },
		{ BINIO_SET_VALUES, FIP_BINIO_SET_VALUES_LENGTH, true },
		{ BINIO_CLEAR_ERRORS, FIP_BINIO_CLEAR_LENGTH, true },
		{ BINIO_SET_VALUE, FIP_BINIO_SET_ONE_LENGTH, true },
		{ BINIO_GET_VALUES, FIP_BINIO_GET_VALUES_LENGTH },
		{ BINIO_GET_LEVELS, FIP_BINIO_LEVELS_LENGTH },
		{ BINIO_GET_ERRORS, FIP_BINIO_ERRORS_LENGTH },
		{ BINIO_GET_NUM_CHANNELS, FIP_BINIO_COUNT_LENGTH },
		{ BINIO_GET_CHANNEL_ERRORS, FIP_BINIO_FAULTS_LENGTH },
		{ BINIO_GET_SUPPLY, FIP_BINIO_SUPPLY_LENGTH },
	};
	int ret = 0;

	for (size_t i = 0; !ret && i < ARRAY_SIZE(payloads); i++)
		ret = f403_prove_length(link, instance, payloads[i].function, payloads[i].length,
					payloads[i].writes, proof);
	return ret;
}

/* Checks the values after a write of @function, whose result was @ret. */
static int f403_expect_values(struct f403_link *link, u8 instance, int ret, u8 function,
			      u8 expected, struct f403_proof *proof)
{
	u8 values = 0;

	ret = ret ?: f403_dsfi2_read_values(link, instance, &values);
	if (ret == -EREMOTEIO || (!ret && values != expected))
		return f403_disprove(proof, "function %u does not set the values as described",
				     function);
	return ret;
}

/* Each channel is set alone, and cleared among the others. */
static int f403_prove_values(struct f403_link *link, u8 instance, struct f403_proof *proof)
{
	u8 payload[FIP_BINIO_PAYLOAD_MAX];
	int ret = 0;

	for (unsigned int i = 0; !ret && i < 2 * BINIO_CHANNELS; i++) {
		unsigned int channel = i % BINIO_CHANNELS;
		bool value = i >= BINIO_CHANNELS;
		u8 before = value ? 0 : BINIO_ALL;
		size_t length = f403_layout_put_one(&link->layout, payload, channel, value);

		ret = f403_dsfi2_write_values(link, instance, before) ?:
		      f403_dsfi2_write(link, instance, BINIO_SET_VALUE, payload, length);
		ret = f403_expect_values(link, instance, ret, BINIO_SET_VALUE,
					 before ^ BIT(channel), proof);
	}
	for (unsigned int i = 0; !ret && i < BINIO_CHANNELS; i++) {
		ret = f403_dsfi2_write_values(link, instance, BIT(i));
		ret = f403_expect_values(link, instance, ret, BINIO_SET_VALUES, BIT(i), proof);
	}
	return ret;
}

static int f403_set_up_inputs(struct f403_link *link, u8 instance, u8 *block, u8 values)
{
	static const struct binio_setup inputs;

	f403_layout_put_setup(&link->layout, block, &inputs, values);
	return f403_dsfi2_set_up_instance(link, instance, block);
}

/*
 * No switch can close here. A configuration block of zeros makes four inputs wherever its fields
 * are, and an input stores a value without acting on it. A block with one bit set can make a
 * channel an output or give it the value 1, but not both.
 */
int f403_prove_payloads(struct f403_link *link, u8 instance, u8 block[DSFI2_CONFIG_SIZE],
			struct f403_proof *proof)
{
	bool guesses_values = f403_layout_guesses(&link->layout) & BIT(FIP_BINIO_CONFIG_VALUE);
	int ret;

	ret = f403_set_up_inputs(link, instance, block, 0) ?:
	      f403_prove_lengths(link, instance, proof) ?:
	      f403_prove_values(link, instance, proof);
	for (unsigned int i = 0; !ret && !guesses_values && i < BINIO_CHANNELS; i++) {
		/* The card may keep its values until it is started, so they go first. */
		ret = f403_dsfi2_write_values(link, instance, 0) ?:
		      f403_set_up_inputs(link, instance, block, BIT(i));
		ret = f403_expect_values(link, instance, ret, DSFI2_SET_CONFIG, BIT(i), proof);
	}
	if (ret == -EPROTO && !f403_set_up_inputs(link, instance, block, 0))
		f403_dsfi2_unlink_instance(link, instance);
	proof->has_payloads = !ret;
	return ret;
}
