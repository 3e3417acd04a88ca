"""One and ten hours through each method, and one hour through its peer."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import workloads

HEADING = ("Work", "Tool", "Time, s", "Peak memory, MB", "Strides", "Against gaitnb's hour")
PEERS = {"foot": ("gaitmap", ["gaitmap==2.6.0", "gaitmap-mad"]), "trunk": ("mobgap", ["mobgap==1.2.0"])}
TITLES = {"foot": "both feet, 204.8 Hz", "trunk": "lower back, 100 Hz", "velocity": "shank + pelvis, 100 Hz"}


def peer_python(name, packages):
    folder = Path(os.environ.get("GAITNB_PEERS", Path(tempfile.gettempdir(), "gaitnb-peers")), name)
    python = folder / ("Scripts" if os.name == "nt" else "bin") / "python"
    uv = [sys.executable, "-m", "uv", "--quiet"]
    subprocess.run([*uv, "venv", "--allow-existing", "--python", sys.executable, folder], check=True)
    subprocess.run([*uv, "pip", "install", "--python", python, "psutil", *packages], check=True)
    return python


def measure(tool, path, python=sys.executable):
    done = subprocess.run([python, workloads.__file__, tool, path], stdout=subprocess.PIPE, check=True)
    return json.loads(done.stdout.splitlines()[-1])


def median_of_three(method, path):
    return sorted((measure(method, path) for _ in range(3)), key=lambda figures: figures["seconds"])[1]


def row(work, tool, figures, hour):
    ratio = (
        f"{figures['seconds'] / hour['seconds']:.1f}× the time, {figures['mb'] / hour['mb']:.1f}× the memory"
    )
    return (
        work,
        tool,
        f"{figures['seconds']:.2f}",
        f"{figures['mb']:.0f}",
        figures["strides"],
        ratio * (figures is not hour),
    )


def rows():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "walk.npz")
        for method, title in TITLES.items():
            workloads.save(workloads.tiled(method, 3600), path)
            hour = median_of_three(method, path)
            yield row(f"1 h, {title}", "gaitnb", hour, hour)
            if method in PEERS:
                name, packages = PEERS[method]
                yield row(f"1 h, {title}", name, measure(name, path, peer_python(name, packages)), hour)
            workloads.save(workloads.tiled(method, 36_000), path)
            yield row(f"10 h, {title}", "gaitnb", median_of_three(method, path), hour)
