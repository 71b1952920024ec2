# SPDX-License-Identifier: GPL-2.0-or-later
"""make test: builds and runs the tests, adds up their KTAP, and ends with 'N passed, N failed'."""

import argparse
import os
import re
import shlex
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, field
from pathlib import Path

TOP = Path(__file__).resolve().parents[1]
LOGS = Path("build/out/tests")
TIME_LIMIT = int(os.environ.get("FIP_TEST_TIME_LIMIT", 900))

DIRECTIVE = re.compile(r"^(?:#|/\*) lab: (.*?)(?: \*/)?$", re.MULTILINE)
ONLY_ON = re.compile(r"^(?:#|/\*) kernels: (.*?)(?: \*/)?$", re.MULTILINE)
PLAN = re.compile(r"^1\.\.(\d+)", re.MULTILINE)
RESULT = re.compile(r"^(not ok|ok) \d+ (.*)$", re.MULTILINE)


@dataclass
class Job:
    name: str
    command: list[str]
    kernel: str | None = None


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


def jobs_of(source: Path, kernels: list[str]) -> list[Job]:
    name = str(source.with_suffix(""))
    command = ["bash", str(source)] if source.suffix == ".sh" else [program_of(source)]
    if source.parts[0] != "selftests":
        return [Job(name, command)]

    text = source.read_text(encoding="utf-8")
    if only_on := ONLY_ON.search(text):
        kernels = [kernel for kernel in kernels if kernel in only_on[1].split()]
    jobs = []
    for options in DIRECTIVE.findall(text) or [""]:
        if options == "host":
            jobs.append(Job(name, command))
        elif options == "host-per-kernel":
            jobs += [Job(f"{name} on {kernel}", command, kernel) for kernel in kernels]
        else:
            run = ["tools/lab/run", *shlex.split(options), "--", *command]
            variant = " ".join(Path(word).stem for word in options.split() if word != "--rig")
            jobs += [Job(f"{name}{variant and f' ({variant})'} on {kernel}", run, kernel)
                     for kernel in kernels]
    return jobs


def build(sources: list[Path], kernels: list[str]) -> None:
    selftests = [source for source in sources if source.parts[0] == "selftests"]
    helpers = {helper for source in selftests for helper in source.parent.glob("helpers/*.c")}
    targets = [program_of(source) for source in [*sources, *helpers] if source.suffix == ".c"]
    if selftests:
        targets += ["lab", f"KERNELS={' '.join(kernels)}"]
    if subprocess.call(["make", "-s", *targets]):
        sys.exit("make test: the build failed")


def execute(job: Job, log: Path) -> int:
    environment = dict(os.environ, **({"FIP_LAB_KERNEL": job.kernel} if job.kernel else {}))
    with log.open("wb") as output, subprocess.Popen(
            job.command, env=environment, stdin=subprocess.DEVNULL, stdout=output,
            stderr=subprocess.STDOUT, process_group=0) as process:
        running.add(process.pid)
        try:
            return process.wait(TIME_LIMIT)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            output.write(f"\n# no result after {TIME_LIMIT} s\n".encode())
            return process.wait()
        finally:
            running.discard(process.pid)


def judge(output: str, status: int) -> Tally:
    tally = Tally()
    results = RESULT.findall(output)
    for verdict, description in results:
        if verdict == "not ok":
            tally.failed.append(description)
        elif "# SKIP" in description:
            tally.skipped.append(description)
        else:
            tally.passed += 1

    plan = PLAN.search(output)
    if not plan or int(plan[1]) != len(results):
        tally.failed.append(f"ended after {len(results)} results, with status {status}")
    elif status and not tally.failed:
        tally.failed.append(f"exit status {status}")
    return tally


def run(job: Job) -> tuple[Job, Tally, str, float]:
    log = LOGS / (re.sub(r"[^\w.]+", "-", job.name) + ".log")
    started = time.monotonic()
    status = execute(job, log)
    output = log.read_text(encoding="utf-8", errors="replace")
    return job, judge(output, status), output, time.monotonic() - started


def run_all(jobs: list[Job], workers: int) -> Tally:
    total = Tally()
    pool = ThreadPoolExecutor(workers)
    try:
        for future in as_completed([pool.submit(run, job) for job in jobs]):
            job, tally, output, seconds = future.result()
            if tally.failed:
                print(*(f"    | {line}" for line in output.splitlines()
                        if not re.match(r"ok |# +(RUN|OK) ", line)), sep="\n")
            print(f"{'FAIL' if tally.failed else 'ok':4} {job.name}: "
                  f"{tally.passed} of {tally.passed + len(tally.failed + tally.skipped)} "
                  f"({seconds:.0f} s)", flush=True)
            total.passed += tally.passed
            total.failed += [f"{job.name}: {case}" for case in tally.failed]
            total.skipped += [f"{job.name}: {case}" for case in tally.skipped]
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for group in list(running):
            os.killpg(group, signal.SIGTERM)
    return total


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kernel", action="append", required=True)
    parser.add_argument("paths", nargs="*", type=Path)
    arguments = parser.parse_args()

    os.chdir(TOP)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for name in "MAKEFLAGS", "MAKELEVEL":
        os.environ.pop(name, None)
    if os.environ.get("FIP_REFERENCE_DATA"):
        os.environ["FIP_REFERENCE_DATA"] = os.path.abspath(os.environ["FIP_REFERENCE_DATA"])
    sources = find_sources(arguments.paths)
    build(sources, arguments.kernel)
    LOGS.mkdir(parents=True, exist_ok=True)

    jobs = [job for source in sources for job in jobs_of(source, arguments.kernel)]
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
