/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef HW_FIP_CPU_TIME_H
#define HW_FIP_CPU_TIME_H

#include "fiplab.h"

/* Call it before each access to @card. It does nothing unless the card has an access time. */
void fip_cpu_stall(struct fiplab_card *card);

/* Executed so far, or -1 in real time. */
int64_t fip_cpu_instructions(void);

#endif
