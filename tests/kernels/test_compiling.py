"""Kernels compile whatever the surroundings."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import tadpole_gym


def test_a_disabled_jit_a_lock_link_and_a_damaged_cache_do_no_harm():
    package = shutil.copytree(
        Path(tadpole_gym.__file__).parent, "tadpole_gym", ignore=lambda *_: ["__pycache__"]
    )
    Path(package, "kernels", ".#jit.py").symlink_to("someone@somewhere.123")
    command = [
        sys.executable,
        "-c",
        "import tadpole_gym as t; print(t.Tadpole([1, 2, 9], [4]).optimum, t.__file__)",
    ]
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1", "NUMBA_CACHE_DIR": "cache"}
    for _ in range(2):
        optimum, file = subprocess.check_output(command, env=environment, text=True).split()
        assert (optimum, Path(file).parent.samefile(package)) == ("14.0", True)
        (index,) = Path("cache").rglob("*.nbi")
        assert index.stat().st_size
        index.write_bytes(b"")
