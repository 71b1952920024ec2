// SPDX-License-Identifier: GPL-2.0-or-later
/* The rig's end of labctl's mailbox. The guest may have written anything into it. */
#include <stdlib.h>

#include "device/array.h"
#include "sim/mailbox.h"
#include "sim/rig.h"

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

static int attach_file(struct call *call, const struct mailbox_span *fields)
{
	char *name;
	int status;

	if (!fields[MAILBOX_FILE_NAME].length)
		return CALL_DONE;
	name = strndup(fields[MAILBOX_FILE_NAME].data, fields[MAILBOX_FILE_NAME].length);
	if (!name)
		return call_fail(call, "out of memory");
	status = call_attach_file(call, name, fields[MAILBOX_FILE_DATA].data,
				  fields[MAILBOX_FILE_DATA].length);
	free(name);
	return status;
}

static int run_request(struct fiplab_rig *rig, struct call *call, const struct mailbox *mailbox,
		       size_t size)
{
	struct mailbox_span fields[MAILBOX_FIELDS];
	struct request request = {};
	int status;

	if (mailbox_unpack(mailbox, size, fields) && read_words(&request, fields[MAILBOX_TEXT])) {
		call->argc = (int)request.num_words;
		call->argv = request.words;
		status = attach_file(call, fields) ?: rig_command(rig, call);
	} else {
		status = call_fail(call, "the request is malformed");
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

void fiplab_rig_serve(struct fiplab_rig *rig, void *mailbox, size_t size)
{
	struct mailbox_span fields[MAILBOX_FIELDS] = {};
	char *out = NULL, *err = NULL;
	struct call call = {};
	const char *file_name;
	uint32_t status = CALL_FAILED;

	call.out = open_memstream(&out, &fields[MAILBOX_TEXT].length);
	call.err = open_memstream(&err, &fields[MAILBOX_ERROR].length);
	if (call.out && call.err)
		status = run_request(rig, &call, mailbox, size);
	if (call.out)
		fclose(call.out);
	if (call.err)
		fclose(call.err);

	file_name = call.wanted_file ?: call.output.name;
	fields[MAILBOX_FILE_NAME].data = file_name;
	fields[MAILBOX_FILE_NAME].length = file_name ? strlen(file_name) + 1 : 0;
	fields[MAILBOX_FILE_DATA] = (struct mailbox_span){ call.output.data, call.output.size };
	fields[MAILBOX_TEXT].data = out;
	fields[MAILBOX_ERROR].data = err;
	if (!mailbox_pack(mailbox, size, call.wanted_file ? MAILBOX_WANTS_FILE : status, fields))
		reply_failure(mailbox, size, "labctl: the reply is too large\n");

	call_release(&call);
	free(out);
	free(err);
}
