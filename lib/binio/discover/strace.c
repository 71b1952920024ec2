// SPDX-License-Identifier: LGPL-2.1-or-later
/* Takes the frames out of strace's lines for read() and write(). */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "device/array.h"
#include "trace.h"

#define MAX_LINE	(128 << 10)
#define MAX_SIZE	(256 << 20)
#define NO_FD		(-1)

/**
 * struct direction - the bytes that went one way
 * @fd: is the first descriptor that has carried the start of a frame, or NO_FD
 * @unfinished: is the descriptor of a call that strace will finish on a later line
 * @frame: has the bytes since the latest BEG
 * @length: is their number
 */
struct direction {
	long fd, unfinished;
	uint8_t frame[FIP_BINIO_FRAME_SIZE];
	size_t length;
};

struct reader {
	struct trace *trace;
	struct direction sent, received;
	struct message request;
	bool has_request;
	char line[MAX_LINE];
};

static int take_byte(struct reader *reader, struct direction *way, uint8_t byte)
{
	struct message answer;
	struct pair *pair;

	if (byte == STP_BEG || byte == STP_RST || way->length == sizeof(way->frame))
		way->length = 0;
	way->frame[way->length++] = byte;
	if (byte != STP_END)
		return 0;

	if (way == &reader->sent) {
		reader->has_request = fip_wire_unframe(way->frame, way->length, &reader->request) &&
				      reader->request.length >= REQUEST_SIZE;
	} else if (reader->has_request && reader->trace->count < MAX_PAIRS &&
		   fip_wire_unframe(way->frame, way->length, &answer)) {
		pair = fip_array_append(reader->trace->pairs, reader->trace->count);
		if (!pair)
			return fip_fail_no_memory();
		*pair = (struct pair){ reader->request, answer };
		reader->has_request = false;
	}
	way->length = 0;
	return 0;
}

/* Reads up to @digits digits, and moves @text past them. */
static uint8_t take_digits(char **text, int digits, int base)
{
	char number[4] = "";
	char *end;
	long value;

	for (int i = 0; i < digits && isxdigit((unsigned char)(*text)[i]); i++)
		number[i] = (*text)[i];
	value = strtol(number, &end, base);
	*text += end - number;
	return value;
}

/* Decodes the C string after a quote, in place. Returns what follows it, or NULL. */
static char *unquote(char *text, size_t *length)
{
	static const char letters[] = "tnvfr";
	uint8_t *out = (uint8_t *)text;

	for (*length = 0; *text != '"'; ++*length) {
		bool is_escaped = *text == '\\';
		char next = text[is_escaped];

		if (!next)
			return NULL;
		text += is_escaped;
		if (is_escaped && next >= '0' && next <= '7') {
			*out++ = take_digits(&text, 3, 8);
			continue;
		}
		text++;
		if (is_escaped && next == 'x')
			*out++ = take_digits(&text, 2, 16);
		else if (is_escaped && strchr(letters, next))
			*out++ = '\t' + (strchr(letters, next) - letters);
		else
			*out++ = next;
	}
	return text + 1;
}

/* Finds the call on a line such as "812 1.5 read(3, ..." or "<... read resumed>...". */
static char *find_call(struct reader *reader, struct direction **way, long *fd)
{
	char *call = reader->line + strcspn(reader->line, "rw\"");
	size_t length = strspn(call, "adeirtw");
	bool is_read = length == strlen("read") && !strncmp(call, "read", length);

	if (!is_read && (length != strlen("write") || strncmp(call, "write", length) != 0))
		return NULL;
	*way = is_read ? &reader->received : &reader->sent;
	if (call > reader->line && call[-1] != ' ')
		return NULL;
	call += length;
	if (!strncmp(call, " resumed>", strlen(" resumed>"))) {
		*fd = (*way)->unfinished;
		return call;
	}
	if (*call != '(')
		return NULL;
	*fd = strtol(call + 1, &call, 10);
	if (strstr(call, "<unfinished"))
		(*way)->unfinished = *fd;
	return call;
}

static int take_line(struct reader *reader)
{
	char *call, *quote, *rest, *result;
	struct direction *way;
	const uint8_t *bytes;
	size_t length;
	int err = 0;
	long fd;

	call = find_call(reader, &way, &fd);
	quote = call ? strchr(call, '"') : NULL;
	rest = quote ? unquote(quote + 1, &length) : NULL;
	if (!rest || !length)
		return 0;

	/* A log that was made without -P has the program's other files too. */
	bytes = (const uint8_t *)quote + 1;
	if (way->fd == NO_FD && (*bytes == STP_BEG || *bytes == STP_RST) &&
	    (way == &reader->sent || reader->has_request))
		way->fd = fd;
	if (fd != way->fd)
		return 0;
	if (!strncmp(rest, "...", 3))
		return fip_fail(-EINVAL, "strace has cut the bytes short; run it with -s 4096");

	/* A write may have taken fewer bytes than it was given, or none. */
	result = strstr(rest, " = ");
	if (result) {
		long taken = strtol(result + strlen(" = "), NULL, 10);

		if (taken < (long)length)
			length = taken < 0 ? 0 : taken;
	}
	for (size_t i = 0; !err && i < length; i++)
		err = take_byte(reader, way, bytes[i]);
	return err;
}

static int read_lines(struct reader *reader, const char *name, FILE *file)
{
	size_t size = 0;

	for (unsigned int line = 1; reader->trace->count < MAX_PAIRS &&
	     fgets(reader->line, sizeof(reader->line), file); line++) {
		size_t length = strlen(reader->line);
		int err;

		size += length;
		if (size > MAX_SIZE)
			return fip_fail(-EFBIG, "%s: it is larger than %d MiB", name,
					MAX_SIZE >> 20);
		if ((!length || reader->line[length - 1] != '\n') && !feof(file))
			return fip_fail(-EINVAL,
					"%s:%u: this is not strace's plain text, in lines of up to %d KiB",
					name, line, MAX_LINE >> 10);
		err = take_line(reader);
		if (err)
			return fip_fail(err, "%s:%u: %s", name, line, fip_last_error());
	}
	if (ferror(file))
		return fip_fail(-EINVAL, "cannot read %s: %s", name, strerror(errno));
	if (!reader->trace->count)
		return fip_fail(-EINVAL,
				"%s has no request with its answer; trace read and write on the card's port",
				name);
	return 0;
}

int fip_trace_read(const char *name, FILE *file, struct trace *trace)
{
	struct reader *reader = calloc(1, sizeof(*reader));
	int err;

	*trace = (struct trace){};
	if (!reader)
		return fip_fail_no_memory();
	reader->trace = trace;
	reader->sent.fd = NO_FD;
	reader->received.fd = NO_FD;
	err = read_lines(reader, name, file);
	free(reader);
	return err;
}

int fip_binio_discover_from_log(const char *path, const struct fip_config *known,
				struct fip_binio_layout *layout)
{
	const struct fip_binio_layout *earlier = known ? fip_config_binio_layout(known) : NULL;
	struct fip_binio_layout found;
	FILE *file = fopen(path, "re");
	struct trace trace;
	int err;

	if (!file)
		return fip_fail(-EINVAL, "cannot open %s: %s", path, strerror(errno));
	if (earlier)
		found = *earlier;
	else
		fip_binio_layout_init(&found);

	err = fip_trace_read(path, file, &trace) ?:
	      fip_trace_learn(&trace, known ? fip_config_binio_settings(known) : NULL, &found);
	if (!err)
		*layout = found;
	free(trace.pairs);
	fclose(file);
	return err;
}
