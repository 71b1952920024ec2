// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: --rig selftests/f403/first-readings.rig */
/* What Debian's GPIO tools cannot show: refused writes, and removal under requested lines. */
#include <poll.h>

#include "card.h"
#include "gpio_request.h"

#define EDGES	(GPIO_V2_LINE_FLAG_INPUT | GPIO_V2_LINE_FLAG_EDGE_RISING)

static long module_users(void)
{
	return atol(shell_output("exec cat /sys/module/fip_f403/refcnt") ?: "-1");
}

static pid_t start_unbinding(void)
{
	pid_t pid = fork();

	if (!pid)
		_exit(rebind_device("binio0"));
	return pid;
}

static bool succeeds(pid_t pid)
{
	int status;

	return waitpid(pid, &status, 0) == pid && !status;
}

TEST_F(card, a_refused_write_opens_its_other_lines_and_cannot_flood_the_log)
{
	int lines = request_lines(NUMBER(3, 1), 3, GPIO_V2_LINE_FLAG_OUTPUT);

	ASSERT_LE(0, lines);
	LAB("fault 3.1 overload");
	ASSERT_EQ(0, write_lines(lines, 0x3, 0x3));
	ASSERT_EQ(FIP_BINIO_FAULT_OVERLOAD, status_of(self->observer, NUMBER(3, 1)).faults);
	LAB("mend");

	for (int i = 0; i < 50; i++)
		write_lines(lines, 0x7, 0x5);
	EXPECT_STREQ("0 0 0", lab_says("switch 3.1 3.2 3.3"));
	EXPECT_EQ(50, counted("failed_writes"));
	EXPECT_STREQ("10", shell_output("dmesg | grep -c 'cannot write GPIO lines'"));
	close(lines);
}

TEST_F(card, outputs_are_open_before_a_file_hears_of_the_removal)
{
	struct pollfd hangup = { .fd = fip_device_fd(self->observer) };
	pid_t unbinder;

	MUST(close_outputs(self->owner, CH(4, 1)));
	MUST(fip_binio_claim(self->owner, CH(4, 1), FIP_BINIO_CLAIM_HOLD));
	/* So group 4 comes long after a removal that did not wait for it. */
	LAB("inject late-ack delay=45ms function=32 count=3");
	unbinder = start_unbinding();
	ASSERT_EQ(1, poll(&hangup, 1, 5000));
	EXPECT_STREQ("0", lab_says("switch 4.1"));
	EXPECT_TRUE(succeeds(unbinder));
}

TEST_F(card, outputs_are_open_while_gpiolib_waits_for_a_reader)
{
	int output = request_lines(NUMBER(1, 1), 1, GPIO_V2_LINE_FLAG_OUTPUT);
	int input = request_lines(NUMBER(3, 1), 1, EDGES);
	struct gpio_v2_line_event event;
	pid_t reader, unbinder;

	ASSERT_EQ(0, write_lines(output, 1, 1));
	ASSERT_LE(0, input);
	reader = fork();
	if (!reader)
		_exit(read(input, &event, sizeof(event)) < 0);
	ASSERT_TRUE(wait_until_asleep(reader));

	unbinder = start_unbinding();
	sleep_ns(200 * MSEC);
	EXPECT_STREQ("0", lab_says("switch 1.1"));
	kill(reader, SIGKILL);
	waitpid(reader, NULL, 0);
	EXPECT_TRUE(succeeds(unbinder));
	close(output);
	close(input);
}

TEST_F(card, lines_hold_the_module_only_until_they_are_closed)
{
	int lines;

	for (int unbinds = 0; unbinds < 2; unbinds++) {
		lines = request_lines(0, 2, EDGES);
		ASSERT_LE(0, lines);
		close(lines);
		lines = request_lines(0, 2, unbinds ? EDGES : GPIO_V2_LINE_FLAG_OUTPUT);
		EXPECT_LT(0, module_users());
		ASSERT_EQ(0, rebind_device("binio0"));
		close(lines);
		EXPECT_EQ(0, module_users());
	}
}

TEST_HARNESS_MAIN
