/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Configuration files, and the problems found in files. Part of <fip.h>. */
#ifndef FIP_CONFIG_H
#define FIP_CONFIG_H

struct fip_config;
struct fip_problems;

enum fip_severity {
	FIP_WARNING,
	FIP_ERROR,
};

struct fip_problem {
	enum fip_severity severity;
	unsigned int line;	/* 0 if it concerns the whole file */
	const char *file;
	const char *message;	/* the cause and, where there is one, the remedy */
};

/* An empty list, for the functions that read files to add to. */
int fip_problems_new(struct fip_problems **problems);
void fip_problems_free(struct fip_problems *problems);
size_t fip_problems_errors(const struct fip_problems *problems);

/* In order of line within each file; NULL past the last. It belongs to the list. */
const struct fip_problem *fip_problems_get(const struct fip_problems *problems, size_t index);

/* For fip_config_load(): check WorldFIP sections for a general station, not for MICROFIP. */
#define FIP_CONFIG_FOR_MASTER	0x1

/*
 * Reads and checks a whole file, which needs no device. Gives -EINVAL if it has
 * errors. They are all added to @problems, unless that is NULL; the first is
 * also in fip_last_error().
 */
int fip_config_load(const char *path, unsigned int flags, struct fip_problems *problems,
		    struct fip_config **config);
/* The same from memory. @name stands for the file in messages. */
int fip_config_parse(const char *name, const void *data, size_t size, unsigned int flags,
		     struct fip_problems *problems, struct fip_config **config);
void fip_config_free(struct fip_config *config);

/* Whether the file has sections for this kind of device. It may serve several kinds. */
bool fip_config_has(const struct fip_config *config, enum fip_kind kind);

/* The name in @config of a WorldFIP identifier or of a channel's number, or NULL. */
const char *fip_config_name_of(const struct fip_config *config, enum fip_kind kind,
			       unsigned int number);

/*
 * Makes fip_config_apply() give a WorldFIP card the part of [remote @name], in a description of a
 * bus. Load that with FIP_CONFIG_FOR_MASTER, in case it also has a [station] that is no card.
 * Gives -ENOENT if there is no such station, and -EINVAL if its type is not "card". A @name of
 * NULL chooses nothing, and gives -EINVAL if the file cannot be applied without a choice.
 */
int fip_config_choose_station(struct fip_config *config, const char *name);

/* Configures and starts @device, whole or not at all. Blocks while the board works. */
int fip_config_apply(struct fip_device *device, const struct fip_config *config);

/* The device's present configuration, as a file that can be applied. free() @text. */
int fip_config_show(struct fip_device *device, char **text);

#endif
