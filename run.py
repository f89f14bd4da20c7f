"""python run.py demo|test: installs motiflab in a virtual environment here, and runs that.

It needs only Python, so it is the same in every system's shell.
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).absolute().parent
SWEEP = ["model=izhikevich", "motif=ffl_t2", "-m", "noise.D=range(0.5,5,0.5)"]
TASKS = {
    "demo": (".venv-demo", ".", ["motiflab", *SWEEP]),
    "test": (".venv", ".[dev]", ["pytest", "-q", "-n", "auto"]),
}
"""The environment, what is installed in it, and the module to run with its arguments."""


def python_with(requirement: str, home: Path) -> Path:
    python = home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    ready = home / "ready"
    if not ready.exists() or ready.stat().st_mtime < (ROOT / "pyproject.toml").stat().st_mtime:
        print(f"Installing {requirement} in {home.name}. This is done once.", flush=True)
        venv.create(home, symlinks=os.name != "nt", with_pip=True)
        # A library's newest release may have no wheel for this machine, and need a compiler.
        install = ["pip", "install", "--quiet", "--prefer-binary", "--editable", requirement]
        subprocess.run([python, "-m", *install], cwd=ROOT, check=True)
        ready.touch()
    return python


def main(argv: list[str]) -> int:
    if not argv or argv[0] not in TASKS:
        sys.exit("Give demo or test. Further arguments go to motiflab or to pytest.")
    if sys.version_info < (3, 11):  # noqa: UP036 (this runs before pip has checked)
        sys.exit(f"motiflab needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    home, requirement, command = TASKS[argv[0]]
    try:
        python = python_with(requirement, ROOT / home)
        return subprocess.call([python, "-m", *command, *argv[1:]], cwd=ROOT)
    except subprocess.CalledProcessError:
        sys.exit("The installation failed. docs/install.md says what each system needs.")
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
