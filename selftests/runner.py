# SPDX-License-Identifier: GPL-2.0-or-later
"""make test: builds and runs the tests, adds up their KTAP, and ends with 'N passed, N failed'."""

import argparse
import os
import re
import shlex
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, field, replace
from pathlib import Path

TOP = Path(__file__).resolve().parents[1]
LOGS = Path("build/out/tests")
TIME_LIMIT = int(os.environ.get("FIP_TEST_TIME_LIMIT", 900))
REPORT_LINES = 15
KERNELS = ("6.12", "6.1", "latest", "rt", "debug")

DIRECTIVE = re.compile(r"^(?:#|/\*) lab: (.*?)(?: \*/)?$", re.MULTILINE)
ONLY_ON = re.compile(r"^(?:#|/\*) kernels: (.*?)(?: \*/)?$", re.MULTILINE)
TO_BUILD = re.compile(r"^# build: (.*)$", re.MULTILINE)
PLAN = re.compile(r"^1\.\.(\d+)", re.MULTILINE)
RESULT = re.compile(r"^(not ok|ok) \d+ (.*)$", re.MULTILINE)


@dataclass
class Job:
    name: str
    source: Path
    command: list[str]
    kernel: str | None = None
    variables: dict[str, str] = field(default_factory=dict)

    @property
    def rank(self) -> tuple[bool, ...]:
        """Long kinds of job go first, so that no CPU is left idle while one ends the run."""
        return self.kernel != "debug", self.source.suffix != ".sh", self.kernel is None


@dataclass
class Tally:
    passed: int = 0
    failed: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        skipped = f", {len(self.skipped)} skipped" if self.skipped else ""
        return f"{self.passed} passed, {len(self.failed)} failed{skipped}"


def find_sources(paths: list[Path]) -> list[Path]:
    patterns = ("lib/tests/**/*_test.c", "tools/lab/tests/**/*_test.c", "selftests/*/*.c",
                "selftests/*/*.sh")
    sources = [source for pattern in patterns for source in sorted(Path().glob(pattern))]
    for path in paths:
        if not any(source.is_relative_to(path) for source in sources):
            sys.exit(f"make test: there is no test under {path}")
    return [s for s in sources if not paths or any(s.is_relative_to(path) for path in paths)]


def program_of(source: Path) -> str:
    return str(source if source.suffix == ".sh" else "build/tests" / source.with_suffix(""))


def jobs_of(source: Path, kernels: list[str], once: bool = True) -> list[Job]:
    """Without `once`, the jobs that need no more than one kernel are left out."""
    name = str(source.with_suffix(""))
    command = ["bash", str(source)] if source.suffix == ".sh" else [program_of(source)]
    text = source.read_text(encoding="utf-8")
    if only_on := ONLY_ON.search(text):
        if unknown := set(only_on[1].split()) - set(KERNELS):
            sys.exit(f"make test: {source} asks for the kernel '{min(unknown)}', which is unknown")
        kernels = [kernel for kernel in kernels if kernel in only_on[1].split()]

    jobs = []
    for options in DIRECTIVE.findall(text) or ["" if source.parts[0] == "selftests" else "host"]:
        words, chosen = shlex.split(options), kernels
        if words[:1] == ["once"]:
            words, chosen = words[1:], sorted(kernels, key=KERNELS.index)[:once]
        # On the debug kernel, ACPI's interpreter takes 10 s for each bind and unbind.
        if "--acpi-routing" in words:
            chosen = [kernel for kernel in chosen if kernel != "debug"]
        if words == ["host"]:
            jobs += [Job(name, source, command)] * once
        elif words == ["host-per-kernel"]:
            jobs += [Job(f"{name} on {kernel}", source, command, kernel) for kernel in chosen]
        else:
            variant = " ".join(Path(word).stem for word in words if word not in ("--rig", "--bus"))
            jobs += [Job(f"{name}{variant and f' ({variant})'} on {kernel}", source,
                         ["tools/lab/run", *words, "--", *command], kernel) for kernel in chosen]
    return jobs


def further_jobs(table: Path) -> list[Job]:
    """Each line of the table is "KERNEL PATTERN [VARIABLE=VALUE...]"."""
    jobs = []
    for line in table.read_text(encoding="utf-8").splitlines():
        if not (words := shlex.split(line, comments=True)):
            continue
        kernel, pattern, *settings = words
        found = [job for source in sorted(Path().glob(pattern))
                 for job in jobs_of(source, [kernel], once=False)]
        if not found:
            sys.exit(f"make test: {table}: no test for the kernel {kernel} matches {pattern}")
        variables = dict(setting.split("=", 1) for setting in settings)
        jobs += [replace(job, variables=variables) for job in found]
    return jobs


def build(jobs: list[Job], kernels: list[str]) -> None:
    sources = {job.source for job in jobs}
    selftests = [source for source in sources if source.parts[0] == "selftests"]
    helpers = {helper for source in selftests for helper in source.parent.glob("helpers/*.c")}
    targets = [program_of(source) for source in sorted(sources | helpers) if source.suffix == ".c"]
    for source in selftests:
        targets += " ".join(TO_BUILD.findall(source.read_text(encoding="utf-8"))).split()
    if selftests:
        needed = {*kernels, *(job.kernel for job in jobs if job.kernel)}
        targets += ["lab", f"KERNELS={' '.join(sorted(needed))}"]
    if targets and subprocess.call(["make", "-s", *targets]):
        sys.exit("make test: the build failed")


def execute(job: Job, log: Path) -> tuple[int, float]:
    """Gives the exit status, and the CPU time of the job and of all that it waited for."""
    def give_up() -> None:
        os.write(output.fileno(), f"\n# no result after {TIME_LIMIT} s\n".encode())
        os.killpg(process.pid, signal.SIGKILL)

    environment = {**os.environ, **job.variables}
    if job.kernel:
        environment["FIP_LAB_KERNEL"] = job.kernel
    with log.open("wb") as output, subprocess.Popen(
            job.command, env=environment, stdin=subprocess.DEVNULL, stdout=output,
            stderr=subprocess.STDOUT, process_group=0) as process:
        running.add(process.pid)
        limit = threading.Timer(TIME_LIMIT, give_up)
        limit.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        finally:
            limit.cancel()
            running.discard(process.pid)
    return os.waitstatus_to_exitcode(status), usage.ru_utime + usage.ru_stime


def judge(output: str, status: int) -> Tally:
    tally = Tally()
    results = RESULT.findall(output)
    for verdict, description in results:
        if verdict == "not ok":
            tally.failed.append(description)
        elif re.search(r"# (SKIP|TODO|XFAIL)", description, re.IGNORECASE):
            tally.skipped.append(description)
        else:
            tally.passed += 1

    plan = PLAN.search(output)
    if not plan or int(plan[1]) != len(results):
        tally.failed.append(f"ended after {len(results)} results, with status {status}")
    elif status and not tally.failed:
        tally.failed.append(f"exit status {status}")
    elif not results and not os.environ.get("FIP_TEST_FILTER"):
        tally.failed.append("planned no test")
    return tally


def run(job: Job) -> tuple[Job, Tally, str, str]:
    log = LOGS / (re.sub(r"[^\w.]+", "-", job.name) + ".log")
    started = time.monotonic()
    status, cpu_time = execute(job, log)
    cost = f"{time.monotonic() - started:.0f} s, {cpu_time:.1f} s of CPU"
    output = log.read_text(encoding="utf-8", errors="replace")
    return job, judge(output, status), output, cost


def run_all(jobs: list[Job], workers: int) -> Tally:
    """The end of each failure is repeated last, so that it survives in a log that was cut."""
    total, reports = Tally(), []
    pool = ThreadPoolExecutor(workers)
    try:
        for future in as_completed([pool.submit(run, job) for job in jobs]):
            job, tally, output, cost = future.result()
            if tally.failed:
                lines = [f"    | {line}" for line in output.splitlines()
                         if not re.match(r"ok |# +(RUN|OK) ", line)]
                print(*lines, sep="\n")
                reports.append([f"{job.name} ended with:", *lines[-REPORT_LINES:]])
            print(f"{'FAIL' if tally.failed else 'ok':4} {job.name}: "
                  f"{tally.passed} of {tally.passed + len(tally.failed + tally.skipped)} "
                  f"({cost})", flush=True)
            total.passed += tally.passed
            total.failed += [f"{job.name}: {case}" for case in tally.failed]
            total.skipped += [f"{job.name}: {case}" for case in tally.skipped]
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for group in list(running):
            os.killpg(group, signal.SIGTERM)
    for report in reports if len(jobs) > 1 else []:
        print(*report, sep="\n")
    return total


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kernel", action="append", required=True, choices=KERNELS)
    parser.add_argument("--also", type=Path, help="a table of further tests for other kernels")
    parser.add_argument("paths", nargs="*", type=Path)
    arguments = parser.parse_args()

    os.chdir(TOP)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for name in "MAKEFLAGS", "MAKELEVEL":
        os.environ.pop(name, None)
    if os.environ.get("FIP_REFERENCE_DATA"):
        os.environ["FIP_REFERENCE_DATA"] = os.path.abspath(os.environ["FIP_REFERENCE_DATA"])
    jobs = [job for source in find_sources(arguments.paths)
            for job in jobs_of(source, arguments.kernel)]
    if arguments.also:
        jobs += further_jobs(arguments.also)
    jobs.sort(key=lambda job: job.rank)
    build(jobs, arguments.kernel)
    LOGS.mkdir(parents=True, exist_ok=True)

    total = run_all(jobs, int(os.environ.get("FIP_TEST_JOBS") or len(os.sched_getaffinity(0))))
    if os.environ.get("FIP_TEST_NO_SKIPS"):
        total.failed, total.skipped = total.failed + total.skipped, []
    for label, cases in ("skipped", total.skipped), ("FAILED", total.failed):
        for case in cases:
            print(f"{label}: {case}")
    print(total)
    return 1 if total.failed or not total.passed else 0


# The process groups of the tests at work, to end them if we are interrupted.
running: set[int] = set()

if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
