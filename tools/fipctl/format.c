// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl format: between typed values and bytes, with no board. */
#include "objects.h"
#include "values.h"

/* More than any frame carries; a format ignores the bytes beyond its own. */
#define MAX_BYTES	4096

#define TYPE_TABLE \
	"A format is a row of %[COUNT]TYPE, in either letter case:\n" \
	"  H hex byte   C character   S string of COUNT bytes\n" \
	"                  16 bits   32 bits   64 bits   (big endian, little endian)\n" \
	"  unsigned        U  K      V  D      P  O\n" \
	"  signed          I  Z      L  T      X  Q\n" \
	"  floating point            F  W      G  J"

static void print_conversion(const struct fip_format *format, const uint8_t *bytes, size_t length)
{
	json_object *record = json_object_new_object();

	add_value(record, format, bytes, length);
	print_json(record);
}

static int convert(const struct invocation *call, bool encode)
{
	struct fip_format *format;
	uint8_t bytes[MAX_BYTES];
	size_t length;
	int status;

	if (fip_format_parse(call->argv[0], &format))
		return report_bad_argument();
	status = parse_value(call, 1, encode ? format : NULL, bytes, sizeof(bytes), &length);
	if (!status && check_length(format, bytes, length))
		status = EXIT_BAD_USAGE;

	if (!status && call->json)
		print_conversion(format, bytes, length);
	else if (!status)
		print_value(encode ? NULL : format, bytes, length);
	fip_format_free(format);
	return status;
}

static int run_encode(struct invocation *call)
{
	return convert(call, true);
}

static int run_decode(struct invocation *call)
{
	return convert(call, false);
}

static const struct command encode_command = {
	.verb = "encode",
	.arguments = "FORMAT VALUE...",
	.summary = "Print the bytes of typed values",
	.details = TYPE_TABLE,
	.min_args = 2,
	.max_args = ANY_ARGS,
	.run = run_encode,
};

static const struct command decode_command = {
	.verb = "decode",
	.arguments = "FORMAT BYTE...",
	.summary = "Print the typed values of hex bytes",
	.details = TYPE_TABLE,
	.min_args = 2,
	.max_args = ANY_ARGS,
	.run = run_decode,
};

const struct object format_object = {
	.name = "format",
	.commands = (const struct command *const []){ &encode_command, &decode_command, NULL },
};
