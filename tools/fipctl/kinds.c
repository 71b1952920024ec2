// SPDX-License-Identifier: GPL-2.0-or-later
/* The one list of the kinds of board that fipctl knows. */
#include "arcnet/arcnet.h"
#include "binio/binio.h"
#include "worldfip/worldfip.h"

const struct kind *const kinds[] = {
	&worldfip_kind,
	&binio_kind,
	&arcnet_kind,
	NULL
};

const struct kind *kind_of(unsigned int id)
{
	static const struct kind unknown;
	const struct kind *const *kind;

	for (kind = kinds; *kind; kind++)
		if ((*kind)->id == id)
			return *kind;
	return &unknown;
}
