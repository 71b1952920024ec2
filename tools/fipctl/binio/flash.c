// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl flash */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "binio.h"

#define BAR_WIDTH	40
#define READ_STEP	16384

/* On a terminal a bar that is redrawn; elsewhere a line for each stage. */
static void show_progress(const char *stage, uint32_t done, uint32_t total)
{
	uint64_t filled = (uint64_t)done * BAR_WIDTH / total;
	bool redraws = isatty(STDERR_FILENO);
	char bar[BAR_WIDTH + 1] = "";

	if (!redraws && done < total)
		return;
	memset(bar, '#', filled < BAR_WIDTH ? filled : BAR_WIDTH);
	fprintf(stderr, "%-12s[%-*s] %3u%%%c", stage, BAR_WIDTH, bar,
		(unsigned int)(done * 100ULL / total), done < total ? '\r' : '\n');
}

static int describe(struct card *card, json_object **result)
{
	struct fip_binio_flash_info flash;
	struct fip_binio_info info;
	json_object *user = NULL;
	int err;

	err = fip_binio_get_info(card->device, &info) ?:
	      fip_binio_flash_get_info(card->device, &flash);
	if (err)
		return report_failure(err);

	if (flash.image_size) {
		user = json_object_new_object();
		add_string(user, "name", flash.image_name);
		add_string(user, "board", flash.image_board);
		add_string(user, "fpga", flash.image_fpga);
		add_uint(user, "size", flash.image_size);
	}
	*result = json_object_new_object();
	add_firmware(*result, &info);
	add_uint(*result, "size", flash.size);
	add_uint(*result, "user_offset", flash.user_offset);
	json_object_object_add(*result, "user_image", user);
	return EXIT_DONE;
}

static int show(const struct invocation *call, struct card *card)
{
	json_object *record = NULL;
	int status;

	status = describe(card, &record);
	if (!status)
		print_record(call, record);
	return status;
}

static int choose_range(const struct invocation *call, struct card *card, uint64_t *offset,
			uint64_t *length)
{
	const char *offset_text = option_value(call, "offset");
	const char *length_text = option_value(call, "length");
	struct fip_binio_flash_info flash;
	int err;

	err = fip_binio_flash_get_info(card->device, &flash);
	if (err)
		return report_failure(err);

	*offset = flash.user_offset;
	if (offset_text && fip_parse_uint(offset_text, 0, flash.size - 1, offset))
		return report(EXIT_BAD_USAGE, "--offset: %s", fip_last_error());
	*length = offset_text ? flash.size - *offset : flash.image_size;
	if (length_text && fip_parse_uint(length_text, 1, flash.size - *offset, length))
		return report(EXIT_BAD_USAGE, "--length: %s", fip_last_error());
	if (!*length)
		return report(EXIT_FAILED,
			      "%s has no user image; --offset and --length read raw bytes",
			      fip_device_name(card->device));
	return EXIT_DONE;
}

static int save(const char *path, const void *data, size_t length)
{
	FILE *out = open_output(path);

	if (out)
		fwrite(data, 1, length, out);
	return close_output(path, out);
}

static int read_flash(const struct invocation *call, struct card *card)
{
	uint64_t offset = 0, length = 0;
	json_object *record;
	uint8_t *data;
	int err;

	err = choose_range(call, card, &offset, &length);
	if (err)
		return err;
	data = malloc(length ?: 1);
	if (!data)
		return report(EXIT_FAILED, "out of memory");

	/* The file is replaced only once everything has been read. */
	for (uint32_t done = 0; !err && done < length;) {
		uint32_t step = length - done < READ_STEP ? length - done : READ_STEP;

		err = fip_binio_flash_read(card->device, offset + done, data + done, step);
		done += step;
		if (!err && !call->json)
			show_progress("reading", done, length);
	}
	err = err ? report_failure(err) : save(call->argv[1], data, length);
	free(data);
	if (err)
		return err;

	record = json_object_new_object();
	add_string(record, "file", call->argv[1]);
	add_uint(record, "offset", offset);
	add_uint(record, "length", length);
	print_outcome(call, record);
	return EXIT_DONE;
}

static bool report_progress(const struct fip_binio_flash_progress *progress, void *context)
{
	static const char *const stages[] = {
		[FIP_BINIO_FLASH_ERASE] = "erasing",
		[FIP_BINIO_FLASH_PROGRAM] = "programming",
		[FIP_BINIO_FLASH_VERIFY] = "verifying",
	};
	const bool *quiet = context;

	if (!*quiet && progress->stage < ARRAY_SIZE(stages))
		show_progress(stages[progress->stage], progress->done, progress->total);
	return !stop_was_asked();
}

/* Reads at most @capacity bytes; the driver refuses a file that fills them. */
static int load(const char *path, void *data, size_t capacity, size_t *length)
{
	FILE *file = fopen(path, "re");
	int error;

	if (!file)
		return report(EXIT_BAD_USAGE, "cannot open %s: %s", path, strerror(errno));
	*length = fread(data, 1, capacity, file);
	error = ferror(file) ? errno : 0;
	fclose(file);
	return error ? report(EXIT_BAD_USAGE, "cannot read %s: %s", path, strerror(error)) : 0;
}

static int update(const struct invocation *call, struct card *card, const void *image, size_t size)
{
	bool quiet = call->json;
	json_object *record = NULL;
	int err;

	catch_stop_signals();
	err = fip_binio_flash_write(card->device, image, size, report_progress, &quiet);
	if (err)
		return err == -ENOEXEC ? report_bad_argument() : report_failure(err);

	err = describe(card, &record);
	if (!err && !call->json)
		printf("%s runs the new image after its next power cycle\n",
		       fip_device_name(card->device));
	if (!err)
		print_outcome(call, record);
	return err;
}

static int write_flash(const struct invocation *call, struct card *card)
{
	struct fip_binio_flash_info flash;
	size_t size = 0;
	void *image;
	int err;

	err = fip_binio_flash_get_info(card->device, &flash);
	if (err)
		return report_failure(err);
	image = malloc(flash.size);
	if (!image)
		return report(EXIT_FAILED, "out of memory");

	err = load(call->argv[1], image, flash.size, &size) ?: update(call, card, image, size);
	free(image);
	return err;
}

static int run_show(struct invocation *call)
{
	return with_card(call, 0, show);
}

static int run_read(struct invocation *call)
{
	return check_binary_output(call, call->argv[1]) ?: with_card(call, 0, read_flash);
}

static int run_write(struct invocation *call)
{
	return with_card(call, FIP_OPEN_WRITE, write_flash);
}

static const struct command show_command = {
	.verb = "show",
	.arguments = "DEVICE",
	.summary = "Show the running firmware, and the user image in the flash",
	.min_args = 1,
	.max_args = 1,
	.run = run_show,
};

static const struct command read_command = {
	.verb = "read",
	.arguments = "DEVICE FILE",
	.summary = "Save the user image, as a file that 'flash write' takes",
	.details = "FILE may be - for a pipe.",
	.min_args = 2,
	.max_args = 2,
	.options = {
		{ "offset", "N", "Read from here, by default to the end of the chip" },
		{ "length", "N", "Read so many bytes" },
	},
	.run = run_read,
};

static const struct command write_command = {
	.verb = "write",
	.arguments = "DEVICE FILE",
	.summary = "Check a .bin file, write it as the user image and verify it",
	.details = "The factory image is never touched, and the card starts from it if the update\n"
		   "is cut short. Inputs and outputs go on working meanwhile.",
	.min_args = 2,
	.max_args = 2,
	.run = run_write,
};

static const struct command *const commands[] = {
	&show_command, &read_command, &write_command, NULL
};

const struct object flash_object = { "flash", commands };
