// SPDX-License-Identifier: LGPL-2.1-or-later
/* What the requests of MEN's own software, and their answers, show of the layout. */
#include <stdlib.h>
#include <string.h>

#include "trace.h"

#define HEADER_SIZE	24
/* Each CRC is tried on so many pairs. */
#define FIRST_PAIRS	64

struct study {
	struct trace *trace;
	struct fip_binio_layout *layout;
	struct request_form form;
	size_t ack_size;
};

#define for_each_pair(each, trace) \
	for (const struct pair *(each) = (trace)->pairs; (each) < (trace)->pairs + (trace)->count; \
	     (each)++)

static bool crc_fits(const struct crc *crc, const struct pair *pair)
{
	return fip_wire_crc(crc, &pair->request) == pair->request.crc &&
	       fip_wire_crc(crc, &pair->ack) == pair->ack.crc;
}

/* Keeps the CRCs that fit the most of the first @limit pairs, and returns how many that is. */
static size_t keep_best_crcs(const struct trace *trace, size_t limit, struct crc *crcs,
			     size_t *count)
{
	size_t best = 0, kept = 0;

	for (size_t i = 0; i < *count; i++) {
		size_t fits = 0;

		for (size_t j = 0; j < trace->count && j < limit; j++)
			fits += crc_fits(&crcs[i], &trace->pairs[j]);
		if (fits > best)
			kept = 0;
		if (fits >= best) {
			best = fits;
			crcs[kept++] = crcs[i];
		}
	}
	*count = kept;
	return best;
}

/* This also drops the pairs that were damaged. */
static int learn_crc(struct study *study)
{
	struct trace *trace = study->trace;
	size_t count = NUM_CRCS, kept = 0;
	struct crc crcs[NUM_CRCS];

	fip_wire_list_crcs(crcs);
	if (!keep_best_crcs(trace, FIRST_PAIRS, crcs, &count) ||
	    keep_best_crcs(trace, SIZE_MAX, crcs, &count) <= trace->count / 2)
		return fip_fail(-EPROTO, "no CRC that we know fits the frames of the log");
	fip_wire_learn_crc(study->layout, crcs, count);

	for_each_pair(pair, trace)
		if (crc_fits(crcs, pair))
			trace->pairs[kept++] = *pair;
	trace->count = kept;
	return 0;
}

static unsigned int field_of(const struct request_form *form, const struct pair *pair,
			     enum request_field field)
{
	return fip_wire_get(form->field[field], fip_wire_bits(&pair->request, REQUEST_SIZE));
}

/* A set-up is functions 0, 2 and 1 for one instance from one master (section 4.5.6.2). */
static bool is_set_up(const struct request_form *form, const struct pair *link)
{
	static const uint8_t functions[] = { SET_MASTER_ID, SET_CONFIG, SET_OPERATIONAL };

	if (link[1].request.length != REQUEST_SIZE + CONFIG_SIZE || !link->ack.length)
		return false;
	for (size_t i = 0; i < sizeof(functions); i++)
		if (!field_of(form, link + i, TYPE) ||
		    field_of(form, link + i, FUNCTION) != functions[i] ||
		    field_of(form, link + i, INSTANCE) != field_of(form, link, INSTANCE) ||
		    field_of(form, link + i, MASTER) != link->ack.bytes[link->ack.length - 1])
			return false;
	return field_of(form, link, INSTANCE) <= FIP_BINIO_MAX_GROUPS;
}

/* The more instances it shows being set up the better, and then the more of MSGID it uses. */
static unsigned int score_form(const struct trace *trace, const struct request_form *form,
			       size_t *ack_size)
{
	uint32_t instances = 0, msgids = 0;

	for (size_t i = 0; i + 2 < trace->count; i++) {
		if (is_set_up(form, &trace->pairs[i])) {
			instances |= BIT(field_of(form, &trace->pairs[i], INSTANCE));
			*ack_size = trace->pairs[i].ack.length - 1;
		}
	}
	if (!instances || *ack_size < 2 || *ack_size > 3)
		return 0;
	for_each_pair(pair, trace)
		msgids |= BIT(field_of(form, pair, MSGID));
	return 2 * __builtin_popcount(instances) +
	       (msgids == BIT(BIT(form->field[MSGID].width)) - 1);
}

/* Only an answer without an error has a payload, bar SetMasterId's. */
static bool learn_ack(const struct study *study, struct sample *samples)
{
	struct sample *sample = samples;

	for_each_pair(pair, study->trace) {
		bool is_good = pair->ack.length > study->ack_size &&
			       field_of(&study->form, pair, FUNCTION) != SET_MASTER_ID;

		*sample++ = (struct sample){
			fip_wire_bits(&pair->request, REQUEST_SIZE),
			fip_wire_bits(&pair->ack, study->ack_size),
			is_good ? 0 : ANY_ERROR,
		};
	}
	return fip_wire_learn_ack(study->layout, &study->form, study->ack_size, samples,
				  study->trace->count);
}

static int learn_headers(struct study *study)
{
	struct sample *samples = calloc(study->trace->count ?: 1, sizeof(*samples));
	struct request_form forms[MAX_REQUEST_FORMS];
	struct study trial = *study;
	unsigned int best = 0;
	bool is_open = false;

	if (!samples)
		return fip_fail_no_memory();
	/* Backwards, so that the likeliest of equals has the last word. */
	for (size_t i = fip_wire_list_requests(forms); i--;) {
		unsigned int score = score_form(study->trace, &forms[i], &trial.ack_size);

		trial.form = forms[i];
		if (score && score >= best && learn_ack(&trial, samples)) {
			is_open = score == best;
			best = score;
			*study = trial;
		}
	}
	free(samples);
	if (!best)
		return fip_fail(-EPROTO,
				"no headers that we know show a group being set up; the log must begin with the program");

	fip_wire_learn_request(study->layout, &study->form);
	for (int i = FIP_BINIO_REQUEST_ORDER; is_open && i <= FIP_BINIO_ACK_MSGID; i++)
		assume(study->layout, i, study->layout->number[i]);
	return 0;
}

/* A request that the card has refused does not count. */
static bool is_call(const struct study *study, const struct pair *pair, bool to_group,
		    enum function function)
{
	unsigned int instance = field_of(&study->form, pair, INSTANCE);
	const uint32_t *number = study->layout->number;
	uint32_t ack = fip_wire_to_word(fip_wire_bits(&pair->ack, study->ack_size), study->ack_size,
					number[FIP_BINIO_ACK_ORDER]);

	return field_of(&study->form, pair, FUNCTION) == function &&
	       pair->ack.length >= study->ack_size && !(ack & number[FIP_BINIO_ACK_ERROR]) &&
	       (to_group ? instance && instance <= FIP_BINIO_MAX_GROUPS : instance == HANDLER);
}

/* The latest answer of the handler to @function that has @length bytes, or NULL. */
static const uint8_t *handler_answer(const struct study *study, enum function function,
				     size_t length)
{
	const uint8_t *found = NULL;

	for_each_pair(pair, study->trace)
		if (is_call(study, pair, false, function) &&
		    pair->ack.length == study->ack_size + length)
			found = pair->ack.bytes + study->ack_size;
	return found;
}

static int learn_handler(struct study *study)
{
	const uint8_t *status = handler_answer(study, GET_STATUS, STATUS_SIZE);
	const uint8_t *header = status ?: handler_answer(study, GET_HEADER, HEADER_SIZE);
	const uint8_t *identity = handler_answer(study, GET_DEVICE_ID, IDENTITY_SIZE);

	if (!header)
		return 0;
	return fip_wire_learn_header(study->layout, header, status ? STATUS_SIZE : HEADER_SIZE) ?:
	       identity ? fip_wire_learn_identity(study->layout, identity) : 0;
}

static void learn_lengths(struct study *study)
{
	static const struct {
		uint8_t function, number;
	} payloads[] = {
		{ SET_VALUES, FIP_BINIO_SET_VALUES_LENGTH },
		{ GET_VALUES, FIP_BINIO_GET_VALUES_LENGTH },
		{ GET_LEVELS, FIP_BINIO_LEVELS_LENGTH },
		{ GET_ERRORS, FIP_BINIO_ERRORS_LENGTH },
		{ CLEAR_ERRORS, FIP_BINIO_CLEAR_LENGTH },
		{ SET_ONE, FIP_BINIO_SET_ONE_LENGTH },
		{ GET_COUNT, FIP_BINIO_COUNT_LENGTH },
		{ GET_FAULTS, FIP_BINIO_FAULTS_LENGTH },
		{ GET_SUPPLY, FIP_BINIO_SUPPLY_LENGTH },
	};

	for_each_pair(pair, study->trace) {
		size_t sent = pair->request.length - REQUEST_SIZE;
		size_t length = sent ?: pair->ack.length - study->ack_size;

		if (is_call(study, pair, true, CLEAR_INTERRUPT) && sent <= sizeof(uint32_t))
			learn(study->layout, FIP_BINIO_CLEAR_INTERRUPT_LENGTH, sent);
		for (size_t i = 0; i < ARRAY_SIZE(payloads); i++)
			if (is_call(study, pair, true, payloads[i].function) && length &&
			    length <= FIP_BINIO_PAYLOAD_MAX)
				learn(study->layout, payloads[i].number, length);
	}
}

static bool selector_fits(const struct study *study, const struct selector *selector, size_t length)
{
	for_each_pair(pair, study->trace) {
		bool fits = !is_call(study, pair, true, SET_ONE);

		for (unsigned int i = 0; !fits && i < 2 * CHANNELS; i++) {
			uint8_t payload[FIP_BINIO_PAYLOAD_MAX];

			fip_wire_put_one(selector, i / 2, i % 2, payload);
			fits = !memcmp(payload, pair->request.bytes + REQUEST_SIZE, length);
		}
		if (!fits)
			return false;
	}
	return true;
}

/* A program that has switched each channel both ways leaves one form of function 37. */
static void learn_selector(struct study *study)
{
	size_t length = study->layout->number[FIP_BINIO_SET_ONE_LENGTH];
	struct selector selector = {}, found = {};
	unsigned int count = 0;

	while (count < 2 && fip_wire_next_selector(&selector, length)) {
		if (selector_fits(study, &selector, length)) {
			found = selector;
			count++;
		}
	}
	if (count == 1)
		fip_wire_learn_selector(study->layout, &found);
}

/* The code of the manual's table 12 for one of a channel's settings. */
static unsigned int code_of(const struct fip_binio_channel_config *channel,
			    enum fip_binio_place place)
{
	unsigned int hz = channel->pulse_hz ?: FIP_BINIO_PULSE_DEFAULT_HZ;
	const unsigned int codes[] = {
		[FIP_BINIO_CONFIG_VALUE] = !!(channel->flags & FIP_BINIO_INITIALLY_CLOSED),
		[FIP_BINIO_CONFIG_DIRECTION] = !!(channel->flags & FIP_BINIO_OUTPUT),
		[FIP_BINIO_CONFIG_COMPARE] = !!(channel->flags & FIP_BINIO_COMPARE),
		[FIP_BINIO_CONFIG_CURRENT] = channel->current_mode,
		[FIP_BINIO_CONFIG_PULSE_RATE] = hz == 1 ? 10 : 10 - hz / 10,
		[FIP_BINIO_CONFIG_WATCHDOG] = channel->watchdog_us / FIP_BINIO_WATCHDOG_STEP_US,
	};

	return codes[place];
}

/* Whether the first block that each group was given has the setting's codes at @positions. */
static bool field_fits(const struct study *study, const struct fip_binio_config *settings,
		       enum fip_binio_place place, const uint16_t *positions)
{
	unsigned int mask = BIT(fip_binio_place_width(place)) - 1, any = 0, seen = 0;

	for_each_pair(pair, study->trace) {
		unsigned int group;

		if (pair->request.length != REQUEST_SIZE + CONFIG_SIZE ||
		    !is_call(study, pair, true, SET_CONFIG))
			continue;
		group = field_of(&study->form, pair, INSTANCE);
		for (int i = 0; i < CHANNELS && !(seen & BIT(group)); i++) {
			uint8_t byte = pair->request.bytes[REQUEST_SIZE + positions[i] / 8];
			unsigned int number = FIP_BINIO_CHANNEL(group, i + 1);
			unsigned int code = code_of(&settings->channel[number], place);

			if ((byte >> positions[i] % 8 & mask) != code)
				return false;
			any |= code;
		}
		seen |= BIT(group);
	}
	return any;
}

/* A field is packed as in table 15, in half a byte, a byte or a word of either order. */
static void learn_field(struct study *study, const struct fip_binio_config *settings,
			enum fip_binio_place place)
{
	unsigned int width = fip_binio_place_width(place), size = CHANNELS * width, count = 0;
	bool is_swapped = size > 8 &&
			  study->layout->number[FIP_BINIO_WORD_ORDER] == FIP_BINIO_BIG_ENDIAN;
	uint16_t positions[CHANNELS], found[CHANNELS];

	for (unsigned int start = 0; start + size <= 8 * CONFIG_FIELDS_SIZE;
	     start += size < 8 ? size : 8) {
		for (int i = 0; i < CHANNELS; i++)
			positions[i] = start + (i * width ^ 8 * is_swapped);
		if (field_fits(study, settings, place, positions)) {
			memcpy(found, positions, sizeof(found));
			count++;
		}
	}
	if (count == 1) {
		memcpy(study->layout->place[place], found, sizeof(found));
		study->layout->assumed_places &= ~BIT(place);
	}
}

/* What was known before stands. A log of the same card cannot contradict it. */
static int keep_known(struct fip_binio_layout *layout, const struct fip_binio_layout *known)
{
	struct fip_binio_layout_item before, now;

	for (size_t i = 0; fip_binio_layout_item(known, i, &before); i++) {
		fip_binio_layout_item(layout, i, &now);
		if (!before.is_assumed && !now.is_assumed && strcmp(before.value, now.value) != 0 &&
		    strncmp(now.key, "ack_", strlen("ack_")) != 0)
			return fip_fail(-EPROTO, "the log has %s = %s, but it is known to be %s",
					now.key, now.value, before.value);
	}
	for (int i = 0; i < FIP_BINIO_NUM_NUMBERS; i++) {
		/* An acknowledge's fields belong together, and a card tells them better. */
		bool is_ack = i >= FIP_BINIO_ACK_LENGTH && i <= FIP_BINIO_ACK_MSGID;

		if (!is_assumed(known, is_ack ? FIP_BINIO_ACK_ERROR : i))
			(is_assumed(known, i) ? assume : learn)(layout, i, known->number[i]);
	}
	return 0;
}

int fip_trace_learn(struct trace *trace, const struct fip_binio_config *settings,
		    struct fip_binio_layout *layout)
{
	struct study study = { .trace = trace, .layout = layout };
	const struct fip_binio_layout known = *layout;
	int err;

	err = learn_crc(&study) ?: learn_headers(&study) ?: learn_handler(&study);
	if (err)
		return err;
	learn_lengths(&study);
	learn_selector(&study);
	for (int place = 0; settings && place <= FIP_BINIO_CONFIG_WATCHDOG; place++)
		learn_field(&study, settings, place);
	return keep_known(layout, &known) ?: fip_wire_guess_the_rest(layout);
}
