// SPDX-License-Identifier: GPL-2.0-or-later
/* The rig's end of labctl's mailbox. The guest may have written anything into it. */
#include <stdlib.h>

#include "device/array.h"
#include "sim/rig.h"
#include "sim/transfer.h"

#define NAME_FIELD_SIZE	(PATH_MAX + sizeof(uint64_t))

struct request {
	char **words;
	size_t num_words;
};

static bool read_words(struct request *request, struct mailbox_span text)
{
	while (text.length) {
		size_t length = strnlen(text.data, text.length);
		char **word;

		if (length == text.length)
			return false;
		word = fip_array_append(request->words, request->num_words);
		if (!word)
			return false;
		*word = strndup(text.data, length);
		if (!*word)
			return false;
		text.data += length + 1;
		text.length -= length + 1;
	}
	return true;
}

static void drop_parcel(struct fiplab_rig *rig)
{
	free(rig->parcel.data);
	rig->parcel = (struct call_file){};
	rig->parcel_sent = 0;
}

/* A file's data always has a NUL after it. */
static int add_piece(struct fiplab_rig *rig, struct call *call, struct mailbox_span piece)
{
	size_t size = rig->parcel.size + piece.length;
	char *data = size <= TRANSFER_MAX_SIZE ? realloc(rig->parcel.data, size + 1) : NULL;

	if (!data)
		return call_fail(call, "there is no room for the file");
	memcpy(data + rig->parcel.size, piece.data, piece.length);
	data[size] = '\0';
	rig->parcel = (struct call_file){ .data = data, .size = size };
	return CALL_DONE;
}

static int attach_file(struct fiplab_rig *rig, struct call *call, const struct mailbox_span *fields)
{
	const struct mailbox_span *name = &fields[MAILBOX_FILE_NAME];

	if (!name->length) {
		drop_parcel(rig);
		return CALL_DONE;
	}
	if (add_piece(rig, call, fields[MAILBOX_FILE_DATA]))
		return CALL_FAILED;
	call->input = rig->parcel;
	rig->parcel = (struct call_file){};
	call->input.name = strndup(name->data, name->length);
	return call->input.name ? CALL_DONE : call_fail(call, "out of memory");
}

static int run_request(struct fiplab_rig *rig, struct call *call, const struct mailbox *mailbox,
		       size_t size)
{
	struct mailbox_span fields[MAILBOX_FIELDS];
	struct request request = {};
	int status;

	if (!mailbox_unpack(mailbox, size, fields) || !read_words(&request, fields[MAILBOX_TEXT])) {
		status = call_fail(call, "the request is malformed");
	} else if (mailbox->status & REQUEST_IS_PIECE) {
		status = add_piece(rig, call, fields[MAILBOX_FILE_DATA]);
	} else if (mailbox->status & REQUEST_WANTS_PIECE) {
		status = CALL_DONE;
	} else {
		call->argc = (int)request.num_words;
		call->argv = request.words;
		call->follows_up = mailbox->status & REQUEST_FOLLOWS_UP;
		status = attach_file(rig, call, fields) ?: rig_command(rig, call);
	}
	while (request.num_words)
		free(request.words[--request.num_words]);
	free(request.words);
	return status;
}

static void reply_failure(struct mailbox *mailbox, size_t size, const char *message)
{
	struct mailbox_span fields[MAILBOX_FIELDS] = {
		[MAILBOX_ERROR] = { message, strlen(message) },
	};

	mailbox_pack(mailbox, size, CALL_FAILED, fields);
}

/* Returns the reply's flags. */
static uint32_t take_piece(struct fiplab_rig *rig, struct mailbox_span *piece)
{
	size_t left = rig->parcel.size - rig->parcel_sent;

	if (!left)
		return 0;
	piece->data = (char *)rig->parcel.data + rig->parcel_sent;
	piece->length = left < TRANSFER_PIECE_SIZE ? left : TRANSFER_PIECE_SIZE;
	rig->parcel_sent += piece->length;
	return piece->length < left ? REPLY_HAS_MORE : 0;
}

/* Puts the call's file into the reply, through @buffer, and returns the flags for it. */
static uint32_t offer_file(struct fiplab_rig *rig, struct call *call, struct mailbox_span *fields,
			   char buffer[NAME_FIELD_SIZE])
{
	const char *name = call->wanted_file ?: call->output.name;
	size_t length = name ? strlen(name) + 1 : 0;

	fields[MAILBOX_FILE_NAME] = (struct mailbox_span){ name, length };
	if (call->wanted_file)
		return call->wants_path ? REPLY_WANTS_PATH : MAILBOX_WANTS_FILE;
	if (!name)
		return 0;
	drop_parcel(rig);
	rig->parcel = (struct call_file){ .data = call->output.data, .size = call->output.size };
	call->output.data = NULL;
	if (!call->appends || length > PATH_MAX)
		return take_piece(rig, &fields[MAILBOX_FILE_DATA]);
	memcpy(mempcpy(buffer, name, length), &call->appends_at, sizeof(call->appends_at));
	fields[MAILBOX_FILE_NAME] = (struct mailbox_span){ buffer, length + sizeof(uint64_t) };
	return take_piece(rig, &fields[MAILBOX_FILE_DATA]) | REPLY_APPENDS;
}

void fiplab_rig_serve(struct fiplab_rig *rig, void *mailbox, size_t size)
{
	struct mailbox_span fields[MAILBOX_FIELDS] = {};
	bool wants_piece = ((struct mailbox *)mailbox)->status & REQUEST_WANTS_PIECE;
	char *out = NULL, *err = NULL, name[NAME_FIELD_SIZE];
	struct call call = {};
	uint32_t status = CALL_FAILED;

	call.out = open_memstream(&out, &fields[MAILBOX_TEXT].length);
	call.err = open_memstream(&err, &fields[MAILBOX_ERROR].length);
	if (call.out && call.err)
		status = run_request(rig, &call, mailbox, size);
	if (call.out)
		fclose(call.out);
	if (call.err)
		fclose(call.err);

	status = call.wanted_file ? 0 : status | call.lasts;
	status |= wants_piece ? take_piece(rig, &fields[MAILBOX_FILE_DATA]) :
				offer_file(rig, &call, fields, name);
	fields[MAILBOX_TEXT].data = out;
	fields[MAILBOX_ERROR].data = err;
	if (!mailbox_pack(mailbox, size, status, fields))
		reply_failure(mailbox, size, "labctl: the reply is too large\n");
	if (rig->parcel_sent == rig->parcel.size)
		drop_parcel(rig);

	call_release(&call);
	free(out);
	free(err);
}
