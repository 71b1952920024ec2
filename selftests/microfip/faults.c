// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: --rig selftests/microfip/faults.rig */
/* A station under each lasting fault of its card, and through suspend and PCI reset. */
#include <sched.h>
#include <sys/klog.h>
#include <sys/wait.h>

#include "faults.h"

#define ACK		FIP_MSG_ACKNOWLEDGED
#define PCI_RESET	"echo 1 >/sys/class/fip/fip0/device/reset"
#define SUSPEND		"echo mem >/sys/power/state"

#define SYSLOG_READ_CLEAR	4

CARD_TEST(a_reset_under_traffic_fails_the_station_until_it_is_reset)
{
	struct fip_msg msg = message_to(0x0077, 1, 0);

	ASSERT_TRUE(works(self->fip0));
	start_bus("10ms 0501");
	ASSERT_OK(fip_msg_queue(self->fip0, &msg, FIP_FOREVER));
	lab("fip0 fault reset");

	EXPECT_EQ(-EIO, receive_length(self->fip0, SEC));
	EXPECT_REASON("the chip has lost its settings; try a reset");
	EXPECT_EQ(FIP_MSG_CANCELLED, fip_msg_wait(self->fip0, msg.number, 0));
	EXPECT_EQ(FIP_VALUE_EXPIRED, validity_of(self->fip0, INPUT));
	EXPECT_EQ(FIP_VALUE_EXPIRED, validity_of(self->fip0, OUTPUT));
	stop_bus();

	ASSERT_OK(fip_device_reset(self->fip0));
	EXPECT_TRUE(is_silent());
	EXPECT_TRUE(works(self->fip0));
}

CARD_TEST(a_stopped_station_notices_a_reset_too)
{
	ASSERT_OK(fip_station_stop(self->fip0));
	lab("fip0 fault reset");
	EXPECT_TRUE(eventually(state_of(self->fip0) == FIP_STATE_FAILED));
}

CARD_TEST(failures_do_not_flood_the_log)
{
	static char log[1 << 16];
	int lines = 0;

	klogctl(SYSLOG_READ_CLEAR, log, sizeof(log) - 1);
	for (int i = 0; i < 200; i++) {
		lab("fip0 fault reset");
		ASSERT_EQ(-EIO, fip_var_write(self->fip0, OUTPUT, ramp(0), LENGTH));
		ASSERT_OK(fip_device_reset(self->fip0));
		sleep_ns(CYCLE);
	}
	memset(log, 0, sizeof(log));
	klogctl(SYSLOG_READ_CLEAR, log, sizeof(log) - 1);
	for (const char *at = log; (at = strstr(at, "lost its settings")); at++)
		lines++;
	EXPECT_LT(0, lines);
	EXPECT_GE(20, lines);
}

CARD_TEST(values_and_messages_flow_while_interrupts_are_stuck_or_lost)
{
	static const char *const faults[] = { "irq-stuck", "irq-lost" };

	ASSERT_TRUE(works(self->fip0));
	for (int i = 0; i < 2; i++) {
		lab("fip0 fault %s on", faults[i]);
		start_bus("20ms " ALL_POLLS);
		for (int length = 0; length < 10; length++) {
			lab("master write 0501 %s", hex(ramp(length), LENGTH));
			EXPECT_TRUE(eventually(has_value(self->fip0, INPUT, ramp(length), LENGTH)));
			ASSERT_OK(send_to(self->fip0, MASTER, length, ACK));
			lab("master recv");
			lab("master send 0001 %s", hex(ramp(length + 1), length + 1));
			EXPECT_EQ(length + 1, receive_length(self->fip0, PATIENCE));
		}
		lab("fip0 fault clear");
		stop_bus();
		sleep_ns(SEC);
		EXPECT_TRUE(works(self->fip0));
	}
}

CARD_TEST(a_value_that_is_found_late_expires_on_time)
{
	int64_t start;

	lab("master write 0501 %s", hex(ramp(0), LENGTH));
	lab("fip0 fault irq-lost on");
	/* At two phases of the core's polling, so that one at least is found very late. */
	for (int i = 0; i < 2; i++) {
		start = now_ns();
		run_one_round();
		ASSERT_TRUE(eventually(validity_of(self->fip0, INPUT) == FIP_VALUE_VALID));
		sleep_ns(start + SEC - CYCLE - now_ns());
		EXPECT_EQ(FIP_VALUE_VALID, validity_of(self->fip0, INPUT));
		sleep_ns(2 * CYCLE);
		EXPECT_EQ(FIP_VALUE_EXPIRED, validity_of(self->fip0, INPUT));
		sleep_ns(100 * MSEC);
	}
}

/*
 * A delayed interrupt brings two values at once, so the second waits for the
 * interrupt's thread. This process keeps that from running until the previous
 * value's promptness is over. Then either the tick or a read comes first.
 */
CARD_TEST(a_value_that_waits_to_be_fetched_prevents_an_expiry)
{
	struct sched_param urgent = { .sched_priority = 90 };
	struct station_event event;

	ASSERT_OK(apply(self->fip0, VARIABLE(consumed, 0101, 8) "promptness = 5s\n"
			VARIABLE(consumed, 0501, 8) "promptness = 50ms\n"));
	ASSERT_OK(fip_subscribe(self->fip0, FIP_EVENT_BIT(FIP_EVENT_VAR_RECEIVED), 0));
	/* Where handlers are threads too, ours is the secondary one. */
	ASSERT_EQ(0, shell("chrt --idle -p 0 $(pgrep 'irq/.*-s-fip0' || pgrep 'irq/.*-fip0')"));
	lab("master count 0101 8");
	lab("master count 0501 8");
	lab("fip0 irq-delay 1ms");
	ASSERT_EQ(0, sched_setscheduler(0, SCHED_FIFO, &urgent));

	start_bus("48ms 0101 0501");
	for (int i = 0; i < 8; i++) {
		do {
			ASSERT_EQ(FIP_EVENT_VAR_RECEIVED, next_event(self->fip0, &event));
		} while (event.value.id != 0x0101);
		while (now_ns() < event.header.timestamp_ns + 3 * MSEC)
			;
		if (i % 2)
			EXPECT_EQ(FIP_VALUE_VALID, validity_of(self->fip0, INPUT));
	}
	EXPECT_EQ(0, driver_counter("fip0", "variables_expired"));
	lab("fip0 irq-delay 0");
}

CARD_TEST(a_busy_chip_refuses_in_time_and_changes_nothing)
{
	struct fip_var_value both[] = { { .id = 0x0001, .length = 8 },
					{ .id = OUTPUT, .length = 8 } };
	struct fip_msg msg = message_to(MASTER, 1, ACK);

	ASSERT_TRUE(works(self->fip0));
	lab("fip0 fault busy on");
	start_bus("10ms " ALL_POLLS);
	EXPECT_EQ(-ETIMEDOUT, fip_msg_send(self->fip0, &msg, 3 * CYCLE));
	EXPECT_EQ(-EIO, fip_var_write(self->fip0, OUTPUT, ramp(0), LENGTH));
	EXPECT_REASON("keeps 0x0601 locked");
	stop_bus();
	lab("fip0 fault busy off");
	sleep_ns(CYCLE);
	EXPECT_TRUE(works(self->fip0));

	/* At this speed the wait lasts 128 ms. */
	ASSERT_OK(apply(self->fip0, "[network]\nspeed = 31.25k\n"
			VARIABLE(produced, 0001, 8) VARIABLE(produced, 0601, 8)));
	lab("fip0 lock 6 1s");
	signal_after(20 * MSEC, 0);
	EXPECT_EQ(-EINTR, fip_var_exchange(self->fip0, both, 2, NULL, 0));
	EXPECT_EQ(-EIO, fip_var_exchange(self->fip0, both, 2, NULL, 0));
	EXPECT_EQ(FIP_VALUE_NEVER, validity_of(self->fip0, 0x0001));
}

/* Each value is one poll later than the last at least, and each message has a length of its own. */
static void use_with_garbage(struct __test_metadata *_metadata, struct fip_device *device)
{
	int length, last_length = 0, last_count = -1;
	struct fip_var_value value;
	struct fip_event event;

	for (int i = 1; i <= 8 && state_of(device) == FIP_STATE_RUNNING; i++) {
		int64_t arrivals = lab_counter("master", "messages_received");
		struct fip_msg msg = message_to(MASTER, i, ACK);
		int error = fip_msg_queue(device, &msg, CYCLE);

		lab("master send 0001 %s", hex(ramp(i), i));
		run_one_round();
		arrivals = lab_counter("master", "messages_received") - arrivals;
		if (arrivals)
			EXPECT_TRUE(strstr(lab("master recv"), hex(msg.data, i)));
		if (!error && fip_msg_wait(device, msg.number, PATIENCE) == FIP_MSG_SENT)
			EXPECT_EQ(1, arrivals);

		while ((length = receive_length(device, 0)) != -ETIMEDOUT && length != -EIO) {
			ASSERT_LT(last_length, length);
			last_length = length;
		}
		while (!fip_read_event(device, &event, 0)) {
			memcpy(&value, event.payload, sizeof(value));
			EXPECT_TRUE(is_uniform(&value));
			EXPECT_NE(last_count, value.data[0]);
			last_count = value.data[0];
		}
	}
}

CARD_TEST(garbage_in_registers_is_never_delivered)
{
	for (int seed = 1; seed <= 40; seed++) {
		ASSERT_OK(fip_device_reset(self->fip0));
		ASSERT_TRUE(works(self->fip0));
		lab("master count 0501 8");
		ASSERT_OK(fip_subscribe(self->fip0, FIP_EVENT_BIT(FIP_EVENT_VAR_RECEIVED), 0));
		lab("fip0 fault garbage %d", seed);
		use_with_garbage(_metadata, self->fip0);
		lab("fip0 fault garbage off");
		ASSERT_OK(fip_subscribe(self->fip0, 0, 0));
	}
	EXPECT_LT(0, driver_counter("fip0", "card_failures"));
	EXPECT_LT(0, driver_counter("fip0", "messages_malformed"));
}

CARD_TEST(junk_from_power_on_goes_nowhere)
{
	for (int seed = 1; seed <= 4; seed++) {
		struct binding binding;

		fip_close(self->fip0);
		ASSERT_EQ(0, unbind_device("fip0", &binding));
		lab("fip0 fault junk %d", seed);
		ASSERT_EQ(0, bind_device(&binding));
		ASSERT_OK(fip_open("fip0", FIP_OPEN_WRITE, &self->fip0));
		ASSERT_OK(configure(self->fip0));
		lab("master withdraw 0501");

		EXPECT_TRUE(is_silent());
		EXPECT_EQ(FIP_VALUE_NEVER, validity_of(self->fip0, INPUT));
		EXPECT_EQ(-ETIMEDOUT, receive_length(self->fip0, 300 * MSEC));
		EXPECT_TRUE(works(self->fip0));
	}
}

CARD_TEST(suspend_and_pci_reset_restart_the_station_but_no_output)
{
	static const char *const commands[] = { PCI_RESET, SUSPEND };

	for (int i = 0; i < 2; i++) {
		struct fip_msg msg = message_to(MASTER, 1, ACK);

		lab("master send 0001 %s", hex(ramp(3), 3));
		ASSERT_TRUE(works(self->fip0));
		ASSERT_OK(fip_port_set(self->fip0, FIP_PORT_A, 0x5a));
		ASSERT_OK(fip_msg_queue(self->fip0, &msg, FIP_FOREVER));

		ASSERT_EQ(0, shell("%s", commands[i]));
		EXPECT_EQ(FIP_STATE_RUNNING, state_of(self->fip0));
		EXPECT_EQ(FIP_VALUE_EXPIRED, validity_of(self->fip0, INPUT));
		EXPECT_EQ(FIP_VALUE_NEVER, validity_of(self->fip0, OUTPUT));
		EXPECT_EQ(FIP_MSG_CANCELLED, fip_msg_wait(self->fip0, msg.number, 0));
		EXPECT_EQ(3, receive_length(self->fip0, 0));
		EXPECT_EQ(0, strtol(lab("fip0 pins a"), NULL, 16));
		EXPECT_TRUE(is_silent());
		EXPECT_TRUE(works(self->fip0));

		ASSERT_OK(fip_station_stop(self->fip0));
		ASSERT_EQ(0, shell("%s", commands[i]));
		EXPECT_EQ(FIP_STATE_STOPPED, state_of(self->fip0));
		ASSERT_OK(fip_station_start(self->fip0));
	}
	EXPECT_EQ(0, driver_counter("fip0", "card_failures"));
}

CARD_TEST(calls_keep_off_a_card_during_its_pci_reset)
{
	pid_t child = fork();
	bool was_busy = false;
	int error, status;

	if (!child)
		_exit(shell(PCI_RESET));
	while (!waitpid(child, &status, WNOHANG)) {
		error = fip_device_reset(self->fip0);
		ASSERT_TRUE(explained(!error || error == -EBUSY));
		was_busy |= error == -EBUSY;
		sleep_ns(MSEC);
	}
	EXPECT_EQ(0, status);
	EXPECT_TRUE(was_busy);
	EXPECT_TRUE(works(self->fip0));
}

TEST_HARNESS_MAIN
