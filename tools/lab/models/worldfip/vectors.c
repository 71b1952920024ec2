// SPDX-License-Identifier: GPL-2.0-or-later
#include <ctype.h>
#include <stdarg.h>
#include <string.h>
#include <strings.h>

#include "config/text.h"
#include "device/array.h"
#include "vectors.h"

#define BLANKS		" \t"
#define AFTER_KEY	"after_ns="

enum strap { ADDR, SPEED, MODE, LENGTH, NOSTAT, CONSTRUCTOR, MODEL, STRAPS };

static const char *const strap_names[] = {
	"addr", "speed", "mode", "length", "nostat", "constructor", "model", NULL
};

struct reader {
	const char *path;
	struct fip_problems *problems;
	struct vectors *vectors;
	struct vector_scenario *scenario;
	unsigned int line;
	bool after_send;
	char *word;		/* the one to read next, or NULL at the end of the line */
	char *rest;
};

/* Returns false, for the caller to pass on. */
static bool __printf(2, 3) refuse(struct reader *reader, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	fip_problems_vadd(reader->problems, FIP_ERROR, reader->path, reader->line, format, args);
	va_end(args);
	return false;
}

static char *take_word(struct reader *reader)
{
	char *word = reader->word;

	reader->word = strtok_r(reader->rest, BLANKS, &reader->rest);
	return word;
}

static bool take_keyword(struct reader *reader, const char *keyword)
{
	return reader->word && !strcasecmp(reader->word, keyword) && take_word(reader);
}

/* Up to the end of the line, or to a KEY=VALUE. */
static bool read_bytes(struct reader *reader, struct vector_step *step, size_t most)
{
	uint8_t bytes[WF_FRAME_ROOM];

	while (reader->word && !strchr(reader->word, '=')) {
		const char *word = take_word(reader);
		uint64_t byte;

		if (strlen(word) != 2 || fip_parse_hex(word, 0, UINT8_MAX, &byte))
			return refuse(reader, "'%.40s' is not a byte of two hexadecimal digits",
				      word);
		if (step->length == most)
			return refuse(reader, "too many bytes: at most %zu fit here", most);
		bytes[step->length++] = byte;
	}
	if (!step->length)
		return refuse(reader, "the bytes are missing");
	step->bytes = malloc(step->length);
	if (!step->bytes)
		return refuse(reader, "out of memory");
	memcpy(step->bytes, bytes, step->length);
	return true;
}

static bool parse_strap_byte(const char *text, uint8_t *byte)
{
	uint64_t number;

	if (fip_parse_hex(text, 0, UINT8_MAX, &number))
		return false;
	*byte = number;
	return true;
}

static bool parse_strap(struct nanofip_straps *straps, enum strap strap, const char *text)
{
	static const char *const modes[] = { "memory", "standalone", NULL };
	uint64_t length;

	switch (strap) {
	case ADDR:
		return parse_strap_byte(text, &straps->address);
	case SPEED:
		return wf_speed_parse(text, &straps->speed);
	case MODE:
		straps->standalone = fip_parse_choice(text, modes) == 1;
		return fip_parse_choice(text, modes) >= 0;
	case LENGTH:
		if (fip_parse_uint(text, 0, NANOFIP_MAX_DATA, &length))
			return false;
		straps->length = length;
		return nanofip_is_length(straps->length);
	case NOSTAT:
		return !fip_parse_bool(text, &straps->nostat);
	default:
		return parse_strap_byte(text, strap == MODEL ? &straps->model :
							       &straps->constructor);
	}
}

static bool read_station(struct reader *reader)
{
	static const char *const choices[STRAPS] = {
		"0x00 to 0xff", WF_SPEED_CHOICES, "memory or standalone", NANOFIP_LENGTH_CHOICES,
		"0 or 1", "0x00 to 0xff", "0x00 to 0xff",
	};
	struct vector_scenario *scenario = reader->scenario;
	unsigned int seen = 0;

	if (scenario->has_station)
		return refuse(reader, "the scenario has a station already");
	scenario->has_station = true;
	while (reader->word) {
		char *value = take_word(reader), *key = strsep(&value, "=");
		int strap = fip_parse_choice(key, strap_names);

		if (strap < 0 || !value)
			return refuse(reader, "'%.40s' is not a strap such as addr=0x5a", key);
		if (seen & BIT(strap))
			return refuse(reader, "%s is given twice", key);
		if (!parse_strap(&scenario->straps, strap, value))
			return refuse(reader, "%s is '%.40s'; use %s", key, value, choices[strap]);
		seen |= BIT(strap);
	}
	for (int strap = 0; strap < STRAPS; strap++)
		if (!(seen & BIT(strap)))
			return refuse(reader, "the station lacks %s=", strap_names[strap]);
	return true;
}

static bool read_expect(struct reader *reader, struct vector_step *step)
{
	const char *after;

	step->action = VECTOR_SILENCE;
	if (take_keyword(reader, "silence"))
		return true;
	step->action = VECTOR_ANSWER;
	if (!reader->after_send)
		return refuse(reader, "an answer can be expected only right after 'send'");
	if (!read_bytes(reader, step, WF_FRAME_ROOM))
		return false;
	after = take_word(reader);
	if (!after || strncasecmp(after, AFTER_KEY, strlen(AFTER_KEY)) ||
	    fip_parse_uint(after + strlen(AFTER_KEY), 0, UINT32_MAX, &step->number))
		return refuse(reader, "end the answer with " AFTER_KEY "N, in nanoseconds");
	return true;
}

static bool read_consumed(struct reader *reader, struct vector_step *step)
{
	if (take_keyword(reader, "rston")) {
		const char *count = take_word(reader);

		step->action = VECTOR_RSTON;
		if (!count || fip_parse_hex(count, 0, UINT32_MAX, &step->number))
			return refuse(reader, "rston needs a hexadecimal count");
		return true;
	}
	step->action = VECTOR_CONSUMED;
	if (take_keyword(reader, "var2"))
		step->variable = NANOFIP_VAR2;
	else if (!take_keyword(reader, "var1"))
		return refuse(reader, "'consumed' needs var1, var2 or rston");
	return take_keyword(reader, "none") || read_bytes(reader, step, WF_FRAME_ROOM);
}

static bool read_step(struct reader *reader)
{
	struct vector_scenario *scenario = reader->scenario;
	struct vector_step *step = fip_array_append(scenario->steps, scenario->num_steps);

	if (!step)
		return refuse(reader, "out of memory");
	step->line = reader->line;
	if (take_keyword(reader, "expect"))
		return read_expect(reader, step);
	if (take_keyword(reader, "consumed"))
		return read_consumed(reader, step);
	if (take_keyword(reader, "send")) {
		step->action = VECTOR_SEND;
		return read_bytes(reader, step, WF_FRAME_ROOM);
	}
	if (take_keyword(reader, "produce"))
		return read_bytes(reader, step, scenario->straps.standalone ? NANOFIP_PIN_BYTES :
									      NANOFIP_MAX_DATA);
	return refuse(reader,
		      "unknown item '%.40s'; use scenario, station, produce, send, expect or consumed",
		      reader->word);
}

static void check_station(struct reader *reader)
{
	struct vector_scenario *scenario = reader->scenario;

	if (!scenario || scenario->has_station)
		return;
	fip_problems_add(reader->problems, FIP_ERROR, reader->path, scenario->line,
			 "the scenario must begin with a 'station' line");
	scenario->has_station = true;
}

static bool read_scenario(struct reader *reader)
{
	struct vectors *vectors = reader->vectors;
	char *name = take_word(reader);

	check_station(reader);
	reader->scenario = fip_array_append(vectors->scenarios, vectors->num_scenarios);
	if (!reader->scenario)
		return refuse(reader, "out of memory");
	reader->scenario->line = reader->line;
	if (!name)
		return refuse(reader, "the scenario needs a name");
	for (char *c = name; *c; c++)
		if (iscntrl((unsigned char)*c))
			*c = '?';
	reader->scenario->name = strdup(name);
	return reader->scenario->name || refuse(reader, "out of memory");
}

static bool read_item(struct reader *reader)
{
	if (take_keyword(reader, "scenario"))
		return read_scenario(reader);
	if (!reader->scenario)
		return refuse(reader, "'%.40s' comes before the first 'scenario' line",
			      reader->word);
	if (take_keyword(reader, "station"))
		return read_station(reader);
	check_station(reader);
	return read_step(reader);
}

static void read_line(struct reader *reader, char *line)
{
	bool is_send;

	reader->line++;
	reader->rest = strsep(&line, "#");
	take_word(reader);
	if (!reader->word)
		return;
	is_send = !strcasecmp(reader->word, "send");
	if (read_item(reader) && reader->word)
		refuse(reader, "unexpected '%.40s' at the end of the line", reader->word);
	reader->after_send = is_send;
}

void vectors_load(struct vectors *vectors, const char *path, struct fip_problems *problems)
{
	struct reader reader = { .path = path, .problems = problems, .vectors = vectors };
	char *text = fip_text_load(path, problems), *rest = text;

	*vectors = (struct vectors){ };
	/* If it does not begin with a scenario, it is some other kind of file. */
	while (rest && (reader.scenario || !fip_problems_errors(problems)))
		read_line(&reader, strsep(&rest, "\n"));
	check_station(&reader);
	if (!vectors->num_scenarios && !fip_problems_errors(problems))
		fip_problems_add(problems, FIP_ERROR, path, 0, "the file has no scenario");
	free(text);
}

void vectors_release(struct vectors *vectors)
{
	for (size_t i = 0; i < vectors->num_scenarios; i++) {
		struct vector_scenario *scenario = &vectors->scenarios[i];

		for (size_t step = 0; step < scenario->num_steps; step++)
			free(scenario->steps[step].bytes);
		free(scenario->steps);
		free(scenario->name);
	}
	free(vectors->scenarios);
}
