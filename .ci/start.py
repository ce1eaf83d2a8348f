"""Set up a virtual environment in .venv, then run the example or the tests. It needs only Python.

python .ci/start.py example
python .ci/start.py test [PYTEST ARGUMENTS]
python .ci/start.py lint
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
EXTRAS = {"example": "", "test": "[test]", "lint": "[test,lint]"}


def call(program: str, *arguments: str) -> None:
    path = f"{PROGRAMS}{os.pathsep}{os.environ.get('PATH', '')}"
    code = subprocess.call([str(PROGRAMS / program), *arguments], cwd=ROOT, env=os.environ | {"PATH": path})
    if code:
        sys.exit(code)


def install(task: str) -> None:
    """Once for each state of pyproject.toml."""
    stamp = ENVIRONMENT / f"{task}-{hashlib.sha256((ROOT / 'pyproject.toml').read_bytes()).hexdigest()[:12]}"
    if stamp.exists():
        return
    print(f"Installing georisk in {ENVIRONMENT}. This takes a minute or two, once.", flush=True)
    if not any(PROGRAMS.glob("pip*")):
        venv.create(ENVIRONMENT, with_pip=True)
    call(
        "python", "-m", "pip", "install", "-q", "--disable-pip-version-check", "--no-compile", "-e", f".{EXTRAS[task]}"
    )
    stamp.touch()


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("georisk needs Python 3.11 or later.")
    task, *arguments = sys.argv[1:] or [""]
    if task not in EXTRAS:
        sys.exit(__doc__)
    install(task)
    if task == "example":
        call("georisk", "run", "configs/terminal.yaml", "-o", "results/terminal")
    elif task == "test":
        # Each core has a worker, so threads within them only compete.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        call("python", "-m", "pytest", "--dist=worksteal", "--numprocesses=auto", "--maxprocesses=4", *arguments)
    else:
        call("ruff", "check", ".", ".ci")
        call("ruff", "format", "--check", ".", ".ci")
        call("mypy")
        call("lint-imports")


if __name__ == "__main__":
    main()
