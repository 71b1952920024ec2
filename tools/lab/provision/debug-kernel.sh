# shellcheck shell=bash
# Build Debian's 6.12 source with debug.config. The result has the layout of
# the unpacked kernels; it needs no modules to boot.

debug_config=${BASH_SOURCE[0]%/*}/debug.config

debug_recipe()
{
	cat "$debug_config" "${BASH_SOURCE[0]}"
}

# Checking every access of the whole kernel makes it slow to build and to run.
# Our modules get the checks, and so do the parts to which they hand their memory.
choose_sanitized_parts()
{
	local folder

	export KASAN_SANITIZE=n UBSAN_SANITIZE=n
	for folder in kernel/irq drivers/{gpio,hwmon} net/netlink; do
		echo 'KASAN_SANITIZE := y' >>"build/$folder/Makefile"
	done
	printf 'KASAN_SANITIZE_%s.o := y\n' workqueue kthread >>build/kernel/Makefile
	printf 'KASAN_SANITIZE_%s.o := y\n' timer hrtimer >>build/kernel/time/Makefile
	printf 'KASAN_SANITIZE_%s.o := y\n' mutex rwsem spinlock_debug >>build/kernel/locking/Makefile
	printf 'KASAN_SANITIZE_%s.o := y\n' kfifo kobject list_debug string usercopy vsprintf \
		>>build/lib/Makefile
	printf 'KASAN_SANITIZE_%s.o := y\n' core devres >>build/drivers/base/Makefile
	printf 'KASAN_SANITIZE_%s.o := y\n' dev skbuff >>build/net/core/Makefile
}

build_debug_kernel()
{
	unset MAKEFLAGS MFLAGS MAKELEVEL CC CFLAGS CPPFLAGS LDFLAGS
	say "building the debug kernel (about eight minutes, once)"
	unpack_kernel_source build --exclude={drivers/gpu/drm/amd/include,boot/dts}
	configure_kernel "$debug_config"
	choose_sanitized_parts
	quietly build.log make -C build -j"$(nproc)" vmlinux modules
	quietly install.log make -C build INSTALL_MOD_PATH="$PWD/root" modules_install
	cp build/vmlinux .
	find build -name '*.[oa]' -not -path 'build/scripts/*' -delete
	mkdir boot
	ln -s root/lib/modules modules
	debug_recipe >recipe
	say "the debug kernel is ready"
}

provide_debug_kernel()
{
	# shellcheck disable=SC2154 # common.sh sets it
	local dir=$cache/kernel-debug

	debug_recipe | cmp -s - "$dir/recipe" || rm -f "$dir/.done"
	once kernel-debug build_debug_kernel
}
