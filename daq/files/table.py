"""A small table that someone typed, as text or as a workbook: its headings and its rows of cells."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from daq import limits
from daq.files.cells import find_decimal, is_value
from daq.files.decode import read_text
from daq.files.delimiters import SPACES, find_delimiter, is_comment, split
from daq.files.failure import Refusal, check_file, quietly, reading
from daq.files.options import decimal_mark
from daq.files.units import is_unit

_QUANTITY = re.compile(r"([+\-−–]?[\d.,]*\d(?:[eE][+-]?\d+)?)\s*[^\d\s]{0,8}")
_TYPED_UNITS = re.compile(r"[(\[].*[)\]]|kg|oz|lbs?|cm|m|in|inch|ft|grams?|degrees?|rad", re.IGNORECASE)
_MOST_ROWS = 100_000


@dataclass(frozen=True)
class Row:
    line: int
    """From 1, as an editor or a spreadsheet numbers it."""
    cells: tuple[str, ...]
    """Without quotes or padding. There are as many as headings, unless the row has too many."""


@dataclass(frozen=True)
class Table:
    names: tuple[str, ...]
    """Empty where there is no heading row."""
    units: tuple[str, ...]
    """The row under the headings, without brackets; empty where there is none."""
    rows: tuple[Row, ...]
    """Every row below them that is not empty or a comment."""
    decimal: str | None
    """The decimal mark, for `cells.number`. A file that leaves it in doubt is refused."""


def read_table(
    path: Path | str, *, decimal: str | None = None, encoding: str | None = None, part: str | None = None
) -> Table:
    """Raises FileError. `part` names the sheet of a workbook."""
    path = Path(path)
    with reading(path), quietly():
        check_file(path, limits.MAX_TABLE_BYTES)
        mark = decimal_mark(decimal)
        with path.open("rb") as file:
            workbook = file.read(4) == b"PK\x03\x04"
        if workbook:
            from daq.files.xlsx import read_rows

            delimiter, found = ";", (cells for cells, _ in read_rows(path, part, _MOST_ROWS * 10))
        else:
            lines = ["" if _is_remark(line) else line for line in read_text(path, encoding).split("\n")]
            delimiter = find_delimiter([line for line in lines if line.strip()], mark)
            found = (split(line, delimiter) for line in lines)
        rows = []
        for line, cells in enumerate(found, 1):
            if cells:
                rows.append(Row(line, tuple(cells)))
            if len(rows) > _MOST_ROWS or len(cells) > limits.MAX_CHANNELS:
                raise Refusal(
                    f"line {line}: a table may have {_MOST_ROWS:,} rows and {limits.MAX_CHANNELS} columns. "
                    "Check that it is the right file."
                )
        return _table(rows, delimiter, mark)


def _is_remark(line: str) -> bool:
    """A comment, but not a heading row whose first column is `#`."""
    return is_comment(line) and not re.match(r"\s*#[,;\t]", line)


def _quantities(row: Row) -> list[str]:
    """Each cell's number without its unit; empty for a cell that holds none."""
    matches = (_QUANTITY.fullmatch(cell[:60]) for cell in row.cells)
    return [match[1] if match and is_value(match[1]) else "" for match in matches]


def _table(rows: Sequence[Row], delimiter: str, mark: str | None) -> Table:
    counts = [sum(map(bool, _quantities(row))) for row in rows]
    if not any(counts):
        raise Refusal("there are no rows of numbers. Put one row for each item under a row of headings.")
    start = next(at for at, count in enumerate(counts) if 2 * count >= max(counts))
    wide = [at for at in range(start) if 2 * _filled(rows[at]) > _filled(rows[start])]
    worded = [at for at in wide if not counts[at]]
    headings = [at for at in worded if not _is_units(rows[at].cells)] or worded
    names: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    if headings:
        # Whatever stands between the headings and the first good row is a faulty row, for the caller to name.
        names, start = rows[headings[-1]].cells, headings[-1] + 1
        if _is_units(rows[start].cells):
            units, start = tuple(cell.strip("()[] ") for cell in rows[start].cells), start + 1
    elif wide:
        start = wide[0]
    if delimiter == SPACES:
        names = tuple(re.sub(r"\n(?=[(\[])", " ", "\n".join(names)).splitlines())
    mark = mark or find_decimal(((row.line, _quantities(row)) for row in rows[start:]), delimiter)
    body = tuple(Row(row.line, _padded(row.cells, len(names))) for row in rows[start:])
    return Table(names, _padded(units, len(names)) if units else (), body, mark)


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))


def _is_units(cells: Sequence[str]) -> bool:
    return all(is_unit(cell) or _TYPED_UNITS.fullmatch(cell) for cell in cells if cell)


def _padded(cells: tuple[str, ...], width: int) -> tuple[str, ...]:
    return cells + ("",) * (width - len(cells))
