/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * The programming interface of MEN's F403 User Manual (4.4 and 4.5.6) on libfip,
 * for applications that were written against it. Link with -lf403. The names
 * are the manual's; the constants' values are ours, since it gives none.
 *
 * Groups and channels count from 1, and bit 0 of a mask is channel 1. Threads
 * may call any function; the calls run one at a time.
 */
#ifndef F403_H
#define F403_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* IF_N, or plain N, is binio(N - 1), or the device in the environment variable F403_IF_N. */
enum { IF_1 = 1, IF_2, IF_3, IF_4, IF_5, IF_6, IF_7, IF_8 };

/* A status from 1 to 15 is the card's own error code, ERR. */
#define F403_SUCCESS		0
#define F403_ERROR		(-1)
#define F403_INVALID_DATA	(-2)
#define F403_GEOADDR_ERROR	(-3)
#define F403_CRC_ERROR		(-4)	/* never returned: the driver drops damaged frames */

#define DSFI_SUCCESS		F403_SUCCESS
#define DSFI_ERROR		F403_ERROR
#define DSFI_INVALID_DATA	F403_INVALID_DATA
#define DSFI_GEOADDR_ERROR	F403_GEOADDR_ERROR
#define DSFI_PROT_NOT_SET	(-5)	/* there is no such card */

/* Belongs to the calling thread, and lasts until its next F403_ call. */
struct F403_Status {
	int textStatus;
	uint8_t intPending;
};

struct F403_IoGrpConfig {
	uint8_t ioGroup;
	uint8_t masterID;	/* ignored: the driver's is used */
	uint8_t ioMode;		/* 1 for an output */
	uint8_t ioVal;		/* 1 for closed */
	uint8_t cdtMode;	/* 2 bits a channel: low, 10 mA, pulsed, one pulse */
	uint16_t cdtPeriod;	/* 4 bits a channel: 100 - 10 n Hz, and 1 Hz for 10 */
	uint8_t outputCmp;
	uint16_t outputWdt;	/* 4 bits a channel: 8 n ms, and none for 0 */
	uint8_t interrupt;	/* 1 disables a channel's; all four also the group's */
};

/* The groups that the card lacks may be NULL. */
struct F403_BoardConfig_t {
	struct F403_IoGrpConfig *ioGrp1Config;
	struct F403_IoGrpConfig *ioGrp2Config;
	struct F403_IoGrpConfig *ioGrp3Config;
	struct F403_IoGrpConfig *ioGrp4Config;
	uint8_t genlInterrupt;	/* 1 disables temperatureFail and voltageFail */
};

struct F403_ErrStatus_t {
	uint8_t overloadFail;
	uint8_t fetFail;
	uint8_t wdtFail;
	uint8_t vsvError;	/* bit 0 over 154 V, 1 monitor, 2 under 15.8 V, 3 isolated 5 V */
	uint8_t ioVoltage;	/* 1 over 35 V */
	uint8_t temperatureFail;
	uint8_t voltageFail;
	uint8_t fpgaStatus;	/* 1 for the user image */
	uint8_t intWdgFail;
};

struct F403_ClearError {
	uint8_t overloadFail;
	uint8_t fetFail;
	uint8_t wdtFail;
	uint8_t vsvError;
};

/* The masks have 4 bits a group, group 1 lowest. Those of commonError are vsvError's. */
struct F403_InterruptStatus_t {
	uint16_t inputChange;
	uint16_t channelError;
	uint16_t commonError;
	uint8_t temperatureFail;
	uint8_t voltageFail;
};

/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): the order is the manual's */
struct DSFI_Function_t {
	uint8_t instance;
	uint8_t function;
	uint8_t *outData;
	uint16_t outDataSize;
	uint8_t *inData;	/* NULL discards the answer's payload */
	uint8_t *inDataSize;	/* the capacity going in, the length coming out */
	int errorStatus;
};

/* The manual spells its types in several ways. */
typedef struct F403_IoGrpConfig F403_IoGrpConfig_t;
typedef struct F403_BoardConfig_t F403_BoardConfig_t;
typedef struct F403_ErrStatus_t F403_ErrStatus_t;
typedef struct F403_ClearError F403_ClearError;
typedef struct F403_InterruptStatus_t F403_InterruptStatus_t;
typedef struct DSFI_Function_t DSFI_Function_t;
#define F403_ErrStatus	F403_ErrStatus_t
#define DSFI_Function	DSFI_Function_t

struct F403_Status *F403_Config(uint8_t iFace, uint8_t geoAddr,
				struct F403_BoardConfig_t *boardConfig);
struct F403_Status *F403_SetOutput(uint8_t iFace, uint8_t ioGroup, uint8_t channel, uint8_t status);
struct F403_Status *F403_SetGroupOutputs(uint8_t iFace, uint8_t ioGroup, uint8_t status);
struct F403_Status *F403_GetGroupInputs(uint8_t iFace, uint8_t ioGroup, uint8_t *status);
struct F403_Status *F403_GetGroupStatus(uint8_t iFace, uint8_t ioGroup,
					struct F403_ErrStatus_t *errStatus);
struct F403_Status *F403_ClearGroupError(uint8_t iFace, uint8_t ioGroup,
					 struct F403_ClearError *clearError);
struct F403_Status *F403_InterruptStatus(uint8_t iFace, struct F403_InterruptStatus_t *intStatus);

/* These reach the card of the thread's latest F403_ call, or IF_1 before any. */
int DSFI_Init(void);
int DSFI2_Config(uint8_t instance, uint8_t masterId, uint8_t geoAddr, uint8_t *config,
		 uint16_t configSize);
int DSFI2_Function(struct DSFI_Function_t *nFunction, uint8_t size);
int DSFI2_Send(uint8_t instance, uint8_t function, uint8_t *dataP, uint16_t dataLen);
int DSFI2_Receive(uint8_t *dataP, uint8_t *dataLen);

/* Not in the manual: why this thread's latest failed call failed. */
const char *F403_LastError(void);

#ifdef __cplusplus
}
#endif

#endif
