"""Check that each dependency has a wheel on each supported platform. It needs uv, and installs nothing.

python scripts/check_wheels.py [--extra test]
"""

from __future__ import annotations

import itertools
import subprocess
import sys
from pathlib import Path

_PYPROJECT = Path(__file__).resolve().parents[1] / "pyproject.toml"
_PYTHONS = "3.11", "3.12", "3.13", "3.14"
_PLATFORMS = (
    "x86_64-manylinux_2_28",
    "aarch64-manylinux_2_28",
    "x86_64-apple-darwin",
    "aarch64-apple-darwin",
    "x86_64-pc-windows-msvc",
)
_UNSUPPORTED = {("x86_64-apple-darwin", "3.14")}  # no release of numba has a wheel for it


def resolve(platform: str, python: str, *options: str) -> set[str]:
    command = ["uv", "pip", "compile", str(_PYPROJECT), "--quiet", "--no-header", "--no-annotate", *options]
    target = ["--python-platform", platform, "--python-version", python]
    return set(subprocess.run([*command, *target], stdout=subprocess.PIPE, text=True).stdout.split())


def problem(platform: str, python: str, options: list[str]) -> str | None:
    # An installer takes the newest version even if it must compile it, so an older one with a wheel is not enough.
    chosen = resolve(platform, python, *options)
    with_wheels = resolve(platform, python, *options, "--only-binary", ":all:")
    if not chosen or not with_wheels:
        return "does not resolve"
    return None if chosen == with_wheels else "has no wheel for some of " + ", ".join(sorted(chosen - with_wheels))


def main() -> None:
    failed = False
    for target in itertools.product(_PLATFORMS, _PYTHONS):
        if target not in _UNSUPPORTED:
            found = problem(*target, sys.argv[1:])
            print(*target, found or "ok", flush=True)
            failed |= found is not None
    sys.exit(failed)


if __name__ == "__main__":
    main()
