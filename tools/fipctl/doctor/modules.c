// SPDX-License-Identifier: GPL-2.0-or-later
/* Why a module is not loaded, and whether a loaded one is the right one. */
#include <glob.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "doctor.h"

#define DKMS_TREE	"/var/lib/dkms/fipstack"

static const char *running_release(void)
{
	static struct utsname system;

	uname(&system);
	return system.release;
}

/* The newest installed kernel, or with a @module the newest that has it; or "". */
static void find_newest_kernel(const char *module, char newest[FIELD_SIZE])
{
	struct module_file file;
	char *release;
	glob_t found;
	size_t i;

	*newest = '\0';
	if (glob(MODULES "*/modules.dep.bin", 0, NULL, &found))
		return;
	for (i = 0; i < found.gl_pathc; i++) {
		release = found.gl_pathv[i] + strlen(MODULES);
		*strchr(release, '/') = '\0';
		if (strverscmp(release, newest) > 0 &&
		    (!module || find_module_file(release, module, &file)))
			snprintf(newest, FIELD_SIZE, "%s", release);
	}
	globfree(&found);
}

static void advise_building(struct checkup *checkup, const char *release)
{
	char headers[PATH_MAX];

	snprintf(headers, sizeof(headers), MODULES "%s/build/Makefile", release);
	if (access(headers, F_OK)) {
		advise(checkup, "Nothing can be built for that kernel without its headers.");
		suggest_as_root(checkup, "apt install linux-headers-%s", release);
	}
	if (!access(DKMS_TREE, F_OK)) {
		advise(checkup, "Have DKMS build the modules; a failure leaves a make.log under "
		       DKMS_TREE ".");
		suggest_as_root(checkup, "dkms autoinstall -k %s", release);
	} else {
		advise(checkup, "Install " DKMS_PACKAGE ", which builds the modules for every "
		       "kernel. Or, in the source tree, run 'make modules' and "
		       "'make modules_install' with KDIR=" MODULES "%s/build.", release);
	}
}

/* Returns true if something keeps the module from loading. */
static bool find_obstacle(struct checkup *checkup, const char *name, struct module_file *file)
{
	const char *release = running_release();
	char other[FIELD_SIZE];

	if (find_module_file(release, name, file)) {
		if (!strcmp(file->release, release))
			return examine_signature(checkup, name, file->path, file->signer);
		add_finding(checkup, FIP_ERROR, "module-other-kernel", name,
			    "not loaded; %s was built for %s, and this kernel is %s", file->path,
			    *file->release ? file->release : "no known kernel", release);
		advise_building(checkup, release);
		return true;
	}

	find_newest_kernel(name, other);
	if (*other)
		add_finding(checkup, FIP_ERROR, "module-other-kernel", name,
			    "not loaded; it was built for another kernel, %s, but not for this one, %s",
			    other, release);
	else
		add_finding(checkup, FIP_ERROR, "module-missing", name,
			    "not loaded, and not installed for this kernel, %s", release);
	advise_building(checkup, release);
	warn_of_signing(checkup);
	return true;
}

static void explain_absence(struct checkup *checkup, const char *name)
{
	struct module_file file, core;

	if (find_obstacle(checkup, name, &file) ||
	    (!module_is_loaded(CORE_MODULE) && find_obstacle(checkup, CORE_MODULE, &core)))
		return;
	add_finding(checkup, FIP_ERROR, "module-not-loaded", name, "installed, but not loaded");
	if (module_is_blacklisted(name))
		advise(checkup, "It is blacklisted, in /etc/modprobe.d or on the kernel's command "
		       "line, so it never loads by itself.");
	advise(checkup, "Loading it binds and resets the cards that it knows, which opens their "
	       "outputs.");
	suggest_as_root(checkup, "modprobe %s", name);
}

static void advise_reloading(struct checkup *checkup)
{
	advise(checkup, "Reboot. Or unload all fip modules and load them again, which opens "
	       "the outputs and stops the buses.");
}

static void examine_version(struct checkup *checkup, const char *name,
			    const struct module_file *file)
{
	char version[FIELD_SIZE], srcversion[FIELD_SIZE];

	read_line(version, sizeof(version), "/sys/module/%s/version", name);
	read_line(srcversion, sizeof(srcversion), "/sys/module/%s/srcversion", name);
	if (strcmp(version, FIP_VERSION) != 0) {
		add_finding(checkup, FIP_WARNING, "version", name,
			    "the loaded module is version %s, and fipctl is " FIP_VERSION,
			    *version ? version : "unknown");
		if (!strcmp(file->version, FIP_VERSION))
			advise(checkup, "The installed module matches.");
		else
			advise(checkup, "Each has only the features that the other knows. Install "
			       "the same release of " DKMS_PACKAGE " and fipctl.");
		advise_reloading(checkup);
	} else if (*file->path && strcmp(srcversion, file->srcversion) != 0) {
		add_finding(checkup, FIP_WARNING, "version", name,
			    "the loaded module is not the installed one, %s", file->path);
		advise_reloading(checkup);
	}
}

/* After a kernel update, there is still time to notice. */
static void examine_next_kernel(struct checkup *checkup, const char *name)
{
	struct module_file file;
	char newest[FIELD_SIZE];

	find_newest_kernel(NULL, newest);
	if (strverscmp(newest, running_release()) <= 0 || find_module_file(newest, name, &file))
		return;
	add_finding(checkup, FIP_WARNING, "module-next-kernel", newest,
		    "this newer kernel lacks fipstack's modules, so the boards are gone once it boots");
	advise_building(checkup, newest);
}

bool module_is_loaded(const char *name)
{
	char state[FIELD_SIZE];

	return read_line(state, sizeof(state), "/sys/module/%s/initstate", name);
}

void examine_module(struct checkup *checkup, const char *name)
{
	struct module_file file;

	if (!kmod_is_installed()) {
		add_not_checked(checkup, "the modules", "kmod's modinfo and modprobe are missing");
		return;
	}
	if (!module_is_loaded(name)) {
		explain_absence(checkup, name);
		return;
	}
	if (find_module_file(running_release(), name, &file))
		examine_next_kernel(checkup, name);
	examine_version(checkup, name, &file);
}

void examine_library(struct checkup *checkup)
{
	if (!strcmp(fip_version(), FIP_VERSION))
		return;
	add_finding(checkup, FIP_WARNING, "version", "libfip",
		    "the library is version %s, and fipctl is " FIP_VERSION, fip_version());
	advise(checkup, "Install the same release of libfip1 and fipctl, and remove any other "
	       "copy of libfip.so.1; 'ldd' shows which one fipctl uses.");
}
