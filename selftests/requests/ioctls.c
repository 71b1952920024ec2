// SPDX-License-Identifier: GPL-2.0-or-later
/* Each request of table/ on each board: good, spoiled, misplaced, forbidden and interrupted. */
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/mman.h>

#include "kselftest_harness.h"

#include "kernel.h"
#include "table/table.h"

#define ARENA_SIZE	(_IOC_SIZEMASK + 1)
#define KERNEL_ADDRESS	0xffffffff81000000ULL
/* The kernel's rate limit lets so many lines through at once. */
#define LOG_BURST	10
/* Seconds of virtual time */
#define TEST_LIMIT	600

#define BOARD_TEST(name)	TEST_F_TIMEOUT(staged, name, TEST_LIMIT)

/* These declare "request" and "field". */
#define for_each_request(board) \
	for (const struct request *request = (board)->requests; request; \
	     request = next_request(request))
#define for_each_field(list) \
	for (const struct field *field = (list); field && field->name; field++)

static const struct board *const boards[] = { &worldfip_board, &binio_board, &arcnet_board };

/* The core's come after the board's, since they end with a reset. */
static const struct request *next_request(const struct request *request)
{
	if (request[1].name)
		return request + 1;
	return request->number == FIP_IOC_RESET ? NULL : core_requests;
}

struct description {
	char *text;
	size_t size;
};

FIXTURE(staged) {
	const struct board *board;
	int writer, observer, log;
	/* Room for any argument, with a page behind it that cannot be touched. */
	uint8_t *arena, *read_only;
	struct description description;
	char *witnessed;
};

FIXTURE_VARIANT(staged) {
	const struct board *board;
};

FIXTURE_VARIANT_ADD(staged, worldfip) { &worldfip_board };
FIXTURE_VARIANT_ADD(staged, binio) { &binio_board };
FIXTURE_VARIANT_ADD(staged, arcnet) { &arcnet_board };

#define STAGED	FIXTURE_DATA(staged)

static int open_subscribed(const char *device, int mode)
{
	struct fip_subscription subscription = {};
	struct fip_info info = {};
	char path[64];
	int fd;

	snprintf(path, sizeof(path), "/dev/fip/%s", device);
	fd = open(path, mode);
	ioctl(fd, FIP_IOC_GET_INFO, &info);
	subscription.event_types = info.event_types;
	return ioctl(fd, FIP_IOC_SUBSCRIBE, &subscription) ? -1 : fd;
}

static uint8_t *map_arena(int protection)
{
	size_t page = getpagesize();
	uint8_t *arena = mmap(NULL, ARENA_SIZE + page, protection, MAP_PRIVATE | MAP_ANONYMOUS,
			      -1, 0);

	return arena == MAP_FAILED || mprotect(arena + ARENA_SIZE, page, PROT_NONE) ? NULL : arena;
}

static struct description describe(STAGED *self)
{
	struct description description = {};
	FILE *out = open_memstream(&description.text, &description.size);

	print_result(self->writer, FIP_IOC_GET_INFO, out);
	self->board->describe(self->writer, out);
	fclose(out);
	return description;
}

FIXTURE_SETUP(staged)
{
	self->board = variant->board;
	self->arena = map_arena(PROT_READ | PROT_WRITE);
	self->read_only = map_arena(PROT_READ);
	ASSERT_TRUE(self->arena && self->read_only);
	self->observer = open_subscribed(self->board->device, O_RDONLY);
	self->writer = open_subscribed(self->board->device, O_RDWR);
	ASSERT_TRUE(self->observer >= 0 && self->writer >= 0);
	ASSERT_EQ(0, self->board->stage(self->writer));
	self->description = describe(self);
	self->log = open_log();
}

FIXTURE_TEARDOWN(staged)
{
	close(self->writer);
	close(self->observer);
}

static char *ask_witness(STAGED *self)
{
	const struct board *board = self->board;
	char *text = NULL;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	for (const char *const *name = board->counters; *name; name++)
		fprintf(out, "%s %lld\n", *name, (long long)lab_counter(board->device, *name));
	if (board->shown)
		fputs(labctl("%s", board->shown) ?: "-1", out);
	fclose(out);
	return text;
}

/* Whether the driver tells the same as when this was last asked. */
static bool is_unchanged(STAGED *self, const struct request *request)
{
	struct description old = self->description, new = describe(self);
	bool same = old.size == new.size && !memcmp(old.text, new.text, old.size);

	if (!same)
		printf("# %s has changed the device\n", request->name);
	self->description = new;
	free(old.text);
	return same;
}

/* Whether the card has been left alone since @self->witnessed, and the log too. */
static bool left_no_trace(STAGED *self)
{
	char *now;
	bool same;

	/* A frame or a message that was queued goes out meanwhile. */
	sleep_ns(100 * MSEC);
	now = ask_witness(self);
	same = !strstr(now, "-1") && !strcmp(now, self->witnessed);
	if (!same)
		printf("# the model had\n%s\n# and now has\n%s\n", self->witnessed, now);
	free(now);
	return !count_log(self->log, "fip") && same;
}

/* It ends where the arena does, so a copy that is too long faults. */
static uint8_t *good_argument(STAGED *self, const struct request *request)
{
	size_t size = _IOC_SIZE(request->number);
	uint8_t *arg = self->arena + ARENA_SIZE - size;

	memset(arg, 0, size);
	if (request->fill)
		request->fill(self->writer, arg);
	if (_IOC_DIR(request->number) == _IOC_READ)
		memset(arg, UNWRITTEN, size);
	return arg;
}

static bool gives(int error, int fd, const struct request *request, void *arg, const char *what)
{
	int result = ioctl_error(fd, request->number, arg);

	if (result != error)
		printf("# %s, %s: expected '%s', got '%s'\n", request->name, what,
		       strerrorname_np(error), strerrorname_np(result));
	return result == error;
}

/* Taking events stands in for read(), which keeps no reason either. */
static bool is_refused(STAGED *self, const struct request *request, const struct field *field,
		       void *arg)
{
	struct fip_reason reason = {};

	if (!gives(field->error, self->writer, request, arg, field->name))
		return false;
	if (field->error == EFAULT || request->number == FIP_IOC_TAKE_EVENT ||
	    request->number == FIP_IOC_TAKE_EVENTS)
		return true;
	ioctl(self->writer, FIP_IOC_GET_REASON, &reason);
	if (!reason.text[0])
		printf("# %s, %s: no reason is given\n", request->name, field->name);
	return reason.text[0];
}

/* x86 is little-endian, so a field's bytes are the first of @value. */
static bool refuses_value(STAGED *self, const struct request *request, const struct field *field,
			  uint64_t value)
{
	uint8_t *arg = good_argument(self, request);

	memcpy(arg + field->offset, &value, field->size);
	return is_refused(self, request, field, arg);
}

static bool refuses_each_byte(STAGED *self, const struct request *request,
			      const struct field *field)
{
	bool refused = true;

	for (size_t i = 0; refused && i < field->size; i++) {
		uint8_t *arg = good_argument(self, request);

		arg[field->offset + i] = 1 << i % 8;
		refused = is_refused(self, request, field, arg);
	}
	return refused;
}

static bool is_clean(const char *name, const struct field *fields, const uint8_t *bytes,
		     size_t size)
{
	const char *flaw = looks_stale(bytes, size) ? "some field" : NULL;

	for_each_field(fields) {
		const uint8_t *start = bytes + field->offset;
		size_t text = 0;

		if (field->role == FIELD_TEXT)
			text = strnlen((const char *)start, field->size - 1);
		if (field->role <= FIELD_TEXT && !is_all(start + text, field->size - text, 0))
			flaw = field->name;
	}
	if (!flaw)
		return true;
	printf("# %s: %s holds stale memory:", name, flaw);
	for (size_t i = 0; i < size; i++)
		printf(" %02x", bytes[i]);
	putchar('\n');
	return false;
}

static bool is_in_table(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(boards); i++)
		for_each_request(boards[i])
			if (!strcmp(request->name, name))
				return true;
	return false;
}

TEST(the_table_has_every_ioctl_of_the_headers)
{
	char *names = (char *)shell_output("cat uapi/linux/*.h | tr -d '\\\\\\n' | %s",
					   "grep -oP '#\\s*define\\s+\\K\\w+(?=\\s+_IO[RWC]*\\()'");

	ASSERT_NE(NULL, names);
	for (char *name; (name = strsep(&names, "\n"));) {
		EXPECT_TRUE(is_in_table(name))
			TH_LOG("%s needs a row in selftests/requests/table", name);
	}
}

BOARD_TEST(spoiled_fields_are_refused)
{
	self->witnessed = ask_witness(self);
	for_each_request(self->board) {
		if (!(_IOC_DIR(request->number) & _IOC_WRITE))
			continue;
		for_each_field(request->fields) {
			if (field->role == FIELD_SPOILED)
				EXPECT_TRUE(refuses_value(self, request, field, field->value));
			if (field->role == FIELD_RESERVED)
				EXPECT_TRUE(refuses_each_byte(self, request, field));
		}
		EXPECT_TRUE(is_unchanged(self, request));
	}
	EXPECT_TRUE(left_no_trace(self));
}

static bool refuses_misplaced(STAGED *self, const struct request *request)
{
	size_t size = _IOC_SIZE(request->number);
	uint8_t *arg = good_argument(self, request);
	bool refused;

	refused = gives(EFAULT, self->writer, request, NULL, "at NULL");
	refused &= gives(EFAULT, self->writer, request, (void *)-size, "at the top of memory");
	if (_IOC_DIR(request->number) & _IOC_READ) {
		mprotect(self->arena, ARENA_SIZE, PROT_READ);
		refused &= gives(EFAULT, self->writer, request, arg, "in read-only memory");
		mprotect(self->arena, ARENA_SIZE, PROT_READ | PROT_WRITE);
	}
	memmove(arg + 1, arg, size - 1);
	return gives(EFAULT, self->writer, request, arg + 1, "without its last byte") && refused;
}

static bool refuses_bad_address(STAGED *self, const struct request *request,
				const struct field *field)
{
	uintptr_t read_only = (uintptr_t)self->read_only;

	return refuses_value(self, request, field, 0) &&
	       refuses_value(self, request, field, KERNEL_ADDRESS) &&
	       refuses_value(self, request, field, read_only + ARENA_SIZE - 1) &&
	       (field->role == FIELD_SOURCE || refuses_value(self, request, field, read_only));
}

BOARD_TEST(bad_pointers_are_refused)
{
	self->witnessed = ask_witness(self);
	for_each_request(self->board) {
		if (_IOC_SIZE(request->number))
			EXPECT_TRUE(refuses_misplaced(self, request));
		for_each_field(request->fields)
			if (field->role == FIELD_SOURCE || field->role == FIELD_SINK)
				EXPECT_TRUE(refuses_bad_address(self, request, field));
		EXPECT_TRUE(is_unchanged(self, request));
	}
	EXPECT_TRUE(left_no_trace(self));
}

BOARD_TEST(other_sizes_directions_and_boards_are_unknown)
{
	static const unsigned long changes[] = {
		8UL << _IOC_SIZESHIFT, (unsigned long)_IOC_READ << _IOC_DIRSHIFT,
		(unsigned long)_IOC_WRITE << _IOC_DIRSHIFT, 1UL << _IOC_TYPESHIFT,
	};

	for_each_request(self->board) {
		for (size_t i = 0; i < ARRAY_SIZE(changes); i++) {
			struct request other = { request->name, request->number ^ changes[i] };

			EXPECT_TRUE(gives(ENOTTY, self->writer, &other, self->arena, "renumbered"));
		}
	}
	for (size_t i = 0; i < ARRAY_SIZE(boards); i++) {
		if (boards[i] == self->board)
			continue;
		for (const struct request *other = boards[i]->requests; other->name; other++)
			EXPECT_TRUE(gives(ENOTTY, self->writer, other, self->arena, "foreign"));
	}
}

BOARD_TEST(a_read_only_file_changes_nothing)
{
	self->witnessed = ask_witness(self);
	for_each_request(self->board) {
		EXPECT_TRUE(gives(request->changes ? EBADF : 0, self->observer, request,
				  good_argument(self, request), "read-only"));
		EXPECT_TRUE(is_unchanged(self, request));
	}
	EXPECT_EQ(-1, write(self->observer, "", 1));
	EXPECT_EQ(MAP_FAILED, mmap(NULL, 1, PROT_READ, MAP_SHARED, self->observer, 0));
	close(self->observer);
	EXPECT_TRUE(is_unchanged(self, &(struct request){ "close" }));
	EXPECT_TRUE(left_no_trace(self));
}

/* Returns how many there were, or -1 if one was not clean. */
static int check_events(STAGED *self)
{
	struct {
		struct fip_event_header header;
		uint8_t payload[FIP_EVENT_MAX_PAYLOAD];
	} event;
	struct fip_event_buffer buffer = { (uintptr_t)&event, sizeof(event) };
	char name[32];

	for (int count = 0;; count++) {
		memset(&event, UNWRITTEN, sizeof(event));
		if (ioctl(self->writer, FIP_IOC_TAKE_EVENT, &buffer))
			return count;
		snprintf(name, sizeof(name), "event type %u", event.header.type);
		if (!is_clean(name, self->board->payloads[event.header.type % 64], event.payload,
			      event.header.length) ||
		    event.header.reserved || looks_stale(&event.header, sizeof(event.header)) ||
		    !is_all(event.payload + event.header.length,
			    sizeof(event.payload) - event.header.length, UNWRITTEN))
			return -1;
	}
}

BOARD_TEST(good_requests_succeed_and_give_no_stale_memory)
{
	self->witnessed = ask_witness(self);
	for_each_request(self->board) {
		uint8_t *arg = good_argument(self, request);

		EXPECT_TRUE(gives(0, self->writer, request, arg, "good"));
		if (_IOC_DIR(request->number) & _IOC_READ)
			EXPECT_TRUE(is_clean(request->name, request->fields, arg,
					     _IOC_SIZE(request->number)));
		if (request->changes)
			sleep_ns(25 * MSEC);
	}
	EXPECT_GT(check_events(self), 0);
	/* Or the other tests would have a blind witness. */
	EXPECT_STRNE(self->witnessed, ask_witness(self));
}

BOARD_TEST(a_signal_ends_every_wait)
{
	struct fip_subscription nothing = {};
	struct pollfd events = { self->writer, POLLIN };

	for_each_request(self->board) {
		uint8_t *arg;

		if (!request->block)
			continue;
		arg = good_argument(self, request);
		request->block(self->writer, arg);
		signal_after(5 * MSEC, 0);
		EXPECT_TRUE(gives(EINTR, self->writer, request, arg, "with a signal"));
	}

	ASSERT_EQ(0, ioctl_error(self->writer, FIP_IOC_SUBSCRIBE, &nothing));
	ASSERT_GT(check_events(self), 0);
	signal_after(5 * MSEC, 0);
	EXPECT_TRUE(read(self->writer, self->arena, ARENA_SIZE) < 0 && errno == EINTR);
	signal_after(5 * MSEC, 0);
	EXPECT_TRUE(poll(&events, 1, -1) < 0 && errno == EINTR);
}

BOARD_TEST(no_request_floods_the_log)
{
	for_each_request(self->board) {
		for (int i = 0; i < 2 * LOG_BURST; i++)
			ioctl(self->writer, request->number, good_argument(self, request));
		EXPECT_LE(count_log(self->log, "fip"), LOG_BURST)
			TH_LOG("%s", request->name);
	}
}

TEST_HARNESS_MAIN
