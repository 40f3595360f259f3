"""Check that each dependency has a wheel on each supported platform. It needs uv, and installs nothing.

python scripts/check_wheels.py
"""

from __future__ import annotations

import itertools
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

_ROOT = Path(__file__).resolve().parents[1]
_PYTHONS = "3.11", "3.12", "3.13", "3.14"
_PLATFORMS = (
    "x86_64-manylinux_2_28",
    "aarch64-manylinux_2_28",
    "x86_64-apple-darwin",
    "aarch64-apple-darwin",
    "x86_64-pc-windows-msvc",
)
_UNSUPPORTED = {("x86_64-apple-darwin", "3.14")}  # no release of numba has a wheel for it


def locked_requirements(folder: Path) -> Path:
    """What `uv run` would install in a fresh clone. It resolves for all platforms at once, and may differ from pip."""
    shutil.copy(_ROOT / "pyproject.toml", folder)
    command = ["uv", "export", "--quiet", "--no-hashes", "--no-emit-project", "--output-file", "locked.txt"]
    subprocess.run(command, cwd=folder, stdout=subprocess.DEVNULL, check=True)
    return folder / "locked.txt"


def resolve(source: Path, platform: str, python: str, *options: str) -> set[str]:
    command = ["uv", "pip", "compile", str(source), "--quiet", "--no-header", "--no-annotate", *options]
    target = ["--python-platform", platform, "--python-version", python]
    return set(subprocess.run([*command, *target], stdout=subprocess.PIPE, text=True).stdout.split())


def problem(source: Path, platform: str, python: str) -> str | None:
    with_wheels = resolve(source, platform, python, "--only-binary", ":all:")
    if not with_wheels:
        return "does not resolve"
    # An installer takes the newest version even if it must compile it, so an older one with a wheel is not enough.
    newer = resolve(source, platform, python) - with_wheels
    return f"has no wheel for some of {', '.join(sorted(newer))}" if newer else None


def main() -> None:
    failed = False
    with tempfile.TemporaryDirectory() as folder:
        sources = {"pip install": _ROOT / "pyproject.toml", "uv run": locked_requirements(Path(folder))}
        for installer, platform, python in itertools.product(sources, _PLATFORMS, _PYTHONS):
            if (platform, python) not in _UNSUPPORTED:
                found = problem(sources[installer], platform, python)
                print(f"{installer} on {platform}, Python {python}: {found or 'ok'}", flush=True)
                failed |= found is not None
    sys.exit(failed)


if __name__ == "__main__":
    main()
