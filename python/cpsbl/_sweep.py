"""Monte Carlo studies, with the user's own functions among the methods."""

from __future__ import annotations

import json
import os
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from . import _command, _functions
from ._job import InvalidInputError
from ._results import Results, drawn

_TOP_KEYS = "title", "seed", "precision", "published"


def sweep(
    experiment: str | os.PathLike[str] | None = None,
    *,
    methods: Iterable[Any] | Mapping[str, Any] | None = None,
    out: str | os.PathLike[str] | None = None,
    trials: int | None = None,
    threads: int | None = None,
    shard: str | None = None,
    quiet: bool = False,
    **keys: Any,
) -> Results:
    """Runs a sweep from a TOML file or from keywords: ``sweep(methods=["auto", mine], snr_db=[0, 10, 20])``.

    Args:
        experiment: The file. Without one, ``methods`` and the other keywords are the experiment.
        methods: Each is a name, a function, or a dictionary like a method's table in a file, in which ``python`` may
            be a function. A dictionary of them gives their labels. A function gets the variables of ``estimate`` that
            it names, never H, and returns H_hat. It is copied to worker processes, with all that it uses.
        out: The folder, in which a sweep goes on where it stopped. By default nothing is kept.
        trials: At each point.
        threads: All cores by default. The result does not depend on it.
        shard: "I/N" runs part I of N.
        quiet: Prints no row as each point ends.
        **keys: ``title``, ``seed``, ``precision``, ``published``, and the keys of a scenario, which ``generator``, a
            function that returns H, may be among. One that is given a list is swept. ``scenario`` and ``sweep`` take
            dictionaries of keys, as the file's tables do.

    Raises:
        InvalidInputError: The experiment cannot be run, or ``out`` holds a different one.
    """
    if (experiment is None) == (methods is None) or (experiment is not None and keys):
        raise InvalidInputError("Give either an experiment's file, or methods and the other keys.")
    with tempfile.TemporaryDirectory() as work:
        folder = Path(work, "sweep") if out is None else Path(out)
        text = "" if methods is None else _experiment(methods, keys, Path(work))
        flags = _command.flags(out=folder, trials=trials, threads=threads, shard=shard)
        try:
            _command.run("sweep", *flags, "--", experiment or "-", text=text, quiet=quiet)
        except InvalidInputError as fault:
            raise InvalidInputError(_command.as_keywords(str(fault)) if text else str(fault)) from None
        return drawn(folder, [], warn=False)


def _experiment(methods: Iterable[Any] | Mapping[str, Any], keys: dict[str, Any], work: Path) -> str:
    if isinstance(methods, str) or callable(methods):
        methods = [methods]
    labelled = methods.items() if isinstance(methods, Mapping) else [(None, method) for method in methods]
    top = {"title": "Sweep", **{name: keys.pop(name) for name in _TOP_KEYS if name in keys}}
    tables: list[dict[str, Any]] = []
    for label, method in labelled:
        tables.append(_method(method, label, [table.get("label") for table in tables]))
    fixed, swept = dict(keys.pop("scenario", {})), dict(keys.pop("sweep", {}))
    for name, value in keys.items():
        is_list = isinstance(value, Iterable) and not isinstance(value, (str, Mapping))
        (swept if is_list else fixed)[name] = value
    if callable(fixed.get("generator")):
        fixed["generator"] = {"python": fixed["generator"]}
    whole = {**top, "methods": tables, "scenario": fixed, "sweep": swept}
    return "".join(f"{name} = {_toml(value, work)}\n" for name, value in whole.items() if value is not None)


def _method(method: Any, label: str | None, taken: list[Any]) -> dict[str, Any]:
    table = dict(method) if isinstance(method, Mapping) else {"python" if callable(method) else "name": method}
    if label is None and "label" not in table and callable(table.get("python")):
        name = _functions.name_of(table["python"])
        label = next(each for each in (name, f"{name} {len(taken) + 1}") if each not in taken)
    return table if label is None else {**table, "label": label}


def _toml(value: Any, work: Path) -> str:
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if callable(value):
        value = _functions.export(value, work)
    if isinstance(value, (str, os.PathLike)):
        return json.dumps(os.fspath(value), ensure_ascii=False)
    if isinstance(value, (bool, int, float)):
        return str(value).lower()
    if isinstance(value, Mapping):
        pairs = (f"{_key(name)} = {_toml(each, work)}" for name, each in value.items() if each is not None)
        return f"{{{', '.join(pairs)}}}"
    if isinstance(value, Iterable):
        return f"[{', '.join(_toml(each, work) for each in value)}]"
    raise InvalidInputError(f"An experiment cannot hold {value!r}; give numbers, texts, lists or functions.")


def _key(name: object) -> str:
    return ".".join(json.dumps(part, ensure_ascii=False) for part in str(name).split("."))
