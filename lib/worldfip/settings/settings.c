// SPDX-License-Identifier: LGPL-2.1-or-later
/* Reads the WorldFIP sections in turn, and releases what was read. */
#include <stdlib.h>
#include <string.h>

#include "device/error.h"
#include "worldfip/settings/reader.h"

struct fip_ini_section *fip_settings_single(struct settings_reader *reader, const char *type,
					    const struct fip_key *keys, void *settings)
{
	struct fip_ini_section *section = fip_ini_single(reader->ini, type);

	reader->settings->present |= !!section;
	fip_keys_read(keys, section, settings);
	return section;
}

void *fip_settings_array(struct settings_reader *reader, const char *type, size_t element_size)
{
	struct fip_ini_section *section;
	size_t count = 0;
	void *array;

	fip_ini_for_each(section, reader->ini, type)
		count++;
	reader->settings->present |= count > 0;
	array = calloc(count + 1, element_size);
	reader->out_of_memory |= !array;
	return array;
}

const char *fip_settings_name(struct fip_ini_section *section)
{
	if (!*section->name)
		fip_ini_error(section, NULL, "this section needs a name, as in [%s NAME]",
			      section->type);
	return section->name;
}

const char *fip_settings_format(struct settings_reader *reader, struct fip_ini_section *section,
				uint32_t *size)
{
	const char *text = fip_ini_string(section, "format");
	struct fip_format *format;
	int error;

	*size = 0;
	if (!text)
		return NULL;
	error = fip_format_parse(text, &format);
	if (error) {
		reader->out_of_memory |= error == -ENOMEM;
		fip_ini_error(section, "format", "%s", fip_last_error());
		return NULL;
	}
	*size = fip_format_size(format);
	fip_format_free(format);
	return text;
}

char *fip_settings_next_item(struct settings_reader *reader, const char *list, size_t *position)
{
	const char *start = list + *position + strspn(list + *position, ", \t");
	size_t length = strcspn(start, ", \t");
	char *item;

	if (!length)
		return NULL;
	*position = start + length - list;
	item = strndup(start, length);
	reader->out_of_memory |= !item;
	return item;
}

int fip_worldfip_settings_read(struct fip_ini *ini, unsigned int flags,
			       struct fip_worldfip_settings *settings)
{
	static void (*const steps[])(struct settings_reader *reader) = {
		fip_settings_read_network,
		fip_settings_read_station,
		fip_settings_read_remotes,
		fip_settings_read_variables,
		fip_settings_read_messages,
		fip_settings_read_lists,
		fip_settings_read_arbiter,
	};
	struct settings_reader reader = { .ini = ini, .flags = flags, .settings = settings };

	*settings = (struct fip_worldfip_settings){ .path = ini->path };
	for (size_t i = 0; i < ARRAY_SIZE(steps) && !reader.out_of_memory; i++)
		steps[i](&reader);
	settings->microfip.section = fip_settings_single(&reader, "microfip", fip_microfip_keys,
							 &settings->microfip);
	settings->is_for_microfip = !(flags & FIP_CONFIG_FOR_MASTER) && !settings->is_whole_bus;

	free(reader.variable_by_id);
	free(reader.variables_by_name);
	return reader.out_of_memory ? fip_fail_no_memory() : 0;
}

void fip_worldfip_settings_release(struct fip_worldfip_settings *settings)
{
	free(settings->arbiter.programs[0]);
	free(settings->arbiter.programs[1]);
	free(settings->remotes);
	free(settings->variables);
	free(settings->messages);
	free(settings->lists);
	memset(settings, 0, sizeof(*settings));
}
