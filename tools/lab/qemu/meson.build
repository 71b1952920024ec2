# SPDX-License-Identifier: GPL-2.0-or-later

fiplab = declare_dependency(link_args: [
  '-L' + meson.current_source_dir(), '-lfiplab', '-Wl,-rpath,$ORIGIN',
])
softmmu_ss.add(when: 'CONFIG_PCI', if_true: [files('rig.c', 'card.c', 'labctl.c'), fiplab])
specific_ss.add(when: 'CONFIG_PCI', if_true: files('cpu-time.c', 'sleep.c'))
