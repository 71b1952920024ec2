// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: --rig selftests/f403/first-readings.rig */
/* lab: --rig selftests/f403/other-readings.rig */
/* The link: spoiled frames, errors, silence, resets, other masters, and who goes first. */
#include "card.h"

/* The function of a request whose header needs no stuffing, or -1 for another frame. */
static int function_of(const struct fip_binio_frame_event *frame)
{
	return !frame->flags && frame->length > 3 ? frame->data[2] : -1;
}

TEST_F(card, a_write_survives_each_kind_of_spoiled_frame)
{
	static const char *const kinds[] = {
		"drop-request count=2", "damage-request", "drop-ack", "damage-ack count=2",
		"cut-ack", "late-ack delay=70ms", "repeat-ack", "wrong-sequence", "wrong-master",
		"payload bytes=0102", "noise bytes=c5db00c0c501",
	};
	uint32_t levels, value = CH(1, 1);

	MUST(close_outputs(self->owner, CH(1, 1)));
	LAB("trace clear");
	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
		LAB("inject %s instance=1 function=37", kinds[i]);
		value ^= CH(1, 1);
		MUST(fip_binio_set(self->owner, CH(1, 1), value));
		sleep_ns(MSEC);
		MUST(fip_binio_get(self->observer, CH(1, 1), &levels));
		EXPECT_EQ(value, levels)
			TH_LOG("%s", kinds[i]);
	}
	EXPECT_STREQ("01010101010", traced("1.1", "switch", NULL));
	EXPECT_EQ(0, counted("link_losses"));
	EXPECT_EQ(11, counted("retries"));
}

TEST_F(card, setting_up_survives_the_loss_of_any_frame)
{
	static const char *const losses[] = {
		"drop-ack function=0", "drop-ack function=0 skip=1",
		"drop-request function=0 skip=1",
		"drop-ack function=2", "drop-ack function=1", "drop-request function=1",
		"drop-ack function=36", "drop-request function=36",
	};

	MUST(fip_binio_claim(self->owner, CH(1, 1), 0));
	for (size_t i = 0; i < ARRAY_SIZE(losses); i++) {
		LAB("inject %s instance=1", losses[i]);
		MUST(configure(self->owner, CH(1, 1), "direction=output watchdog=112ms"));
		sleep_ns(120 * MSEC);
		MUST(fip_binio_set(self->owner, CH(1, 1), CH(1, 1)));
		EXPECT_NE(0, status_of(self->observer, 0).flags & FIP_BINIO_STATUS_CLOSED)
			TH_LOG("%s", losses[i]);
		MUST(configure(self->owner, CH(1, 1), "direction=input"));
	}
	EXPECT_EQ(ARRAY_SIZE(losses), counted("timeouts"));
	EXPECT_EQ(0, counted("error_replies"));
}

TEST_F(card, every_error_code_fails_the_call_and_no_more)
{
	MUST(close_outputs(self->owner, CH(1, 1) | CH(1, 2)));
	MUST(fip_binio_set(self->owner, CH(1, 2), 0));
	LAB("trace clear");
	for (int code = 1; code <= 15; code++) {
		int expected = code == 2 ? EACCES : code == 4 || code == 9 || code == 10 ? ENOLINK :
			       EREMOTEIO;

		LAB("inject error code=%d instance=1 function=37", code);
		EXPECT_EQ(-expected, fip_binio_set(self->owner, CH(1, 2), CH(1, 2)));
	}
	EXPECT_NE(NULL, strstr(fip_last_error(), "error 15 (internal error)"));
	EXPECT_STREQ("", traced("1", "switch", NULL));
	MUST(fip_binio_set(self->owner, CH(1, 2), CH(1, 2)));
}

TEST_F(card, outputs_are_defined_after_a_loss_of_the_link)
{
	struct fip_binio_link_event link;
	uint32_t levels;

	MUST(close_outputs(self->owner, FIP_BINIO_GROUP_BITS(3)));
	MUST(fip_binio_set(self->owner, CH(3, 2), 0));
	MUST(configure(self->owner, 0, "idle_poll=10s"));
	MUST(watch_link(self->observer));

	/* The card takes the write that is reported as failed. */
	sleep_ns(10 * MSEC);
	LAB("inject drop-ack count=all");
	EXPECT_EQ(-ENOLINK, fip_binio_set(self->owner, CH(3, 2), CH(3, 2)));
	MUST(next_link(self->observer, &link, SEC));
	EXPECT_TRUE(!link.up && link.cause == FIP_BINIO_LINK_SILENCE);
	EXPECT_EQ(FIP_STATE_FAILED, state_of(self->observer));
	EXPECT_EQ(-ENOLINK, fip_binio_get(self->observer, 1, &levels));
	EXPECT_EQ(0, status_of(self->observer, 0).flags & FIP_BINIO_STATUS_VALID);
	EXPECT_EQ(-ENOLINK, fip_binio_set(self->owner, CH(3, 3), 0));
	MUST(fip_binio_release(self->owner, CH(3, 4)));
	EXPECT_STREQ("1 1 1 1", lab_says("switch 3"));

	LAB("inject none");
	MUST(next_link(self->observer, &link, SEC));
	EXPECT_TRUE(link.up && link.active == 0xffff);
	EXPECT_EQ(FIP_STATE_RUNNING, state_of(self->observer));
	EXPECT_STREQ("1 0 0 0", lab_says("switch 3"));
}

TEST_F(card, a_reset_card_gets_its_settings_back_with_outputs_open)
{
	struct fip_binio_link_event link;

	MUST(configure(self->owner, CH(1, 1), "direction=output initial=1 compare=yes"));
	MUST(configure(self->owner, CH(1, 2), "direction=output watchdog=8ms"));
	MUST(fip_binio_claim(self->owner, CH(1, 1) | CH(1, 2), 0));
	MUST(watch_link(self->observer));
	LAB("trace clear");
	LAB("reset");
	MUST(next_link(self->observer, &link, SEC));
	EXPECT_TRUE(!link.up && link.cause == FIP_BINIO_LINK_RESET);
	MUST(next_link(self->observer, &link, SEC));
	EXPECT_TRUE(link.up && link.cause == FIP_BINIO_LINK_RESET);

	sleep_ns(200 * MSEC);
	EXPECT_STREQ("0", traced("1.1", "switch", NULL));
	EXPECT_STREQ("1", lab_says("show 1.1 compare"));
	EXPECT_EQ(0, status_of(self->observer, NUMBER(1, 2)).faults);
	MUST(fip_binio_set(self->owner, CH(1, 1), CH(1, 1)));
	EXPECT_STREQ("1", lab_says("switch 1.1"));
	EXPECT_EQ(1, counted("card_resets"));
}

TEST_F(card, a_card_that_reads_as_all_ones_is_reported_and_can_come_back)
{
	struct fip_binio_link_event link;
	int64_t faults = counted("faults");
	struct binding binding;

	MUST(close_outputs(self->owner, CH(1, 1)));
	MUST(fip_binio_watch(self->observer, 0xffff, NULL));
	LAB("power off");
	MUST(next_link(self->observer, &link, SEC));
	EXPECT_FALSE(link.up);
	EXPECT_EQ(faults, counted("faults"));
	LAB("power on");
	MUST(next_link(self->observer, &link, SEC));
	EXPECT_TRUE(link.up && link.cause == FIP_BINIO_LINK_RESET);
	EXPECT_STREQ("0", lab_says("switch 1.1"));

	LAB("power off");
	ASSERT_EQ(0, unbind_device("binio0", &binding));
	EXPECT_EQ(ENODEV, bind_device(&binding));
	LAB("power on");
	ASSERT_EQ(0, bind_device(&binding));
}

TEST_F(card, another_masters_group_is_only_read)
{
	struct fip_binio_input_event input;
	struct fip_binio_link_event link;
	struct fip_binio_status status;
	struct fip_device *device;

	/* Not noticed yet when the configuration comes. */
	MUST(configure(self->owner, 0, "idle_poll=10s"));
	MUST(watch_link(self->observer));
	LAB("seize 3 master=7 outputs=3 closed=1");
	EXPECT_EQ(-EACCES, configure(self->owner, CH(3, 3), "direction=output"));
	MUST(next_link(self->observer, &link, 0));
	EXPECT_EQ(FIP_BINIO_GROUP_BITS(3), link.passive);

	LAB("seize 0 master=7");
	ASSERT_EQ(0, rebind_device("binio0"));
	MUST(fip_open("binio0", FIP_OPEN_WRITE, &device));
	MUST(fip_binio_get_status(device, &status));
	EXPECT_EQ(FIP_BINIO_MODE_PASSIVE, status.group[2].mode);
	EXPECT_EQ(7, status.group[2].master_id);
	EXPECT_NE(0, status.channel[NUMBER(3, 1)].flags & FIP_BINIO_STATUS_CLOSED);
	EXPECT_EQ(-EACCES, fip_binio_clear(device, CH(3, 1), FIP_BINIO_ALL_FAULTS, NULL));
	MUST(close_outputs(device, CH(1, 1)));
	MUST(fip_binio_watch(device, CH(3, 4), NULL));
	LAB("pulse 3.4 width=5ms");
	MUST(next_input(device, &input, SEC));
	EXPECT_STREQ("1 1", lab_says("switch 1.1 3.1"));

	LAB("release 0");
	LAB("release 3");
	MUST(next_link(device, &link, SEC));
	EXPECT_EQ(0xffff, link.active);
	EXPECT_STREQ("0", lab_says("switch 3.1"));

	LAB("seize 3 outputs=1 closed=1");
	MUST(configure_with(device, CH(3, 2), FIP_BINIO_CONFIG_FORCE,
			    "direction=output initial=1"));
	EXPECT_STREQ("0 1 0 0", lab_says("switch 3"));
	fip_close(device);
}

TEST_F(card, a_group_taken_by_raw_calls_has_its_payloads_proven)
{
	const struct fip_binio_call take = { 1, 0, .flags = FIP_BINIO_CALL_UNLINK };
	struct fip_binio_call call = { 1, 32, .request_length = 1 };
	struct fip_device *device;
	int64_t requests;

	LAB("seize 1 master=7");
	LAB("seize 2 master=7");
	LAB("seize 3 master=7");
	LAB("seize 4 master=7");
	ASSERT_EQ(0, rebind_device("binio0"));
	MUST(fip_open("binio0", FIP_OPEN_WRITE, &device));
	MUST(fip_binio_claim(device, FIP_BINIO_GROUP_BITS(1), 0));
	EXPECT_EQ(-EPERM, fip_binio_call(device, &call));

	requests = driver_counter("binio0", "requests");
	call = take;
	MUST(fip_binio_call(device, &call));
	EXPECT_LT(requests + 30, driver_counter("binio0", "requests"));
	call = take;
	call.flags = 0;
	MUST(fip_binio_call(device, &call));
	EXPECT_EQ(0, call.error);
	EXPECT_STREQ("0 0 0 0", lab_says("switch 1"));

	fip_close(device);
	LAB("release 2");
	LAB("release 3");
	LAB("release 4");
}

TEST_F(card, an_observer_sees_the_frames_as_on_the_wire)
{
	struct fip_binio_call raw = { 0, 34, .request_length = 4, .request = "\xc0\xdb\xa5\xc5" };
	const char *stuffed = "\xdb\xdc\xdb\xdd\xdb\xde\xdb\xdf";
	struct fip_binio_frame_event frames[5];

	MUST(configure(self->owner, 0, "idle_poll=10s"));
	LAB("inject damage-ack function=34");
	MUST(fip_subscribe(self->observer, FIP_EVENT_BIT(FIP_BINIO_EVENT_FRAME), 0));
	MUST(fip_binio_call(self->observer, &raw));
	for (size_t i = 0; i < ARRAY_SIZE(frames); i++)
		MUST(next_event(self->observer, FIP_BINIO_EVENT_FRAME, 0, &frames[i],
				sizeof(*frames)));

	EXPECT_EQ(34, function_of(&frames[0]));
	EXPECT_EQ(0, memcmp(frames[0].data + 4, stuffed, 8));
	EXPECT_EQ(FIP_BINIO_FRAME_RECEIVED | FIP_BINIO_FRAME_DAMAGED, frames[1].flags);
	EXPECT_TRUE(frames[2].length == 1 && frames[2].data[0] == 0xa5);
	EXPECT_EQ(34, function_of(&frames[3]));
	EXPECT_EQ(FIP_BINIO_FRAME_RECEIVED, frames[4].flags);
	EXPECT_EQ(0, memcmp(frames[4].data + 3, stuffed, 8));
	EXPECT_EQ(0xc0, frames[4].data[frames[4].length - 1]);
}

/* Each request takes 2 ms of virtual time here, so a third would show. */
TEST_F(card, a_write_waits_behind_one_request_at_most)
{
	pid_t readers[3];

	MUST(close_outputs(self->owner, CH(1, 1)));
	LAB("set ack_delay=2ms");
	for (size_t i = 0; i < ARRAY_SIZE(readers); i++) {
		readers[i] = fork();
		while (!readers[i])
			status_of(self->neighbour, 0);
	}

	for (int i = 0; i < 40; i++) {
		int64_t start_ns;

		sleep_ns(3 * MSEC + i * 53 * USEC);
		start_ns = now_ns();
		EXPECT_EQ(0, fip_binio_set(self->owner, CH(1, 1), i));
		EXPECT_GT(5500 * USEC, now_ns() - start_ns);
	}
	for (size_t i = 0; i < ARRAY_SIZE(readers); i++) {
		kill(readers[i], SIGKILL);
		waitpid(readers[i], NULL, 0);
	}
	LAB("set ack_delay=50us");
}

TEST_HARNESS_MAIN
