# SPDX-License-Identifier: GPL-2.0-or-later
"""The pinned releases. Only "tools/records pin" writes one, and only once.

A release's folder holds:

  sources.tar.xz  the parts of its commit that the tests need, with the records of that day
  records/        the facts about its build that those records lack
  samples/        files that its programs stored
  SHA256SUMS      the checksums of all these
"""

import hashlib
import lzma
import re
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

RECORDS = Path("selftests/interfaces/records")
RELEASES = Path("selftests/interfaces/releases")
ARCHIVED = ["Kbuild", "drivers", "uapi", "lib/include", "lib/libfip.map", "lib/examples",
            "tools/fipctl", "tools/records/tour", "tools/records/newer_kernel.c", str(RECORDS),
            "*.ba", "*.conf", "*.ini", "*.rig", f":!{RELEASES}"]


def git(*arguments: str) -> "subprocess.CompletedProcess[bytes]":
    return subprocess.run(["git", *arguments], capture_output=True, check=False)


class Release:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.archive = folder / "sources.tar.xz"
        self.scratch = tempfile.TemporaryDirectory()

    def __str__(self) -> str:
        return f"release {self.folder.name}"

    @cached_property
    def sources(self) -> Path:
        with tarfile.open(self.archive) as archive:
            archive.extractall(self.scratch.name)
        return Path(self.scratch.name)

    def records(self, file: str) -> list[Path]:
        """There is none of an interface that is younger than the release."""
        return [path for path in (self.sources / RECORDS / file, self.folder / "records" / file)
                if path.exists()]

    def checksums(self) -> str:
        files = sorted(path for path in self.folder.rglob("*")
                       if path.is_file() and path.name != "SHA256SUMS")
        return "".join(f"{hashlib.sha256(path.read_bytes()).hexdigest()}  "
                       f"{path.relative_to(self.folder)}\n" for path in files)

    def alterations(self) -> Iterator[str]:
        pinned = (self.folder / "SHA256SUMS").read_text(encoding="utf-8")
        differing = set(pinned.splitlines()) ^ set(self.checksums().splitlines())
        for name in sorted({line.split()[1] for line in differing}):
            yield f"{name} is not as it was pinned"
        yield from self.differences_from_commit()

    def differences_from_commit(self) -> Iterator[str]:
        """An exported tree or a shallow clone lacks the commit, and has only the checksums."""
        with tarfile.open(self.archive) as archive:
            commit = (archive.pax_headers or {})["comment"]
            names = [member.name for member in archive if member.isfile()]
        tree = git("ls-tree", "-r", "--full-tree", commit)
        if tree.returncode:
            return
        blobs = dict(line.split(maxsplit=3)[:1:-1] for line in tree.stdout.decode().splitlines())
        for name in names:
            data = (self.sources / name).read_bytes()
            if hashlib.sha1(b"blob %d\0%b" % (len(data), data)).hexdigest() != blobs.get(name):
                yield f"{name} in {self.archive.name} is not that of commit {commit}"


def all_releases() -> list[Release]:
    return [Release(folder) for folder in sorted(RELEASES.iterdir())]


def archive_head() -> Release:
    """Begins the folder of the release that the checkout holds."""
    version = re.findall(r"fip_version := (.*)", Path("Kbuild").read_text(encoding="utf-8"))[0]
    release = Release(RELEASES / version)
    if release.folder.exists():
        sys.exit(f"records: {release} is pinned already; give Kbuild the new version first")
    if git("diff", "--quiet", "HEAD").returncode:
        sys.exit("records: a release is a commit, so pin it from a git checkout without changes")
    archive = git("archive", "HEAD", "--", *ARCHIVED)
    if archive.returncode:
        sys.exit(f"records: {archive.stderr.decode().strip()}")
    release.folder.mkdir(parents=True)
    release.archive.write_bytes(lzma.compress(archive.stdout))
    return release
