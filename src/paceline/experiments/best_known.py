"""Tables of the best values known, to measure gaps against."""

import csv
import io
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path

from paceline.formats.reader import read_text
from paceline.problem.errors import InputError, located, one_of
from paceline.problem.numbers import not_negative
from paceline.problem.objectives import OBJECTIVES, WINDOWS

_VALUE_COLUMNS = ("value_exact", "value", "optimum", "best_known", "best")


class BestKnown:
    """The least value that any of the tables gives, by instance, objective and windows."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._values: dict[tuple[str, str | None, str], list[Fraction]] = {}
        for path in paths:
            rows = csv.DictReader(io.StringIO(read_text(path), newline=""), restval="")
            with located(path):
                try:
                    self._read(rows)
                except csv.Error as error:
                    raise InputError(f"line {rows.line_num}: {error}.") from None

    def value(self, instance: str, objective: str, windows: str, default: str) -> Fraction | None:
        """A row that names no objective is for the line's `default` one, and for no other."""
        return min(
            (
                value
                for named in ([objective, None] if objective == default else [objective])
                for convention in (WINDOWS if objective == "utility" else [windows])
                for value in self._values.get((instance, named, convention), ())
            ),
            default=None,
        )

    def _read(self, rows: "csv.DictReader[str]") -> None:
        rows.fieldnames = [name.strip().lower() for name in rows.fieldnames or ()]
        column = next((name for name in _VALUE_COLUMNS if name in rows.fieldnames), None)
        if column is None or "instance" not in rows.fieldnames:
            raise InputError(
                "a table of best-known values needs the column instance, and one of "
                f"{', '.join(_VALUE_COLUMNS)}, with commas between them."
            )
        for row in rows:
            if not row[column].strip():
                continue
            with located(f"line {rows.line_num}"):
                objective = row.get("objective", "").strip()
                key = (
                    row["instance"].strip(),
                    one_of(objective, OBJECTIVES, "objective") if objective else None,
                    one_of(row.get("windows", "").strip() or "all", WINDOWS, "window convention"),
                )
                self._values.setdefault(key, []).append(not_negative(row[column], "the value"))
