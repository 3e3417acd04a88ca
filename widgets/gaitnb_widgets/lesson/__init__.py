"""What the lessons need beside the library: set-up, recordings, small sliders and exercises."""

from gaitnb_widgets.lesson.exercise import check, hint, solution
from gaitnb_widgets.lesson.explorer import explore, menu, slider
from gaitnb_widgets.lesson.setting import recording, start

__all__ = ["check", "explore", "hint", "menu", "recording", "slider", "solution", "start"]
