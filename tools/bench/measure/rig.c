// SPDX-License-Identifier: GPL-2.0-or-later
#include <err.h>
#include <stdarg.h>
#include <stdlib.h>

#include "pci.h"
#include "rig.h"
#include "sim/mailbox.h"

static uint32_t *doorbell;
static struct mailbox *mailbox;
static struct mailbox_span reply[MAILBOX_FIELDS];

void rig_connect(void)
{
	const char *device = pci_find(MAILBOX_PCI_DEVICE);

	doorbell = pci_map(device, 0, MAILBOX_DOORBELL_SIZE);
	mailbox = pci_map(device, 1, MAILBOX_SIZE);
}

static const char *exchange(const char *words, size_t length)
{
	const struct mailbox_span request[MAILBOX_FIELDS] = { [MAILBOX_TEXT] = { words, length } };
	static char text[1 << 20];

	mailbox_pack(mailbox, MAILBOX_SIZE, 0, request);
	__atomic_store_n(doorbell, 1, __ATOMIC_SEQ_CST);
	if (!mailbox_unpack(mailbox, MAILBOX_SIZE, reply) ||
	    reply[MAILBOX_TEXT].length >= sizeof(text))
		errx(EXIT_FAILURE, "labctl %s: the reply is too long", words);
	if (mailbox->status)
		errx(EXIT_FAILURE, "labctl %s: %.*s", words, (int)reply[MAILBOX_ERROR].length,
		     reply[MAILBOX_ERROR].data);
	*(char *)mempcpy(text, reply[MAILBOX_TEXT].data, reply[MAILBOX_TEXT].length) = '\0';
	return text;
}

const char *rig_call(const char *format, ...)
{
	char words[1024];
	va_list args;
	int length;

	va_start(args, format);
	length = vsnprintf(words, sizeof(words), format, args);
	va_end(args);
	if (length < 0 || (size_t)length >= sizeof(words))
		errx(EXIT_FAILURE, "labctl %s: the command is too long", format);
	for (char *space = words; (space = strchr(space, ' '));)
		*space++ = '\0';
	return exchange(words, length + 1);
}

int64_t rig_field(const char *text, const char *name)
{
	size_t length = strlen(name);

	for (const char *at = text; (at = strstr(at, name)); at += length)
		if ((at == text || at[-1] == '\n') && at[length] == ' ')
			return (int64_t)strtoull(at + length, NULL, 0);
	errx(EXIT_FAILURE, "labctl printed no '%s', but: %s", name, text);
}

int64_t rig_now(void)
{
	return strtoll(exchange("time", sizeof("time")), NULL, 10);
}

int64_t rig_instructions(void)
{
	return strtoll(exchange("instructions", sizeof("instructions")), NULL, 10);
}

double rig_cpu_share(int64_t ns)
{
	int64_t since = rig_now(), instructions = rig_instructions();

	sleep_ns(ns);
	instructions = rig_instructions() - instructions;
	return 100.0 * INSTRUCTION_NS * (double)instructions / (double)(rig_now() - since);
}

double rig_irqs_off_us(const char *card)
{
	return (double)rig_field(rig_call("%s stats", card), "irqs_off_ns") / USEC;
}

struct card_cost rig_card_cost(const char *card)
{
	const char *stats = rig_call("%s stats", card);

	return (struct card_cost){
		.accesses = rig_field(stats, "reads") + rig_field(stats, "writes"),
		.interrupts = rig_field(stats, "interrupts"),
	};
}

struct card_cost rig_card_cost_since(const char *card, struct card_cost before)
{
	struct card_cost cost = rig_card_cost(card);

	cost.accesses -= before.accesses;
	cost.interrupts -= before.interrupts;
	return cost;
}

pcap_t *rig_recording(const char *wire)
{
	const struct mailbox_span *data = &reply[MAILBOX_FILE_DATA];
	char why[PCAP_ERRBUF_SIZE] = "out of memory";
	pcap_t *pcap = NULL;
	FILE *file;

	rig_call("%s record stop wire.pcap", wire);
	file = fmemopen((void *)data->data, data->length, "r");
	if (file)
		pcap = pcap_fopen_offline_with_tstamp_precision(file, PCAP_TSTAMP_PRECISION_NANO,
								why);
	if (!pcap)
		errx(EXIT_FAILURE, "cannot read the recording of %s: %s", wire, why);
	return pcap;
}

double rig_recorded_rate(const char *wire, bool (*counts)(const uint8_t *frame))
{
	pcap_t *pcap = rig_recording(wire);
	int64_t frames = 0, first = 0, last = 0;
	struct pcap_pkthdr *header;
	const uint8_t *frame;

	while (pcap_next_ex(pcap, &header, &frame) == 1) {
		if (!counts(frame))
			continue;
		last = header->ts.tv_sec * SEC + header->ts.tv_usec;
		if (!frames++)
			first = last;
	}
	pcap_close(pcap);
	if (frames < 2)
		errx(EXIT_FAILURE, "%s carried too few frames for a rate", wire);
	return (double)(frames - 1) * SEC / (double)(last - first);
}
