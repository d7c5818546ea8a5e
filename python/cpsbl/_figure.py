"""A picture that shows itself in a notebook."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

from ._job import InvalidInputError


@dataclass(frozen=True, repr=False)
class Figure:
    svg: str
    tex: str | None = None  #: For pgfplots, with the data inside. A map has none.

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes an .svg or a .tex file."""
        path = Path(path)
        text = {".svg": self.svg, ".tex": self.tex}.get(path.suffix.lower())
        if text is None:
            raise InvalidInputError(f"Cannot write {path}: end the name with .svg{' or .tex' if self.tex else ''}.")
        unfinished = path.with_name(f".{path.name}.{os.getpid()}.tmp")
        try:
            unfinished.write_bytes(text.encode())
            unfinished.replace(path)
        finally:
            unfinished.unlink(missing_ok=True)

    def _repr_svg_(self) -> str:
        return self.svg[self.svg.index("<svg"):]

    def __repr__(self) -> str:
        return "<Figure: a notebook shows it, and .save(path) writes it>"
