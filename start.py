"""Set gaitnb up in .venv beside this file, then run it. Needs only Python and pip.

python start.py lab     open the lessons (any gaitnb command works: app, analyze, data, ...)
python start.py test    run the linters and the tests; further words go to pytest
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")


def main(words: list[str]) -> int:
    if not words or words[0] in ("-h", "--help"):
        print(__doc__)
        return 0
    if not (3, 11) <= sys.version_info[:2] <= (3, 13):
        print(
            f"gaitnb needs Python 3.11, 3.12 or 3.13, and this is {sys.version.split()[0]}.", file=sys.stderr
        )
        return 2
    testing = words[0] == "test"
    if install("[test]" if testing else ""):
        print("The installation failed; the lines above say why. Check the network and run this again.")
        return 1
    if not testing:
        return python("-m", "gaitnb", *words)
    checks = [] if words[1:] else [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"]]
    for check in (
        *checks,
        ["pytest", "-n", str(min(os.cpu_count() or 1, 4)), "--dist=worksteal", *words[1:]],
    ):
        if status := python("-m", *check, cwd=ROOT):
            return status
    return 0


def install(extras: str) -> int:
    """Install unless these very requirements are in place already, so that later starts work offline."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest() + extras
    stamp = ENVIRONMENT / "installed.txt"
    if PYTHON.exists() and stamp.exists() and stamp.read_text(encoding="utf-8").startswith(wanted):
        return 0
    print(f"Installing gaitnb into {ENVIRONMENT}. This happens once and takes a minute or two.", flush=True)
    venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    pip, project = ("-m", "pip", "install", "--quiet"), ("--editable", f".{extras}")
    # uv is several times faster, but does not read pip's settings, which a campus network may need.
    status = python(*pip, "uv") or python(
        "-m", "uv", "pip", "install", "--compile-bytecode", *project, cwd=ROOT
    )
    if status:
        status = python(*pip, *project, cwd=ROOT)
    if status == 0:
        stamp.write_text(wanted, encoding="utf-8")
    return status


def python(*arguments: str, cwd: Path | None = None) -> int:
    environment = os.environ | {
        "PATH": f"{SCRIPTS}{os.pathsep}{os.environ.get('PATH', '')}",
        "VIRTUAL_ENV": str(ENVIRONMENT),
    }
    process = subprocess.Popen([PYTHON, *arguments], cwd=cwd, env=environment)
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:
            # Ctrl+C reaches the child too, and JupyterLab asks before it stops.
            continue


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
