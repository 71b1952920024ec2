// SPDX-License-Identifier: GPL-2.0-or-later
/* The guest's files: the host's, under a layer in memory that takes the writes. */
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "device/macros.h"
#include "guest/guest.h"

#define NINEP_OPTIONS	"trans=virtio,version=9p2000.L,msize=262144,"

static void make_directory(const char *path)
{
	if (mkdir(path, 0755) && errno != EEXIST)
		die(path);
}

static void mount_at(const char *target, const char *source, const char *type,
		     unsigned long flags, const char *options)
{
	make_directory(target);
	if (mount(source, target, type, flags, options))
		die(target);
}

void load_boot_modules(void)
{
	glob_t modules;
	size_t i;

	mount_at("/dev", "devtmpfs", "devtmpfs", 0, NULL);
	mount_at("/sys", "sysfs", "sysfs", 0, NULL);

	glob("/boot/*.ko", 0, NULL, &modules);
	for (i = 0; i < modules.gl_pathc; i++) {
		int fd = open(modules.gl_pathv[i], O_RDONLY);

		if (fd < 0 || syscall(SYS_finit_module, fd, "", 0))
			die(modules.gl_pathv[i]);
		close(fd);
	}
	globfree(&modules);
}

static void switch_root(void)
{
	mount_at("/host", "host", "9p", MS_RDONLY, NINEP_OPTIONS "cache=loose");
	mount_at("/memory", "tmpfs", "tmpfs", 0, "mode=755");
	make_directory("/memory/upper");
	make_directory("/memory/work");
	mount_at("/guest", "overlay", "overlay", MS_NOATIME,
		 "lowerdir=/host,upperdir=/memory/upper,workdir=/memory/work");
	mount_at("/guest/dev", "/dev", NULL, MS_MOVE, NULL);
	mount_at("/guest/sys", "/sys", NULL, MS_MOVE, NULL);

	/* Moved over the old root, or the kernel would refuse user namespaces as in a chroot. */
	if (chdir("/guest") || mount(".", "/", NULL, MS_MOVE, NULL) || chroot("."))
		die("switching to the host's files");
}

static void mount_kernel_filesystems(void)
{
	static const char *const links[][2] = {
		{ "/proc/self/fd", "/dev/fd" },
		{ "/proc/self/fd/0", "/dev/stdin" },
		{ "/proc/self/fd/1", "/dev/stdout" },
		{ "/proc/self/fd/2", "/dev/stderr" },
	};
	size_t i;

	mount_at("/proc", "proc", "proc", 0, NULL);
	mount_at("/run", "tmpfs", "tmpfs", 0, "mode=755");
	mount_at("/run/tmp", "tmpfs", "tmpfs", 0, NULL);
	mount_at("/dev/shm", "tmpfs", "tmpfs", 0, NULL);
	mount_at("/dev/pts", "devpts", "devpts", 0, "ptmxmode=666");
	mount_at("/sys/kernel/debug", "debugfs", "debugfs", 0, NULL);
	mount_at("/sys/kernel/tracing", "tracefs", "tracefs", 0, NULL);
	for (i = 0; i < ARRAY_SIZE(links); i++)
		if (symlink(links[i][0], links[i][1]))
			die(links[i][1]);
}

/* Opening a file to write makes overlayfs copy it into memory. */
static void preload(const char *list_path)
{
	FILE *list = fopen(list_path, "re");
	char path[PATH_MAX];

	if (!list)
		die(list_path);
	while (fgets(path, sizeof(path), list)) {
		int fd;

		path[strcspn(path, "\n")] = '\0';
		fd = open(path, O_WRONLY);
		/* A library that the host has upgraded since only loads more slowly. */
		if (fd >= 0)
			close(fd);
	}
	fclose(list);
}

void enter_host_tree(const struct job *job)
{
	switch_root();
	mount_kernel_filesystems();
	mount_at("/lib/modules", job->modules_directory, NULL, MS_BIND, NULL);
	/*
	 * Files can be mapped only with a cache. Without directio, newer kernels hold writes back
	 * in it too, and lose one if a stat() meanwhile fetches the file's size from the host.
	 */
	mount_at(job->out_directory, "out", "9p", 0, NINEP_OPTIONS "cache=mmap,directio");
	preload(job->preload_list);
	if (chdir(job->directory))
		die(job->directory);
}
