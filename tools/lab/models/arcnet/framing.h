/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a host does to a data field that the wire cannot carry, as one in its own capture. */
#ifndef ARCNET_FRAMING_H
#define ARCNET_FRAMING_H

#include "models/arcnet/wire.h"

/* Gives the number of packets that @field needs, or 0 if it cannot be sent. */
size_t arc_count_packets(const uint8_t *field, size_t length);

/* Fills in the length and data of one of these, counting from 0. */
void arc_frame_packet(const uint8_t *field, size_t length, size_t index, struct arc_packet *packet);

#endif
