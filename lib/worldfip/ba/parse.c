// SPDX-License-Identifier: LGPL-2.1-or-later
/* The .ba files of the FipDesigner User Manual, section 4.2.1.3. */
#include <stdlib.h>
#include <string.h>

#include "config/text.h"
#include "device/error.h"
#include "worldfip/ba/program.h"

#define HEX_DIGITS	"0123456789abcdefABCDEFxX"
#define WORD_CHARACTERS	"0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_"
#define WORD_SIZE	32
/* After so many, the file is probably no program at all. */
#define MAX_ERRORS	1000
#define MAX_EVENT	255

enum stage {
	IN_TITLE,
	IN_PROGRAM,
	AFTER_END,
};

struct parser {
	struct fip_ba *program;
	struct fip_problems *problems;
	enum stage stage;
	unsigned int line;
	unsigned int closing_line;	/* of NEXT_MACRO_2, once it is met */
	unsigned int stray_line;	/* of the first instruction outside BEGIN and END */
	unsigned int num_errors;
	bool out_of_memory;
};

static __printf(3, 4) void complain(struct parser *parser, enum fip_severity severity,
				    const char *format, ...)
{
	va_list args;

	va_start(args, format);
	fip_problems_vadd(parser->problems, severity, parser->program->name, parser->line, format,
			  args);
	va_end(args);
	if (severity == FIP_ERROR)
		parser->num_errors++;
}

static char *skip_blanks(char *text)
{
	return text + strspn(text, FIP_TEXT_BLANKS);
}

/* Copies the word at @text, cut short if it is longer than any keyword. Returns what follows. */
static char *read_word(char *text, char word[WORD_SIZE])
{
	size_t length = strspn(text, WORD_CHARACTERS);

	*(char *)mempcpy(word, text, length < WORD_SIZE ? length : WORD_SIZE - 1) = '\0';
	return skip_blanks(text + length);
}

static int find_op(const char *word)
{
	for (int op = 0; op < FIP_BA_NUM_OPS; op++)
		if (!strcasecmp(word, fip_ba_op_names[op]))
			return op;
	return -1;
}

static bool ends_statement(const char *text)
{
	return !*text || *text == ';';
}

/*
 * A semicolon ends an instruction, but it also starts a comment. What follows one
 * is taken for code if it has the shape of code, so that a typing mistake there
 * is reported rather than dropped.
 */
static bool looks_like_code(char *text)
{
	char word[WORD_SIZE];
	char *rest = read_word(text, word);
	char *after_number;

	if (!strcasecmp(word, "END"))
		return ends_statement(rest);
	if (find_op(word) == FIP_BA_NEXT_MACRO && ends_statement(rest))
		return true;
	if (!*word)
		return false;
	if (*rest != '(')
		return find_op(word) >= 0 && strspn(rest, HEX_DIGITS) &&
		       ends_statement(skip_blanks(rest + strspn(rest, HEX_DIGITS)));

	after_number = rest + 1 + strspn(rest + 1, HEX_DIGITS FIP_TEXT_BLANKS);
	return find_op(word) >= 0 || (rest == text + strlen(word) && *after_number == ')') ||
	       fip_text_closest(word, fip_ba_op_names, FIP_BA_NUM_OPS);
}

/* Returns the next statement after the one that ended at @text, or NULL if the line has none. */
static char *next_statement(char *text)
{
	text = skip_blanks(text);
	if (*text != ';')
		return *text ? text : NULL;
	text = skip_blanks(text + 1);
	return looks_like_code(text) ? text : NULL;
}

static bool parse_date(struct parser *parser, const char *text, uint64_t *date)
{
	if (fip_parse_hex(text, 0, UINT64_MAX, date)) {
		complain(parser, FIP_ERROR,
			 "'%.32s' is no date; write a number of slot times in hex, up to 0x0fff",
			 text);
		return false;
	}
	if (*date > FIP_BA_MAX_DATE) {
		*date &= FIP_BA_MAX_DATE;
		complain(parser, FIP_WARNING,
			 "date %.32s is masked with 0x0fff to 0x%04x; choose a longer slot time",
			 text, (unsigned int)*date);
	}
	return true;
}

static bool parse_argument(struct parser *parser, enum fip_ba_op op, const char *text,
			   uint64_t *argument)
{
	const char *expected;

	if (fip_ba_takes_date(op))
		return parse_date(parser, text, argument);

	if (op == FIP_BA_NEXT_MACRO) {
		*argument = 0;
		if (!*text)
			return true;
		expected = "no argument";
	} else if (op == FIP_BA_SUSPEND) {
		if (!fip_parse_hex(text, 1, MAX_EVENT, argument))
			return true;
		expected = "an event number in hex, 1 to ff";
	} else {
		if (!fip_parse_hex(text, 0, UINT16_MAX, argument))
			return true;
		expected = "an identifier in hex, 0 to ffff";
	}
	complain(parser, FIP_ERROR, "%s takes %s, not '%.32s'", fip_ba_op_name(op), expected, text);
	return false;
}

static void add_instruction(struct parser *parser, enum fip_ba_op op, const char *text)
{
	uint64_t argument;
	int error;

	if (parser->closing_line)
		complain(parser, FIP_ERROR,
			 "%s is never reached; move NEXT_MACRO_2() from line %u to just before END",
			 fip_ba_op_name(op), parser->closing_line);
	parser->closing_line = op == FIP_BA_NEXT_MACRO ? parser->line : 0;

	if (!parse_argument(parser, op, text, &argument))
		return;
	error = fip_ba_append(parser->program, op, argument, parser->line);
	if (error)
		complain(parser, FIP_ERROR, "%s", fip_last_error());
	parser->out_of_memory |= error == -ENOMEM;
}

static void complain_of_unknown(struct parser *parser, const char *word, const char *text)
{
	const char *closest = fip_text_closest(word, fip_ba_op_names, FIP_BA_NUM_OPS);

	if (!strcasecmp(word, "slot_time"))
		complain(parser, FIP_ERROR, "slot_time belongs above BEGIN");
	else if (closest)
		complain(parser, FIP_ERROR, "unknown instruction '%s'; did you mean %s?", word,
			 closest);
	else
		complain(parser, FIP_ERROR, "'%.32s' is no instruction; a comment starts with #",
			 text);
}

/* Returns the end of the instruction at @text, or NULL to drop the rest of the line. */
static char *parse_instruction(struct parser *parser, char *text)
{
	char word[WORD_SIZE];
	char *rest = read_word(text, word);
	int op = find_op(word);
	char *close;

	if (op < 0) {
		complain_of_unknown(parser, word, text);
		return NULL;
	}
	if (op == FIP_BA_NEXT_MACRO && *rest != '(') {
		add_instruction(parser, op, "");
		return rest;
	}
	close = strchr(rest, ')');
	if (*rest != '(' || !close) {
		complain(parser, FIP_ERROR, "write the argument in parentheses, as in %s(0x0010)",
			 fip_ba_op_name(op));
		return NULL;
	}
	*close = '\0';
	add_instruction(parser, op, fip_text_trim(rest + 1));
	return close + 1;
}

static void end_program(struct parser *parser)
{
	if (!parser->closing_line)
		complain(parser, FIP_ERROR, "add NEXT_MACRO_2() before END");
	else if (parser->program->count == 1 && !parser->num_errors)
		complain(parser, FIP_ERROR, "the program does nothing; add an instruction");
	parser->stage = AFTER_END;
}

/* Returns the text after BEGIN, or NULL if @text is only a title that starts with that word. */
static char *after_begin(char *text)
{
	char word[WORD_SIZE];
	char *rest = read_word(text, word);

	if (strcasecmp(word, "BEGIN") || !(ends_statement(rest) || looks_like_code(rest)))
		return NULL;
	return rest;
}

static void parse_slot_time(struct parser *parser, char *value)
{
	struct fip_ba *program = parser->program;

	value[strcspn(value, ";")] = '\0';
	if (program->slot_time_line)
		complain(parser, FIP_ERROR, "line %u already gives the slot time",
			 program->slot_time_line);
	else if (fip_parse_duration(fip_text_trim(value), &program->slot_time_ns))
		complain(parser, FIP_ERROR, "slot_time: %s", fip_last_error());
	else if (program->slot_time_ns < FIP_BA_MIN_SLOT_NS ||
		 program->slot_time_ns > FIP_BA_MAX_SLOT_NS)
		complain(parser, FIP_ERROR, "slot_time must be from 1us to 60min");
	program->slot_time_line = parser->line;
}

/* Text outside BEGIN and END is free, but some of it is surely meant to have an effect. */
static void parse_outside(struct parser *parser, char *text)
{
	static const char *const key = "slot_time";
	char word[WORD_SIZE];
	char *rest = read_word(text, word);

	if (!strcasecmp(word, key) && *rest == '=' && parser->stage == IN_TITLE) {
		parse_slot_time(parser, rest + 1);
	} else if (!strcasecmp(word, "slot") ? strpbrk(rest, "=:") :
		   fip_text_closest(word, &key, 1)) {
		complain(parser, FIP_WARNING,
			 "this line is ignored; write 'slot_time = TIME' above BEGIN");
	} else if (find_op(word) >= 0 && *rest == '(' && !parser->stray_line) {
		complain(parser, FIP_WARNING, "instructions outside BEGIN and END are ignored");
		parser->stray_line = parser->line;
	}
}

static char *parse_statement(struct parser *parser, char *text)
{
	char *rest = after_begin(text);
	char word[WORD_SIZE];

	if (rest) {
		if (parser->stage != IN_TITLE)
			complain(parser, FIP_ERROR, "a second BEGIN; a file holds one program");
		parser->stage = IN_PROGRAM;
		parser->closing_line = 0;
		return rest;
	}
	if (parser->stage != IN_PROGRAM) {
		parse_outside(parser, text);
		return NULL;
	}
	rest = read_word(text, word);
	if (strcasecmp(word, "END"))
		return parse_instruction(parser, text);
	end_program(parser);
	return rest;
}

static bool gave_up(const struct parser *parser)
{
	return parser->out_of_memory || parser->num_errors >= MAX_ERRORS;
}

static void parse_line(struct parser *parser, char *text)
{
	char *slashes = strstr(text, "//");

	if (slashes)
		*slashes = '\0';
	text[strcspn(text, "#")] = '\0';
	text = skip_blanks(text);
	if (ends_statement(text))
		return;

	while (text && !gave_up(parser)) {
		text = parse_statement(parser, text);
		if (text)
			text = next_statement(text);
	}
}

static void parse_text(struct parser *parser, char *text)
{
	while (text && *text && !gave_up(parser)) {
		parser->line++;
		parse_line(parser, strsep(&text, "\n"));
	}
	if (gave_up(parser)) {
		complain(parser, FIP_ERROR, "too many errors; the rest of the file was not read");
	} else if (parser->stage == IN_PROGRAM) {
		complain(parser, FIP_ERROR, "END is missing; was the file cut short?");
	} else if (parser->stage == IN_TITLE) {
		parser->line = parser->stray_line;
		complain(parser, FIP_ERROR, "no program: put BEGIN on a line above it, END below");
	}
}

/* Takes @text, which is NULL if the file could not be read. */
static int build(const char *name, char *text, struct fip_problems *problems,
		 struct fip_ba **program)
{
	struct parser parser = { .problems = problems };
	int error;

	if (!text)
		return fip_problems_fail(problems, name);
	error = fip_ba_new(name, &parser.program);
	if (!error)
		parse_text(&parser, text);
	free(text);

	if (parser.num_errors) {
		fip_ba_free(parser.program);
		if (parser.out_of_memory)
			return fip_fail_no_memory();
		return fip_problems_fail(problems, name);
	}
	*program = parser.program;
	return error;
}

/* From the file @name, unless @data is given. */
static int read_program(const char *name, const void *data, size_t size,
			struct fip_problems *problems, struct fip_ba **program)
{
	struct fip_problems *own = NULL;
	char *text;
	int error;

	if (!problems) {
		error = fip_problems_new(&own);
		if (error)
			return error;
		problems = own;
	}
	text = data ? fip_text_decode(name, data, size, problems) : fip_text_load(name, problems);
	error = build(name, text, problems, program);
	fip_problems_free(own);
	return error;
}

int fip_ba_load(const char *path, struct fip_problems *problems, struct fip_ba **program)
{
	return read_program(path, NULL, 0, problems, program);
}

int fip_ba_parse(const char *name, const void *data, size_t size, struct fip_problems *problems,
		 struct fip_ba **program)
{
	return read_program(name, data ?: "", size, problems, program);
}
