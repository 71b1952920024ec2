# SPDX-License-Identifier: GPL-2.0-only

fip_root := $(src)
include $(src)/drivers/compat/features.mk

subdir-ccflags-y += -I$(src)/uapi -I$(src)/drivers/core -I$(src)/drivers/compat $(fip_features)

obj-m += $(patsubst $(src)/%Kbuild,%,$(wildcard $(src)/drivers/*/Kbuild))
