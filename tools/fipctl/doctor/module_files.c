// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Installed modules, through libkmod. It is loaded on demand, since it brings
 * in libcrypto, which would slow the start of every other command.
 */
#include <dlfcn.h>
#include <libkmod.h>
#include <string.h>
#include <unistd.h>

#include "doctor.h"

#define FIND(library, name)	((kmod.name = dlsym(library, "kmod_" #name)) != NULL)

static struct {
	typeof(kmod_config_get_blacklists) *config_get_blacklists;
	typeof(kmod_config_iter_free_iter) *config_iter_free_iter;
	typeof(kmod_config_iter_get_key) *config_iter_get_key;
	typeof(kmod_config_iter_next) *config_iter_next;
	typeof(kmod_list_next) *list_next;
	typeof(kmod_module_get_info) *module_get_info;
	typeof(kmod_module_get_path) *module_get_path;
	typeof(kmod_module_info_free_list) *module_info_free_list;
	typeof(kmod_module_info_get_key) *module_info_get_key;
	typeof(kmod_module_info_get_value) *module_info_get_value;
	typeof(kmod_module_new_from_name) *module_new_from_name;
	typeof(kmod_module_unref) *module_unref;
	typeof(kmod_new) *new;
	typeof(kmod_set_log_priority) *set_log_priority;
	typeof(kmod_unref) *unref;
} kmod;

bool load_libkmod(void)
{
	static bool is_loaded;
	void *library;

	if (is_loaded)
		return true;
	library = dlopen("libkmod.so.2", RTLD_LAZY);
	is_loaded = library &&
		    FIND(library, config_get_blacklists) &&
		    FIND(library, config_iter_free_iter) &&
		    FIND(library, config_iter_get_key) &&
		    FIND(library, config_iter_next) &&
		    FIND(library, list_next) &&
		    FIND(library, module_get_info) &&
		    FIND(library, module_get_path) &&
		    FIND(library, module_info_free_list) &&
		    FIND(library, module_info_get_key) &&
		    FIND(library, module_info_get_value) &&
		    FIND(library, module_new_from_name) &&
		    FIND(library, module_unref) &&
		    FIND(library, new) &&
		    FIND(library, set_log_priority) &&
		    FIND(library, unref);
	return is_loaded;
}

static void read_fields(struct kmod_module *module, struct module_file *file)
{
	struct kmod_list *fields = NULL, *entry;

	kmod.module_get_info(module, &fields);
	for (entry = fields; entry; entry = kmod.list_next(fields, entry)) {
		const char *key = kmod.module_info_get_key(entry);
		char *field = !strcmp(key, "vermagic") ? file->release :
			      !strcmp(key, "version") ? file->version :
			      !strcmp(key, "srcversion") ? file->srcversion :
			      !strcmp(key, "signer") ? file->signer : NULL;

		if (field)
			snprintf(field, FIELD_SIZE, "%s", kmod.module_info_get_value(entry) ?: "");
	}
	kmod.module_info_free_list(fields);
	file->release[strcspn(file->release, " ")] = '\0';
}

static bool is_blacklisted(struct kmod_ctx *context, const char *name)
{
	struct kmod_config_iter *entry = kmod.config_get_blacklists(context);
	bool found = false;

	while (!found && kmod.config_iter_next(entry))
		found = !strcmp(kmod.config_iter_get_key(entry), name);
	kmod.config_iter_free_iter(entry);
	return found;
}

bool find_module_file(const char *release, const char *name, struct module_file *file)
{
	struct kmod_module *module;
	char directory[PATH_MAX];
	struct kmod_ctx *context;
	const char *path;

	memset(file, 0, sizeof(*file));
	snprintf(directory, sizeof(directory), MODULES "%s", release);
	context = kmod.new(directory, NULL);
	if (!context)
		return false;
	kmod.set_log_priority(context, 0);
	if (!kmod.module_new_from_name(context, name, &module)) {
		path = kmod.module_get_path(module);
		if (path && !access(path, F_OK)) {
			snprintf(file->path, sizeof(file->path), "%s", path);
			read_fields(module, file);
			file->is_blacklisted = is_blacklisted(context, name);
		}
		kmod.module_unref(module);
	}
	kmod.unref(context);
	return *file->path;
}
