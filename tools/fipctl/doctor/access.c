// SPDX-License-Identifier: GPL-2.0-or-later
/* Why this user may not use a device. */
#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <pwd.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "doctor.h"

#define NODES		"/dev/fip"
#define GROUP		"fip"
#define GROUP_MAY_USE	0060

static bool may(const char *path, int mode)
{
	return !faccessat(AT_FDCWD, path, mode, AT_EACCESS);
}

static bool is_listed_in(const struct group *group, const char *user)
{
	char *const *member = group->gr_mem;

	while (*member && strcmp(*member, user) != 0)
		member++;
	return *member;
}

static void examine_membership(struct checkup *checkup, const struct group *group)
{
	const struct passwd *account = getpwuid(geteuid());
	const char *user = account ? account->pw_name : "USER";

	if (group && (getegid() == group->gr_gid || group_member(group->gr_gid)))
		return;
	if (group && is_listed_in(group, user)) {
		add_finding(checkup, FIP_ERROR, "permission-session", user,
			    "this session began before you joined the group " GROUP);
		advise(checkup, "Log out and in again, or run 'newgrp " GROUP "'.");
		return;
	}
	add_finding(checkup, FIP_ERROR, "permission-group", user,
		    "you have no permission to use the devices, not being in the group " GROUP);
	advise(checkup, "Its members can switch outputs and use the buses. Join it, then log out "
	       "and in again.");
	if (!group)
		suggest_as_root(checkup, "groupadd --system " GROUP);
	suggest_as_root(checkup, "usermod --append --groups " GROUP " %s", user);
}

static void report_node(struct checkup *checkup)
{
	add_finding(checkup, FIP_ERROR, "permission-node", NODES,
		    "the group " GROUP " has no permission to read and write the devices");
	advise(checkup, "The udev rule 70-fipstack.rules, which comes with fipctl, gives it that. "
	       "It is missing, or udev read it before the group was made.");
	/* "udevadm control --reload" looks groups up again only if a rules file has changed. */
	suggest_as_root(checkup, "systemctl restart systemd-udevd");
	suggest_as_root(checkup, "udevadm trigger --subsystem-match=fip --subsystem-match=gpio");
}

bool examine_access(struct checkup *checkup, const char *device)
{
	const struct group *group;
	char path[PATH_MAX];
	struct stat node;

	snprintf(path, sizeof(path), NODES "/%s", device);
	if (may(path, R_OK | W_OK))
		return true;
	if (errno == ENOENT) {
		add_finding(checkup, FIP_ERROR, "node-missing", device, "%s does not exist", path);
		advise(checkup, "The kernel makes it where /dev is a devtmpfs. Give a container "
		       "the host's " NODES ".");
		return false;
	}

	group = getgrnam(GROUP);
	examine_membership(checkup, group);
	if (!group || stat(path, &node) || node.st_gid != group->gr_gid ||
	    (node.st_mode & GROUP_MAY_USE) != GROUP_MAY_USE)
		report_node(checkup);
	return may(path, R_OK);
}
