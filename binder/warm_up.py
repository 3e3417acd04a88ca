"""Fetch the recordings that lessons and pages open, and fill the bytecode and numba caches."""

import compileall
import re
from fnmatch import fnmatchcase
from pathlib import Path

import gaitnb
from gaitnb import methods
from gaitnb.conventions import METHODS
from gaitnb_widgets.pages import TITLES, page_class

ROOT = Path(__file__).resolve().parents[1]

lessons = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "notebooks").rglob("*.ipynb"))
# A lesson may build names in an f-string, so each {field} becomes a wildcard.
patterns = set(re.findall(r"[a-z0-9]+/[\w*-]+", re.sub(r"\{\w+\}", "*", lessons)))
patterns |= {page_class(page).example for page in TITLES}
for name in gaitnb.datasets.names():
    if any(fnmatchcase(name, pattern) for pattern in patterns):
        print(gaitnb.datasets.load(name))

walk = gaitnb.simulate.walk(duration_s=20)
for method in METHODS:
    params = methods.method_package(method).Params
    methods.analyze(walk, params())
    methods.analyze(walk, params.paper())

for package in ("gaitnb", "widgets"):
    compileall.compile_dir(ROOT / package, quiet=1)
