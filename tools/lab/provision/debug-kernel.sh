# shellcheck shell=bash
# Build Debian's 6.12 source with debug.config. The result has the layout of
# the unpacked kernels; it needs no modules to boot.

debug_config=${BASH_SOURCE[0]%/*}/debug.config

build_debug_kernel()
{
	unset MAKEFLAGS MFLAGS MAKELEVEL CC CFLAGS CPPFLAGS LDFLAGS
	say "building the debug kernel (about ten minutes, once)"
	unpack_kernel_source build --exclude={drivers/gpu/drm/amd/include,boot/dts}
	configure_kernel "$debug_config"
	quietly build.log make -C build -j"$(nproc)" vmlinux modules
	quietly install.log make -C build INSTALL_MOD_PATH="$PWD/root" modules_install
	cp build/vmlinux .
	find build -name '*.[oa]' -not -path 'build/scripts/*' -delete
	mkdir boot
	ln -s root/lib/modules modules
	cp "$debug_config" .
	say "the debug kernel is ready"
}

provide_debug_kernel()
{
	# shellcheck disable=SC2154 # common.sh sets it
	local dir=$cache/kernel-debug

	cmp -s "$debug_config" "$dir/debug.config" || rm -f "$dir/.done"
	once kernel-debug build_debug_kernel
}
