// SPDX-License-Identifier: LGPL-2.1-or-later
/* A configuration file: the sections of each kind of device go to its schema. */
#include <stdlib.h>
#include <string.h>

#include "config/config.h"
#include "device/array.h"
#include "device/error.h"
#include "device/kinds.h"

/* What the schema of one kind has read. */
struct config_part {
	const struct fip_kind_descriptor *kind;
	void *settings;
};

struct fip_config {
	char *name;
	struct fip_ini *ini;	/* the settings may point into it */
	struct config_part *parts;
	size_t num_parts;
};

static int read_part(struct fip_config *config, const struct fip_kind_descriptor *kind,
		     struct fip_ini *ini, unsigned int flags)
{
	struct config_part *part = fip_array_append(config->parts, config->num_parts);

	if (!part)
		return fip_fail_no_memory();
	part->kind = kind;
	return kind->schema->read(ini, flags, &part->settings);
}

static int read_sections(struct fip_config *config, struct fip_ini *ini, unsigned int flags)
{
	size_t errors_before = fip_problems_errors(ini->problems);
	bool is_empty = true;
	int err;

	fip_for_each_kind(kind) {
		err = kind->schema ? read_part(config, kind, ini, flags) : 0;
		if (err)
			return err;
		is_empty &= !fip_config_has(config, kind->id);
	}
	fip_ini_check_unused(ini);
	if (is_empty && fip_problems_errors(ini->problems) == errors_before)
		fip_problems_add(ini->problems, FIP_ERROR, ini->path, 0,
				 "the file configures nothing; it has no section for any board");
	return 0;
}

static bool is_fipdesigner_file(const char *name)
{
	const char *extension = strrchr(name, '.');

	return extension && !strcasecmp(extension, ".cnf");
}

/* Reads the file @name unless @data is given. */
static int read_file(struct fip_config *config, const void *data, size_t size, unsigned int flags,
		     struct fip_problems *problems)
{
	size_t errors_before = fip_problems_errors(problems);
	struct fip_ini *ini = NULL;
	int err = 0;

	if (is_fipdesigner_file(config->name))
		fip_problems_add(problems, FIP_ERROR, config->name, 0,
				 "FipDesigner's .cnf format is unpublished and cannot be read; copy the settings from its panels into an INI file, as Documentation/fipdesigner.md shows");
	else if (data)
		ini = fip_ini_parse(config->name, data, size, problems);
	else
		ini = fip_ini_load(config->name, problems);

	if (ini)
		err = read_sections(config, ini, flags);
	config->ini = ini;
	if (!err && fip_problems_errors(problems) > errors_before)
		err = fip_problems_fail(problems, config->name);
	return err;
}

static int create(const char *name, const void *data, size_t size, unsigned int flags,
		  struct fip_problems *problems, struct fip_config **result)
{
	struct fip_problems *own_problems = NULL;
	struct fip_config *config;
	int err;

	if (flags & ~FIP_CONFIG_FOR_MASTER)
		return fip_fail(-EINVAL, "%s: unknown flags %#x", name, flags);
	config = calloc(1, sizeof(*config));
	if (config)
		config->name = strdup(name);
	if (!config || !config->name || (!problems && fip_problems_new(&own_problems)))
		err = fip_fail_no_memory();
	else
		err = read_file(config, data, size, flags, problems ?: own_problems);

	fip_problems_free(own_problems);
	if (err)
		fip_config_free(config);
	else
		*result = config;
	return err;
}

int fip_config_load(const char *path, unsigned int flags, struct fip_problems *problems,
		    struct fip_config **config)
{
	return create(path, NULL, 0, flags, problems, config);
}

int fip_config_parse(const char *name, const void *data, size_t size, unsigned int flags,
		     struct fip_problems *problems, struct fip_config **config)
{
	return create(name, size ? data : "", size, flags, problems, config);
}

void fip_config_free(struct fip_config *config)
{
	if (!config)
		return;
	for (size_t i = 0; i < config->num_parts; i++)
		if (config->parts[i].settings)
			config->parts[i].kind->schema->free(config->parts[i].settings);
	free(config->parts);
	fip_ini_free(config->ini);
	free(config->name);
	free(config);
}

const void *fip_config_settings(const struct fip_config *config, enum fip_kind kind)
{
	for (size_t i = 0; i < config->num_parts; i++)
		if (config->parts[i].kind->id == kind)
			return config->parts[i].settings;
	return NULL;
}

bool fip_config_has(const struct fip_config *config, enum fip_kind kind)
{
	return fip_config_settings(config, kind);
}

const char *fip_config_name_of(const struct fip_config *config, enum fip_kind kind,
			       unsigned int number)
{
	const void *settings = fip_config_settings(config, kind);
	const struct fip_config_schema *schema = settings ? fip_kind_with_id(kind)->schema : NULL;

	return schema && schema->name_of ? schema->name_of(settings, number) : NULL;
}

/* NULL stands for -EOPNOTSUPP, whose message is set. */
static const struct fip_config_schema *schema_of(const struct fip_device *device)
{
	const struct fip_kind_descriptor *kind = fip_kind_with_id(fip_device_kind(device));

	if (!kind)
		fip_set_error("%s: libfip %s is too old to know devices of kind %u",
			      fip_device_name(device), fip_version(), fip_device_kind(device));
	else if (!kind->schema)
		fip_set_error("%s: devices of kind %s have no settings", fip_device_name(device),
			      kind->name);
	return kind ? kind->schema : NULL;
}

int fip_config_apply(struct fip_device *device, const struct fip_config *config)
{
	const struct fip_config_schema *schema = schema_of(device);
	enum fip_kind kind = fip_device_kind(device);
	const void *settings = fip_config_settings(config, kind);

	if (!schema)
		return -EOPNOTSUPP;
	if (!settings)
		return fip_fail(-EINVAL, "%s has no section for %s, whose kind is %s", config->name,
				fip_device_name(device), fip_kind_name(kind));
	return schema->apply(device, settings);
}

int fip_config_show(struct fip_device *device, char **text)
{
	const struct fip_config_schema *schema = schema_of(device);
	char *buffer = NULL;
	size_t size;
	FILE *out;
	int err;

	if (!schema)
		return -EOPNOTSUPP;
	out = open_memstream(&buffer, &size);
	if (!out)
		return fip_fail_no_memory();
	fprintf(out, "[file]\nversion = %d\n\n", FIP_INI_VERSION);
	err = schema->show(device, out);
	if ((ferror(out) | fclose(out)) && !err)
		err = fip_fail_no_memory();
	if (err)
		free(buffer);
	else
		*text = buffer;
	return err;
}
