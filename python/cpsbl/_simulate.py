"""Channels and their pilots, drawn from a scenario."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from . import _command, _functions
from ._job import InvalidInputError


def simulate(*, trials: int | None = None, seed: int = 0, **scenario: Any) -> dict[str, Any]:
    """Draws Y, P, the true H and the receiver's variables, ready for ``cpsbl.estimate(**scene)``.

    Args:
        trials: Draws a batch, along a first axis. Its trials share one P and one W.
        seed: Fixes every draw.
        **scenario: The flags of ``cpsbl simulate --help``, with underscores: ``snr_db=0, model="clustered"``.
            ``generator`` may be a function that returns H.
    """
    with tempfile.TemporaryDirectory() as folder:
        if callable(scenario.get("generator")):
            scenario["generator"] = _functions.export(scenario["generator"], Path(folder))
        path = Path(folder, "scene.npz")
        try:
            _command.run("simulate", *_command.flags(out=path, trials=trials, seed=seed, **scenario))
        except InvalidInputError as fault:
            raise InvalidInputError(_command.as_keywords(str(fault))) from None
        with np.load(path) as arrays:
            return {name: arrays[name][()] for name in arrays.files}
