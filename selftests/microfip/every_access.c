// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: --rig selftests/microfip/faults.rig */
/* A reset, a power cut and a pull, before each register access of each job in turn. */

#include "faults.h"

#define MSG_LENGTH	4

/* Does something to a working station, and returns whether all that it saw was true. */
typedef bool job_fn(struct fip_device *device, const char *fault);

/*
 * The driver also looks at the chip by itself, a few times a second. Such a look can meet the
 * fault just after a call has rightly succeeded. The job is then done again, and only a
 * second failure at the same access is the driver's.
 */
static bool call_has_succeeded;

static bool has_struck(void)
{
	return !lab_counter("fip0", "faults_pending");
}

/* This is for a call that has succeeded. */
static void call_off_the_fault(void)
{
	lab("fip0 fault clear");
	call_has_succeeded = true;
}

static bool receive_value(struct fip_device *device, const char *fault)
{
	struct fip_var_value value;
	struct fip_event event = {};
	bool is_true;

	if (fip_subscribe(device, FIP_EVENT_BIT(FIP_EVENT_VAR_RECEIVED), 0))
		return false;
	lab("master write 0501 %s", hex(ramp(0x40), LENGTH));
	lab("%s", fault);
	start_bus("10ms 0501");
	is_true = !fip_read_event(device, &event, ROUND);
	memcpy(&value, event.payload, sizeof(value));
	is_true = is_true ? !memcmp(value.data, ramp(0x40), LENGTH) : has_struck();
	stop_bus();
	fip_subscribe(device, 0, 0);
	return is_true;
}

static bool write_value(struct fip_device *device, const char *fault)
{
	bool has_failed;

	lab("%s", fault);
	has_failed = fip_var_write(device, OUTPUT, ramp(0x50), LENGTH);
	if (has_failed)
		return has_struck() && is_silent();
	call_off_the_fault();
	run_one_round();
	return master_shows(ramp(0x50));
}

static bool send_message(struct fip_device *device, const char *fault)
{
	struct fip_msg msg = message_to(MASTER, MSG_LENGTH, FIP_MSG_ACKNOWLEDGED);
	int64_t arrivals = lab_counter("master", "messages_received");

	lab("%s", fault);
	if (fip_msg_queue(device, &msg, FIP_FOREVER))
		return has_struck();
	start_bus("10ms 0601");
	sleep_ns(ROUND);
	stop_bus();

	arrivals = lab_counter("master", "messages_received") - arrivals;
	if (arrivals > 1 ||
	    (arrivals && !strstr(lab("master recv"), hex(msg.data, MSG_LENGTH))))
		return false;
	return fip_msg_wait(device, msg.number, 0) == FIP_MSG_SENT ? arrivals : has_struck();
}

static bool receive_message(struct fip_device *device, const char *fault)
{
	int length;

	lab("master send 0001 %s", hex(ramp(MSG_LENGTH), MSG_LENGTH));
	lab("%s", fault);
	start_bus("10ms 0600");
	length = receive_length(device, ROUND);
	sleep_ns(ROUND);
	stop_bus();
	if (length == MSG_LENGTH)
		return receive_length(device, 0) < 0;
	return length < 0 && length != -EBADMSG && has_struck();
}

static bool configure_anew(struct fip_device *device, const char *fault)
{
	bool has_failed, struck;

	lab("%s", fault);
	/* Otherwise a look at the media could meet the fault just after the call has returned. */
	has_failed = configure_with(device, "[microfip]\nmedium_restart = never\n");
	struck = has_struck();
	if (has_failed)
		return struck && is_silent();
	/* A fault before the driver's own reset does no harm. */
	call_off_the_fault();
	return works(device);
}

static bool plug_in_again(struct fip_device **device)
{
	bool done = eventually(access("/sys/class/fip/fip0", F_OK) &&
			       fip_station_start(*device) == -ENODEV);

	fip_close(*device);
	*device = NULL;
	/* The core goes on to take the old card off the bus. */
	sleep_ns(CYCLE);
	lab("fip0 plug");
	done = done && !write_file("/sys/bus/pci/rescan", "1") &&
	       !fip_open("fip0", FIP_OPEN_WRITE, device);
	return explained(done);
}

/* Returns the number of accesses that it has tried, or 0 if the driver did wrong. */
static int sweep(struct fip_device **device, job_fn *job, const char *verb)
{
	bool repeats = false;

	for (int n = 1;; n += !repeats) {
		int64_t struck = lab_counter("fip0", "faults_struck");
		char fault[64];
		uint8_t lines;
		int error;

		snprintf(fault, sizeof(fault), "fip0 %s --after %d", verb, n);
		call_has_succeeded = false;
		if (!configure(*device) && works(*device) && job(*device, fault)) {
			repeats = false;
		} else if (call_has_succeeded && !repeats &&
			   lab_counter("fip0", "faults_struck") > struck) {
			repeats = true;
		} else {
			printf("# wrong before or during: %s\n", fault);
			return explained(false);
		}
		lab("fip0 fault clear");
		if (lab_counter("fip0", "faults_struck") == struck)
			return n - 1;
		if (lab_counter("fip0", "present"))
			continue;

		error = fip_port_get(*device, FIP_PORT_A, &lines);
		if (error != -ENODEV || !plug_in_again(device)) {
			printf("# error %d after: %s\n", error, fault);
			return 0;
		}
	}
}

/* @accesses are the fewest that the manual's sequences can take for the job. */
static bool survives(struct fip_device **device, job_fn *job, int accesses)
{
	return sweep(device, job, "fault reset") >= accesses &&
	       sweep(device, job, "fault junk 1") >= accesses &&
	       sweep(device, job, "pull") >= accesses;
}

CARD_TEST(receiving_a_value)
{
	EXPECT_TRUE(survives(&self->fip0, receive_value, LENGTH + 6));
}

CARD_TEST(writing_a_value)
{
	EXPECT_TRUE(survives(&self->fip0, write_value, LENGTH + 3));
}

CARD_TEST(sending_a_message)
{
	EXPECT_TRUE(survives(&self->fip0, send_message, MSG_LENGTH + 12));
}

CARD_TEST(receiving_a_message)
{
	EXPECT_TRUE(survives(&self->fip0, receive_message, MSG_LENGTH + 13));
}

CARD_TEST(configuring)
{
	EXPECT_TRUE(survives(&self->fip0, configure_anew, 2 * 32));
}

TEST_HARNESS_MAIN
