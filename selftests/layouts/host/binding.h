/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef LAYOUTS_BINDING_H
#define LAYOUTS_BINDING_H

#include <linux/fip_binio.h>

#include "tests/f403/bare_card.h"

enum binding { WRONG_HEADERS, WRONG_PAYLOADS, PROVEN };

/* Runs the driver's own tests of @layout, or of its built-in one, on a card. */
enum binding bind_driver(struct bare_card *card, const struct fip_binio_layout *layout);

#endif
