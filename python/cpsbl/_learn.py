"""Calibrating an array from its own pilots."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _command
from ._estimate import variables
from ._figure import Figure
from ._job import InvalidInputError, numbers


class Site(dict[str, NDArray[Any]]):
    """The variables that helped, such as calibration, for ``cpsbl.estimate(Y, P, **site)``. It may be empty."""

    gain_db: float  #: On held-out items, by the default method's estimate of its own error.
    summary: str  #: What ``cpsbl learn`` prints.
    figure: Figure  #: Each chain's gain, phase and noise.

    def __repr__(self) -> str:
        return self.summary


def learn(
    Y: ArrayLike | None = None,
    P: ArrayLike | None = None,
    *,
    source_m: Sequence[float] | None = None,
    axes: str | Sequence[str] | None = None,
    opposite_phase_sign: bool = False,
    seed: int = 0,
    threads: int | None = None,
    **given: ArrayLike | None,
) -> Site:
    """Learns each chain's gain and noise, and the covariances that a batch shares, from its noisy pilots alone.

    The arguments are those of ``estimate``, with at least 8 items along a first axis of Y. H is never used.

    Args:
        source_m: x, y and z of the strongest path of the first item's first user. It fixes the angles and ranges that
            a blind calibration leaves open.
    """
    known = variables()
    arrays = {name: value for name, value in {"Y": Y, "P": P, **given}.items() if value is not None and name != "H"}
    for name in set(arrays) - set(known):
        raise InvalidInputError(f"There is no variable '{name}'. Choose from: {', '.join(known)}.")
    with tempfile.TemporaryDirectory() as folder:
        source, out, plot = (Path(folder, name) for name in ("pilots.npz", "site.npz", "chains.svg"))
        np.savez(source, **{name: numbers(name, value) for name, value in arrays.items()})
        flags = _command.flags(
            out=out, plot=plot, seed=seed, threads=threads, opposite_phase_sign=bool(opposite_phase_sign),
            source_m=None if source_m is None else ",".join(map(str, source_m)),
            axes=axes if axes is None or isinstance(axes, str) else ",".join(axes))
        try:
            lines = _command.run("learn", source, *flags, *(f"--var={name}={name}" for name in arrays))
        except InvalidInputError as fault:
            raise InvalidInputError(str(fault).replace(f"{source}: ", "").replace(f"{source}, ", "")) from None
        with np.load(out) as learnt:
            site = Site((name, learnt[name]) for name in learnt.files if name in known)
            site.gain_db = float(learnt["learnt_gain_db"])
        site.summary = "\n".join(line for line in lines if not line.startswith(("wrote", "learning")))
        site.figure = Figure(plot.read_text(encoding="utf-8"))
        return site
