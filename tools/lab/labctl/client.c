// SPDX-License-Identifier: GPL-2.0-or-later
#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "labctl/client.h"
#include "sim/call.h"

/* @piece is for a file's bytes on their way, since 9p cannot work straight on a PCI mapping. */
struct exchange {
	const struct mailbox_client *client;
	struct mailbox_span request[MAILBOX_FIELDS];
	struct mailbox_span reply[MAILBOX_FIELDS];
	uint32_t flags;
	char *piece;
};

static int complain(const struct exchange *exchange, int status, const char *action,
		    const char *object)
{
	fprintf(exchange->client->err, "labctl: cannot %s %s: %s\n", action, object,
		strerror(errno));
	return status;
}

static int send_request(struct exchange *exchange, uint32_t flags)
{
	const struct mailbox_client *client = exchange->client;

	errno = EMSGSIZE;
	if (!mailbox_pack(client->mailbox, MAILBOX_SIZE, flags, exchange->request))
		return complain(exchange, CALL_BAD_USAGE, "send", "the request");
	client->ring(client->context, client->mailbox);
	exchange->flags = client->mailbox->status;
	if (!mailbox_unpack(client->mailbox, MAILBOX_SIZE, exchange->reply))
		return complain(exchange, CALL_FAILED, "read", "the reply");
	return CALL_DONE;
}

static int send_file(struct exchange *exchange, const char *name, const char *data, size_t size,
		     uint32_t flags)
{
	exchange->request[MAILBOX_FILE_NAME] = (struct mailbox_span){ name, strlen(name) + 1 };
	exchange->request[MAILBOX_FILE_DATA] = (struct mailbox_span){ data, size };
	return send_request(exchange, flags);
}

static int refuse_size(const struct exchange *exchange, const char *name)
{
	fprintf(exchange->client->err, "labctl: cannot read %s: it is larger than %d MiB\n", name,
		TRANSFER_MAX_SIZE >> 20);
	return CALL_BAD_USAGE;
}

/* Sends whole pieces ahead, and then the command again with what is left. */
static int send_pieces(struct exchange *exchange, const char *name, FILE *file)
{
	size_t size = TRANSFER_PIECE_SIZE, total = 0;
	int status = CALL_DONE;
	struct stat about;

	if (!fstat(fileno(file), &about) && about.st_size > TRANSFER_MAX_SIZE)
		return refuse_size(exchange, name);
	while (!status && size == TRANSFER_PIECE_SIZE && !(exchange->flags & REPLY_STATUS)) {
		size = fread(exchange->piece, 1, TRANSFER_PIECE_SIZE, file);
		total += size;
		if (ferror(file))
			return complain(exchange, CALL_BAD_USAGE, "read", name);
		if (total > TRANSFER_MAX_SIZE)
			return refuse_size(exchange, name);
		status = send_file(exchange, name, exchange->piece, size,
				   size == TRANSFER_PIECE_SIZE ? REQUEST_IS_PIECE : 0);
	}
	return status;
}

static int repeat_with_file(struct exchange *exchange, const char *name)
{
	FILE *file = fopen(name, "re");
	int status;

	if (!file)
		return complain(exchange, CALL_BAD_USAGE, "read", name);
	status = send_pieces(exchange, name, file);
	fclose(file);
	return status;
}

/* Another labctl adds the last part, perhaps from another folder, so only a plain file will do. */
static int repeat_with_path(struct exchange *exchange, const char *name)
{
	struct stat about;
	FILE *file;

	if (!stat(name, &about) && !S_ISREG(about.st_mode)) {
		fprintf(exchange->client->err, "labctl: %s is not a plain file\n", name);
		return CALL_BAD_USAGE;
	}
	file = fopen(name, "we");
	if (!file || fclose(file) || !realpath(name, exchange->piece))
		return complain(exchange, CALL_FAILED, "write", name);
	return send_file(exchange, name, exchange->piece, strlen(exchange->piece), 0);
}

static int write_pieces(struct exchange *exchange, FILE *file)
{
	for (;;) {
		const struct mailbox_span *data = &exchange->reply[MAILBOX_FILE_DATA];

		fwrite(memcpy(exchange->piece, data->data, data->length), 1, data->length, file);
		if (ferror(file) || !(exchange->flags & REPLY_HAS_MORE))
			return CALL_DONE;
		if (send_request(exchange, REQUEST_WANTS_PIECE))
			return CALL_FAILED;
	}
}

static int save_file(struct exchange *exchange, const char *name)
{
	bool appends = exchange->flags & REPLY_APPENDS;
	FILE *file = fopen(name, appends ? "ae" : "we");
	int status = CALL_FAILED;
	uint64_t size = 0;

	if (!file)
		return complain(exchange, CALL_FAILED, "write", name);
	if (appends)
		memcpy(&size, exchange->reply[MAILBOX_FILE_NAME].data + strlen(name) + 1,
		       sizeof(size));
	if (appends && (uint64_t)ftello(file) != size)
		fprintf(exchange->client->err,
			"labctl: %s is not whole: it was changed, or a write to it failed\n", name);
	else
		status = write_pieces(exchange, file);
	if (ferror(file) | fclose(file))
		status = complain(exchange, CALL_FAILED, "write", name);
	return status;
}

/* Runs @work for the file that the reply names. The name must outlast the reply. */
static int with_file(struct exchange *exchange, int (*work)(struct exchange *, const char *))
{
	char *name = strdup(exchange->reply[MAILBOX_FILE_NAME].data);
	int status;

	exchange->piece = malloc(TRANSFER_PIECE_SIZE);
	if (name && exchange->piece)
		status = work(exchange, name);
	else
		status = complain(exchange, CALL_FAILED, "carry", "the file");
	exchange->request[MAILBOX_FILE_NAME] = (struct mailbox_span){};
	exchange->request[MAILBOX_FILE_DATA] = (struct mailbox_span){};
	free(exchange->piece);
	free(name);
	return status;
}

static int deliver(struct exchange *exchange)
{
	const struct mailbox_client *client = exchange->client;
	const struct mailbox_span *reply = exchange->reply;
	uint32_t flags = exchange->flags;

	if (flags & (MAILBOX_WANTS_FILE | REPLY_WANTS_PATH)) {
		errno = E2BIG;
		return complain(exchange, CALL_FAILED, "send", "a second file");
	}
	fwrite(reply[MAILBOX_TEXT].data, 1, reply[MAILBOX_TEXT].length, client->out);
	fwrite(reply[MAILBOX_ERROR].data, 1, reply[MAILBOX_ERROR].length, client->err);
	if (reply[MAILBOX_FILE_NAME].length && with_file(exchange, save_file))
		return CALL_FAILED;
	if (client->lasts)
		*client->lasts = flags & (REPLY_LASTS | REPLY_LASTS_BEHIND);
	return (int)(flags & REPLY_STATUS);
}

int mailbox_call(const struct mailbox_client *client, int argc, char *const *argv)
{
	struct exchange exchange = { .client = client };
	bool follows_up = client->lasts && *client->lasts;
	char *words = NULL;
	FILE *text;
	int i, status;

	if (client->lasts)
		*client->lasts = 0;
	text = open_memstream(&words, &exchange.request[MAILBOX_TEXT].length);
	if (!text)
		return complain(&exchange, CALL_FAILED, "build", "the request");
	for (i = 0; i < argc; i++)
		fwrite(argv[i], 1, strlen(argv[i]) + 1, text);
	fclose(text);
	exchange.request[MAILBOX_TEXT].data = words;

	status = send_request(&exchange, follows_up ? REQUEST_FOLLOWS_UP : 0);
	if (!status && exchange.flags & MAILBOX_WANTS_FILE)
		status = with_file(&exchange, repeat_with_file);
	else if (!status && exchange.flags & REPLY_WANTS_PATH)
		status = with_file(&exchange, repeat_with_path);
	status = status ?: deliver(&exchange);
	free(words);
	return status;
}
