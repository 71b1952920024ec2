# SPDX-License-Identifier: GPL-2.0-or-later
# The devices in the lab's QEMU, beside ours. Set-up leaves out the options that a QEMU lacks.
CONFIG_I440FX=y
CONFIG_HPET=y
CONFIG_PCI_BRIDGE=y
CONFIG_SERIAL_ISA=y
CONFIG_VIRTIO_PCI=y
CONFIG_VIRTIO_9P=y
CONFIG_VIRTIO_SERIAL=y
# For virtual machines that boot from a disk of their own
CONFIG_VIRTIO_BLK=y
CONFIG_VIRTIO_NET=y
CONFIG_VIRTIO_RNG=y
