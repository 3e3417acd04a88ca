"""Every lesson runs top to bottom, with real data and offline, and its exercises judge rightly."""

import re
from importlib import import_module
from textwrap import dedent

import nbformat
import pytest
from nbclient import NotebookClient

from gaitnb_widgets.lesson.exercise import find
from support import ROOT

LESSONS = sorted((ROOT / "notebooks").glob("[0-9][0-9]_*.ipynb"))
NOTEBOOKS = [*LESSONS, *sorted((ROOT / "notebooks" / "templates").glob("*.ipynb"))]
CHECK = re.compile(r'^lesson\.check\(\s*"(\d+\.\d+)".*', re.MULTILINE | re.DOTALL)
STAND_IN = "a simulated walk stands in"


def with_attempts(notebook):
    """Follow each exercise with a typical mistake and with its solution, noting the verdict each must get."""
    cells = []
    for cell in notebook.cells:
        cells.append(cell)
        if cell.cell_type == "code" and (call := CHECK.search(cell.source)):
            cell.metadata["verdict"] = "replace the dots"
            exercise = find(call[1])
            for code, verdict in ((exercise.mistake, ": not yet."), (exercise.solution, ": correct.")):
                source = f"{dedent(code)}\n{call[0]}"
                cells.append(nbformat.v4.new_code_cell(source, metadata={"verdict": verdict}))
    notebook.cells = cells
    return notebook


def run(path, folder):
    notebook = with_attempts(nbformat.read(path, as_version=4))
    client = NotebookClient(notebook, timeout=600, resources={"metadata": {"path": folder}})
    client.execute()
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        assert cell.metadata.get("verdict", "") in shown(cell), f"{cell.source}\n{shown(cell)[-600:]}"
        complaints = [output.text for output in cell.outputs if output.get("name") == "stderr"]
        assert not re.search("Warning|WARNING|Traceback", "".join(complaints)), f"{cell.source}\n{complaints}"
        assert "failed unexpectedly" not in shown(cell), cell.source
    return "".join(shown(cell) for cell in notebook.cells if cell.cell_type == "code")


def shown(cell):
    return "".join(output.get("data", {}).get("text/html", "") for output in cell.outputs)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_runs_with_real_data(path, real_data, tmp_path, monkeypatch):
    monkeypatch.setenv("GAITNB_OFFLINE", "1")
    assert STAND_IN not in run(path, tmp_path)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_runs_offline_and_says_so(path, tmp_path, monkeypatch):
    monkeypatch.setenv("GAITNB_OFFLINE", "1")
    monkeypatch.setenv("GAITNB_DATA", str(tmp_path / "empty"))
    assert (STAND_IN in run(path, tmp_path)) == ("lesson.recording(" in path.read_text(encoding="utf-8"))


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_is_stored_without_outputs(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    for link in re.findall(
        r"\]\((?!https?:|#)([^)#]+)", "\n".join(c.source for c in notebook.cells if c.cell_type == "markdown")
    ):
        assert (path.parent / link).is_file() and ".." not in link.removeprefix("../"), link


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_has_the_form_of_a_lesson(path):
    cells = nbformat.read(path, as_version=4).cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    for part in ("**Aims", "**Predict", "## Exercises", "## References"):
        assert part in prose
    number = int(path.name[:2])
    asked = [call[1] for cell in cells if cell.cell_type == "code" and (call := CHECK.search(cell.source))]
    exercises = import_module(f"gaitnb_widgets.lesson.exercises.lesson{number:02d}").EXERCISES
    assert asked == [f"{number}.{index}" for index in exercises]
    assert all(exercise.hints for exercise in exercises.values())
