# SPDX-License-Identifier: GPL-2.0-or-later
"""What pyproject.toml cannot say: the compiled layer, the version, and where to build."""

import runpy
from pathlib import Path

from setuptools import setup

EXTENSION = "lib/python/extension.py"
SCRATCH = "build/pip"

Path(SCRATCH).mkdir(parents=True, exist_ok=True)
setup(version=runpy.run_path(EXTENSION)["version"](),
      cffi_modules=[f"{EXTENSION}:with_libfip_inside"],
      options={"build": {"build_base": SCRATCH}, "build_ext": {"force": True},
               "egg_info": {"egg_base": SCRATCH}})
