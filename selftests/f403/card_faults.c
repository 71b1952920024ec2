// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: --rig selftests/f403/first-readings.rig */
/* A card that misbehaves: resets, interrupts, busy bits, garbage, and being pulled. */
#include "card.h"

#define TWO_GROUPS	(CH(1, 1) | CH(3, 1))

/* Longer than three tries of a request and a try to revive the link. */
#define RECOVERY_NS	(300 * MSEC)

static int relink(struct fip_device *device)
{
	static bool pulsed;

	pulsed = !pulsed;
	return configure(device, CH(1, 4), pulsed ? "current=pulsed" : "current=high");
}

static int rewrite(struct fip_device *device)
{
	return fip_binio_set(device, TWO_GROUPS, TWO_GROUPS);
}

static int clear(struct fip_device *device)
{
	return fip_binio_clear(device, TWO_GROUPS, FIP_BINIO_ALL_FAULTS, NULL);
}

/* The shortest request takes 22 register accesses. */
TEST_F(card, no_output_closes_again_after_a_reset_in_any_request)
{
	static const struct {
		int (*call)(struct fip_device *device);
		int accesses, step;
	} sweeps[] = { { relink, 300, 21 }, { relink, 700, 233 }, { rewrite, 50, 7 },
		       { clear, 400, 97 } };
	char expected[128] = "";

	MUST(configure(self->owner, TWO_GROUPS, "direction=output"));
	MUST(fip_binio_claim(self->owner, TWO_GROUPS, 0));
	LAB("trace clear");
	for (size_t i = 0; i < ARRAY_SIZE(sweeps); i++) {
		for (int after = 1; after <= sweeps[i].accesses; after += sweeps[i].step) {
			MUST(rewrite(self->owner));
			sleep_ns(20 * MSEC);
			LAB("fault reset --after %d", after);
			sweeps[i].call(self->owner);
			/* A call that ends sooner leaves the reset to one of the next polls. */
			while (lab_counter("binio0", "faults_pending"))
				sleep_ns(20 * MSEC);
			sleep_ns(2 * RECOVERY_NS);
			ASSERT_EQ(0, status_of(self->observer, 0).flags & FIP_BINIO_STATUS_LEVEL)
				TH_LOG("sweep %zu, access %d", i, after);
			memcpy(expected + strlen(expected), "10", sizeof("10"));
		}
	}
	EXPECT_STREQ(expected, traced("1.1", "switch", NULL));
	EXPECT_STREQ(expected, traced("3.1", "switch", NULL));
	EXPECT_EQ(strlen(expected) / 2, counted("card_resets"));
}

TEST_F(card, releasing_a_raw_group_closes_nothing_that_a_reset_has_opened)
{
	static const struct fip_binio_call steps[] = {
		{ .instance = 3, .function = 0, .flags = FIP_BINIO_CALL_UNLINK },
		{ .instance = 3, .function = 0 },
		{ .instance = 3, .function = 2, .request_length = 256,
		  .request = { [0] = 0x1, [0x80] = 0x1 } },
		{ .instance = 3, .function = 1 },
	};

	MUST(fip_binio_claim(self->owner, FIP_BINIO_GROUP_BITS(3), FIP_BINIO_CLAIM_HOLD));
	LAB("trace clear");
	for (size_t i = 0; i < ARRAY_SIZE(steps); i++) {
		struct fip_binio_call step = steps[i];

		MUST(fip_binio_call(self->owner, &step));
	}
	LAB("reset");
	sleep_ns(2 * RECOVERY_NS);
	MUST(fip_binio_release(self->owner, FIP_BINIO_GROUP_BITS(3)));
	EXPECT_STREQ("10", traced("3.1", "switch", NULL));
}

TEST_F(card, a_configuration_that_fails_at_any_request_can_be_repeated)
{
	int64_t before = lab_counter("binio0", "injected");
	int request, failures = 0;

	MUST(configure(self->owner, 0, "idle_poll=10s"));
	/* Until the error is placed beyond the last request. */
	for (request = 0; lab_counter("binio0", "injected") == before + request; request++) {
		LAB("inject error code=1 instance=1 skip=%d", request);
		failures += !!configure(self->owner, CH(1, 1), "direction=output initial=1");
		LAB("inject none");
		MUST(configure(self->owner, CH(1, 1), "direction=output initial=1"));
		EXPECT_STREQ("1", lab_says("switch 1.1"));
		MUST(configure(self->owner, CH(1, 1), "direction=input initial=0"));
		sleep_ns(20 * MSEC);
		status_of(self->observer, 0);
	}
	EXPECT_LE(8, failures);
}

TEST_F(card, stuck_and_lost_interrupts_cost_no_request)
{
	/* In this order, since the core counts nothing as missed while the card is masked. */
	static const char *const faults[] = { "irq-lost", "irq-stuck" };
	struct fip_binio_input_event input;

	MUST(close_outputs(self->owner, CH(1, 1)));
	sleep_ns(MSEC);
	MUST(fip_binio_watch(self->observer, CH(2, 1), NULL));
	for (size_t i = 0; i < ARRAY_SIZE(faults); i++) {
		LAB("fault %s on --after 30", faults[i]);
		for (unsigned int value = 0; value < 20; value++) {
			MUST(fip_binio_set(self->owner, CH(1, 1), value));
			MUST(next_input(self->observer, &input, SEC));
			EXPECT_EQ(value & 1, input.level);
			/* Interrupts count as lost only after 100 ms without one. */
			sleep_ns(15 * MSEC);
		}
		LAB("fault clear");
	}
	EXPECT_EQ(0, counted("retries"));
	EXPECT_LT(0, counted("interrupt_storms"));
	EXPECT_LT(0, counted("interrupts_missed"));
}

TEST_F(card, busy_bits_fail_calls_until_they_clear)
{
	struct fip_binio_flash_info flash;
	struct fip_binio_link_event link;

	MUST(close_outputs(self->owner, CH(1, 1) | CH(1, 2) | CH(1, 3)));
	MUST(fip_binio_set(self->owner, CH(1, 2), 0));
	MUST(watch_link(self->observer));
	LAB("fault busy on");
	EXPECT_EQ(-ENOLINK, fip_binio_set(self->owner, CH(1, 2) | CH(1, 3), CH(1, 2)));
	MUST(next_link(self->observer, &link, SEC));
	EXPECT_FALSE(link.up);
	EXPECT_EQ(-EIO, fip_binio_flash_get_info(self->observer, &flash));
	EXPECT_NE(NULL, strstr(fip_last_error(), "stays busy"));

	LAB("fault clear");
	MUST(next_link(self->observer, &link, SEC));
	EXPECT_STREQ("1 0 0 0", lab_says("switch 1"));
	MUST(fip_binio_flash_get_info(self->observer, &flash));
}

TEST_F(card, garbage_gives_errors_but_no_wrong_value)
{
	int64_t edges, faults = counted("faults");
	int answers = 0;
	uint32_t levels;

	MUST(close_outputs(self->owner, CH(1, 1)));
	sleep_ns(RECOVERY_NS);
	edges = counted("edges");
	LAB("trace clear");
	LAB("fault garbage 7");
	for (int i = 0; i < 40; i++) {
		int err = fip_binio_get(self->observer, FIP_BINIO_GROUP_BITS(2), &levels);

		EXPECT_TRUE(err ? err == -ENOLINK : levels == CH(2, 1));
		answers += !err;
		sleep_ns(err ? 50 * MSEC : 0);
	}
	LAB("fault clear");
	sleep_ns(RECOVERY_NS);
	EXPECT_LT(0, answers);
	EXPECT_LT(0, counted("damaged_frames"));
	EXPECT_EQ(edges, counted("edges"));
	EXPECT_EQ(faults, counted("faults"));
	EXPECT_STREQ("", traced("all", "switch", NULL));
	MUST(fip_binio_set(self->owner, CH(1, 1), 0));
}

TEST_F(card, junk_at_power_on_closes_nothing)
{
	struct binding binding;

	MUST(close_outputs(self->owner, CH(1, 1)));
	LAB("trace clear");
	LAB("fault junk 1");
	sleep_ns(2 * RECOVERY_NS);
	EXPECT_STREQ("0", traced("all", "switch", NULL));
	MUST(fip_binio_set(self->owner, CH(1, 1), CH(1, 1)));

	ASSERT_EQ(0, unbind_device("binio0", &binding));
	LAB("fault junk 2");
	EXPECT_EQ(0, bind_device(&binding));
	LAB("fault clear");
	EXPECT_STREQ("010", traced("all", "switch", NULL));
}

TEST_F(card, a_pci_reset_opens_outputs_and_keeps_settings)
{
	struct fip_binio_link_event link;

	MUST(configure(self->owner, CH(1, 1), "direction=output initial=1 watchdog=120ms"));
	MUST(fip_binio_claim(self->owner, CH(1, 1), FIP_BINIO_CLAIM_HOLD));
	MUST(watch_link(self->observer));
	LAB("trace clear");
	MUST(fip_binio_set(self->owner, CH(1, 1), CH(1, 1)));
	ASSERT_EQ(0, reset_function());
	MUST(next_link(self->observer, &link, 0));
	EXPECT_TRUE(!link.up && link.cause == FIP_BINIO_LINK_RESET);
	MUST(next_link(self->observer, &link, 0));
	EXPECT_TRUE(link.up && link.cause == FIP_BINIO_LINK_RESET && link.active == 0xffff);

	sleep_ns(RECOVERY_NS);
	EXPECT_STREQ("0", lab_says("switch 1.1"));
	EXPECT_STREQ("120", lab_says("show 1.1 watchdog_ms"));
	EXPECT_EQ(0, status_of(self->observer, 0).faults);
	MUST(fip_binio_set(self->owner, CH(1, 1), CH(1, 1)));
}

TEST_F(card, a_pci_reset_keeps_the_settings_of_a_group_that_refuses_to_open)
{
	MUST(close_outputs(self->owner, CH(1, 1)));
	LAB("inject error code=1 instance=1 function=32");
	ASSERT_EQ(0, reset_function());
	MUST(fip_binio_set(self->owner, CH(1, 1), CH(1, 1)));
}

TEST_F(card, unbinding_goes_back_to_a_group_that_did_not_answer_in_its_turn)
{
	MUST(close_outputs(self->owner, CH(1, 1)));
	LAB("inject drop-request count=7");
	ASSERT_EQ(0, unbind_device("binio0", &(struct binding){}));
	EXPECT_STREQ("0", lab_says("switch 1.1"));
	ASSERT_EQ(0, shell("labctl binio0 slot >/sys/bus/pci/drivers/fip_f403/bind"));
}

TEST_F(card, a_card_whose_cores_have_moved_is_bound_afresh)
{
	uint32_t levels;

	LAB("table rom flash@0x300 uart-mem uart-io");
	ASSERT_EQ(0, reset_function());
	EXPECT_EQ(-ENODEV, fip_binio_get(self->observer, 1, &levels));
	sleep_ns(SEC);
	EXPECT_EQ(0, shell("fipctl io get binio0 1.1 && fipctl flash show binio0"));
	LAB("table rom flash uart-mem uart-io");
}

/* A relink holds the locks of the card and the group while two answers are late. */
TEST_F(card, a_signal_ends_the_wait_for_another_call)
{
	struct fip_binio_status status;
	uint32_t levels;
	int result;
	pid_t pid;

	MUST(close_outputs(self->owner, CH(1, 1)));
	sleep_ns(20 * MSEC);
	LAB("inject late-ack delay=45ms instance=1 function=0 count=2");
	pid = fork();
	if (!pid)
		_exit(relink(self->owner));
	sleep_ns(10 * MSEC);

	signal_every(MSEC);
	EXPECT_EQ(-EINTR, fip_binio_get(self->observer, 1, &levels));
	EXPECT_EQ(-EINTR, fip_binio_get_status(self->observer, &status));
	EXPECT_EQ(-EINTR, fip_binio_set(self->owner, CH(1, 1), 0));
	/* A release must open the output, so no signal ends it. */
	EXPECT_EQ(0, fip_binio_release(self->owner, CH(1, 1)));
	signal_every(0);
	ASSERT_EQ(pid, waitpid(pid, &result, 0));
	EXPECT_EQ(0, result);
	EXPECT_STREQ("0", lab_says("switch 1.1"));
}

TEST_F(card, the_kernel_refuses_the_name_all)
{
	struct fip_binio_config config;

	MUST(fip_binio_get_config(self->owner, &config));
	config.channels = CH(1, 1);
	strcpy(config.channel[0].name, "all");
	EXPECT_EQ(EINVAL,
		  ioctl_error(fip_device_fd(self->owner), FIP_BINIO_IOC_SET_CONFIG, &config));
}

static int read_flash(struct fip_device *device)
{
	char bytes[64];

	return fip_binio_flash_read(device, 0, bytes, sizeof(bytes));
}

TEST_F(card, a_call_gives_enodev_when_the_card_is_pulled_under_it)
{
	static const struct {
		int (*call)(struct fip_device *device);
		int after;
	} pulls[] = { { rewrite, 5 }, { rewrite, 40 }, { relink, 400 }, { read_flash, 20 } };
	struct fip_device *device;

	for (size_t i = 0; i < ARRAY_SIZE(pulls); i++) {
		MUST(fip_open("binio0", FIP_OPEN_WRITE, &device));
		MUST(close_outputs(device, TWO_GROUPS));
		MUST(configure(device, 0, "idle_poll=10s"));
		sleep_ns(20 * MSEC);
		LAB("pull --after %d", pulls[i].after);
		EXPECT_EQ(-ENODEV, pulls[i].call(device))
			TH_LOG("pull %zu", i);
		fip_close(device);

		sleep_ns(SEC);
		ASSERT_EQ(0, shell("test ! -e /dev/fip/binio0 && labctl binio0 plug && "
				   "echo 1 >/sys/bus/pci/rescan"));
	}
}

TEST_HARNESS_MAIN
