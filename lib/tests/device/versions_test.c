// SPDX-License-Identifier: LGPL-2.1-or-later
/* libfip on modules of other releases. The functions below stand in for the kernel. */
#include <fcntl.h>
#include <stdarg.h>
#include <sys/ioctl.h>

#include "kselftest_harness.h"

#include "device/netlink.h"

#define FAMILY		77
#define NEW_KIND	9
#define NEW_TYPE	63
#define NEW_ATTRIBUTE	99
#define LONG_NAME	"a_counter_with_a_name_that_is_longer_than_any_today"

#define EXPECT_SAYS(text)	EXPECT_NE(NULL, strstr(fip_last_error(), text))

static struct {
	unsigned int kind;
	int refusal;
	struct fip_event event;
	struct nl_msg *messages[2];
	size_t sent;
} kernel;

int ioctl(int fd, unsigned long request, ...)
{
	va_list args;
	void *arg;

	va_start(args, request);
	arg = va_arg(args, void *);
	va_end(args);

	if (request == FIP_IOC_GET_INFO) {
		*(struct fip_info *)arg = (struct fip_info){
			.name = "dev0", .kind = kernel.kind, .state = 9, .reserved = { 1 },
		};
	} else if (request == FIP_IOC_GET_REASON) {
		*(struct fip_reason *)arg = (struct fip_reason){ .error = kernel.refusal };
	} else if (request == FIP_IOC_TAKE_EVENT) {
		memcpy((void *)(uintptr_t)((struct fip_event_buffer *)arg)->address, &kernel.event,
		       sizeof(kernel.event.header) + kernel.event.header.length);
	} else {
		errno = kernel.refusal;
		return -1;
	}
	return 0;
}

static ssize_t next_message(void *buffer)
{
	struct nlmsghdr *header;

	if (kernel.sent == ARRAY_SIZE(kernel.messages) || !kernel.messages[kernel.sent])
		abort();
	header = nlmsg_hdr(kernel.messages[kernel.sent++]);
	memcpy(buffer, header, header->nlmsg_len);
	return header->nlmsg_len;
}

ssize_t recvfrom(int fd, void *buf, size_t n, int flags, __SOCKADDR_ARG addr, socklen_t *addr_len)
{
	return next_message(buf);
}

static int receive(struct nl_sock *socket, struct sockaddr_nl *from, unsigned char **buffer,
		   struct ucred **credentials)
{
	*buffer = malloc(BUFSIZ);
	return *buffer ? next_message(*buffer) : -NLE_NOMEM;
}

int genl_connect(struct nl_sock *sk)
{
	struct nl_cb *callbacks = nl_socket_get_cb(sk);

	nl_cb_overwrite_recv(callbacks, receive);
	nl_cb_put(callbacks);
	nl_socket_disable_seq_check(sk);
	return 0;
}

int genl_ctrl_resolve(struct nl_sock *sk, const char *name)
{
	return FAMILY;
}

int genl_ctrl_resolve_grp(struct nl_sock *sk, const char *family, const char *grp)
{
	return 1;
}

int nl_socket_add_membership(struct nl_sock *socket, int group)
{
	return 0;
}

int genl_send_simple(struct nl_sock *sk, int family, int cmd, int version, int flags)
{
	return 0;
}

/* Always readable. */
int nl_socket_get_fd(const struct nl_sock *socket)
{
	static int fd;

	fd = fd ?: open("/dev/null", O_RDONLY);
	return fd;
}

static struct nl_msg *add_message(int command)
{
	struct nl_msg *message = nlmsg_alloc();

	kernel.messages[!!kernel.messages[0]] = message;
	genlmsg_put(message, 0, 0, FAMILY, 0, 0, command, FIP_FAMILY_VERSION + 1);
	nla_put_string(message, NEW_ATTRIBUTE, "new");
	return message;
}

static struct fip_device *open_kind(unsigned int kind)
{
	struct fip_device *device = NULL;

	kernel.kind = kind;
	fip_open("/dev/null", 0, &device);
	return device;
}

TEST(a_request_or_a_field_that_an_older_module_lacks_is_named)
{
	struct fip_device *device = open_kind(FIP_KIND_ARCNET);
	struct fip_arcnet_settings settings = {};
	struct fip_arcnet_map map;

	ASSERT_NE(NULL, device);
	kernel.refusal = ENOTTY;
	EXPECT_EQ(-ENOTTY, fip_arcnet_get_map(device, &map));
	EXPECT_SAYS("dev0: cannot ");
	EXPECT_SAYS("map: the loaded driver lacks this feature");
	kernel.refusal = EINVAL;
	EXPECT_EQ(-EINVAL, fip_arcnet_configure(device, &settings));
	EXPECT_SAYS("the loaded driver is too old");
	fip_close(device);
}

TEST(a_newer_kind_of_device_opens_and_is_named_where_it_is_unknown)
{
	struct fip_device *device = open_kind(NEW_KIND);
	struct fip_config *config;
	struct fip_info info;
	char *text;

	ASSERT_NE(NULL, device);
	ASSERT_EQ(0, fip_device_info(device, &info));
	EXPECT_STREQ("unknown", fip_kind_name(info.kind));
	EXPECT_STREQ("unknown", fip_state_name(info.state));

	ASSERT_EQ(0, fip_config_parse("file", "[arcnet]", 8, 0, NULL, &config));
	EXPECT_EQ(-EOPNOTSUPP, fip_config_apply(device, config));
	EXPECT_SAYS("too old to know devices of kind 9");
	EXPECT_EQ(-EOPNOTSUPP, fip_config_show(device, &text));
	fip_config_free(config);
	fip_close(device);
}

TEST(an_event_of_any_type_and_length_is_passed_on_with_zeros_behind_it)
{
	static const uint16_t lengths[] = { FIP_EVENT_MAX_PAYLOAD, 4, 0 };
	struct fip_device *device = open_kind(FIP_KIND_BINIO);
	struct fip_event event;

	memset(&event, 0xff, sizeof(event));
	for (size_t i = 0; i < ARRAY_SIZE(lengths); i++) {
		kernel.event = (struct fip_event){ { .type = NEW_TYPE, .length = lengths[i] } };
		memset(kernel.event.payload, 1, lengths[i]);
		ASSERT_EQ(0, fip_read_event(device, &event, 0));
		EXPECT_EQ(0, memcmp(&kernel.event, &event, sizeof(event)));
	}
	fip_close(device);
}

TEST(the_inventory_does_with_more_attributes_and_with_fewer)
{
	struct nl_msg *message = add_message(FIP_CMD_DEV_GET);
	const struct fip_counter *counters;
	struct fip_inventory *inventory;
	struct nlattr *nest;
	size_t count;

	nla_put_string(message, FIP_A_DEV_NAME, "new0");
	nla_put_string(message, FIP_A_DEV_DRIVER, LONG_NAME);
	nla_put_u32(message, FIP_A_DEV_KIND, NEW_KIND);
	nest = nla_nest_start(message, FIP_A_DEV_COUNTER);
	nla_put_u32(message, NEW_ATTRIBUTE, 1);
	nla_put_string(message, FIP_A_COUNTER_NAME, LONG_NAME);
	nla_put_u64(message, FIP_A_COUNTER_VALUE, 5);
	nla_nest_end(message, nest);

	ASSERT_EQ(0, fip_inventory_read(&inventory));
	ASSERT_EQ(0, fip_inventory_find(inventory, "new0"));
	EXPECT_EQ(NEW_KIND, fip_inventory_info(inventory, 0)->kind);
	EXPECT_EQ(0, fip_inventory_info(inventory, 0)->features);
	counters = fip_inventory_counters(inventory, 0, &count);
	ASSERT_EQ(1, count);
	EXPECT_EQ(FIP_NAME_SIZE - 1, strlen(counters->name));
	EXPECT_EQ(5, counters->value);
	fip_inventory_free(inventory);
}

static void add_event(size_t length)
{
	struct nl_msg *message = add_message(FIP_CMD_EVENT_NTF);
	uint8_t payload[2 * FIP_EVENT_MAX_PAYLOAD];
	struct nlattr *nest;

	memset(payload, 1, sizeof(payload));
	nla_put_string(message, FIP_A_DEV_NAME, "new0");
	nest = nla_nest_start(message, FIP_A_DEV_EVENT);
	nla_put_u32(message, NEW_ATTRIBUTE, 1);
	nla_put_u32(message, FIP_A_EVENT_TYPE, NEW_TYPE);
	if (length)
		nla_put(message, FIP_A_EVENT_PAYLOAD, length, payload);
	nla_nest_end(message, nest);
}

FIXTURE(monitor) {
	struct fip_monitor *monitor;
	struct fip_event_source source;
	struct fip_event event;
};

FIXTURE_SETUP(monitor)
{
	ASSERT_EQ(0, fip_monitor_open(FIP_MONITOR_STATE, &self->monitor));
}

FIXTURE_TEARDOWN(monitor)
{
	fip_monitor_close(self->monitor);
}

TEST_F(monitor, passes_over_a_newer_sort_of_notification)
{
	add_message(FIP_CMD_MAX + 1);
	add_event(4);
	ASSERT_EQ(0, fip_monitor_read(self->monitor, &self->source, &self->event, 0));
	EXPECT_EQ(NEW_TYPE, self->event.header.type);
	EXPECT_EQ(4, self->event.header.length);
}

TEST_F(monitor, cuts_a_longer_payload_and_fills_a_missing_one)
{
	add_event(FIP_EVENT_MAX_PAYLOAD + 8);
	add_event(0);
	ASSERT_EQ(0, fip_monitor_read(self->monitor, &self->source, &self->event, 0));
	EXPECT_EQ(FIP_EVENT_MAX_PAYLOAD, self->event.header.length);
	ASSERT_EQ(0, fip_monitor_read(self->monitor, &self->source, &self->event, 0));
	EXPECT_EQ(0, self->event.header.length);
	EXPECT_EQ(0, self->event.payload[0]);
}

TEST_HARNESS_MAIN
