/* SPDX-License-Identifier: GPL-2.0-only */
/* The COM20019i's registers, from sections 6.2 to 6.5 of its data sheet, and its siblings'. */
#ifndef COM20019_REGISTERS_H
#define COM20019_REGISTERS_H

#include <linux/bits.h>

#define COM_REG_STATUS		0	/* read */
#define COM_REG_MASK		0	/* write */
#define COM_REG_DIAG		1	/* read */
#define COM_REG_COMMAND		1	/* write */
#define COM_REG_POINTER_HIGH	2
#define COM_REG_POINTER_LOW	3
#define COM_REG_DATA		4
#define COM_REG_SUBADDRESS	5	/* not on old chips */
#define COM_REG_CONFIG		6
#define COM_REG_WINDOW		7
#define COM_NUM_REGS		8

/* The sub-address chooses which of these registers the window shows. */
#define COM_SUB_TENTATIVE_ID	0
#define COM_SUB_NODE_ID		1
#define COM_SUB_SETUP1		2
#define COM_SUB_NEXT_ID		3
#define COM_SUB_SETUP2		4
#define COM_SUB_REVISION_B	0x80
#define COM_SUB_REVISION_C	0xc0

/* These hold with command chaining. Without it, bits 7 and 0 are the live RI and TA. */
#define COM_STATUS_TRI		BIT(7)
#define COM_STATUS_RI		BIT(6)
#define COM_STATUS_TA		BIT(5)
#define COM_STATUS_POR		BIT(4)
#define COM_STATUS_TEST		BIT(3)
#define COM_STATUS_RECON	BIT(2)
#define COM_STATUS_TMA		BIT(1)
#define COM_STATUS_TTA		BIT(0)

#define COM_DIAG_MYRECON	BIT(7)
#define COM_DIAG_DUPID		BIT(6)
#define COM_DIAG_RCVACT		BIT(5)
#define COM_DIAG_TOKEN		BIT(4)
#define COM_DIAG_EXCNAK		BIT(3)
#define COM_DIAG_TENTID		BIT(2)
#define COM_DIAG_NEW_NEXT_ID	BIT(1)

#define COM_CMD_CLEAR_TX	0x00
#define COM_CMD_DISABLE_TX	0x01
#define COM_CMD_TRANSMIT(page)	(0x03 | (page) << 3)
#define COM_CMD_RECEIVE(page)	(0x84 | (page) << 3)	/* broadcasts too */
#define COM_CMD_CLEAR_RX	0x08
#define COM_CMD_LONG_FRAMES	0x0d
#define COM_CMD_CLEAR_POR	0x0e			/* and EXCNAK */
#define COM_CMD_CLEAR_RECON	0x16
#define COM_CMD_START_CORE	0x18			/* after CKUP has changed */

#define COM_POINTER_READ	BIT(7)
#define COM_POINTER_INCREMENT	BIT(6)

#define COM_CONFIG_RESET	BIT(7)
#define COM_CONFIG_CCHEN	BIT(6)
#define COM_CONFIG_TXEN		BIT(5)
#define COM_CONFIG_ET1		BIT(4)
#define COM_CONFIG_ET2		BIT(3)
#define COM_CONFIG_BACKPLANE	BIT(2)
#define COM_CONFIG_SUBADDRESS	GENMASK(1, 0)

#define COM_SETUP1_P1MODE	BIT(7)
#define COM_SETUP1_FOURNAKS	BIT(6)
#define COM_SETUP1_RCVALL	BIT(4)
#define COM_SETUP1_PRESCALER	GENMASK(3, 1)
#define COM_SETUP1_SLOWARB	BIT(0)
#define COM_SETUP1_DEFINED	0xdf

#define COM_SETUP2_CKUP		GENMASK(5, 4)	/* the clock multiplier, less 1 */
#define COM_SETUP2_EF		BIT(3)
#define COM_SETUP2_NOSYNC	BIT(2)
#define COM_SETUP2_DEFINED	0x8f

#define COM_PAGE_SIZE		512
#define COM_SHORT_PAGE_SIZE	256
/* When the chip's core wakes, it stores this at address 0, followed by its node ID. */
#define COM_SIGNATURE		0xd1

#endif
