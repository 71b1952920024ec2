/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef LAB_WORLDFIP_BUS_RIG_H
#define LAB_WORLDFIP_BUS_RIG_H

#include <stdio.h>

#include <fip.h>

/*
 * Prints the rig that has the stations of the bus description @path, and a master that runs
 * its plan. What is wrong with the file is added to @problems, and then nothing is printed.
 */
int wf_print_bus_rig(const char *path, FILE *out, struct fip_problems *problems);

#endif
