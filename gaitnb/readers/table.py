"""The one tolerant table reader: finds the separator, the decimal mark, the header and the first row."""

from __future__ import annotations

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from gaitnb.conventions import Array
from gaitnb.errors import InputError
from gaitnb.readers import limits
from gaitnb.readers.text import read_bytes, to_utf8
from gaitnb.readers.workbook import is_workbook, sheets_as_text

Row = list[str]

_HEAD_BYTES = 1 << 19
_HEAD_LINES = 260
_LONGEST_CELL = 400
_LARGEST = 1e30  # Beyond any stamp or sample, and still safe to square.
_BLANKS = " "
_NUMBER = re.compile(r"'?[-+−]?(?:\d[\d.,' \u202f’]*|[.,]\d+)(?:e[-+−]?\d+)?-?|\([\d.,e-]+\)", re.I)
_STAMP = re.compile(r"\d{1,2}:\d{1,2}|\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}")
_MISSING = frozenset({"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "inf", "-inf"})
_SEPARATOR_LINE = re.compile(r"\"?sep=.?\"?\W*", re.I)


@dataclass(frozen=True, eq=False)
class Sheet:
    """A table of samples whose body is parsed only for the columns asked for."""

    name: str
    above: list[Row]
    """The rows before the first sample: titles, settings and the header."""
    sample: list[Row]
    """The first rows of the body."""
    body: bytes | pd.DataFrame
    delimiter: str = ","
    decimal: str = "."
    notes: list[str] = field(default_factory=list)
    damaged: Sequence[int] = ()
    """The body's lines whose cells have slipped out of their columns."""

    @property
    def width(self) -> int:
        return _commonest([len(row) for row in self.sample])

    @property
    def preamble(self) -> str:
        return "\n".join(" ".join(filter(None, row)) for row in self.above)

    def cells(self, column: int) -> list[str]:
        """The filled cells at the top of one column."""
        return [row[column] for row in self.sample if column < len(row) and not _is_missing(row[column])]

    def top_numbers(self, column: int) -> Array:
        cells = [row[column] if column < len(row) else "" for row in self.sample[:60]]
        return to_numbers(pd.Series(cells, dtype=object), self.decimal)

    def columns(self, wanted: Collection[int], as_text: Collection[int] = ()) -> pd.DataFrame:
        """Whole columns, labelled by position."""
        if isinstance(self.body, pd.DataFrame):
            return self.body
        width = max(len(self.sample[0]), max(wanted) + 1)
        # A full first line keeps the parser from taking a short first row for the table's width.
        ruler = self.delimiter.join(map(str, range(width))).encode() + b"\n"
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                table = pd.read_csv(
                    _Joined(ruler, self.body),
                    sep=r"\s+" if self.delimiter == _BLANKS else self.delimiter,
                    usecols=sorted(wanted),
                    index_col=False,
                    dtype={str(column): object for column in as_text},
                    decimal="." if self.delimiter == self.decimal else self.decimal,
                    skipinitialspace=self.delimiter != "\t",
                    quoting=csv.QUOTE_MINIMAL if b'"' in self.body[:2000] else csv.QUOTE_NONE,
                    on_bad_lines="skip",
                    skiprows=[line + 1 for line in self.damaged] or None,
                )
        except (ValueError, OverflowError) as error:
            raise InputError(
                f"{self.name} has damaged rows ({str(error).strip()}). Export it again."
            ) from error
        return table.set_axis(sorted(wanted), axis=1)


class _Joined(io.RawIOBase):
    """Two byte strings read as one stream, without copying the long one."""

    def __init__(self, *parts: bytes) -> None:
        self._parts = [io.BytesIO(part) for part in parts]

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        return self._parts[0].read(size) or self._parts[1].read(size)


def read_table(
    source: str | Path | bytes, name: str = "", text_columns: Collection[str] | bool = ()
) -> pd.DataFrame:
    """A small table with one header row, from a text file, a workbook's first sheet or their bytes.

    Columns of numbers become floats and the others stripped text. ``text_columns`` names those that stay
    text whatever they hold, such as a subject "007"; True means all. Without a header the columns are
    "column 1", "column 2" and so on. ``attrs["decimal"]`` is the decimal mark, for `to_numbers`.
    """
    name = name or ("The table" if isinstance(source, bytes) else Path(source).name)
    content = source if isinstance(source, bytes) else read_bytes(source, limits.MAX_SMALL_TABLE_BYTES)
    text = next(texts_of(content, name))[1].decode()
    lines = [line for line in text.split("\n") if not _SEPARATOR_LINE.fullmatch(line[:20])]
    delimiter = _find_delimiter([line for line in lines[:_HEAD_LINES] if line.strip()])
    if delimiter == _BLANKS:
        rows = [_split(line, delimiter) for line in lines]
    else:
        try:
            parsed = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
            rows = [[cell.strip() for cell in row] for row in parsed]
        except csv.Error as error:
            raise InputError(f"{name} has damaged rows ({error}). Save it again as CSV.") from error
    rows = [row for row in rows if any(row)]
    if not rows:
        raise InputError(f"{name} is empty. Export or copy it again.")
    header, rows = _split_header(rows)
    _check_width(name, len(header))
    decimal = _find_decimal(rows[:_HEAD_LINES])
    kept = {fold(column) for column in (header if text_columns is True else text_columns or ())}
    columns = {}
    for index, title in enumerate(header):
        cells = pd.Series([row[index] if index < len(row) else "" for row in rows], dtype=object)
        if not title and not cells.any():
            continue
        numeric = fold(title) not in kept and all(_is_missing(c) or _NUMBER.fullmatch(c) for c in cells)
        numbers = to_numbers(cells, decimal) if numeric else None
        if numbers is not None and np.isnan(numbers).sum() > sum(map(_is_missing, cells)):
            numbers = None
        title = title or f"column {index + 1}"
        columns[f"{title} ({index + 1})" if title in columns else title] = (
            cells if numbers is None else numbers
        )
    table = pd.DataFrame(columns)
    table.attrs["decimal"] = decimal
    return table


def texts_of(content: bytes, name: str) -> Iterator[tuple[str, bytes]]:
    """The title and UTF-8 text of each sheet of a workbook, or of a text file under the title ""."""
    if is_workbook(content):
        yield from sheets_as_text(content, name)
    else:
        yield "", to_utf8(content, name)


def find_sheet(text: bytes, name: str) -> Sheet:
    """Locate the rows of samples in UTF-8 text."""
    raw_lines = text[:_HEAD_BYTES].split(b"\n", _HEAD_LINES)
    if len(raw_lines) > _HEAD_LINES or len(text) > _HEAD_BYTES:
        raw_lines.pop()
    lines = [line.decode(errors="replace") for line in raw_lines]
    filled = [line for line in lines if line.strip()]
    if len(filled) > 1 and all(_is_one_quoted_cell(line) for line in filled[-5:]):
        return find_sheet(text.replace(b'"', b""), name)
    delimiter = _find_delimiter(filled)
    rows = [_split(line, delimiter) for line in lines]
    _check_width(name, max(map(len, rows), default=0))
    first = _first_sample_row(rows)
    if first is None:
        raise InputError(
            f"{name} has no rows of numbers. Choose the file of samples that the sensor's software exports."
        )
    body = text[sum(len(line) + 1 for line in raw_lines[:first]) :]
    sample = [row for row in rows[first:] if any(row)]
    notes = []
    if len(sample) > 2 and _ends_mid_row(body, delimiter):
        body = body[: body.rstrip(b"\n").rfind(b"\n") + 1]
        notes.append("The last line is cut off and was left out.")
    above = [row for row in rows[:first] if any(row)]
    if delimiter == "," and above and _splits_decimals(above[-1], sample):
        raise InputError(
            f"{name} uses commas both between cells and as the decimal mark, so its numbers cannot be told "
            "apart. Export it with semicolons or decimal points."
        )
    if damaged := _damaged_lines(body, delimiter, _commonest([len(row) for row in sample])):
        notes.append(
            f"{len(damaged)} rows with too few or too many cells were left out, "
            f"the first on line {first + damaged[0] + 1}."
        )
    return Sheet(name, above, sample, body, delimiter, _find_decimal(sample), notes, damaged)


def sheet_of_frame(table: pd.DataFrame, name: str) -> Sheet:
    """A DataFrame as a sheet. An index that is more than a row number becomes the first column."""
    if not isinstance(table, pd.DataFrame) or table.empty:
        raise InputError(f"{name} is not a DataFrame with rows. Pass one with a row for each sample.")
    if table.index.name is not None or table.index.nlevels > 1 or table.index.dtype.kind in "fMm":
        table = table.reset_index(allow_duplicates=True)
    titles = [title if isinstance(title, tuple) else (title,) for title in table.columns]
    header = [" ".join(str(part) for part in title).strip() for title in titles]
    sample = [[str(cell) for cell in row] for row in table.head(50).to_numpy(dtype=object)]
    named = not all(title.isdigit() for title in header)
    return Sheet(name, [header] if named else [], sample, table.set_axis(range(table.shape[1]), axis=1))


def to_numbers(cells: pd.Series, decimal: str = ".") -> Array:
    """Floats from a column, however its numbers are spelled; NaN where a cell holds none."""
    if cells.dtype.kind not in "fiub":
        text = cells.astype(str).str.replace("[\\s'’\"\u202f]", "", regex=True).str.replace("−", "-")
        text = text.str.normalize("NFKC").str.replace(r"^\((.+)\)$|^(.+)-$", r"-\1\2", regex=True)
        grouping = "," if decimal == "." else "."
        grouped = text.str.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(?:[{grouping}]\d{{3}})+(?:[{decimal}]\d*)?")
        text = text.mask(grouped.fillna(False).astype(bool), text.str.replace(grouping, ""))
        cells = pd.to_numeric(text.str.replace(",", "."), errors="coerce")
    numbers = cells.to_numpy(dtype=float, na_value=np.nan)
    return np.where(np.abs(numbers) < _LARGEST, numbers, np.nan)


def fold(text: object) -> str:
    """A name without case, spaces or punctuation, for comparing with another."""
    return re.sub(r"[\W_]+", "", str(text).casefold())


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell)) and not _STAMP.fullmatch(cell)


def _is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def _is_value(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or _STAMP.match(cell))


def _commonest(values: Sequence[int]) -> int:
    counts = Counter(values)
    return max(counts, key=lambda value: (counts[value], value), default=0)


def _check_width(name: str, width: int) -> None:
    if width > limits.MAX_COLUMNS:
        raise InputError(
            f"{name} has {width} columns, above the limit of {limits.MAX_COLUMNS}. "
            "It needs one row a sample and one column a channel."
        )


def _is_one_quoted_cell(line: str) -> bool:
    """Whether a spreadsheet that expected another separator saved the whole row as one cell."""
    return line[0] == '"' and len(_split(line, ",")) == len(_split(line, ";")) == len(_split(line, "\t")) == 1


def _split(line: str, delimiter: str) -> Row:
    if delimiter == _BLANKS:
        cells = re.findall(r'"[^"]*"|\S+(?: [(\[][^\s)\]]{1,12}[)\]])?', line)
    elif '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = line.split(delimiter)
    else:
        cells = line.split(delimiter)
    return [cell.strip(' \t"')[:_LONGEST_CELL] for cell in cells]


def _find_delimiter(lines: list[str]) -> str:
    """The separator that splits the last lines evenly and leaves the fewest other separators inside cells."""

    def merit(delimiter: str) -> tuple[bool, bool, float]:
        rows = [_split(line, delimiter) for line in lines[-12:]]
        split = [row for row in rows if sum(map(bool, row)) > 1]
        if 2 * len(split) < len(rows) or not split:
            return False, False, 0.0
        cells = [cell for row in split[-3:] for cell in row if cell]
        clean = sum(is_number(cell) or not re.search(r"[,;\t|]", cell) for cell in cells) / len(cells)
        if delimiter == _BLANKS:
            return True, False, float(all(map(_is_value, cells)))
        if delimiter == ",":
            clean -= any(re.fullmatch(r"\d+ +-?\d+", cell) for cell in cells)
        return True, clean > 0.5, clean

    merits = {delimiter: merit(delimiter) for delimiter in ("\t", ";", "|", ",", _BLANKS)}
    best = max(merits, key=lambda delimiter: merits[delimiter])
    if best == _BLANKS and not merits[best][2]:
        return "\t"
    # One column of decimal commas under a one-word header is not two columns.
    lone = best == "," and "," not in lines[0] and all(re.fullmatch(r"-?\d+(,\d+)?", x) for x in lines[1:])
    return "\t" if lone else best


def _find_decimal(rows: list[Row]) -> str:
    """The mark that more cells use. "1,234" may be grouped thousands, so it only breaks a tie."""
    votes = {".": 0.0, ",": 0.0}
    for row in rows[:15] + rows[-15:]:
        for cell in row:
            mark = max(votes, key=cell.rfind)
            if cell.count(mark) == 1 and is_number(cell):
                votes[mark] += 0.001 if re.fullmatch(r"-?[1-9]\d{0,2}[.,]\d{3}", cell) else 1
    return "," if votes[","] > votes["."] else "."


def _first_sample_row(rows: list[Row]) -> int | None:
    filled = [index for index, row in enumerate(rows) if any(row)]
    usual = _commonest([sum(map(_is_value, rows[index])) for index in filled[-12:]])

    def is_sample(index: int) -> bool:
        values = sum(map(_is_value, rows[index]))
        words = sum(not _is_missing(cell) for cell in rows[index]) - values
        return values >= max(2, usual / 2) and words <= values

    def is_blank_sample(index: int) -> bool:
        row = rows[index]
        return len(row) >= max(3, usual) and all(_is_missing(cell) or _is_value(cell) for cell in row)

    for place, index in enumerate(filled):
        following = filled[place + 1 : place + 4]
        # The very last line may be cut off, so it cannot speak against the ones before it.
        if is_sample(index) and all(is_sample(i) or is_blank_sample(i) or i == filled[-1] for i in following):
            while place and is_blank_sample(filled[place - 1]):
                place -= 1
            numbering = [cell for cell in rows[filled[place]] if cell]
            if following and len(numbering) > 2 and numbering == list(map(str, range(len(numbering)))):
                place += 1
            return filled[place]
    return filled[1] if len(filled) > 2 and all(map(is_blank_sample, filled[1:])) else None


def _splits_decimals(header: Row, sample: list[Row]) -> bool:
    is_wider = sum(map(bool, header)) > 2 and sum(map(bool, sample[-1])) >= len(header) + 3
    return is_wider and not any("." in cell and is_number(cell) for cell in sample[-1])


def _damaged_lines(body: bytes, delimiter: str, width: int) -> list[int]:
    """Rare lines of another width. Where they are common, the device just omits its empty last cells."""
    mark, lines = delimiter.encode(), body.count(b"\n") + (not body.endswith(b"\n"))
    if delimiter == _BLANKS or b'"' in body[:2000] or body.count(mark) == lines * (width - 1):
        return []
    odd = [
        number
        for number, line in enumerate(io.BytesIO(body))
        if line.count(mark) != width - 1 and line.strip(b" \n" + mark)[-1:].isdigit() and mark in line
    ]
    return odd if len(odd) <= max(1, 0.01 * lines) < lines - 1 else []


def _ends_mid_row(body: bytes, delimiter: str) -> bool:
    lines = body[-20_000:].decode(errors="replace").rstrip("\n").split("\n")[1:][-20:]
    if len(lines) < 2 or body.endswith(b"\n"):
        return False
    *whole, last = (_split(line, delimiter) for line in lines)
    if len(last) < _commonest([len(row) for row in whole]) or lines[-1].count('"') % 2:
        return True

    def ending(cell: str) -> tuple[int, bool]:
        decimals = re.search(r"[.,](\d*)", cell)
        return len(decimals[1]) if decimals else -1, bool(re.search(r"e[-+]?\d", cell, re.I))

    endings = {ending(row[-1]) for row in whole if row}
    return len(endings) == 1 and ending(last[-1]) not in endings


def _split_header(rows: list[Row]) -> tuple[Row, list[Row]]:
    """Skip titles: the header is the first row that fills as many cells as the rows below usually do."""
    head = rows[:_HEAD_LINES]
    counts = [sum(map(bool, row)) for row in head]
    usual = _commonest(counts)
    first = next(index for index, count in enumerate(counts) if count >= usual)

    def is_words(row: Row) -> bool:
        return not any(map(_is_value, row))

    if not is_words(head[first]):
        # A header can have blank cells, and in a narrow table a "name, value" title can come before it.
        nearby = [first - 1, *range(first + 1, min(first + 4, len(head) - 1))]
        first = next(
            (i for i in nearby if i >= 0 and is_words(head[i]) and counts[i] >= max(usual - 1, 2)), first
        )
    width = max(len(row) for row in rows[first:])
    if 2 * sum(map(_is_value, head[first])) >= counts[first] and not _is_numbered_header(head[first:]):
        return [""] * width, rows[first:]
    return rows[first] + [""] * (width - len(rows[first])), rows[first + 1 :]


def _is_numbered_header(rows: list[Row]) -> bool:
    """Whether the first row has a word above a column of numbers, as in "subject, 2023, 2024"."""
    return len(rows) > 1 and any(
        not _is_missing(top) and not _is_value(top) and _is_value(below)
        for top, below in zip(rows[0], rows[1], strict=False)
    )
