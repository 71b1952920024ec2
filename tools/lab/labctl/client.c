// SPDX-License-Identifier: GPL-2.0-or-later
#include <errno.h>
#include <stdlib.h>

#include "labctl/client.h"
#include "sim/call.h"

static int complain(const struct mailbox_client *client, int status, const char *action,
		    const char *object)
{
	fprintf(client->err, "labctl: cannot %s %s: %s\n", action, object, strerror(errno));
	return status;
}

static int exchange(const struct mailbox_client *client, const struct mailbox_span *request,
		    struct mailbox_span *reply)
{
	errno = EMSGSIZE;
	if (!mailbox_pack(client->mailbox, MAILBOX_SIZE, 0, request))
		return complain(client, CALL_BAD_USAGE, "send", "the request");
	client->ring(client->context, client->mailbox);
	if (!mailbox_unpack(client->mailbox, MAILBOX_SIZE, reply))
		return complain(client, CALL_FAILED, "read", "the reply");
	return CALL_DONE;
}

static int repeat_with_file(const struct mailbox_client *client, struct mailbox_span *request,
			    struct mailbox_span *reply)
{
	char *name = strdup(reply[MAILBOX_FILE_NAME].data), *data = malloc(MAILBOX_SIZE);
	FILE *file = name && data ? fopen(name, "re") : NULL;
	size_t size = file ? fread(data, 1, MAILBOX_SIZE, file) : 0;
	int status;

	if (!file || ferror(file)) {
		status = complain(client, CALL_BAD_USAGE, "read", reply[MAILBOX_FILE_NAME].data);
	} else {
		request[MAILBOX_FILE_NAME] = (struct mailbox_span){ name, strlen(name) + 1 };
		request[MAILBOX_FILE_DATA] = (struct mailbox_span){ data, size };
		status = exchange(client, request, reply);
	}
	if (file)
		fclose(file);
	free(data);
	free(name);
	return status;
}

/* Through a copy, since 9p cannot write straight from a PCI mapping. */
static int save_file(const struct mailbox_client *client, const struct mailbox_span *reply)
{
	const char *name = reply[MAILBOX_FILE_NAME].data;
	size_t size = reply[MAILBOX_FILE_DATA].length;
	char *data = malloc(size + 1);
	FILE *file = data ? fopen(name, "we") : NULL;
	int status = CALL_DONE;

	if (file)
		fwrite(memcpy(data, reply[MAILBOX_FILE_DATA].data, size), 1, size, file);
	if (!file || (ferror(file) | fclose(file)))
		status = complain(client, CALL_FAILED, "write", name);
	free(data);
	return status;
}

static int deliver(const struct mailbox_client *client, const struct mailbox_span *reply)
{
	uint32_t status = client->mailbox->status;

	if (status == MAILBOX_WANTS_FILE) {
		errno = E2BIG;
		return complain(client, CALL_FAILED, "send", "a second file");
	}
	fwrite(reply[MAILBOX_TEXT].data, 1, reply[MAILBOX_TEXT].length, client->out);
	fwrite(reply[MAILBOX_ERROR].data, 1, reply[MAILBOX_ERROR].length, client->err);
	if (reply[MAILBOX_FILE_NAME].length && save_file(client, reply))
		return CALL_FAILED;
	return (int)status;
}

int mailbox_call(const struct mailbox_client *client, int argc, char *const *argv)
{
	struct mailbox_span request[MAILBOX_FIELDS] = {}, reply[MAILBOX_FIELDS];
	char *words = NULL;
	FILE *text;
	int i, status;

	text = open_memstream(&words, &request[MAILBOX_TEXT].length);
	if (!text)
		return complain(client, CALL_FAILED, "build", "the request");
	for (i = 0; i < argc; i++)
		fwrite(argv[i], 1, strlen(argv[i]) + 1, text);
	fclose(text);
	request[MAILBOX_TEXT].data = words;

	status = exchange(client, request, reply);
	if (!status && client->mailbox->status == MAILBOX_WANTS_FILE)
		status = repeat_with_file(client, request, reply);
	free(words);
	return status ?: deliver(client, reply);
}
