/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The one card of faults.rig, and what the tests of its faults share. */
#ifndef MICROFIP_FAULTS_H
#define MICROFIP_FAULTS_H

#include "stations.h"

#define INPUT		0x0501
#define OUTPUT		0x0601
#define LENGTH		8
#define MASTER		0x0000

/* Long enough for each of the station's transactions, once. */
#define ROUND		(3 * MSEC)
#define ALL_POLLS	"0501 0601 0600"

#define CARD_TEST(name)	TEST_F_TIMEOUT(card, name, TEST_LIMIT)

static inline int configure_with(struct fip_device *device, const char *sections)
{
	return apply(device, VARIABLE(produced, 0601, 8)
		     VARIABLE(consumed, 0501, 8) "promptness = 1s\n%s", sections);
}

static inline int configure(struct fip_device *device)
{
	return configure_with(device, "");
}

static inline void start_bus(const char *program)
{
	lab("master poll %s", program);
	lab("master start now");
}

static inline void stop_bus(void)
{
	lab("master stop");
	sleep_ns(ROUND);
}

static inline void run_one_round(void)
{
	start_bus("10ms " ALL_POLLS);
	sleep_ns(ROUND);
	stop_bus();
}

static inline bool is_silent(void)
{
	int64_t produced = lab_counter("fip0", "produced");

	run_one_round();
	return lab_counter("fip0", "produced") == produced;
}

static inline bool master_shows(const uint8_t *data)
{
	return strstr(lab("master show 0601"), hex(data, LENGTH));
}

/* Whether a value goes each way, and a message reaches the master. */
static inline bool works(struct fip_device *device)
{
	struct fip_msg msg = message_to(MASTER, 1, FIP_MSG_ACKNOWLEDGED);
	static uint8_t turn;

	turn++;
	lab("master write 0501 %s", hex(ramp(turn), LENGTH));
	if (fip_var_write(device, OUTPUT, ramp(turn ^ 0x80), LENGTH) ||
	    fip_msg_queue(device, &msg, FIP_FOREVER))
		return explained(false);
	run_one_round();
	return fip_msg_wait(device, msg.number, PATIENCE) == FIP_MSG_SENT &&
	       *lab("master recv") && master_shows(ramp(turn ^ 0x80)) &&
	       has_value(device, INPUT, ramp(turn), LENGTH);
}

FIXTURE(card) {
	struct fip_device *fip0;
};

FIXTURE_SETUP(card)
{
	lab("fip0 fault clear");
	stop_bus();
	ASSERT_EQ(0, rebind_device("fip0"));
	ASSERT_OK(fip_open("fip0", FIP_OPEN_WRITE, &self->fip0));
	ASSERT_OK(configure(self->fip0));
}

FIXTURE_TEARDOWN(card)
{
	fip_close(self->fip0);
}

#endif
