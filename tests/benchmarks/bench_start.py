"""How long a user waits at the start, with warm caches."""

import subprocess
import sys
import time

import numpy as np

from browsing import Visitor, chromium, free_port, serving

HEADING = ("Work", "Median of 3, s")


def to_import(code):
    started = time.perf_counter()
    subprocess.run([sys.executable, "-c", code], check=True)
    return time.perf_counter() - started


def to_first_plot(browser, query, layer):
    port, started = free_port(), time.perf_counter()
    with serving([sys.executable, "-m", "gaitnb", "app", "--port", port, "--no-browser"], port):
        visitor = Visitor(browser, f"http://127.0.0.1:{port}/{query}")
        visitor.data(layer)
        visitor.page.wait_for_function("() => Bokeh.documents[0].is_idle")
        seconds = time.perf_counter() - started
        visitor.close()
    return seconds


def median(measure, *arguments):
    return f"{np.median([measure(*arguments) for _ in range(3)]):.2f}"


def rows():
    yield "`import gaitnb`, with Python's start", median(to_import, "import gaitnb")
    with chromium() as browser:
        yield "`gaitnb app` to the home page's plot", median(to_first_plot, browser, "", "home.pelvis")
        yield (
            "`gaitnb app` to the velocity plots",
            median(to_first_plot, browser, "?page=velocity", "velocity.ap"),
        )
