# SPDX-License-Identifier: GPL-2.0-or-later

fiplab = declare_dependency(link_args: [
  '-L' + meson.current_source_dir(), '-lfiplab', '-Wl,-rpath,$ORIGIN',
  '-Wl,--wrap=v9fs_co_readdir_many',
])
specific_ss.add(when: 'CONFIG_PCI', if_true: [
  files('card.c', 'cpu-time.c', 'labctl.c', 'listing.c', 'rig.c', 'sleep.c'), fiplab,
])
