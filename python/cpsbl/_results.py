"""What a sweep found, as tables and figures."""

from __future__ import annotations

import csv
import html
import json
import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _command
from ._figure import Figure
from ._job import InvalidInputError

# These have one row for each point and method, in one order.
_BY_ROW = "results", "details", "timings", "spectral-efficiency", "positions"
_COUNTS = "trials", "failures", "trial", "shared_trials", "located", "sources"


class Table(dict[str, NDArray[Any]]):
    """Columns by their names. ``pandas.DataFrame(table)`` takes it as it is."""

    def _shown(self) -> list[list[str]]:
        return [list(self), *([f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in row]
                              for row in zip(*self.values()))]

    def __repr__(self) -> str:
        rows = self._shown()
        widths = [max(map(len, column)) for column in zip(*rows)]
        return "\n".join("  ".join(map(str.rjust, row, widths)) for row in rows)

    def _repr_html_(self) -> str:
        rows = ("".join(f"<{'td' if i else 'th'}>{html.escape(cell)}" for cell in row)
                for i, row in enumerate(self._shown()))
        return f"<table>{''.join(f'<tr>{row}' for row in rows)}</table>"


class Results(Table):
    """A row for each point and method, with the columns of all the sweep's tables. It prints the main ones."""

    figures: dict[str, Figure]  #: By their files' names: nmse, se-mr, se-mmse, position and time.
    comparisons: Table  #: Each method minus each other, in dB, on their shared trials.
    failures: Table  #: Each failed trial, with its message.

    def figure(self, name: str = "nmse") -> Figure:
        """With several swept keys there are several of each, nmse-1, nmse-2 and so on, and nmse means the first."""
        if name not in self.figures and f"{name}-1" not in self.figures:
            raise InvalidInputError(f"There is no figure '{name}'. Choose from: {', '.join(self.figures)}.")
        return self.figures.get(name) or self.figures[f"{name}-1"]

    def _shown(self) -> list[list[str]]:
        main = [*list(self)[:list(self).index("trials") + 1], "failures", "se_mmse", "median_seconds"]
        return Table((name, self[name]) for name in main)._shown()

    def _repr_html_(self) -> str:
        drawn = (figure._repr_svg_() for name, figure in self.figures.items() if "nmse" in name)
        return "".join(drawn) + super()._repr_html_()


def report(folder: str | os.PathLike[str], *, x: str | None = None, per_user: bool = False) -> Results:
    """The tables and figures of a sweep's folder, finished or not. It runs none of the sweep's code.

    Args:
        folder: The ``out`` of a sweep.
        x: The swept key along the figures' axis.
        per_user: Draws user-nmse, in which every user weighs the same, in place of nmse.
    """
    return drawn(Path(folder), [*_command.flags(x=x), *["--per-user"] * per_user], warn=True)


def drawn(folder: Path, flags: list[str], warn: bool) -> Results:
    written = _command.run("report", *flags, "--", folder, warn=warn)
    manifest = json.loads((folder / "sweep.json").read_text(encoding="utf-8"))
    words = {"method", "against", "message", *(key["name"] for key in manifest["keys"] if not key["is_numeric"])}
    results = Results()
    for name in _BY_ROW:
        results.update(_read(folder / f"{name}.csv", words))
    results.comparisons = _read(folder / "comparisons.csv", words)
    results.failures = _read(folder / "failures.csv", words)
    names = [Path(line).stem for line in written if line.endswith(".svg")]
    results.figures = {
        name: Figure(*((folder / f"{name}.{kind}").read_text(encoding="utf-8-sig") for kind in ("svg", "tex")))
        for name in names
    }
    return results


def _read(path: Path, words: set[str]) -> Table:
    with path.open(encoding="utf-8", newline="") as file:
        headings, *rows = csv.reader(file)
    return Table((name, _column(name, [row[i] for row in rows], name in words)) for i, name in enumerate(headings))


def _column(name: str, cells: list[str], is_text: bool) -> NDArray[Any]:
    if is_text:
        # The files guard text that a spreadsheet would take for a formula.
        return np.array([cell[1:] if cell[:1] == "'" and cell[1:].lstrip()[:1] in ("=", "+", "-", "@") else cell
                         for cell in cells], dtype=str)
    if name == "needs_truth":
        return np.array([cell == "true" for cell in cells])
    return np.array([float(cell or "nan") for cell in cells]).astype(int if name in _COUNTS else float)
