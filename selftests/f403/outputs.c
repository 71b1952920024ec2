// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: --rig selftests/f403/first-readings.rig */
/* lab: --rig selftests/f403/other-readings.rig */
/* Owners, watchdogs, faults and relinking, judged by the model's switches. */
#include <linux/capability.h>
#include <sys/syscall.h>

#include "card.h"

/* A program that owns @channel and closes it every 5 ms. Returns once it has. */
static pid_t start_feeder(uint32_t channel)
{
	struct fip_device *device;
	int ready[2];
	char byte;
	pid_t pid;

	if (pipe(ready))
		return -1;
	pid = fork();
	if (!pid) {
		if (fip_open("binio0", FIP_OPEN_WRITE, &device) ||
		    fip_binio_claim(device, channel, 0) ||
		    fip_binio_set(device, channel, channel) || write(ready[1], "", 1) != 1)
			_exit(1);
		while (!fip_binio_set(device, channel, channel))
			sleep_ns(5 * MSEC);
		_exit(2);
	}
	close(ready[1]);
	if (read(ready[0], &byte, 1) != 1)
		pid = -1;
	close(ready[0]);
	return pid;
}

/* Returns whether it was still at work. */
static bool kill_feeder(pid_t pid)
{
	int status;

	return !kill(pid, SIGKILL) && waitpid(pid, &status, 0) == pid && WIFSIGNALED(status);
}

TEST_F(card, an_output_has_one_owner)
{
	struct fip_binio_channel_status status;

	MUST(close_outputs(self->owner, CH(1, 1)));
	EXPECT_EQ(-EBUSY, fip_binio_claim(self->neighbour, CH(1, 1) | CH(1, 2), 0));
	EXPECT_NE(NULL, strstr(fip_last_error(), "1.1 is owned by outputs (pid"));
	EXPECT_EQ(-EPERM, fip_binio_set(self->neighbour, CH(1, 1), 0));
	EXPECT_EQ(-EPERM, fip_binio_release(self->neighbour, CH(1, 1)));
	EXPECT_EQ(-EBUSY, configure_with(self->neighbour, CH(1, 1), FIP_BINIO_CONFIG_FORCE,
					 "direction=input"));
	EXPECT_EQ(-EBUSY, fip_device_reset(self->neighbour));
	EXPECT_STREQ("1", lab_says("switch 1.1"));

	status = status_of(self->observer, NUMBER(1, 1));
	EXPECT_EQ(FIP_BINIO_OWNER_OTHER, status.owner);
	EXPECT_EQ(getpid(), status.owner_pid);
	EXPECT_EQ(FIP_BINIO_OWNER_SELF, status_of(self->owner, NUMBER(1, 1)).owner);
	EXPECT_EQ(FIP_BINIO_OWNER_NONE, status_of(self->owner, NUMBER(1, 2)).owner);
}

TEST_F(card, the_owner_chooses_what_release_does)
{
	MUST(close_outputs(self->owner, FIP_BINIO_GROUP_BITS(3)));
	MUST(fip_binio_claim(self->owner, CH(3, 2) | CH(3, 4), FIP_BINIO_CLAIM_HOLD));
	MUST(fip_binio_release(self->owner, CH(3, 1) | CH(3, 2)));
	EXPECT_STREQ("0 1 1 1", lab_says("switch 3"));
	fip_close(self->owner);
	self->owner = NULL;
	EXPECT_STREQ("0 1 0 1", lab_says("switch 3"));

	MUST(fip_binio_claim(self->neighbour, CH(3, 2), 0));
	EXPECT_STREQ("0 1 0 1", lab_says("switch 3"));
	MUST(fip_device_reset(self->neighbour));
	EXPECT_STREQ("0 0 0 0", lab_says("switch 3"));
	MUST(fip_binio_set(self->neighbour, CH(3, 2), CH(3, 2)));
}

TEST_F(card, a_refused_write_changes_nothing)
{
	MUST(configure(self->owner, CH(1, 1), "direction=output"));
	MUST(fip_binio_claim(self->owner, CH(1, 1) | CH(4, 4), 0));
	EXPECT_EQ(-EINVAL, fip_binio_set(self->owner, CH(1, 1) | CH(4, 4), ~0U));
	EXPECT_NE(NULL, strstr(fip_last_error(), "direction=output"));
	EXPECT_STREQ("0", lab_says("switch 1.1"));
}

TEST_F(card, a_write_opens_before_it_closes)
{
	static const char *const others[] = { "1.2", "3.1" };
	const uint32_t bits[] = { CH(1, 2), CH(3, 1) };
	int64_t opened_ns = 0, closed_ns = 0;

	MUST(close_outputs(self->owner, CH(1, 1) | CH(1, 2) | CH(1, 3) | CH(3, 1)));
	for (size_t i = 0; i < ARRAY_SIZE(bits); i++) {
		MUST(fip_binio_set(self->owner, CH(1, 1) | bits[i], bits[i]));
		MUST(fip_binio_set(self->owner, CH(1, 1) | bits[i], CH(1, 1)));
		traced(others[i], "switch", &opened_ns);
		traced("1.1", "switch", &closed_ns);
		EXPECT_LT(opened_ns, closed_ns);
	}

	/* What a write closed before it failed opens again. */
	LAB("inject error code=1 instance=3 function=37");
	EXPECT_EQ(-EREMOTEIO, fip_binio_set(self->owner, CH(1, 2) | CH(1, 3) | CH(3, 1), ~0U));
	sleep_ns(20 * MSEC);
	EXPECT_STREQ("1 0 1 0", lab_says("switch 1.1 1.2 1.3 3.1"));
}

TEST_F(card, unbinding_opens_held_outputs_and_frees_the_card)
{
	struct binding binding;

	MUST(close_outputs(self->owner, 0xffff));
	MUST(fip_binio_claim(self->owner, 0xffff, FIP_BINIO_CLAIM_HOLD));
	LAB("inject drop-request function=32 count=3");
	ASSERT_EQ(0, unbind_device("binio0", &binding));
	EXPECT_STREQ("0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0", lab_says("switch all"));
	EXPECT_STREQ("unlinked", lab_says("show 4 state"));
	EXPECT_EQ(-ENODEV, fip_binio_set(self->owner, 1, 1));
	ASSERT_EQ(0, bind_device(&binding));
}

TEST_F(card, a_writer_hears_of_a_fault_while_nobody_watches)
{
	MUST(configure(self->owner, 0, "idle_poll=10s"));
	LAB("fault 3.1 overload");
	MUST(close_outputs(self->owner, CH(3, 1)));
	sleep_ns(50 * MSEC);
	EXPECT_EQ(-EIO, fip_binio_set(self->owner, CH(3, 1), CH(3, 1)));
	LAB("mend");
}

TEST_F(card, a_watchdog_counts_from_the_first_write)
{
	struct fip_binio_fault_event fault;

	MUST(fip_binio_watch(self->observer, 0, NULL));
	MUST(configure(self->owner, CH(1, 1), "direction=output watchdog=40ms"));
	MUST(fip_binio_claim(self->owner, CH(1, 1), 0));
	EXPECT_EQ(-ETIMEDOUT, next_fault(self->observer, &fault, 60 * MSEC));
	EXPECT_EQ(0, status_of(self->observer, NUMBER(1, 1)).faults);

	LAB("trace clear");
	MUST(fip_binio_set(self->owner, CH(1, 1), CH(1, 1)));
	MUST(next_fault(self->observer, &fault, SEC));
	EXPECT_EQ(FIP_BINIO_FAULT_WATCHDOG, fault.raised);
	EXPECT_STREQ("10", traced("1.1", "switch", NULL));
	EXPECT_EQ(-EIO, fip_binio_set(self->owner, CH(1, 1), CH(1, 1)));

	/* After clearing, and after a release that leaves it open, it waits for a write again. */
	MUST(fip_binio_clear(self->owner, CH(1, 1), FIP_BINIO_ALL_FAULTS, NULL));
	sleep_ns(50 * MSEC);
	MUST(fip_binio_set(self->owner, CH(1, 1), CH(1, 1)));
	MUST(fip_binio_release(self->owner, CH(1, 1)));
	sleep_ns(50 * MSEC);
	EXPECT_EQ(0, status_of(self->observer, NUMBER(1, 1)).faults);
	EXPECT_STREQ("1010", traced("1.1", "switch", NULL));
}

TEST_F(card, a_first_write_of_0_does_not_bring_the_initial_value_back)
{
	LAB("trace clear");
	MUST(configure(self->owner, CH(1, 1), "direction=output initial=1 watchdog=8ms"));
	sleep_ns(20 * MSEC);
	EXPECT_EQ(0, status_of(self->observer, NUMBER(1, 1)).flags & FIP_BINIO_STATUS_CLOSED);
	MUST(fip_binio_claim(self->owner, CH(1, 1), 0));
	MUST(fip_binio_set(self->owner, CH(1, 1), 0));
	EXPECT_STREQ("10", traced("1.1", "switch", NULL));
}

TEST_F(card, a_stopped_owner_loses_its_output_while_the_others_carry_on)
{
	int64_t written_ns = 0, opened_ns = 0, deadline;
	struct fip_binio_fault_event fault = {};
	pid_t stopped, busy;

	MUST(configure(self->owner, CH(1, 1) | CH(1, 2), "direction=output watchdog=80ms"));
	MUST(fip_binio_watch(self->observer, 0, NULL));
	LAB("trace clear");
	stopped = start_feeder(CH(1, 1));
	busy = start_feeder(CH(1, 2));
	ASSERT_TRUE(stopped > 0 && busy > 0);
	sleep_ns(100 * MSEC);

	kill(stopped, SIGSTOP);
	deadline = now_ns() + SEC;
	while (next_fault(self->observer, &fault, 10 * MSEC) && now_ns() < deadline)
		status_of(self->observer, NUMBER(1, 1));
	EXPECT_EQ(FIP_BINIO_FAULT_WATCHDOG, fault.raised);
	EXPECT_EQ(NUMBER(1, 1), fault.index);

	traced("1.1", "write", &written_ns);
	EXPECT_STREQ("10", traced("1.1", "switch", &opened_ns));
	EXPECT_EQ(80 * MSEC, opened_ns - written_ns);
	EXPECT_STREQ("1", traced("1.2", "switch", NULL));
	EXPECT_TRUE(kill_feeder(busy));
	EXPECT_TRUE(kill_feeder(stopped));
	EXPECT_EQ(FIP_BINIO_FAULT_WATCHDOG, status_of(self->observer, NUMBER(1, 1)).faults);
}

TEST_F(card, two_owners_and_a_watcher_never_disturb_each_other)
{
	struct fip_binio_input_event input = {};
	pid_t first, second;

	MUST(configure(self->owner, CH(1, 1) | CH(1, 2), "direction=output watchdog=80ms"));
	MUST(fip_binio_watch(self->observer, CH(2, 1) | CH(2, 2), NULL));
	LAB("trace clear");
	first = start_feeder(CH(1, 1));
	ASSERT_LT(0, first);
	MUST(next_input(self->observer, &input, SEC));

	for (int round = 0; round < 3; round++) {
		second = start_feeder(CH(1, 2));
		ASSERT_LT(0, second);
		MUST(next_input(self->observer, &input, SEC));
		EXPECT_TRUE(input.channel == NUMBER(2, 2) && input.level);
		EXPECT_TRUE(kill_feeder(second));
		MUST(next_input(self->observer, &input, SEC));
		EXPECT_TRUE(input.channel == NUMBER(2, 2) && !input.level);
	}
	shell("exec fipctl --timeout 20ms io watch binio0 2>/dev/null");
	EXPECT_STREQ("1", traced("1.1", "switch", NULL));
	EXPECT_STREQ("101010", traced("1.2", "switch", NULL));
	EXPECT_TRUE(kill_feeder(first));
	EXPECT_STREQ("0 0", lab_says("switch 1.1 1.2"));
}

TEST_F(card, relinking_keeps_values_and_spares_another_owner)
{
	MUST(close_outputs(self->owner, CH(1, 1)));
	LAB("trace clear");
	EXPECT_EQ(-EBUSY, configure(self->neighbour, CH(1, 2) | CH(3, 1), "direction=output"));
	EXPECT_STREQ("input", lab_says("show 3.1 direction"));

	/* These need no relink of its group. */
	MUST(configure(self->neighbour, CH(1, 2), "name=door debounce=5ms"));
	MUST(configure(self->neighbour, CH(3, 1), "direction=output"));
	EXPECT_STREQ("", traced("1.1", "write", NULL));

	MUST(configure_with(self->neighbour, CH(1, 2), FIP_BINIO_CONFIG_FORCE, "direction=output"));
	EXPECT_STREQ("1 0 0 0", lab_says("switch 1"));
	MUST(configure(self->owner, CH(1, 3), "direction=output initial=1"));
	EXPECT_STREQ("1 0 1 0", lab_says("switch 1"));
}

TEST_F(card, a_configuration_that_fails_halfway_is_undone)
{
	MUST(close_outputs(self->owner, CH(1, 1)));
	LAB("trace clear");
	LAB("inject error code=1 instance=3 function=2");
	EXPECT_EQ(-EREMOTEIO,
		  configure(self->owner, CH(1, 2) | CH(3, 1), "direction=output initial=1"));
	EXPECT_STREQ("input", lab_says("show 1.2 direction"));
	EXPECT_STREQ("operational", lab_says("show 3 state"));
	EXPECT_STREQ("", traced("1.2", "switch", NULL));
	EXPECT_STREQ("1", lab_says("switch 1.1"));
	EXPECT_EQ(0, status_of(self->observer, NUMBER(1, 2)).flags & FIP_BINIO_STATUS_OUTPUT);
}

TEST_F(card, a_failed_relink_hides_no_watchdog_fault)
{
	MUST(configure(self->owner, CH(1, 1), "watchdog=40ms"));
	LAB("inject error code=1 instance=1 function=2 skip=1");
	MUST(close_outputs(self->owner, CH(1, 1)));
	EXPECT_EQ(-EREMOTEIO, configure(self->owner, CH(1, 1), "watchdog=80ms"));
	sleep_ns(60 * MSEC);
	EXPECT_EQ(FIP_BINIO_FAULT_WATCHDOG, status_of(self->observer, NUMBER(1, 1)).faults);

	/* This is how a reset in the middle looks, so nothing closes again. */
	MUST(close_outputs(self->owner, CH(1, 2)));
	LAB("inject error code=4 instance=1 function=2");
	EXPECT_EQ(-ENOLINK, configure(self->owner, CH(1, 3), "direction=output"));
	EXPECT_EQ(FIP_BINIO_FAULT_WATCHDOG, status_of(self->observer, NUMBER(1, 1)).faults);
	EXPECT_STREQ("0 0 0 0", lab_says("switch 1"));
}

TEST_F(card, clearing_a_fault_never_closes_an_output)
{
	static const struct {
		const char *cause, *cure, *after;
		uint32_t fault, scope;
	} cases[] = {
		{ "fault 3.1 overload", "mend", "0 1", FIP_BINIO_FAULT_OVERLOAD },
		{ "fault 3.1 stuck-low", "mend", "0 1", FIP_BINIO_FAULT_COMPARE },
		{ "fault 3 shift", "mend", "0 0", FIP_BINIO_FAULT_MONITOR, FIP_BINIO_SCOPE_GROUP },
		{ "supply 3 15", "supply 3 24", "0 0", FIP_BINIO_FAULT_UNDERVOLTAGE,
		  FIP_BINIO_SCOPE_GROUP },
		{ "supply 3 160", "supply 3 24", "1 1", FIP_BINIO_FAULT_OVERVOLTAGE,
		  FIP_BINIO_SCOPE_GROUP },
		{ "fault 3 5v", "mend", "1 1", FIP_BINIO_FAULT_LOGIC_OVERVOLTAGE,
		  FIP_BINIO_SCOPE_GROUP },
		{ "fault board temperature", "mend", "1 1", FIP_BINIO_FAULT_TEMPERATURE,
		  FIP_BINIO_SCOPE_CARD },
		{ "fault board voltage", "mend", "1 1", FIP_BINIO_FAULT_BOARD_VOLTAGE,
		  FIP_BINIO_SCOPE_CARD },
		{ "fault board power", "mend", "1 1", FIP_BINIO_FAULT_BOARD_POWER,
		  FIP_BINIO_SCOPE_CARD },
		{ "fault board watchdog", "mend", "1 1", FIP_BINIO_FAULT_INTERNAL_WATCHDOG,
		  FIP_BINIO_SCOPE_CARD },
	};
	const uint32_t both = CH(3, 1) | CH(3, 2);
	struct fip_binio_fault_event fault;
	uint32_t remaining;

	MUST(configure(self->owner, CH(3, 1), "compare=yes"));
	MUST(close_outputs(self->owner, both));
	MUST(configure(self->owner, 0, "poll=10ms"));
	MUST(fip_binio_watch(self->observer, 0, NULL));
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		MUST(fip_binio_set(self->owner, both, both));
		LAB("%s", cases[i].cause);
		MUST(next_fault(self->observer, &fault, SEC));
		EXPECT_EQ(cases[i].fault, fault.raised);
		EXPECT_EQ(cases[i].scope, fault.scope);

		LAB("%s", cases[i].cure);
		MUST(fip_binio_clear(self->neighbour, both, FIP_BINIO_ALL_FAULTS, &remaining));
		EXPECT_EQ(0, remaining);
		EXPECT_STREQ(cases[i].after, lab_says("switch 3.1 3.2"));
		do
			MUST(next_fault(self->observer, &fault, 0));
		while (fault.faults);
		EXPECT_EQ(cases[i].fault, fault.cleared);
	}
}

static int call(struct fip_device *device, struct fip_binio_call *raw, uint8_t instance,
		uint8_t function, const void *payload, size_t length)
{
	*raw = (struct fip_binio_call){ instance, function, .request_length = length };
	memcpy(raw->request, payload, length);
	return fip_binio_call(device, raw);
}

TEST_F(card, raw_functions_that_write_need_the_whole_group)
{
	struct fip_binio_call raw;

	MUST(call(self->observer, &raw, 0, 34, "\xc0\xdb\xa5\xc5", 4));
	EXPECT_EQ(4, raw.reply_length);
	EXPECT_EQ(0, memcmp(raw.reply, raw.request, 4));
	MUST(call(self->observer, &raw, 1, 34, "x", 1));
	EXPECT_EQ(6, raw.error);
	EXPECT_EQ(-EBADF, call(self->observer, &raw, 1, 6, "", 0));

	MUST(configure(self->owner, 0xf, "direction=output"));
	MUST(fip_binio_claim(self->owner, 0x7, 0));
	EXPECT_EQ(-EPERM, call(self->owner, &raw, 1, 32, "\x09", 1));
	MUST(fip_binio_claim(self->owner, 0x8, 0));
	EXPECT_EQ(-EPERM, call(self->owner, &raw, 0, 32, "\0\0\0", 4));
	MUST(call(self->owner, &raw, 1, 32, "\x09", 1));
	EXPECT_STREQ("1 0 0 1", lab_says("switch 1"));
	MUST(fip_binio_release(self->owner, 0xf));
	EXPECT_STREQ("0 0 0 0", lab_says("switch 1"));
}

static int drop_rawio(void)
{
	struct __user_cap_header_struct header = { _LINUX_CAPABILITY_VERSION_3 };
	struct __user_cap_data_struct sets[_LINUX_CAPABILITY_U32S_3];

	if (syscall(SYS_capget, &header, sets))
		return -1;
	sets[CAP_TO_INDEX(CAP_SYS_RAWIO)].effective &= ~CAP_TO_MASK(CAP_SYS_RAWIO);
	return syscall(SYS_capset, &header, sets);
}

TEST_F(card, raw_functions_that_write_to_the_flash_need_a_capability)
{
	struct fip_binio_call raw;
	int64_t requests;

	MUST(fip_binio_claim(self->owner, 0xffff, 0));
	MUST(call(self->owner, &raw, 5, 6, "", 0));
	ASSERT_EQ(0, drop_rawio());
	requests = lab_counter("binio0", "requests_instance_5");
	EXPECT_EQ(-EPERM, call(self->owner, &raw, 5, 6, "", 0));
	EXPECT_NE(NULL, strstr(fip_last_error(), "CAP_SYS_RAWIO"));
	EXPECT_EQ(requests, lab_counter("binio0", "requests_instance_5"));
	MUST(call(self->owner, &raw, 5, 8, "", 0));
	MUST(call(self->owner, &raw, 0, 6, "", 0));
}

TEST_F(card, a_raw_configuration_is_taken_over)
{
	struct fip_binio_call raw = { .instance = 3, .flags = FIP_BINIO_CALL_UNLINK };
	uint8_t block[256] = { [0] = 0x2, [0x80] = 0x3, [0xf0] = 0xff, 0xff, 0xff, 0xff };
	struct fip_binio_input_event input;

	MUST(fip_binio_claim(self->owner, FIP_BINIO_GROUP_BITS(3), 0));
	MUST(fip_binio_call(self->owner, &raw));
	sleep_ns(600 * MSEC);
	EXPECT_STREQ("unlinked", lab_says("show 3 state"));
	MUST(call(self->owner, &raw, 3, 0, "", 0));
	MUST(call(self->owner, &raw, 3, 2, block, sizeof(block)));
	MUST(call(self->owner, &raw, 3, 1, "", 0));
	MUST(fip_binio_set(self->owner, CH(3, 1), CH(3, 1)));
	EXPECT_STREQ("1 1 0 0", lab_says("switch 3"));

	MUST(fip_binio_release(self->owner, FIP_BINIO_GROUP_BITS(3)));
	EXPECT_STREQ("0 0 0 0", lab_says("switch 3"));
	MUST(fip_binio_watch(self->observer, CH(3, 4), NULL));
	LAB("pulse 3.4 width=10us");
	MUST(next_input(self->observer, &input, SEC));
}

TEST_HARNESS_MAIN
