// SPDX-License-Identifier: GPL-2.0-or-later
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "bench.h"

const char *bench_output(struct testrig *rig, const char *command)
{
	size_t length;

	if (testrig_labctl(rig, "%s", command))
		return rig->err;
	length = strlen(rig->out);
	if (length)
		rig->out[length - 1] = '\0';
	return rig->out;
}

bool bench_open(struct testrig *rig, const char *text)
{
	if (!testrig_open(rig, text))
		fprintf(stderr, "# %s", rig->error);
	return rig->rig;
}

bool bench_refuses(struct testrig *rig, int status, const char *text, const char *command)
{
	int actual = testrig_labctl(rig, "%s", command);

	if (actual == status && strstr(rig->err, text))
		return true;
	fprintf(stderr, "# %s: status %d: %s\n", command, actual, rig->err);
	return false;
}

static char *copy_word(char *word, size_t size, char *text)
{
	size_t length = strcspn(++text, " ");

	snprintf(word, size, "%.*s", (int)length, text);
	return text + length;
}

size_t bench_frames(struct testrig *rig, const char *filter, struct bench_frame *frames,
		    size_t count)
{
	struct bench_frame *frame = frames;
	char *line, *rest;

	if (testrig_labctl(rig, "bus frames %zu %s", count, filter))
		abort();
	for (rest = rig->out; (line = strtok_r(rest, "\n", &rest)); frame++) {
		frame->start = strtoull(line, &line, 10);
		frame->end = strtoull(line, &line, 10);
		line = copy_word(frame->sender, sizeof(frame->sender), line);
		line = copy_word(frame->type, sizeof(frame->type), line);
		frame->identifier = strtoul(line, &line, 16);
		line = copy_word(frame->fate, sizeof(frame->fate), line);
		snprintf(frame->bytes, sizeof(frame->bytes), "%s", line + 1);
	}
	return frame - frames;
}

const char *bench_last(struct testrig *rig, const char *filter)
{
	static struct bench_frame frame;

	if (!bench_frames(rig, filter, &frame, 1))
		return "";
	frame.bytes[strlen(frame.bytes) - strlen(" 00 00")] = '\0';
	return frame.bytes;
}

const char *bench_types(struct testrig *rig, const char *filter, size_t count)
{
	static struct bench_frame frames[32];
	static char text[sizeof(frames[0].type) * ARRAY_SIZE(frames)];
	char *end = text;

	*end = '\0';
	count = bench_frames(rig, filter, frames, count);
	for (size_t i = 0; i < count; i++)
		end += sprintf(end, "%s%s", i ? " " : "", frames[i].type);
	return text;
}

const char *bench_file(const char *text)
{
	static char paths[16][32];
	static size_t count;
	char *path = paths[count++ % ARRAY_SIZE(paths)];
	int fd = memfd_create("bench", MFD_CLOEXEC);

	if (fd < 0 || write(fd, text, strlen(text)) < 0)
		abort();
	snprintf(path, sizeof(paths[0]), "/proc/self/fd/%d", fd);
	return path;
}

const struct host_setup host_defaults = {
	.confa = 0x40,
	.confc = 0x29,
	.confd = 0x06,
	.arcn = 0x0402,
	.cobmps = { 0x11, 0x12, 0x13, 0x14, 0x15, 0x16, 0x17, 0x18 },
};

void host_attach(struct host *host, struct testrig *rig, const char *card, unsigned int chip)
{
	*host = (struct host){ rig, testrig_card(rig, card), chip * 512, host_defaults };
	testrig_run(rig, 2 * USEC);
}

uint8_t host_get(struct host *host, unsigned int offset)
{
	return fiplab_card_read(host->card, 0, host->base + offset, 1);
}

void host_put(struct host *host, unsigned int offset, uint8_t value)
{
	fiplab_card_write(host->card, 0, host->base + offset, 1, value);
}

static void put_word(struct host *host, unsigned int offset, uint16_t value)
{
	host_put(host, offset, value & 0xff);
	host_put(host, offset + 1, value >> 8);
}

void host_prepare(struct host *host)
{
	const struct host_setup *setup = &host->setup;

	host_put(host, RESET, 0);
	testrig_run(host->rig, 2 * USEC);
	host_put(host, CONFA, setup->confa | 0x06);
	host_put(host, CONFB, 0xf0);
	host_put(host, CONFC, setup->confc);
	host_put(host, CONFD, setup->confd);
	host_put(host, CONFE, setup->confe);
	host_put(host, MPSPR, setup->mpspr);
	put_word(host, VIDGL, setup->vidg);
	put_word(host, SIDGL, setup->sidg);
	host_put(host, MSSEG, setup->msseg);
	put_word(host, ARCNL, setup->arcn);
	for (int i = 0; i < 8; i++) {
		host_put(host, COBMPS + i, setup->cobmps[i]);
		host_put(host, DATIDT + i, 0xd0 + i);
	}
}

void host_start(struct host *host)
{
	host_prepare(host);
	host_put(host, CONFD, host->setup.confd | 0x80);
}

static void select_variable(struct host *host, int variable)
{
	host_put(host, CONFD, (host_get(host, CONFD) & 0x8f) | variable << 4);
}

void host_write(struct host *host, int variable, uint8_t first)
{
	uint8_t blocks = host->setup.cobmps[variable];

	select_variable(host, variable);
	for (int i = 0; i < (blocks >> 4) * 8; i++)
		host_put(host, (blocks & 0x0f) * 8 + i, first + i);
	host_put(host, COBMPS + variable, blocks);
	host_put(host, CONFB, host_get(host, CONFB) | 1 << variable / 2);
}

static const char *read_hex(struct host *host, unsigned int offset, size_t length)
{
	static char text[3 * 256];
	char *end = text;

	for (size_t i = 0; i < length; i++)
		end += sprintf(end, "%s%02x", i ? " " : "", host_get(host, offset + i));
	return text;
}

const char *host_read(struct host *host, int variable)
{
	uint8_t blocks = host->setup.cobmps[variable], bit = 0x10 << variable / 2;
	const char *text;

	if (!(host_get(host, MPSSA) & bit))
		return "invalid";
	host_put(host, CONFB, host_get(host, CONFB) & ~bit);
	select_variable(host, variable);
	text = read_hex(host, (blocks & 0x0f) * 8, (size_t)(blocks >> 4) * 8);
	host_put(host, CONFB, host_get(host, CONFB) | bit);
	return text;
}

void host_send(struct host *host, uint32_t destination, size_t length, bool acknowledged)
{
	const uint8_t header[] = {
		destination >> 16, destination >> 8, destination, 0, host_get(host, STADR), 0
	};

	host_put(host, CONFA, host->setup.confa | 0x04);
	for (size_t i = 0; i < sizeof(header) + length; i++)
		host_put(host, TXDMSG + i, i < sizeof(header) ? header[i] : i - sizeof(header));
	host_put(host, MSCOT, sizeof(header) + length);
	host_put(host, CONFA, host->setup.confa | 0x08 | (acknowledged ? 0x80 : 0));
}

const char *host_receive(struct host *host)
{
	uint8_t kept = host_get(host, CONFA) & 0xc0;
	const char *text = "none";

	if (host_get(host, MSGSA) & 0x01)
		text = read_hex(host, RXDMSG, host_get(host, MSCOR));
	host_put(host, CONFA, kept | 0x01);
	host_put(host, CONFA, kept | 0x02);
	return text;
}

uint8_t host_causes(struct host *host)
{
	host_put(host, IRQSA, 0);
	return host_get(host, IRQSA);
}
