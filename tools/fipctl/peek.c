// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl peek: bytes from a BAR of a card that no driver holds. Nothing is opened to write. */
#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <linux/pci_regs.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "objects.h"

#define MAX_COUNT	4096
#define BYTES_IN_ROW	16

/* In the flags of sysfs's "resource" */
#define RESOURCE_IO	0x100

struct peek {
	char card[FIP_NAME_SIZE];
	uint64_t bar, offset, count, stride;
	uint64_t start;		/* the BAR's address */
	bool is_io;
	uint8_t bytes[MAX_COUNT];
};

static int parse_number(const char *what, const char *text, uint64_t min, uint64_t max,
			uint64_t *value)
{
	if (fip_parse_uint(text, min, max, value))
		return report(EXIT_BAD_USAGE, "%s: %s", what, fip_last_error());
	return EXIT_DONE;
}

static int find_card(const char *name, struct peek *peek)
{
	const struct fip_slot *slot;
	struct fip_slots *slots;
	int status, index;

	status = fip_slots_read(NULL, NULL, &slots);
	if (status)
		return status == -EINVAL ? report_bad_argument() : report_failure(status);
	index = fip_slots_find(slots, name);
	slot = fip_slots_get(slots, index);
	if (!slot)
		status = report_failure(index);
	else if (!slot->pci)
		status = report(EXIT_FAILED, "%s: the slot is empty", name);
	else if (slot->driver)
		status = report(EXIT_FAILED, "%s is held by %s, which a read could disturb", name,
				slot->driver);
	else
		snprintf(peek->card, sizeof(peek->card), "%s", slot->pci);
	fip_slots_free(slots);
	return status;
}

static int check_bar(struct peek *peek)
{
	uint64_t end = 0, flags = 0, i;
	char table[1024] = "", *next = table;
	uint16_t header[3] = {}, command;

	read_bytes(table, sizeof(table) - 1, PCI_DEVICES "/%s/resource", peek->card);
	for (i = 0; i <= peek->bar; i++) {
		peek->start = strtoull(next, &next, 16);
		end = strtoull(next, &next, 16);
		flags = strtoull(next, &next, 16);
	}
	peek->is_io = flags & RESOURCE_IO;
	if (!peek->start)
		return report(EXIT_FAILED, "%s has no BAR %" PRIu64, peek->card, peek->bar);
	if (peek->offset + (peek->count - 1) * peek->stride > end - peek->start)
		return report(EXIT_BAD_USAGE, "BAR %" PRIu64 " of %s has only %" PRIu64 " bytes",
			      peek->bar, peek->card, end - peek->start + 1);

	read_bytes(header, sizeof(header), PCI_DEVICES "/%s/config", peek->card);
	command = le16toh(header[PCI_COMMAND / 2]);
	if (!(command & (peek->is_io ? PCI_COMMAND_IO : PCI_COMMAND_MEMORY)))
		return report(EXIT_FAILED, "%s does not decode its BARs; 'echo 1 >" PCI_DEVICES
			      "/%s/enable' turns that on, with a write to its PCI header",
			      peek->card, peek->card);
	return EXIT_DONE;
}

static int read_ports(int fd, struct peek *peek)
{
	for (size_t i = 0; i < peek->count; i++)
		if (pread(fd, &peek->bytes[i], 1, (off_t)(peek->offset + i * peek->stride)) < 0)
			return -errno;
	return 0;
}

/* A mapping starts at the page that holds the BAR. */
static int read_memory(int fd, struct peek *peek)
{
	uint64_t page = sysconf(_SC_PAGESIZE), first = peek->start % page + peek->offset;
	size_t skip = first % page, length = skip + (peek->count - 1) * peek->stride + 1;
	uint8_t *window = mmap(NULL, length, PROT_READ, MAP_SHARED, fd, (off_t)(first - skip));

	if (window == MAP_FAILED)
		return -errno;
	/* One access of one byte each, which the compiler may neither merge nor repeat. */
	for (size_t i = 0, at = skip; i < peek->count; i++, at += peek->stride)
		peek->bytes[i] = __atomic_load_n(window + at, __ATOMIC_RELAXED);
	munmap(window, length);
	return 0;
}

static int read_bar(struct peek *peek)
{
	char path[PATH_MAX];
	int fd, err;

	snprintf(path, sizeof(path), PCI_DEVICES "/%s/resource%" PRIu64, peek->card, peek->bar);
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return report(EXIT_FAILED, "cannot open %s: %s", path, strerror(errno));
	err = peek->is_io ? read_ports(fd, peek) : read_memory(fd, peek);
	close(fd);
	if (err)
		return report(EXIT_FAILED, "cannot read %s: %s%s", path, strerror(-err),
			      err == -EPERM ? "; Secure Boot and lockdown forbid it" : "");
	return EXIT_DONE;
}

static void print_bytes(const struct invocation *call, const struct peek *peek)
{
	json_object *record = json_object_new_object();

	for (size_t i = 0; !call->json && i < peek->count; i++) {
		if (i % BYTES_IN_ROW == 0)
			printf("%04" PRIx64 ":", peek->offset + i * peek->stride);
		printf(" %02x", peek->bytes[i]);
		if ((i + 1) % BYTES_IN_ROW == 0 || i + 1 == peek->count)
			putchar('\n');
	}
	add_string(record, "pci", peek->card);
	add_uint(record, "bar", peek->bar);
	add_uint(record, "offset", peek->offset);
	add_uint(record, "stride", peek->stride);
	add_bytes(record, "data", peek->bytes, peek->count);
	print_outcome(call, record);
}

static int run_peek(struct invocation *call)
{
	const char *stride = option_value(call, "stride") ?: "1";
	const char *count = call->argc > 3 ? call->argv[3] : "1";
	struct peek peek;
	int status;

	status = parse_number("BAR", call->argv[1], 0, PCI_STD_NUM_BARS - 1, &peek.bar) ?:
		 parse_number("OFFSET", call->argv[2], 0, INT32_MAX, &peek.offset) ?:
		 parse_number("COUNT", count, 1, MAX_COUNT, &peek.count) ?:
		 parse_number("--stride", stride, 1, MAX_COUNT, &peek.stride) ?:
		 find_card(call->argv[0], &peek) ?: check_bar(&peek) ?: read_bar(&peek);
	if (!status)
		print_bytes(call, &peek);
	return status;
}

static const struct command peek_command = {
	.verb = "",
	.arguments = "SLOT BAR OFFSET [COUNT]",
	.summary = "Read bytes from a card that no driver holds",
	.details = "It needs root, and never writes. Reading a register may still clear its flags.",
	.min_args = 3,
	.max_args = 4,
	.options = {
		{ "stride", "N", "Read every Nth byte" },
	},
	.run = run_peek,
};

static const struct command *const commands[] = { &peek_command, NULL };

const struct object peek_object = { "peek", commands };
