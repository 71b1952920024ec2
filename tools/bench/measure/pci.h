/* SPDX-License-Identifier: GPL-2.0-or-later */
/* PCI devices, through sysfs. Any failure ends the program. */
#ifndef BENCH_PCI_H
#define BENCH_PCI_H

#include <stddef.h>

/* The folder of the first device with this device ID, until the next shell command. */
const char *pci_find(unsigned int device_id);

void *pci_map(const char *folder, unsigned int bar, size_t size);

#endif
