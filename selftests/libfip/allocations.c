// SPDX-License-Identifier: GPL-2.0-or-later
/* The calls of a control cycle allocate nothing: not the first time, and not when they fail. */
/* kernels: 6.12 */
#include <errno.h>
#include <malloc.h>

#include <fip.h>

#include "kselftest_harness.h"
#include "selftest.h"

#define PATIENCE	(20 * SEC)
#define TEST_LIMIT	600

static unsigned int allocations;

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t nmemb, size_t size);
void *__libc_realloc(void *ptr, size_t size);
void *__libc_memalign(size_t alignment, size_t size);

/* These replace the C library's for libfip, for its libraries and for the C library itself. */
void *malloc(size_t size)
{
	allocations++;
	return __libc_malloc(size);
}

void *calloc(size_t nmemb, size_t size)
{
	allocations++;
	return __libc_calloc(nmemb, size);
}

void *realloc(void *ptr, size_t size)
{
	allocations++;
	return __libc_realloc(ptr, size);
}

void *memalign(size_t alignment, size_t size)
{
	allocations++;
	return __libc_memalign(alignment, size);
}

void *aligned_alloc(size_t alignment, size_t size)
{
	return memalign(alignment, size);
}

int posix_memalign(void **memptr, size_t alignment, size_t size)
{
	*memptr = memalign(alignment, size);
	return *memptr ? 0 : ENOMEM;
}

#define EXPECT_NO_ALLOCATION(result, call) do {				\
	unsigned int before = allocations;				\
	int returned = (call);						\
									\
	EXPECT_EQ(before, allocations) TH_LOG("in %s", #call);		\
	ASSERT_EQ(result, returned) TH_LOG("%s", fip_last_error());	\
} while (0)

static struct fip_device *start(const char *name, const char *text)
{
	struct fip_device *device = NULL;
	struct fip_config *config = NULL;
	int error;

	error = fip_config_parse(name, text, strlen(text), 0, NULL, &config) ?:
		fip_open(name, FIP_OPEN_WRITE, &device) ?: fip_config_apply(device, config);
	fip_config_free(config);
	if (!error)
		return device;
	fip_close(device);
	return NULL;
}

TEST(the_count_sees_into_the_library)
{
	unsigned int before = allocations;
	struct fip_device *device;

	ASSERT_EQ(0, fip_open("fip0", 0, &device));
	EXPECT_LT(before, allocations);
	fip_close(device);
}

TEST(formats)
{
	static const char *const words[] = { "7", "-1.5", "text" };
	char text[FIP_FIELD_TEXT_SIZE];
	struct fip_format *format;
	struct fip_field field;
	uint8_t bytes[16];

	ASSERT_EQ(0, fip_format_parse("%U%F%4S", &format));
	EXPECT_NO_ALLOCATION(fip_format_size(format),
			     fip_format_encode(format, words, 3, bytes, sizeof(bytes)));
	for (size_t i = 0; i < 3; i++) {
		EXPECT_NO_ALLOCATION(0, fip_format_decode(format, bytes, sizeof(bytes), i, &field));
		EXPECT_NO_ALLOCATION(0, strcmp(words[i], fip_field_text(&field, text)));
	}
	fip_format_free(format);
}

FIXTURE(cycle) {
	struct fip_device *first, *second;
	struct fip_event event;
};

FIXTURE_SETUP(cycle)
{
}

FIXTURE_TEARDOWN(cycle)
{
	fip_close(self->first);
	fip_close(self->second);
}

TEST_F_TIMEOUT(cycle, worldfip, TEST_LIMIT)
{
	struct fip_var_value out = { .id = 0x0601, .length = 8 }, in;
	struct fip_msg message = { .destination.lsap = 0x0002, .length = 4 };
	struct fip_device *sender, *receiver;
	struct fip_media media;
	uint8_t lines;

	self->first = start("fip0", "[variable v]\nid = 0601\ndirection = produced\nlength = 8\n");
	self->second = start("fip1", "[variable v]\nid = 0601\ndirection = consumed\nlength = 8\n");
	sender = self->first;
	receiver = self->second;
	ASSERT_TRUE(sender && receiver);
	ASSERT_EQ(0, fip_subscribe(receiver, FIP_EVENT_BIT(FIP_EVENT_VAR_RECEIVED), 0));

	EXPECT_NO_ALLOCATION(-ETIMEDOUT, fip_read_event(receiver, &self->event, MSEC));
	EXPECT_NO_ALLOCATION(0, fip_var_write(sender, out.id, out.data, out.length));
	EXPECT_NO_ALLOCATION(-ENOENT, fip_var_write(sender, 0x0401, out.data, out.length));
	EXPECT_NO_ALLOCATION(0, fip_read_event(receiver, &self->event, PATIENCE));
	EXPECT_NO_ALLOCATION(0, fip_read_event(receiver, &self->event, FIP_FOREVER));
	EXPECT_NO_ALLOCATION(0, fip_var_read(receiver, out.id, &in));
	EXPECT_NO_ALLOCATION(0, fip_var_exchange(sender, &out, 1, &in, 1));

	EXPECT_NO_ALLOCATION(-ETIMEDOUT, fip_msg_receive(receiver, &message, 0));
	EXPECT_NO_ALLOCATION(0, fip_msg_send(sender, &message, PATIENCE));
	EXPECT_NO_ALLOCATION(0, fip_msg_queue(sender, &message, PATIENCE));
	EXPECT_NO_ALLOCATION(FIP_MSG_SENT, fip_msg_wait(sender, message.number, PATIENCE));
	EXPECT_NO_ALLOCATION(0, fip_msg_receive(receiver, &message, PATIENCE));

	EXPECT_NO_ALLOCATION(0, fip_port_set(sender, FIP_PORT_A, 1));
	EXPECT_NO_ALLOCATION(0, fip_port_get(sender, FIP_PORT_B, &lines));
	EXPECT_NO_ALLOCATION(0, fip_media_get(sender, &media));
}

TEST_F_TIMEOUT(cycle, binio, TEST_LIMIT)
{
	const uint32_t output = FIP_BINIO_BIT(1, 1), input = FIP_BINIO_BIT(2, 1);
	struct fip_binio_status status;
	struct fip_device *card;
	uint32_t levels;

	self->first = start("binio0", "[channel 1.1]\ndirection = output\n");
	card = self->first;
	ASSERT_TRUE(card);
	ASSERT_EQ(0, fip_binio_claim(card, output, 0));
	ASSERT_EQ(0, fip_binio_watch(card, input, NULL));

	EXPECT_NO_ALLOCATION(0, fip_binio_set(card, output, output));
	EXPECT_NO_ALLOCATION(true, fip_binio_set(card, input, input) < 0);
	EXPECT_NO_ALLOCATION(0, fip_read_event(card, &self->event, PATIENCE));
	EXPECT_NO_ALLOCATION(0, fip_binio_get(card, input, &levels));
	EXPECT_NO_ALLOCATION(0, fip_binio_get_status(card, &status));
}

TEST_F_TIMEOUT(cycle, arcnet, TEST_LIMIT)
{
	static const uint8_t data[508] = { 0x7f };
	struct fip_device *sender, *receiver;
	struct fip_arcnet_status status;
	struct fip_arcnet_packet packet;

	self->first = start("arc0", "[arcnet]\nnode = 1\n");
	self->second = start("arc1", "[arcnet]\nnode = 2\n");
	sender = self->first;
	receiver = self->second;
	ASSERT_TRUE(sender && receiver);
	ASSERT_EQ(0, fip_subscribe(receiver, FIP_EVENT_BIT(FIP_ARCNET_EVENT_RECEIVED), 0));

	EXPECT_NO_ALLOCATION(0, fip_arcnet_send(sender, 2, data, sizeof(data), PATIENCE, NULL));
	EXPECT_NO_ALLOCATION(-EHOSTUNREACH, fip_arcnet_send(sender, 7, data, 8, PATIENCE, NULL));
	EXPECT_NO_ALLOCATION(0, fip_arcnet_queue(sender, 2, data, 8, PATIENCE, 1));
	EXPECT_NO_ALLOCATION(0, fip_read_event(receiver, &self->event, PATIENCE));
	EXPECT_NO_ALLOCATION(true, fip_arcnet_event_packet(&self->event, &packet));
	EXPECT_NO_ALLOCATION(0, fip_arcnet_get_status(sender, &status));
}

TEST_HARNESS_MAIN
