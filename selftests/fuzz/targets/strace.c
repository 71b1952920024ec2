// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The input is strace's log. No fuzzer finds good CRCs, so it is then also taken for a
 * list of messages, which get them.
 */
#include "binio/discover/trace.h"
#include "fuzz.h"

#define MAX_MADE_PAIRS	16

static void learn_from(struct trace *trace)
{
	static const struct fip_binio_config settings = { .channel[0].flags = FIP_BINIO_OUTPUT };
	struct fip_binio_layout layout;

	fip_binio_layout_init(&layout);
	if (fip_trace_learn(trace, &settings, &layout))
		require(*fip_last_error() && !strchr(fip_last_error(), '\n'));
	else
		require(!fip_binio_layout_check(&layout));
}

static void take_message(struct input *input, size_t shortest, struct message *message)
{
	static const struct crc usual = { .polynomial = 0x39b7, .shift = 16 };
	unsigned int length = take_u8(input);

	*message = (struct message){ .length = length == 0xff ? REQUEST_SIZE + CONFIG_SIZE :
						 shortest + length };
	for (size_t i = 0; i < message->length && i < (length == 0xff ? 4 : 32); i++)
		message->bytes[i] = take_u8(input);
	message->crc = fip_wire_crc(&usual, message);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static struct pair pairs[MAX_MADE_PAIRS];
	FILE *file = size ? fmemopen((void *)data, size, "r") : NULL;
	struct input input = { data, size };
	struct trace trace;

	if (!file)
		return 0;
	if (!fip_trace_read("fuzz.log", file, &trace))
		learn_from(&trace);
	free(trace.pairs);
	fclose(file);

	if (take_u8(&input))
		return 0;
	for (trace = (struct trace){ .pairs = pairs }; input.size && trace.count < MAX_MADE_PAIRS;
	     trace.count++) {
		take_message(&input, REQUEST_SIZE, &pairs[trace.count].request);
		take_message(&input, 0, &pairs[trace.count].ack);
	}
	if (trace.count)
		learn_from(&trace);
	return 0;
}
