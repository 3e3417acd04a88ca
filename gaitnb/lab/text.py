"""Text files: OpenSim's TRC and MOT, and marker and force tables in the layout of the WBDS set."""

from __future__ import annotations

import re
from collections import Counter, defaultdict

import numpy as np

from gaitnb.conventions import Array
from gaitnb.errors import InputError
from gaitnb.lab.capture import Capture, Plate, tracked_markers
from gaitnb.readers.table import Row, find_sheet, fold, to_numbers

WBDS_MARKER_RATE_HZ = 150.0

_CELL_BREAK = re.compile(r"[\"' ]*[\t;|][\"' ]*|\"?,\"?| +")
_TRC_NAMES = re.compile(rb"^\W*frame\W+time", re.IGNORECASE | re.MULTILINE)
_MOT_END = re.compile(rb"^\W*endheader.*$", re.IGNORECASE | re.MULTILINE)
_COORDINATE = re.compile(
    r"(?P<marker>.+?)[ _.:]?(?P<axis>[xyz])(?: ?[(\[](?P<unit>\w+)[)\]])?", re.IGNORECASE
)
_LOAD_COLUMNS = (
    re.compile(r"(?P<kind>f|cop)(?P<axis>[xyz])(?P<plate>\d*)(?:n|mm|m)?"),
    re.compile(r"(?P<plate>.+)(?P<kind>[vp])(?P<axis>[xyz])(?P<after>[lr]|\d*)"),
)


def read_markers(text: bytes, name: str) -> Capture:
    if match := _TRC_NAMES.search(text[:20_000]):
        head = text[: match.start()].decode(errors="replace")
        if re.search("datarate", head, re.IGNORECASE):
            return _read_trc(head, text[match.start() :], name)
    above, table, notes = _numbers(text, name)
    header = _header(above, name)
    axes: dict[str, dict[str, int]] = defaultdict(dict)
    units = set()
    for column, title in enumerate(header[: table.shape[1]]):
        if coordinate := _COORDINATE.fullmatch(title):
            axes[coordinate["marker"]].setdefault(coordinate["axis"].lower(), column)
            units.add((coordinate["unit"] or "").lower())
    whole = {marker: [found[axis] for axis in "xyz"] for marker, found in axes.items() if len(found) == 3}
    if not whole or _load_columns(header):
        kind = (
            "holds forces"
            if _load_columns(header)
            else "has no marker columns such as R.HeelX, R.HeelY, R.HeelZ"
        )
        raise InputError(f"{name} {kind}. Give the C3D, TRC or marker file first, and any force file second.")
    clock = table[:, _time_column(header, name)]
    if _counts_samples(clock):
        if not name.upper().startswith("WBDS"):
            raise InputError(f"The time column of {name} counts samples. Export it with times in seconds.")
        clock = (clock - np.nanmin(clock)) / WBDS_MARKER_RATE_HZ
    rate_hz, start_s, table = _on_regular_clock(clock, table, name)
    markers = tracked_markers(list(whole), table[:, list(whole.values())])
    return Capture(name, rate_hz, start_s, markers, unit=units.pop() if len(units) == 1 else "", notes=notes)


def _read_trc(head: str, body: bytes, name: str) -> Capture:
    """The two rows of settings are only trusted for the unit; the times and the rows speak for themselves."""
    above, table, notes = _numbers(body, name)
    names = [cell for cell in _header(above, name) if cell]
    if len(names) == 1:
        names = [cell for cell in _CELL_BREAK.split(names[0]) if cell]
    names = names[2:]
    if np.isfinite(table[:, 2 + 3 * len(names) :]).any() or not names:
        raise InputError(f"{name} has more columns of numbers than marker names. Export it again.")
    table = np.pad(table, ((0, 0), (0, max(2 + 3 * len(names) - table.shape[1], 0))), constant_values=np.nan)
    rate_hz, start_s, table = _on_regular_clock(table[:, 1], table, name)
    positions = table[:, 2 : 2 + 3 * len(names)].reshape(len(table), -1, 3)
    unit = re.search(r"[\s,;|\"](mm|cm|m)[\s,;|\"]", head.lower().rpartition("datarate")[2])
    return Capture(
        name, rate_hz, start_s, tracked_markers(names, positions), unit[1] if unit else "", notes=notes
    )


def read_plates(text: bytes, name: str, capture: Capture) -> list[Plate]:
    """One plate for each set of force and centre-of-pressure columns. Their names need not tell the side."""
    end = _MOT_END.search(text[:20_000])
    above, table, notes = _numbers(text[end.end() :] if end else text, name)
    header = _header(above, name)
    loads = _load_columns(header[: table.shape[1]])
    if not loads:
        raise InputError(
            f"{name} has no ground reaction forces: no columns such as ground_force_vx and ground_force_px, "
            "or Fx1 and COPx1. Choose the trial's force file."
        )
    clock = table[:, _time_column(header, name)]
    if _counts_samples(clock):
        span_s = len(next(iter(capture.markers.values()))) / capture.rate_hz
        rate_hz = max(10, round((np.nanmax(clock) - np.nanmin(clock) + 1) / span_s, -1))
        clock = capture.start_s + (clock - np.nanmin(clock)) / rate_hz
        notes.append(
            f"{name} counts samples; to last as long as the markers they are taken as {rate_hz:g} Hz."
        )
    rate_hz, start_s, table = _on_regular_clock(clock, table, name)
    capture.notes += notes
    time_s = start_s + np.arange(len(table)) / rate_hz
    plates = []
    for columns in loads:
        known = np.isfinite(table[:, columns[:3]]).all(axis=1)
        if known.sum() > 1:
            force = np.column_stack([np.interp(time_s, time_s[known], table[known, c]) for c in columns[:3]])
            centre = np.nan_to_num(table[:, columns[3:]])
            strength = np.linalg.norm(force, axis=1)
            surface = np.median(centre[strength >= strength.max() / 2], axis=0)
            plates.append(Plate(time_s, force, np.cross(centre, force), surface, stated_centre=centre))
    return plates


def _load_columns(header: Row) -> list[list[int]]:
    """The force's and the centre of pressure's x, y, z columns of each plate."""
    plates: dict[tuple[str, int], dict[tuple[bool, str], int]] = defaultdict(dict)
    repeats: Counter[str] = Counter()
    for column, title in enumerate(map(fold, header)):
        if match := next(filter(None, (pattern.fullmatch(title) for pattern in _LOAD_COLUMNS)), None):
            # Older MOT files give both feet the same names, so the n-th use of a name is the n-th plate.
            plate = (match["plate"] + match.groupdict().get("after", ""), repeats[title])
            plates[plate][match["kind"] in ("p", "cop"), match["axis"]] = column
            repeats[title] += 1
    return [[found[key] for key in sorted(found)] for found in plates.values() if len(found) == 6]


def _numbers(text: bytes, name: str) -> tuple[list[Row], Array, list[str]]:
    """The rows above the numbers, the numbers, and notes."""
    sheet = find_sheet(text, name)
    width = max(len(row) for row in (*sheet.sample, *sheet.above))
    cells = sheet.columns(range(width))
    table, notes = np.column_stack([to_numbers(cells[c], sheet.decimal) for c in cells]), list(sheet.notes)
    written = cells.select_dtypes(exclude="number").fillna("").astype(str).map(fold)
    unread = np.isnan(table[:, written.columns]) & ~written.isin(["", "nan"]).to_numpy(dtype=bool)
    # A column without a single number holds remarks.
    unread &= np.isfinite(table[:, written.columns]).any(axis=0)
    if unread.sum() > max(0.01 * table.size, table.shape[1]):
        example = cells[written.columns].to_numpy()[unread][0]
        raise InputError(
            f"Many cells of {name} are not plain numbers, such as {example!r:.30}. Export it again."
        )
    if unread.any():
        notes.append(f"{unread.sum()} cells of {name} are not numbers, and are treated as gaps.")
    return sheet.above, table, notes


def _header(above: list[Row], name: str) -> Row:
    rows = [row for row in above if any(re.search(r"\btime", cell, re.IGNORECASE) for cell in row)]
    if not rows:
        raise InputError(
            f"{name} has no row of column names with a time column. Choose a C3D, TRC or MOT file."
        )
    return [cell.strip(" '\"") for cell in max(rows, key=lambda row: sum(map(bool, row)))]


def _time_column(header: Row, name: str) -> int:
    for column, title in enumerate(header):
        if fold(title) in ("time", "times", "timesec", "timeseconds"):
            return column
    raise InputError(f"{name} has no column of times in seconds. Name that column Time.")


def _counts_samples(clock: Array) -> bool:
    steps = np.diff(clock[np.isfinite(clock)])
    return len(steps) > 0 and np.median(steps) == 1


def _on_regular_clock(clock: Array, table: Array, name: str) -> tuple[float, float, Array]:
    """Rate, start and rows. A lost row becomes a gap, and rounding in the printed times is undone."""
    table, clock = table[np.isfinite(clock)], clock[np.isfinite(clock)]
    if len(clock) == 1:
        return 100.0, float(clock[0]), table
    steps = np.diff(clock)
    if not len(steps) or steps.min() < 0 or not 1e-5 < steps.mean() < 0.1:
        raise InputError(
            f"The times of {name} do not rise steadily in seconds at 10 Hz or more. Export it again."
        )
    # Times printed to few decimals step unevenly, but a lost row is rare and longer than those steps.
    lost = steps > 1.6 * np.percentile(steps, 90)
    step_s = max(steps[~lost].mean(), 1e-9)
    frames = np.append(0, np.cumsum(np.where(lost, np.round(steps / step_s), 1)))
    if frames[-1] > 10 * len(clock):
        raise InputError(f"The times of {name} jump, so most of its frames are missing. Export it again.")
    rate_hz = frames[-1] / (clock[-1] - clock[0])
    if abs(rate_hz - round(rate_hz)) < rate_hz * max(2e-4, 0.001 / (clock[-1] - clock[0])):
        rate_hz = round(rate_hz)
    regular = np.full((int(frames[-1]) + 1, table.shape[1]), np.nan)
    regular[frames.astype(int)] = table
    return float(rate_hz), float(clock[0]), regular
