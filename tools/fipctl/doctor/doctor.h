/* SPDX-License-Identifier: GPL-2.0-or-later */
/* fipctl doctor. Every check only looks: it loads no module and opens no device to write. */
#ifndef FIPCTL_DOCTOR_H
#define FIPCTL_DOCTOR_H

#include "kinds.h"

#define CORE_MODULE	"fip_core"
#define DKMS_PACKAGE	"fipstack-dkms"

struct checkup {
	json_object *findings;
	json_object *not_checked;
	int64_t timeout_ns;	/* --timeout, or FIP_FOREVER */
	int64_t began_ns;	/* when the devices began to be watched */
	const struct fip_inventory *at_start;	/* their counters at that time */
};

/* findings.c */

/* @check is one of the names in fipctl(1). Equal findings are printed once. */
void add_finding(struct checkup *checkup, enum fip_severity severity, const char *check,
		 const char *subject, const char *format, ...) __printf(5, 6);
/* These add to the latest finding. */
void advise(struct checkup *checkup, const char *format, ...) __printf(2, 3);
void suggest(struct checkup *checkup, const char *format, ...) __printf(2, 3);
#define suggest_as_root(checkup, format, ...) \
	suggest(checkup, "%s" format, root_prefix(), ##__VA_ARGS__)
const char *root_prefix(void);

void add_not_checked(struct checkup *checkup, const char *subject, const char *format, ...)
		     __printf(3, 4);
/* Prints and releases them, and returns the exit status. */
int print_findings(const struct invocation *call, struct checkup *checkup);

/* cards.c */
void examine_cards(struct checkup *checkup);

/* kernel_log.c */

/* Why @module's latest probe of a card failed. Returns 1, 0 or -errno. */
int find_probe_failure(const char *module, const char *address, char *reason, size_t size);
void examine_pulled_cards(struct checkup *checkup);

/* module_files.c */
#define MODULES		"/lib/modules/"
#define FIELD_SIZE	128

/* A module as modprobe would find it. A field that it lacks is empty. */
struct module_file {
	char path[PATH_MAX];
	char release[FIELD_SIZE];
	char version[FIELD_SIZE];
	char srcversion[FIELD_SIZE];
	char signer[FIELD_SIZE];
};

/* Without kmod's programs, the other two find nothing. */
bool kmod_is_installed(void);
bool module_is_blacklisted(const char *name);
bool find_module_file(const char *release, const char *name, struct module_file *file);

/* modules.c */
bool module_is_loaded(const char *name);
void examine_module(struct checkup *checkup, const char *name);
void examine_library(struct checkup *checkup);

/* signatures.c: true if the kernel would refuse a module of @signer, which may be "". */
bool examine_signature(struct checkup *checkup, const char *name, const char *path,
		       const char *signer);
/* Adds to the advice for a module that has yet to be built, if it will need a signature. */
void warn_of_signing(struct checkup *checkup);

/* access.c: true if the device can be read. */
bool examine_access(struct checkup *checkup, const char *device);

/* devices.c */
void examine_devices(struct checkup *checkup);

/* interrupts.c: @before is from the start of the watch. */
void examine_interrupts(struct checkup *checkup, const struct fip_inventory *before);

/* A bus that is silent for so long is taken to be so. */
#define WATCH_NS	NSEC_PER_SEC

/* What is left of watching for @usual_ns, or for --timeout. */
int64_t watch_left(const struct checkup *checkup, int64_t usual_ns);
void watch_for(int64_t ns);

/* How far a device's counter has risen between the start of the watch and @now. */
uint64_t counter_rise(const struct checkup *checkup, const struct fip_inventory *now,
		      const char *device, const char *counter);

/**
 * struct board_checks - what there is to find out about one kind of device
 * @event_types: to subscribe to, on all devices before any is examined
 * @examine: for a device that has not failed. Returns 0 or a library call's error
 * @explain_failure: optional; for one that has. Returns false if it cannot
 * @guess: optional; if the card in @slot, which no driver knows, may be of this
 *         kind, the words that follow "which" in the finding. Otherwise NULL
 * @interrupt_advice: optional; what else to say when its interrupts do not arrive
 */
struct board_checks {
	uint64_t event_types;
	int (*examine)(struct checkup *checkup, struct fip_device *device);
	bool (*explain_failure)(struct checkup *checkup, struct fip_device *device);
	const char *(*guess)(const struct fip_slot *slot);
	const char *interrupt_advice;
};

/* The @interrupt_advice for a chip behind a bridge, which cannot keep data until it is polled. */
#define CARRIER_INTERRUPT_ADVICE \
	"Until then data can be lost. A carrier with a bridge may need gate_bar, gate_offset " \
	"and gate_mask in " FIP_SLOTS_FILE "."

#endif
