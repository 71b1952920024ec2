# SPDX-License-Identifier: GPL-2.0-only

fip_version := 0.2.0
fip_root := $(src)
include $(src)/drivers/compat/features.mk

subdir-ccflags-y += -I$(src)/uapi -I$(src)/drivers/core -I$(src)/drivers/core/pci
subdir-ccflags-y += -I$(src)/drivers/compat $(fip_features)
subdir-ccflags-y += -DFIP_VERSION=\"$(fip_version)\"

# FIP_DRIVERS names the folders of drivers/ to build beside the core. By default, all.
fip_kbuilds := $(wildcard $(patsubst %,$(src)/drivers/%/Kbuild,core $(or $(FIP_DRIVERS),*)))
obj-m += $(sort $(fip_kbuilds:$(src)/%Kbuild=%))
