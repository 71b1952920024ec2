// SPDX-License-Identifier: GPL-2.0-or-later
#include <fnmatch.h>
#include <stdlib.h>

#include "sim/identity.h"

static void read_pair(struct fip_ini_section *section, const char *key, uint16_t *vendor,
		      uint16_t *device)
{
	const char *text = fip_ini_string(section, key);
	char *colon;

	if (!text)
		return;
	if (fnmatch(ID_PAIR, text, 0)) {
		fip_ini_error(section, key, "%s: '%.64s' is not a pair such as 10b5:9050", key,
			      text);
		return;
	}
	*vendor = strtoul(text, &colon, 16);
	*device = strtoul(colon + 1, NULL, 16);
}

void identity_read(struct fiplab_identity *identity, struct fip_ini_section *section)
{
	read_pair(section, "pci_id", &identity->vendor, &identity->device);
	read_pair(section, "pci_subsystem", &identity->subsystem_vendor,
		  &identity->subsystem_device);
}
