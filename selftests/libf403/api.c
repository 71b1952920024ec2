// SPDX-License-Identifier: GPL-2.0-or-later
/* libf403, judged by the model's pins. Each test is a process, so the library starts afresh. */
#include <f403.h>
#include <fip.h>

#include "kselftest_harness.h"
#include "selftest.h"

#define SLOT		5
#define APPLICATION	"build/tests/selftests/libf403/helpers/application"

/* Longer than the pins and the driver's poll need. */
#define SETTLE		(10 * MSEC)

#define LAB(arguments)			ASSERT_EQ(0, shell("labctl binio0 " arguments))
#define EXPECT_LAB(text, arguments)	EXPECT_STREQ(text, lab(arguments))
#define EXPECT_STATUS(status, call)	EXPECT_EQ(status, (call)->textStatus)
#define OK(call)			ASSERT_STREQ("success", outcome(call))
#define CONFIGURE()			OK(F403_Config(IF_1, SLOT, &self->board))
#define EXPECT_CAUSE(text)		EXPECT_STREQ(text, cause(text))

static const char *outcome(const struct F403_Status *status)
{
	return status->textStatus == F403_SUCCESS ? "success" : F403_LastError();
}

/* @text if the latest error contains it, and otherwise the error. */
static const char *cause(const char *text)
{
	return strstr(F403_LastError(), text) ? text : F403_LastError();
}

static const char *lab(const char *arguments)
{
	return shell_output("labctl binio0 %s", arguments) ?: "failed";
}

FIXTURE(api) {
	F403_IoGrpConfig_t groups[4];
	F403_BoardConfig_t board;
};

FIXTURE_SETUP(api)
{
	struct binding binding;

	for (int i = 0; i < 4; i++)
		self->groups[i] = (F403_IoGrpConfig_t){ .ioGroup = i + 1, .masterID = 1 };
	self->groups[0].ioMode = 0xf;
	self->board = (F403_BoardConfig_t){
		&self->groups[0], &self->groups[1], &self->groups[2], &self->groups[3],
	};

	ASSERT_EQ(0, unbind_device("binio0", &binding));
	ASSERT_EQ(0, shell("for verb in mend 'supply all 24' 'drive all=0' 'inject none' reset; "
			   "do labctl binio0 $verb || exit; done"));
	ASSERT_EQ(0, bind_device(&binding));
}

FIXTURE_TEARDOWN(api)
{
}

TEST_F(api, an_application_from_the_manual_runs_and_leaves_its_outputs)
{
	EXPECT_STREQ("inputs 1 pending 1 changed 10\n"
		     "inputs 5 pending 1 changed 40\n"
		     "inputs 4 pending 1 changed 10\n"
		     "inputs 4 pending 0 changed 0\n"
		     "errors 0 image 1\n"
		     "F403-00IC001 with 4 channels a group", shell_output(APPLICATION) ?: "failed");
	EXPECT_LAB("0 0 1 0", "switch 1");
}

TEST_F(api, a_signal_fails_no_call)
{
	uint8_t levels;

	CONFIGURE();
	/* The call has to wait for a poll whose answer is late. */
	LAB("inject late-ack delay=40ms instance=0 function=37 count=2");
	sleep_ns(SETTLE);
	signal_every(MSEC);
	OK(F403_GetGroupInputs(IF_1, 2, &levels));
	signal_every(0);
}

TEST_F(api, config_reaches_the_card)
{
	self->groups[2] = (F403_IoGrpConfig_t){
		.ioGroup = 3, .ioMode = 0x3, .ioVal = 0xd, .outputCmp = 0x1, .outputWdt = 0x00f0,
		.cdtMode = 0xe0, .cdtPeriod = 0xa300,
	};
	CONFIGURE();
	EXPECT_LAB("1 0 0 0", "switch 3");
	EXPECT_LAB("1", "show 3.1 compare");
	EXPECT_LAB("120", "show 3.2 watchdog_ms");
	EXPECT_LAB("pulsed", "show 3.3 current");
	EXPECT_LAB("70", "show 3.3 current_hz");
	EXPECT_LAB("once", "show 3.4 current");
	EXPECT_LAB("1", "show 3.4 current_hz");
}

TEST_F(api, config_sets_the_values_again_and_keeps_names)
{
	ASSERT_EQ(0, shell("fipctl io config binio0 1.1 name=door"));
	self->groups[0].ioVal = 0x1;
	CONFIGURE();
	OK(F403_SetGroupOutputs(IF_1, 1, 0xe));
	CONFIGURE();
	EXPECT_LAB("1 0 0 0", "switch 1");
	sleep_ns(SETTLE);
	EXPECT_STREQ("1", shell_output("fipctl io get binio0 door") ?: "failed");
}

TEST_F(api, a_bad_config_changes_nothing)
{
	self->groups[0].ioVal = 0xf;
	EXPECT_STATUS(F403_GEOADDR_ERROR, F403_Config(IF_1, SLOT + 1, &self->board));
	EXPECT_CAUSE("slot 5, not 6");
	EXPECT_STATUS(F403_INVALID_DATA, F403_Config(IF_1, SLOT, NULL));
	self->groups[3].cdtPeriod = 0xb000;
	EXPECT_STATUS(F403_INVALID_DATA, F403_Config(IF_1, SLOT, &self->board));
	EXPECT_CAUSE("channel 4.4");
	self->groups[3] = self->groups[2];
	EXPECT_STATUS(F403_INVALID_DATA, F403_Config(IF_1, SLOT, &self->board));
	self->board.ioGrp4Config = NULL;
	EXPECT_STATUS(F403_INVALID_DATA, F403_Config(IF_1, SLOT, &self->board));
	EXPECT_CAUSE("ioGrp4Config is NULL");
	EXPECT_LAB("input", "show 1.1 direction");
}

TEST_F(api, bad_arguments_are_refused)
{
	uint8_t inputs;

	EXPECT_STATUS(F403_INVALID_DATA, F403_SetOutput(IF_1, 0, 1, 1));
	EXPECT_STATUS(F403_INVALID_DATA, F403_SetOutput(IF_1, 1, 0, 1));
	EXPECT_STATUS(F403_INVALID_DATA, F403_SetOutput(IF_1, 1, 5, 1));
	EXPECT_STATUS(F403_INVALID_DATA, F403_SetGroupOutputs(IF_1, 5, 1));
	EXPECT_STATUS(F403_INVALID_DATA, F403_GetGroupInputs(IF_1, 1, NULL));
	EXPECT_STATUS(F403_INVALID_DATA, F403_GetGroupStatus(IF_1, 1, NULL));
	EXPECT_STATUS(F403_INVALID_DATA, F403_ClearGroupError(IF_1, 1, NULL));
	EXPECT_STATUS(F403_INVALID_DATA, F403_InterruptStatus(IF_1, NULL));
	EXPECT_STATUS(F403_INVALID_DATA, F403_GetGroupInputs(0, 1, &inputs));
}

TEST_F(api, the_environment_can_name_an_interfaces_card)
{
	uint8_t inputs;

	EXPECT_STATUS(F403_ERROR, F403_GetGroupInputs(IF_2, 3, &inputs));
	EXPECT_CAUSE("binio1");
	EXPECT_EQ(DSFI_PROT_NOT_SET, DSFI_Init());
	setenv("F403_IF_2", "binio0", 1);
	LAB("drive 3.2=1");
	OK(F403_GetGroupInputs(IF_2, 3, &inputs));
	EXPECT_EQ(0x2, inputs);
	EXPECT_EQ(DSFI_SUCCESS, DSFI_Init());
}

TEST_F(api, writing_to_configured_inputs_succeeds_and_closes_nothing)
{
	EXPECT_STATUS(F403_ERROR, F403_SetOutput(IF_1, 1, 1, 1));
	EXPECT_CAUSE("F403_Config");
	self->groups[0].ioMode = 0x3;
	CONFIGURE();
	OK(F403_SetGroupOutputs(IF_1, 1, 0xfe));
	OK(F403_SetOutput(IF_1, 3, 1, 1));
	OK(F403_SetOutput(IF_1, 1, 1, 0xfe));
	EXPECT_LAB("0 1 0 0 0", "switch 1 3.1");
}

TEST_F(api, another_owner_keeps_its_output)
{
	struct fip_device *other;
	uint8_t all = 0xf;

	ASSERT_EQ(0, shell("fipctl io config binio0 1.1 direction=output"));
	ASSERT_EQ(0, fip_open("binio0", FIP_OPEN_WRITE, &other));
	ASSERT_EQ(0, fip_binio_claim(other, FIP_BINIO_BIT(1, 1), 0));
	EXPECT_STATUS(F403_ERROR, F403_Config(IF_1, SLOT, &self->board));
	EXPECT_STATUS(F403_ERROR, F403_SetOutput(IF_1, 1, 1, 1));
	EXPECT_EQ(F403_ERROR, DSFI2_Send(1, 32, &all, 1));
	EXPECT_LAB("0 0 0 0", "switch 1");
	fip_close(other);
	OK(F403_SetOutput(IF_1, 1, 1, 1));
	EXPECT_LAB("1", "switch 1.1");
}

TEST_F(api, channel_faults_are_reported_and_cleared_one_by_one)
{
	F403_ClearError overloads = { .overloadFail = 0x3 };
	F403_InterruptStatus_t interrupts;
	F403_ErrStatus_t errors;

	self->groups[0].outputCmp = 0x2;
	self->groups[0].outputWdt = 0x0100;
	LAB("fault 1.1 overload");
	LAB("fault 1.2 stuck-low");
	CONFIGURE();
	OK(F403_SetGroupOutputs(IF_1, 1, 0x7));
	sleep_ns(2 * SETTLE);
	OK(F403_GetGroupStatus(IF_1, 1, &errors));
	EXPECT_EQ(0x1, errors.overloadFail);
	EXPECT_EQ(0x2, errors.fetFail);
	EXPECT_EQ(0x4, errors.wdtFail);
	OK(F403_InterruptStatus(IF_1, &interrupts));
	EXPECT_EQ(0x0007, interrupts.channelError);

	/* The faults do not stop the healthy channel. */
	OK(F403_SetGroupOutputs(IF_1, 1, 0xf));
	LAB("mend");
	OK(F403_ClearGroupError(IF_1, 1, &overloads));
	OK(F403_GetGroupStatus(IF_1, 1, &errors));
	EXPECT_EQ(0, errors.overloadFail);
	EXPECT_EQ(0x2, errors.fetFail);
	EXPECT_LAB("0 0 0 1", "switch 1");
	OK(F403_SetOutput(IF_1, 1, 1, 1));
	EXPECT_LAB("1", "switch 1.1");
}

TEST_F(api, supply_faults_are_reported_and_cleared)
{
	F403_ClearError supplies = { .vsvError = 0xf };
	F403_InterruptStatus_t interrupts;
	F403_ErrStatus_t errors;

	CONFIGURE();
	LAB("supply 3 10");
	LAB("supply 3 160");
	sleep_ns(SETTLE);
	OK(F403_InterruptStatus(IF_1, &interrupts));
	EXPECT_EQ(0x0500, interrupts.commonError);
	OK(F403_ClearGroupError(IF_1, 3, &supplies));
	OK(F403_GetGroupStatus(IF_1, 3, &errors));
	EXPECT_EQ(0x1, errors.vsvError);
	EXPECT_EQ(1, errors.ioVoltage);
}

TEST_F(api, board_alarms_stay_pending_while_they_last)
{
	F403_InterruptStatus_t interrupts;
	F403_ErrStatus_t errors;

	CONFIGURE();
	LAB("fault board temperature");
	LAB("fault board watchdog");
	OK(F403_GetGroupStatus(IF_1, 2, &errors));
	EXPECT_EQ(1, errors.temperatureFail);
	EXPECT_EQ(0, errors.voltageFail);
	EXPECT_EQ(1, errors.intWdgFail);
	EXPECT_EQ(1, F403_InterruptStatus(IF_1, &interrupts)->intPending);
	EXPECT_EQ(1, interrupts.temperatureFail);

	LAB("mend board");
	LAB("fault board voltage");
	OK(F403_GetGroupStatus(IF_1, 2, &errors));
	EXPECT_EQ(0, errors.temperatureFail);
	EXPECT_EQ(1, errors.voltageFail);
	OK(F403_InterruptStatus(IF_1, &interrupts));
	OK(F403_InterruptStatus(IF_1, &interrupts));
	EXPECT_EQ(0, interrupts.temperatureFail);
	EXPECT_EQ(1, interrupts.voltageFail);
}

TEST_F(api, disabled_interrupts_stay_silent)
{
	F403_InterruptStatus_t interrupts;

	self->groups[2].interrupt = 0x7;
	self->groups[3].interrupt = 0xf;
	self->board.genlInterrupt = 1;
	CONFIGURE();
	LAB("drive 3=1 4=1");
	LAB("fault 4 5v");
	LAB("fault board temperature");
	sleep_ns(SETTLE);
	EXPECT_EQ(0, F403_InterruptStatus(IF_1, &interrupts)->intPending);
	EXPECT_EQ(0x0800, interrupts.inputChange);
	EXPECT_EQ(0, interrupts.commonError);
	EXPECT_EQ(0, interrupts.temperatureFail);
}

TEST_F(api, an_interrupt_survives_an_overflow_of_the_event_queue)
{
	F403_InterruptStatus_t interrupts;

	CONFIGURE();
	LAB("fault 3 5v");
	LAB("drive 3.1=1");
	LAB("pulse 4 width=2ms count=400 delay=10ms");
	sleep_ns(2 * SEC);
	OK(F403_InterruptStatus(IF_1, &interrupts));
	EXPECT_EQ(0xffff, interrupts.inputChange);
	EXPECT_EQ(0x0800, interrupts.commonError);
}

TEST_F(api, a_silent_card_is_an_error)
{
	F403_InterruptStatus_t interrupts;
	F403_ErrStatus_t errors;
	uint8_t inputs;

	CONFIGURE();
	LAB("inject drop-request count=all");
	EXPECT_STATUS(F403_ERROR, F403_GetGroupInputs(IF_1, 2, &inputs));
	EXPECT_STATUS(F403_ERROR, F403_SetOutput(IF_1, 1, 1, 1));
	EXPECT_STATUS(F403_ERROR, F403_GetGroupStatus(IF_1, 1, &errors));
	EXPECT_STATUS(F403_ERROR, F403_InterruptStatus(IF_1, &interrupts));
	LAB("inject none");
}

TEST_F(api, a_card_that_comes_back_can_be_configured_again)
{
	CONFIGURE();
	ASSERT_EQ(0, rebind_device("binio0"));
	EXPECT_STATUS(F403_ERROR, F403_SetOutput(IF_1, 1, 2, 1));
	CONFIGURE();
	OK(F403_SetOutput(IF_1, 1, 2, 1));
	EXPECT_LAB("0 1 0 0", "switch 1");
}

TEST_F(api, a_raw_block_configures_a_group_until_the_next_config)
{
	uint8_t block[256] = { [0x00] = 0x1, [0x80] = 0x3 };
	F403_InterruptStatus_t interrupts;

	EXPECT_EQ(DSFI_INVALID_DATA, DSFI2_Config(3, 1, SLOT, NULL, sizeof(block)));
	EXPECT_EQ(DSFI_INVALID_DATA, DSFI2_Config(3, 1, SLOT, block, 0));
	EXPECT_EQ(DSFI_GEOADDR_ERROR, DSFI2_Config(3, 1, 0, block, sizeof(block)));
	EXPECT_EQ(DSFI_ERROR, DSFI2_Config(9, 1, SLOT, block, sizeof(block)));
	EXPECT_CAUSE("no instance 9");
	EXPECT_LAB("0 0 0 0", "switch 3");

	ASSERT_EQ(DSFI_SUCCESS, DSFI2_Config(3, 1, SLOT, block, sizeof(block)));
	EXPECT_LAB("1 0 0 0", "switch 3");
	OK(F403_SetOutput(IF_1, 3, 2, 1));
	EXPECT_LAB("1 1 0 0", "switch 3");

	CONFIGURE();
	EXPECT_LAB("0 0 0 0", "switch 3");
	LAB("drive 3.4=1");
	sleep_ns(SETTLE);
	OK(F403_InterruptStatus(IF_1, &interrupts));
	EXPECT_EQ(0x0800, interrupts.inputChange & 0x0800);
}

TEST_F(api, each_function_of_a_list_has_its_own_status)
{
	uint8_t value = 0x9, answer[4], size = sizeof(answer), small = 2;
	struct DSFI_Function_t list[] = {
		{ 1, 32, &value, 1 },
		{ 1, 38 },
		{ 0, 36, NULL, 0, answer, &small },
		{ 1, 32, NULL, 1 },
		{ 1, 33, NULL, 0, answer, &size },
	};

	CONFIGURE();
	EXPECT_EQ(DSFI_INVALID_DATA, DSFI2_Function(NULL, 1));
	EXPECT_EQ(DSFI_INVALID_DATA, DSFI2_Function(list, 0));
	EXPECT_EQ(DSFI_ERROR, DSFI2_Function(list, 5));
	EXPECT_EQ(DSFI_SUCCESS, list[0].errorStatus);
	EXPECT_EQ(3, list[1].errorStatus);
	EXPECT_EQ(DSFI_ERROR, list[2].errorStatus);
	EXPECT_EQ(DSFI_INVALID_DATA, list[3].errorStatus);
	EXPECT_EQ(DSFI_SUCCESS, list[4].errorStatus);
	EXPECT_EQ(1, size);
	EXPECT_EQ(0x9, answer[0]);
	EXPECT_LAB("1 0 0 1", "switch 1");
}

TEST_F(api, answers_are_received_in_order)
{
	uint8_t answer[8], size;

	EXPECT_EQ(F403_ERROR, DSFI2_Receive(NULL, NULL));
	for (uint8_t i = 0; i < 3; i++) {
		uint8_t pattern[4] = { i };

		ASSERT_EQ(F403_SUCCESS, DSFI2_Send(0, 34, pattern, sizeof(pattern)));
	}
	ASSERT_EQ(F403_SUCCESS, DSFI2_Send(0, 34, answer, 0));
	EXPECT_EQ(F403_ERROR, DSFI2_Send(0, 36, NULL, 0));

	for (uint8_t i = 0; i < 3; i++) {
		size = sizeof(answer);
		ASSERT_EQ(F403_SUCCESS, DSFI2_Receive(answer, &size));
		EXPECT_EQ(4, size);
		EXPECT_EQ(i, answer[0]);
	}
	EXPECT_EQ(6, DSFI2_Receive(answer, &size));
	EXPECT_EQ(0, size);
}

TEST_F(api, reading_raw_claims_nothing)
{
	ASSERT_EQ(F403_SUCCESS, DSFI2_Send(1, 34, NULL, 0));
	EXPECT_EQ(0, shell("fipctl io config binio0 1.1 direction=output"));
}

TEST_HARNESS_MAIN
