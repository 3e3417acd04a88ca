"""The page of the shank and pelvis method."""

from __future__ import annotations

from functools import partial
from typing import Any

from gaitnb.datasets import Entry
from gaitnb.plots import style
from gaitnb_widgets.kit.bland_altman import BlandAltman
from gaitnb_widgets.kit.board import Board
from gaitnb_widgets.kit.method_page import MethodPage


class VelocityPage(MethodPage):
    method = "velocity"
    title = "Pelvis velocity"
    lead = "Gait phases from a shank sensor, then speed and the pelvis's velocity within each stride."
    main_settings = ("cutoff_hz", "hmm_states", "harmonics", "ard_threshold")

    @classmethod
    def offers(cls, entry: Entry) -> bool:
        return any(site.endswith("shank") for site in entry.sites)

    def board(self) -> Board:
        shank = self.timeline.chart("shank", "Shank rotation", "Angular velocity (rad/s)")
        for side, color in style.SIDE_COLORS.items():
            shank.line(side, partial(_swing_rate, side), side, color=color)
        shank.on_tap(self.focus)
        velocity = self.timeline.chart("velocity", "Pelvis velocity", "Velocity (m/s)")
        velocity.band("band", lambda r: _columns(r.progression, "speed_lower_m_s", "speed_upper_m_s"), "95 %")
        for axis, color in style.AXIS_COLORS.items():
            velocity.line(axis, lambda r, axis=axis: _columns(r.velocity, f"{axis}_m_s"), axis, color=color)
        return Board([shank, velocity], {"Agreement": [BlandAltman("agreement", "speed_m_s")]})


def _swing_rate(side: str, result: Any) -> Any:
    return _columns(result.phases(side), "swing_rate_rad_s") if side in result.legs else None


def _columns(table: Any, *names: str) -> list[Any]:
    return [table[name] for name in ("time_s", *names)]
