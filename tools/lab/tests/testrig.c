// SPDX-License-Identifier: GPL-2.0-or-later
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "labctl/client.h"
#include "sim/rig.h"
#include "tests/testrig.h"

static void note_violation(void *context, const char *message)
{
	struct testrig *test = context;

	test->violations++;
	snprintf(test->violation, sizeof(test->violation), "%s", message);
}

bool testrig_open(struct testrig *test, const char *rig_text)
{
	*test = (struct testrig){};
	test->rig = rig_parse("test.rig", rig_text, &test->error);
	if (test->rig)
		fiplab_rig_on_violation(test->rig, note_violation, test);
	return test->rig;
}

void testrig_close(struct testrig *test)
{
	fiplab_rig_free(test->rig);
	free(test->error);
	free(test->out);
	free(test->err);
	*test = (struct testrig){};
}

static void ignore_irq(void *context, bool level)
{
}

struct fiplab_card *testrig_card(struct testrig *test, const char *name)
{
	struct fiplab_card *card = fiplab_rig_card(test->rig, name);

	if (card && fiplab_card_plug(card, ignore_irq, NULL))
		fiplab_card_reset(card);
	return card;
}

uint64_t testrig_now(const struct testrig *test)
{
	return test->rig->clock.now;
}

void testrig_run(struct testrig *test, uint64_t duration)
{
	fiplab_rig_advance(test->rig, testrig_now(test) + duration);
}

static void serve(void *context, struct mailbox *mailbox)
{
	fiplab_rig_serve(context, mailbox, MAILBOX_SIZE);
}

int testrig_labctl(struct testrig *test, const char *format, ...)
{
	static struct mailbox *mailbox;
	struct mailbox_client client = { .ring = serve, .context = test->rig };
	char *line, *word, *rest, *words[1024];
	size_t out_size, err_size;
	int count = 0, status;
	va_list args;

	if (!mailbox)
		mailbox = malloc(MAILBOX_SIZE);
	va_start(args, format);
	status = vasprintf(&line, format, args);
	va_end(args);
	if (!mailbox || status < 0)
		abort();
	for (word = strtok_r(line, " ", &rest); word; word = strtok_r(NULL, " ", &rest)) {
		if (count == ARRAY_SIZE(words))
			abort();
		words[count++] = word;
	}

	free(test->out);
	free(test->err);
	client.mailbox = mailbox;
	client.out = open_memstream(&test->out, &out_size);
	client.err = open_memstream(&test->err, &err_size);
	status = mailbox_call(&client, count, words);
	fclose(client.out);
	fclose(client.err);
	free(line);
	return status;
}

uint64_t testrig_counter(struct testrig *test, const char *part, const char *counter)
{
	size_t length = strlen(counter);
	const char *line;

	if (testrig_labctl(test, "%s stats", part))
		return UINT64_MAX;
	for (line = test->out; *line; line = strchr(line, '\n') + 1)
		if (!strncmp(line, counter, length) && line[length] == ' ')
			return strtoull(line + length, NULL, 10);
	return UINT64_MAX;
}
