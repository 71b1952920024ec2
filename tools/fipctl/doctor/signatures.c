// SPDX-License-Identifier: GPL-2.0-or-later
/* Secure Boot, and the other reasons for which a kernel loads only signed modules. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "doctor.h"

#define SECURE_BOOT	"/sys/firmware/efi/efivars/SecureBoot-8be4df61-93ca-11d2-aa0d-00e098032b8c"
#define DKMS_KEY	"/var/lib/dkms/mok"

static bool secure_boot_is_on(void)
{
	/* Four bytes of attributes come before the value. */
	uint8_t variable[5];

	return read_bytes(variable, sizeof(variable), SECURE_BOOT) == sizeof(variable) &&
	       variable[4] == 1;
}

/* Why signatures are enforced, or NULL. */
static const char *enforcement(void)
{
	char text[128];

	if (secure_boot_is_on())
		return "Secure Boot is on";
	if (read_line(text, sizeof(text), "/sys/module/module/parameters/sig_enforce") &&
	    *text == 'Y')
		return "the kernel enforces module signatures";
	if (read_line(text, sizeof(text), "/sys/kernel/security/lockdown") &&
	    !strstr(text, "[none]"))
		return "the kernel is locked down";
	return NULL;
}

/* Only root sees the kernel's own keys. */
static bool kernel_shows_key(const char *signer)
{
	FILE *keys = fopen("/proc/keys", "re");
	bool found = false;
	char *line = NULL;
	size_t size;

	if (!keys)
		return false;
	while (!found && getline(&line, &size, keys) > 0)
		found = strstr(line, " asymmetri") && strstr(line, signer);
	free(line);
	fclose(keys);
	return found;
}

bool examine_signature(struct checkup *checkup, const char *name, const char *path,
		       const char *signer)
{
	const char *why = enforcement();

	if (!why || (*signer && kernel_shows_key(signer)))
		return false;
	if (*signer) {
		add_finding(checkup, FIP_ERROR, "module-signature", name,
			    "not loaded; %s, and its key, '%s', %s enrolled", why, signer,
			    geteuid() ? "may not be" : "is not");
	} else {
		add_finding(checkup, FIP_ERROR, "module-signature", name,
			    "not loaded; %s, and %s is not signed", why, path);
		advise(checkup, "Install " DKMS_PACKAGE ", which signs what it builds, or sign the "
		       "modules with the kernel's scripts/sign-file.");
	}
	if (secure_boot_is_on()) {
		advise(checkup, "Enrol the key, here that of DKMS, then reboot and confirm it at "
		       "the console. Or turn Secure Boot off in the firmware.");
		suggest_as_root(checkup, "mokutil --import " DKMS_KEY ".pub");
	} else {
		advise(checkup, "Without Secure Boot the key has to be built into the kernel. Or "
		       "boot without module.sig_enforce and lockdown.");
	}
	return true;
}

void warn_of_signing(struct checkup *checkup)
{
	const char *why = enforcement();

	if (why)
		advise(checkup, "They also need a trusted signature, since %s.", why);
}
