// SPDX-License-Identifier: GPL-2.0-or-later
/* The ioctls themselves: spoiled requests, observers, signals and removal. */
#include <signal.h>
#include <sys/wait.h>

#include "stations.h"

/* Makes @change to a copy of the valid request @good, and expects @error. */
#define EXPECT_REFUSED(error, request, good, change)					\
	do {										\
		static typeof(good) bad;						\
											\
		bad = good;								\
		bad.change;								\
		EXPECT_EQ(error, ioctl_error(fip_device_fd(self->fip0), request, &bad));	\
	} while (0)

STATION_TEST(spoiled_configurations)
{
	static struct fip_station_config good, kept;

	ASSERT_OK(apply(self->fip0, VARIABLE(produced, 0601, 8) VARIABLE(consumed, 0101, 8)
			VARIABLE(consumed, 9000, 8) VARIABLE(consumed, 0301, 8)
			"[message m]\ndirection = sent\nsource = 0001\ndestination = 0002\n"));
	ASSERT_OK(fip_station_get_config(self->fip0, &good));
	ASSERT_OK(fip_station_configure(self->fip0, &good));

#define EXPECT_INVALID(change)	EXPECT_REFUSED(EINVAL, FIP_IOC_STATION_CONFIGURE, good, change)
	EXPECT_INVALID(flags |= 0x40);
	EXPECT_INVALID(bit_rate = 5000000);
	EXPECT_INVALID(turnaround_ns = 21000);
	EXPECT_INVALID(silence_ns = 230000);
	EXPECT_INVALID(port_filter_ns = 2000000);
	EXPECT_INVALID(sync_id = 1);
	EXPECT_INVALID(address = 1);
	EXPECT_INVALID(segment = 0x80);
	EXPECT_INVALID(framing = 2);
	EXPECT_INVALID(line_driver = 2);
	EXPECT_INVALID(medium_restart = 3);
	EXPECT_INVALID(retries = 2);
	EXPECT_INVALID(num_vars = 3);
	EXPECT_INVALID(num_vars = 9);
	EXPECT_INVALID(num_labels = 0);
	EXPECT_INVALID(num_labels = 17);
	EXPECT_INVALID(reserved[12] = 1);
	EXPECT_INVALID(vars[0].id = 0x0501);
	EXPECT_INVALID(vars[0].length = 0);
	EXPECT_INVALID(vars[0].length = 12);
	EXPECT_INVALID(vars[0].length = 128);
	EXPECT_INVALID(vars[0].direction = 0);
	EXPECT_INVALID(vars[0].flags = 2);
	EXPECT_INVALID(vars[0].lifetime_ns = SEC);
	EXPECT_INVALID(vars[0].name[FIP_NAME_SIZE - 1] = 'x');
	EXPECT_INVALID(vars[0].format[FIP_STATION_FORMAT_SIZE - 1] = 'x');
	EXPECT_INVALID(vars[0].reserved[3] = 1);
	EXPECT_INVALID(vars[1].id = 0x0701);
	EXPECT_INVALID(vars[1].lifetime_ns = SEC);
	EXPECT_INVALID(vars[2].id = 0x0601);
	EXPECT_INVALID(labels[0].direction = 3);
	EXPECT_INVALID(labels[0].length = 123);
	EXPECT_INVALID(labels[0].flags = 2);
	EXPECT_INVALID(labels[0].source.reserved = 1);
	EXPECT_INVALID(labels[0].reserved[0] = 1);
	EXPECT_REFUSED(ENOSPC, FIP_IOC_STATION_CONFIGURE, good, vars[0].length = 104);

	ASSERT_OK(fip_station_get_config(self->fip0, &kept));
	EXPECT_EQ(0, memcmp(&good, &kept, sizeof(good)));
}

STATION_TEST(spoiled_exchanges)
{
	struct fip_var_exchange good = { .num_writes = 1, .num_reads = 1 };
	struct fip_var_ref ref = { .id = 0x0601 };

	ASSERT_OK(apply(self->fip0, VARIABLE(produced, 0601, 8) VARIABLE(consumed, 0101, 8)));
	for (int i = 0; i < FIP_EXCHANGE_MAX_VALUES; i++)
		good.values[i] = (struct fip_var_value){ .id = 0x0601, .length = 8 };
	EXPECT_REFUSED(EINVAL, FIP_IOC_VAR_EXCHANGE, good, num_writes = 2);
	EXPECT_REFUSED(EINVAL, FIP_IOC_VAR_EXCHANGE, good, num_writes = UINT32_MAX);
	EXPECT_REFUSED(EINVAL, FIP_IOC_VAR_EXCHANGE, good, num_reads = FIP_EXCHANGE_MAX_VALUES);
	EXPECT_REFUSED(EINVAL, FIP_IOC_VAR_EXCHANGE, good, reserved[3] = 1);
	EXPECT_REFUSED(EINVAL, FIP_IOC_VAR_EXCHANGE, good, values[0].id = 0x0101);
	EXPECT_REFUSED(EMSGSIZE, FIP_IOC_VAR_EXCHANGE, good, values[0].length = 7);
	EXPECT_REFUSED(EINVAL, FIP_IOC_VAR_EXCHANGE, good, values[1].reserved[1] = 1);
	EXPECT_REFUSED(ENOENT, FIP_IOC_VAR_EXCHANGE, good, values[1].id = 0x0000);
	EXPECT_EQ(FIP_VALUE_NEVER, validity_of(self->fip0, 0x0601));
	EXPECT_EQ(0, ioctl_error(fip_device_fd(self->fip0), FIP_IOC_VAR_EXCHANGE, &good));

	EXPECT_REFUSED(EINVAL, FIP_IOC_VAR_CLAIM, ref, id = 0x0101);
	EXPECT_REFUSED(ENOENT, FIP_IOC_VAR_CLAIM, ref, id = 0x0401);
	EXPECT_REFUSED(EINVAL, FIP_IOC_VAR_CLAIM, ref, reserved[2] = 1);
}

STATION_TEST(other_spoiled_requests)
{
	struct fip_msg_transfer send = { FIP_NO_DEADLINE, .msg = message_to(0x0002, 1, 0) };
	struct fip_media_reset reset = { .media = FIP_MEDIUM_1 };
	struct fip_msg_wait wait = { .number = 1 };
	struct fip_port port = {};

	EXPECT_EQ(-ENETDOWN, send_to(self->fip0, 0x0002, 1, 0));
	EXPECT_EQ(-ENETDOWN, fip_media_reset(self->fip0, FIP_MEDIUM_1));
	EXPECT_EQ(-ENODATA, fip_station_start(self->fip0));
	EXPECT_EQ(-ENOENT, validity_of(self->fip0, 0x0601));
	ASSERT_OK(start_messaging(self->fip0, 0x01, ""));
	ASSERT_OK(send_to(self->fip0, 0x0002, 1, 0));

	EXPECT_REFUSED(EINVAL, FIP_IOC_MSG_SEND, send, reserved[1] = 1);
	EXPECT_REFUSED(EINVAL, FIP_IOC_MSG_SEND, send, msg.reserved[1] = 1);
	EXPECT_REFUSED(EINVAL, FIP_IOC_MSG_SEND, send, msg.flags = 2);
	EXPECT_REFUSED(EINVAL, FIP_IOC_MSG_SEND, send, msg.source.lsap = 0x1000);
	EXPECT_REFUSED(EINVAL, FIP_IOC_MSG_SEND, send, msg.destination.segment = 0x80);
	EXPECT_REFUSED(EINVAL, FIP_IOC_MSG_SEND, send, msg.destination.reserved = 1);
	EXPECT_REFUSED(EINVAL, FIP_IOC_MSG_SEND, send, msg.source.lsap = 0x1000);
	EXPECT_REFUSED(EMSGSIZE, FIP_IOC_MSG_SEND, send, msg.length = 123);
	EXPECT_REFUSED(EINVAL, FIP_IOC_MSG_RECEIVE, send, reserved[0] = 1);
	EXPECT_REFUSED(ENOENT, FIP_IOC_MSG_WAIT, wait, number = 0);
	EXPECT_REFUSED(ENOENT, FIP_IOC_MSG_WAIT, wait, number = 2);
	EXPECT_REFUSED(EINVAL, FIP_IOC_MSG_WAIT, wait, reserved[2] = 1);
	EXPECT_REFUSED(EINVAL, FIP_IOC_MEDIA_RESET, reset, media = 0);
	EXPECT_REFUSED(EINVAL, FIP_IOC_MEDIA_RESET, reset, media = 4);
	EXPECT_REFUSED(EINVAL, FIP_IOC_MEDIA_RESET, reset, reserved = 1);
	EXPECT_REFUSED(EINVAL, FIP_IOC_PORT_GET, port, port = 2);
	EXPECT_REFUSED(EINVAL, FIP_IOC_PORT_SET, port, reserved[2] = 1);
}

STATION_TEST(outcomes_are_kept_for_the_latest_messages_and_the_pending)
{
	struct fip_msg msg = message_to(0x0002, 1, 0);

	ASSERT_OK(apply(self->fip0, "[station]\n"));
	ASSERT_OK(fip_msg_queue(self->fip0, &msg, FIP_FOREVER));
	for (int i = 0; i < 1025; i++)
		ASSERT_OK(fip_msg_queue(self->fip0, &msg, 0));
	EXPECT_EQ(FIP_MSG_PENDING, fip_msg_wait(self->fip0, 1, 0));
	EXPECT_EQ(-ENOENT, fip_msg_wait(self->fip0, 2, 0));
	ASSERT_OK(fip_station_stop(self->fip0));
	EXPECT_EQ(FIP_MSG_TIMED_OUT, fip_msg_wait(self->fip0, 3, 0));
	EXPECT_EQ(FIP_MSG_TIMED_OUT, fip_msg_wait(self->fip0, 1025, 0));
}

STATION_TEST(an_observer_sees_all_and_changes_nothing)
{
	static const unsigned long changes[] = {
		FIP_IOC_RESET, FIP_IOC_STATION_CONFIGURE, FIP_IOC_STATION_STOP,
		FIP_IOC_STATION_START, FIP_IOC_VAR_CLAIM, FIP_IOC_VAR_RELEASE, FIP_IOC_MSG_SEND,
		FIP_IOC_MSG_RECEIVE, FIP_IOC_MEDIA_CLEAR, FIP_IOC_MEDIA_RESET, FIP_IOC_PORT_SET,
	};
	static struct fip_station_config room;
	struct fip_device *observer;
	struct fip_media media;
	uint8_t lines;

	ASSERT_OK(start_messaging(self->fip0, 0x01, ""));
	ASSERT_OK(fip_open("fip0", 0, &observer));
	for (size_t i = 0; i < ARRAY_SIZE(changes); i++)
		EXPECT_EQ(EBADF, ioctl_error(fip_device_fd(observer), changes[i], &room));
	ASSERT_OK(fip_station_get_config(observer, &room));
	EXPECT_STREQ("carrier", room.vars[0].name);
	ASSERT_OK(fip_media_get(observer, &media));
	EXPECT_EQ(FIP_MEDIUM_OK, media.state[1]);
	ASSERT_OK(fip_port_get(observer, FIP_PORT_B, &lines));
	fip_close(observer);
}

static int wait_to_receive(struct fip_device *device)
{
	return receive_length(device, FIP_FOREVER);
}

/* The station has no 06xy, so the message gets no turn. */
static int wait_to_send(struct fip_device *device)
{
	struct fip_msg msg = message_to(0x0002, 1, 0);

	return fip_msg_send(device, &msg, FIP_FOREVER);
}

static int keep_writing(struct fip_device *device)
{
	int error;

	while (!(error = fip_var_write(device, 0x0001, ramp(0), 8)))
		sleep_ns(100 * USEC);
	return error;
}

/* The child's exit status is the errno of @call. */
static pid_t call_in_child(int (*call)(struct fip_device *device), struct fip_device *device)
{
	pid_t child = fork();

	if (!child) {
		catch_signal(SIGUSR1, SA_RESTART);
		_exit(-call(device));
	}
	return wait_until_asleep(child) ? child : -1;
}

static int errno_of(pid_t child)
{
	int status;

	return waitpid(child, &status, 0) == child && WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

STATION_TEST(a_signal_ends_each_wait)
{
	int (*const calls[])(struct fip_device *) = { wait_to_receive, wait_to_send };

	ASSERT_OK(apply(self->fip0, "[station]\n"));
	for (size_t i = 0; i < ARRAY_SIZE(calls); i++) {
		pid_t child = call_in_child(calls[i], self->fip0);

		ASSERT_LT(0, child);
		kill(child, SIGUSR1);
		EXPECT_EQ(EINTR, errno_of(child));
	}
}

STATION_TEST(unbinding_ends_each_call_and_silences_the_card)
{
	int (*const calls[])(struct fip_device *) = { wait_to_receive, wait_to_send, keep_writing };
	pid_t children[ARRAY_SIZE(calls)];
	struct binding binding;

	ASSERT_OK(apply(self->fip0, VARIABLE(produced, 0001, 8) VARIABLE(consumed, 0610, 8)));
	ASSERT_OK(apply(self->fip1, "[station]\naddress = 02\n" VARIABLE(consumed, 0001, 8)));
	for (size_t i = 0; i < ARRAY_SIZE(calls); i++) {
		children[i] = call_in_child(calls[i], self->fip0);
		ASSERT_LT(0, children[i]);
	}
	ASSERT_TRUE(eventually(validity_of(self->fip1, 0x0001) == FIP_VALUE_VALID));

	ASSERT_EQ(0, unbind_device("fip0", &binding));
	for (size_t i = 0; i < ARRAY_SIZE(calls); i++)
		EXPECT_EQ(ENODEV, errno_of(children[i]));
	EXPECT_TRUE(eventually(validity_of(self->fip1, 0x0001) == FIP_VALUE_EXPIRED));
	ASSERT_EQ(0, bind_device(&binding));
}

TEST_HARNESS_MAIN
