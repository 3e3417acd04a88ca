"""Which methods can run on a recording, and what the others lack."""

from __future__ import annotations

from gaitnb.errors import InputError
from gaitnb.recording import Recording
from gaitnb.stages.screening import screen

_SHANKS, _FEET = ("left_shank", "right_shank"), ("left_foot", "right_foot")
# Method: the sets of sites of which one is enough, those in words, and whether they need a gyroscope.
_NEEDS: dict[str, tuple[list[tuple[str, ...]], str, bool]] = {
    "velocity": ([(site,) for site in _SHANKS], "a shank", True),
    "foot": ([(site,) for site in _FEET], "a foot", True),
    "trunk": ([("pelvis",)], "the pelvis (lower back)", False),
    "cop": ([("pelvis",), _SHANKS, _FEET], "the pelvis, both shanks or both feet", True),
}


def lacking(recording: Recording) -> dict[str, str]:
    """For each method, what stands in its way; "" if it can run."""
    faults: dict[tuple[str, bool], str] = {}

    def fault_of(site: str, gyroscope: bool) -> str:
        if (site, gyroscope) not in faults:
            try:
                screen(recording, site, gyroscope)
                faults[site, gyroscope] = ""
            except InputError as error:
                faults[site, gyroscope] = str(error).replace(f" ({recording[site].name})", "", 1)
        return faults[site, gyroscope]

    answers = {}
    for method, (choices, words, gyroscope) in _NEEDS.items():
        present = [sites for sites in choices if all(site in recording for site in sites)]
        obstacles = [
            next(filter(None, (fault_of(site, gyroscope) for site in sites)), "") for sites in present
        ]
        wanted = f"Needs a sensor{' with a gyroscope' if gyroscope else ''} on {words}."
        answers[method] = wanted if not present else obstacles[0] if all(obstacles) else ""
    return answers
