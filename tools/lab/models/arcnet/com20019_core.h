/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the chip's register file and its core share. Bits are named as in Tables 6-1 and 6-2. */
#ifndef LAB_ARCNET_COM20019_CORE_H
#define LAB_ARCNET_COM20019_CORE_H

#include "models/arcnet/com20019.h"

#define STATUS_RI_OR_TRI	BIT(7)
#define STATUS_LIVE_RI		BIT(6)
#define STATUS_LIVE_TA		BIT(5)
#define STATUS_POR		BIT(4)
#define STATUS_TEST		BIT(3)
#define STATUS_RECON		BIT(2)
#define STATUS_TMA		BIT(1)
#define STATUS_TA_OR_TTA	BIT(0)
#define STATUS_INTERRUPTS	(STATUS_RI_OR_TRI | STATUS_RECON | STATUS_TA_OR_TTA)

#define DIAG_MYRECON		BIT(7)
#define DIAG_DUPID		BIT(6)
#define DIAG_RCVACT		BIT(5)
#define DIAG_TOKEN		BIT(4)
#define DIAG_EXCNAK		BIT(3)
#define DIAG_TENTID		BIT(2)
#define DIAG_NEW_NEXTID		BIT(1)
#define DIAG_INTERRUPTS		(DIAG_EXCNAK | DIAG_NEW_NEXTID)

#define CONFIG_RESET		BIT(7)
#define CONFIG_CCHEN		BIT(6)
#define CONFIG_TXEN		BIT(5)
#define CONFIG_ET1		BIT(4)
#define CONFIG_ET2		BIT(3)
#define CONFIG_BACKPLANE	BIT(2)
#define CONFIG_SUBAD		0x03

#define SETUP1_FOURNAKS		BIT(6)
#define SETUP1_RCVALL		BIT(4)
#define SETUP1_CKP		0x0e

#define SETUP2_CKUP		0x30
#define SETUP2_EF		BIT(3)
#define SETUP2_NOSYNC		BIT(2)
#define SETUP2_RCNTM		0x03

/* POR alone proves little: a host that is starting the chip takes it for its own. */
#define STEP_CLEAR_POR		BIT(0)
#define STEP_WRITE_SETUP1	BIT(1)
#define STEP_WRITE_NODE_ID	BIT(2)

extern const struct arc_node_ops com20019_node_ops;

static inline struct card_faults *com20019_faults(const struct com20019 *chip)
{
	return &chip->part->card->faults;
}

static inline const struct com20019_traits *com20019_traits(const struct com20019 *chip)
{
	return &com20019_kinds[chip->kind];
}

static inline bool com20019_has_multiplier(const struct com20019 *chip)
{
	return com20019_traits(chip)->top_rate > com20019_traits(chip)->undivided_rate;
}

static inline bool com20019_is_awake(const struct com20019 *chip)
{
	return chip->node.id && !(chip->configuration & CONFIG_RESET) && !chip->clock_stopped;
}

/* As part_state_violation(), on a card whose other chip the host may know well. */
#define com20019_state_violation(owner, ...) ({			\
	struct com20019 *chip_ = (owner);			\
	if (chip_->host_misled)					\
		com20019_faults(chip_)->excused++;		\
	else							\
		part_state_violation(chip_->part, __VA_ARGS__);	\
})

void com20019_note_step(struct com20019 *chip, unsigned int step);
void com20019_execute(struct com20019 *chip, uint8_t command);

/* The chip's clock, and the rules that follow from it. */
uint64_t com20019_host_time(const struct com20019 *chip);
void com20019_credit_access(struct com20019 *chip);
enum arc_rate com20019_rate(const struct com20019 *chip);
void com20019_check_prescaler(struct com20019 *chip);
void com20019_check_ef(struct com20019 *chip);
/* Returns @setup2 with the CKUP that the chip takes. A new one stops the clock. */
uint8_t com20019_set_multiplier(struct com20019 *chip, uint8_t setup2);
void com20019_start_clock(struct com20019 *chip);
void com20019_check_command_pause(struct com20019 *chip, uint8_t command);
void com20019_check_enable_pause(struct com20019 *chip, const struct com20019_chain *chain);

#endif
