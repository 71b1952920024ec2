// SPDX-License-Identifier: GPL-2.0-or-later
/* The verbs that spoil or record the link, or play another master. */
#include <string.h>

#include <pcap/dlt.h>

#include "commands.h"

#define DEFAULT_OTHER_MASTER	2

static const char *const injection_names[] = {
	"none", "drop-request", "damage-request", "drop-ack", "damage-ack", "cut-ack", "late-ack",
	"repeat-ack", "wrong-sequence", "wrong-master", "payload", "noise", "error", NULL
};

/* The key that only this kind takes, or the end of the list. */
static struct setting own_setting(struct injection *injection, const char **bytes)
{
	switch (injection->kind) {
	case INJECT_LATE_ACK:
		return (struct setting){ "delay", AS_DURATION, .value = &injection->delay };
	case INJECT_PAYLOAD:
	case INJECT_NOISE:
		return (struct setting){ "bytes", AS_TEXT, .text = bytes };
	case INJECT_ERROR:
		return (struct setting){
			"code", AS_NUMBER, &injection->code, .min = 1, .max = DSFI2_MAX_ERROR
		};
	default:
		return (struct setting){ };
	}
}

static int parse_injection(struct call *call, struct injection *injection)
{
	const char *bytes = "";
	const struct setting settings[] = {
		{ "instance", AS_NUMBER, &injection->instance, .max = DSFI2_INSTANCES - 1 },
		{ "function", AS_NUMBER, &injection->function, .max = DSFI2_FUNCTIONS - 1 },
		{ "skip", AS_NUMBER, &injection->skip, .max = UINT32_MAX },
		{ "every", AS_NUMBER, &injection->every, .min = 1, .max = UINT32_MAX },
		{ "count", AS_COUNT, .value = &injection->count },
		own_setting(injection, &bytes),
		{ }
	};

	if (!call_parse_settings(call, 1, settings))
		return CALL_BAD_USAGE;
	if (!injection->count)
		injection->count = injection->every > 1 ? COUNT_ALL : 1;
	if (*bytes) {
		int length = fip_parse_bytes(&bytes, 1, injection->bytes, INJECTION_MAX_BYTES);

		if (length < 0)
			return call_refuse(call);
		injection->length = length;
	}
	if (injection->kind == INJECT_LATE_ACK && !injection->delay)
		return call_bad_usage(call, "late-ack needs delay=TIME");
	if (injection->kind == INJECT_NOISE && !injection->length)
		return call_bad_usage(call, "noise needs bytes=HEX");
	if (injection->kind == INJECT_ERROR && !injection->code)
		return call_bad_usage(call, "error needs code=N");
	return CALL_DONE;
}

int f403_cmd_inject(struct part *part, struct call *call)
{
	struct injection injection = {
		.instance = MATCH_ANY, .function = MATCH_ANY, .every = 1,
	};
	struct link *link = &f403_of(part)->link;
	unsigned int kind;
	int status;

	if (!call_parse_choice(call, call->argv[0], injection_names, &kind))
		return CALL_BAD_USAGE;
	if (kind == INJECT_NONE) {
		if (call->argc > 1)
			return call_bad_usage(call, "'none' takes no keys");
		memset(link->injections, 0, sizeof(link->injections));
		return CALL_DONE;
	}
	injection.kind = kind;
	status = parse_injection(call, &injection);
	if (status)
		return status;
	if (!f403_link_inject(link, &injection))
		return call_fail(call, "%d injections are waiting already", MAX_INJECTIONS);
	return CALL_DONE;
}

int f403_cmd_record(struct part *part, struct call *call)
{
	return recorder_command(&f403_of(part)->link.recorder, DLT_USER1, call);
}

static int check_ready(const struct dsfi2 *dsfi2, struct call *call)
{
	if (!f403_dsfi2_is_ready(dsfi2))
		return call_fail(call, "the card is off, or still powering up");
	return CALL_DONE;
}

static int find_instance(const struct dsfi2 *dsfi2, struct call *call, uint64_t *number)
{
	if (!call_parse_uint(call, call->argv[0], 0, DSFI2_INSTANCES - 1, number))
		return CALL_BAD_USAGE;
	if (!dsfi2->instances[*number])
		return call_bad_usage(call, "the card has no instance %s", call->argv[0]);
	return check_ready(dsfi2, call);
}

/* @config is NULL for the functions that take no payload. */
static void send_as(struct dsfi2 *dsfi2, unsigned int master, unsigned int instance,
		    unsigned int function, const uint8_t *config)
{
	const struct dsfi2_request request = {
		.instance = instance,
		.function = function,
		.master = master,
		.payload = config,
		.length = config ? DSFI2_CONFIG_SIZE : 0,
	};
	struct dsfi2_reply reply;

	f403_dsfi2_execute(dsfi2, &request, &reply);
}

int f403_cmd_seize(struct part *part, struct call *call)
{
	uint64_t instance, master = DEFAULT_OTHER_MASTER, outputs = 0, closed = 0;
	const struct setting settings[] = {
		{ "master", AS_NUMBER, &master, .min = 1, .max = UINT8_MAX },
		{ "outputs", AS_NUMBER, &outputs, .max = GROUP_MASK },
		{ "closed", AS_NUMBER, &closed, .max = GROUP_MASK },
		{ }
	};
	struct dsfi2 *dsfi2 = &f403_of(part)->dsfi2;
	uint8_t config[DSFI2_CONFIG_SIZE];
	int status = find_instance(dsfi2, call, &instance);

	if (status)
		return status;
	if (!call_parse_settings(call, 1, settings))
		return CALL_BAD_USAGE;
	if ((outputs || closed) && (!instance || instance > MAX_GROUPS))
		return call_bad_usage(call, "instance %s has no channels", call->argv[0]);

	f403_dsfi2_blank_config(config);
	f403_binio_put_outputs(&dsfi2->layout, config, outputs, closed);
	send_as(dsfi2, 0, instance, FN_SET_MASTER_ID, NULL);
	send_as(dsfi2, master, instance, FN_SET_MASTER_ID, NULL);
	send_as(dsfi2, master, instance, FN_SET_CONFIG, config);
	send_as(dsfi2, master, instance, FN_SET_OPERATIONAL, NULL);
	return CALL_DONE;
}

int f403_cmd_release(struct part *part, struct call *call)
{
	struct dsfi2 *dsfi2 = &f403_of(part)->dsfi2;
	uint64_t instance;
	int status = find_instance(dsfi2, call, &instance);

	if (!status)
		send_as(dsfi2, 0, instance, FN_SET_MASTER_ID, NULL);
	return status;
}

int f403_cmd_request(struct part *part, struct call *call)
{
	struct dsfi2 *dsfi2 = &f403_of(part)->dsfi2;
	uint8_t payload[DSFI2_MAX_PAYLOAD];
	struct dsfi2_request request = { .payload = payload };
	uint64_t master, instance, function;
	struct dsfi2_reply reply;

	if (!call_parse_uint(call, call->argv[0], 0, UINT8_MAX, &master) ||
	    !call_parse_uint(call, call->argv[1], 0, DSFI2_INSTANCES - 1, &instance) ||
	    !call_parse_uint(call, call->argv[2], 0, DSFI2_FUNCTIONS - 1, &function))
		return CALL_BAD_USAGE;
	if (call->argc > 3 && !call_parse_bytes(call, 3, payload, sizeof(payload), &request.length))
		return CALL_BAD_USAGE;
	if (check_ready(dsfi2, call))
		return CALL_FAILED;

	request.master = master;
	request.instance = instance;
	request.function = function;
	f403_dsfi2_execute(dsfi2, &request, &reply);
	fprintf(call->out, "%x", reply.error);
	for (size_t i = 0; i < reply.length; i++)
		fprintf(call->out, " %02x", reply.payload[i]);
	fputc('\n', call->out);
	return CALL_DONE;
}
