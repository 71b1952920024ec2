# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# Prepare Debian's 6.12 source for building modules for 32-bit PowerPC, which is big-endian too.

prepare_powerpc_kernel()
{
	local cross=(ARCH=powerpc CROSS_COMPILE=powerpc-linux-gnu-)

	unset MAKEFLAGS MFLAGS MAKELEVEL CC CFLAGS CPPFLAGS LDFLAGS
	say "preparing Linux's source for PowerPC (about a minute, once)"
	unpack_kernel_source build --exclude={'drivers/*.[ch]','*.rst','*.yaml','boot/dts/*.dts*'}
	printf 'CONFIG_%s=y\n' PPC_BOOK3S_32 PPC_CHRP CPU_BIG_ENDIAN SMP MODULES MODULE_UNLOAD PCI \
		NET INET GPIOLIB HWMON FTRACE ENABLE_DEFAULT_TRACERS PM >powerpc.config
	configure_kernel "$PWD/powerpc.config" "${cross[@]}"
	# Every module is linked with that object.
	quietly prepare.log make -C build -j"$(nproc)" "${cross[@]}" modules_prepare \
		arch/powerpc/lib/crtsavres.o
	touch build/Module.symvers
}
