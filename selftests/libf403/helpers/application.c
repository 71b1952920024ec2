// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * An application that knows only chapters 4.4 and 4.5.6 of the F403 User Manual.
 * It expects a card in slot 5, with group 1 wired to group 2.
 */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <f403.h>

#define GEO_ADDRESS	5
#define MASTER_ID	1
#define SETTLE_US	20000

static void need(const char *step, int status)
{
	if (status == F403_SUCCESS)
		return;
	fprintf(stderr, "%s: status %d\n", step, status);
	exit(EXIT_FAILURE);
}

static void configure(void)
{
	F403_IoGrpConfig_t groups[4] = {
		{ .ioGroup = 1, .masterID = MASTER_ID, .ioMode = 0xf, .ioVal = 0x1,
		  .outputCmp = 0xf, .interrupt = 0xf },
		{ .ioGroup = 2, .masterID = MASTER_ID, .cdtMode = 0xaa, .cdtPeriod = 0x5555 },
		{ .ioGroup = 3, .masterID = MASTER_ID, .outputWdt = 0 },
		{ .ioGroup = 4, .masterID = MASTER_ID },
	};
	struct F403_BoardConfig_t board = {
		.ioGrp1Config = &groups[0],
		.ioGrp2Config = &groups[1],
		.ioGrp3Config = &groups[2],
		.ioGrp4Config = &groups[3],
		.genlInterrupt = 0,
	};

	need("init", DSFI_Init());
	need("config", F403_Config(IF_1, GEO_ADDRESS, &board)->textStatus);
}

static void print_inputs(void)
{
	struct F403_InterruptStatus_t interrupts;
	struct F403_Status *status;
	uint8_t inputs;

	usleep(SETTLE_US);
	status = F403_GetGroupInputs(IF_1, 2, &inputs);
	need("inputs", status->textStatus);
	printf("inputs %x pending %u", inputs, status->intPending);
	need("interrupts", F403_InterruptStatus(IF_1, &interrupts)->textStatus);
	printf(" changed %x\n", interrupts.inputChange);
}

static void print_errors(void)
{
	struct F403_ClearError clear = { 0xf, 0xf, 0xf, 0xf };
	F403_ErrStatus_t errors;

	need("clear", F403_ClearGroupError(IF_1, 1, &clear)->textStatus);
	need("status", F403_GetGroupStatus(IF_1, 1, &errors)->textStatus);
	printf("errors %x image %u\n",
	       errors.overloadFail | errors.fetFail | errors.wdtFail | errors.vsvError |
	       errors.temperatureFail | errors.voltageFail | errors.intWdgFail, errors.fpgaStatus);
}

static void print_identity(void)
{
	uint8_t header[24], header_size = sizeof(header), channels, size = sizeof(channels);
	struct DSFI_Function_t get_header = {
		.instance = 0, .function = 36, .inData = header, .inDataSize = &header_size,
	};

	need("header", DSFI2_Function(&get_header, 1));
	need("send", DSFI2_Send(1, 39, NULL, 0));
	need("receive", DSFI2_Receive(&channels, &size));
	printf("%.12s with %u channels a group\n", (const char *)header + 4, channels);
}

int main(void)
{
	configure();
	print_inputs();
	need("group", F403_SetGroupOutputs(IF_1, 1, 0x5)->textStatus);
	print_inputs();
	need("output", F403_SetOutput(IF_1, 1, 1, 0)->textStatus);
	print_inputs();
	print_inputs();
	print_errors();
	print_identity();
	return EXIT_SUCCESS;
}
