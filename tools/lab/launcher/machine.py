# SPDX-License-Identifier: GPL-2.0-or-later
"""What the virtual machine is made of, and what its first process is told to do."""

import os
import time
from dataclasses import dataclass
from pathlib import Path

from places import BUILD, OUT, SNAPSHOTS, TOP, digest

QEMU = BUILD / "lab/qemu-system-x86_64"
KERNELS = ("6.1", "6.12", "latest", "rt", "debug")
DEFAULT_KERNEL = "6.12"

KERNEL_ARGUMENTS = " ".join([
    "console=ttyS0 loglevel=5 rdinit=/init",
    # Whatever goes wrong ends the machine, with the report on its console.
    "panic=-1 oops=panic panic_on_warn=1 softlockup_panic=1 sysctl.kernel.hung_task_panic=1",
    # These only cost time under emulation.
    "mitigations=off cryptomgr.notests no_timer_check tsc=reliable audit=0",
    # QEMU translates code anew for each address at which it runs. With random addresses that
    # would be half the cost of starting a program.
    "norandmaps",
])
# Asking ACPI for a card's interrupt takes a quarter of a second at each bind and unbind.
# The firmware's own assignment serves as well; the kernel only grumbles about the MP table.
FIRMWARE_ROUTING = " acpi=noirq"
# Poison shows heap memory that is copied out without being filled.
DEBUG_ARGUMENTS = " slab_debug=P,kmalloc-*"

# The date feeds the kernel's random numbers, so a run that is to repeat starts in 2030.
FIXED_DATE = 1893456000

# The guest has its own values for these.
HOST_ONLY_VARIABLES = ("MAKEFLAGS", "MAKELEVEL", "MFLAGS", "LD_PRELOAD", "XDG_RUNTIME_DIR", "TMUX")


def escape(path: Path) -> str:
    return str(path).replace(",", ",,")


@dataclass
class Machine:
    kernel: str
    rig_options: list[str]
    rig_layout: list[str]
    real_time: bool
    on_terminal: bool
    acpi_routing: bool
    repeatable: bool

    @property
    def kernel_directory(self) -> Path:
        return (BUILD / f"lab/kernel-{self.kernel}").resolve()

    @property
    def memory(self) -> str:
        """The search for leaks looks at every page."""
        return "512M" if self.kernel == "debug" else "1G"

    @property
    def kernel_arguments(self) -> str:
        return (KERNEL_ARGUMENTS + ("" if self.acpi_routing else FIRMWARE_ROUTING)
                + (DEBUG_ARGUMENTS if self.kernel == "debug" else ""))

    @property
    def snapshot(self) -> Path:
        """Where the booted machine is kept. Rigs with the same cards share it."""
        files = QEMU, self.kernel_directory / "vmlinux", BUILD / f"lab/initramfs-{self.kernel}"
        build = repr([(file.stat().st_mtime_ns, file.stat().st_size) for file in files])
        options = [option.replace(escape(OUT), "") for option in self.options(0, 0, 0)]
        machine = repr((options, self.rig_layout))
        return SNAPSHOTS / self.kernel / digest(build) / digest(machine)

    def options(self, console: int, control: int, stdin: int) -> list[str]:
        """All but the rig. The arguments are descriptors that QEMU inherits."""
        options = [
            "-nodefaults", "-no-user-config", "-no-reboot", "-display", "none",
            "-machine", "pc,accel=tcg", "-m", self.memory,
            # Otherwise a machine that was stopped to be saved would resume stopped.
            "-global", "migration.store-global-state=off",
            "-kernel", str(self.kernel_directory / "vmlinux"),
            "-initrd", str(BUILD / f"lab/initramfs-{self.kernel}"),
            "-append", self.kernel_arguments,
            "-serial", f"file:/proc/self/fd/{console}",
            "-virtfs", "local,mount_tag=host,path=/,security_model=none,readonly=on,"
                       "multidevs=remap",
            "-virtfs", f"local,mount_tag=out,path={escape(OUT)},security_model=none",
            # The guest's own thread serves its requests, so they take no virtual time.
            "-global", "virtio-9p-pci.ioeventfd=off",
            "-device", "fip-sleep",
            "-device", "virtio-serial-pci,max_ports=4,ioeventfd=off",
        ]
        for name, descriptor in ("control", control), ("stdin", stdin):
            options += ["-chardev", f"socket,id={name},fd={descriptor}",
                        "-device", f"virtserialport,chardev={name},name={name}"]
        if self.on_terminal:
            options += ["-chardev", "stdio,id=terminal,signal=off",
                        "-device", "virtconsole,chardev=terminal"]
        # The debug kernel takes several times the instructions, so its CPU is the quickest.
        shift = 0 if self.kernel == "debug" else 1
        options += ["-smp", "2"] if self.real_time else ["-icount", f"shift={shift},sleep=off"]
        return options

    def environment(self) -> dict[str, str]:
        variables = {k: v for k, v in os.environ.items() if k not in HOST_ONLY_VARIABLES}
        # The host's own folders come last, since each look into one is a slow round trip.
        folders = [str(BUILD / "bin"), "/usr/bin", "/usr/sbin", *os.get_exec_path()]
        variables.update(
            PATH=":".join(dict.fromkeys(folders)), TMPDIR="/run/tmp", USER="root", LOGNAME="root",
            FIP_LAB_KERNEL=self.kernel, FIP_LAB_MODULES=str(BUILD / "modules" / self.kernel))
        for name, ours, separator in (("PYTHONPATH", str(BUILD / "python"), ":"),
                                      ("PYTEST_PLUGINS", "fiplab.plugin", ",")):
            variables[name] = separator.join(filter(None, [ours, variables.get(name)]))
        return variables

    def job(self, command: list[str], load: bool) -> bytes:
        """As tools/lab/guest/job.c reads it: words that end with NUL."""
        if self.on_terminal:
            command = ["sh", "-c", r"PS1='lab:\w# ' exec bash --norc"]
        if self.repeatable:
            command = ["/bin/sh", "-c", 'exec "$@" </dev/null', "sh", *command]
        command = ["/bin/sh", str(TOP / "tools/lab/guest/start"), "load" if load else "no-load",
                   *(command or ["bash"])]
        environment = [f"{name}={value}" for name, value in self.environment().items()]
        date = FIXED_DATE if self.repeatable else int(time.time())
        words = [date, os.getcwd(), OUT, self.kernel_directory / "modules",
                 BUILD / "lab/preload", "terminal" if self.on_terminal else "pipes",
                 len(environment), *environment, len(command), *command]
        return b"".join(os.fsencode(str(word)) + b"\0" for word in words)
