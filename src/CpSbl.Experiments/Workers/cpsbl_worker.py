"""Serves a user's function to a sweep: python cpsbl_worker.py FILE FUNCTION [OPTION ...].

docs/own-methods.md has the protocol. This needs NumPy alone, and not the cpsbl package.
"""

from __future__ import annotations

import functools
import inspect
import io
import os
import random
import sys
import time
import traceback
import types
import zipfile
from typing import Any, Callable

import numpy as np

FOLDER = os.environ["CPSBL_EXCHANGE"]
EXTRAS = "H_var", "path_azimuth_rad", "path_elevation_rad", "path_range_m"


class Function:
    """A function that gets only the variables that it names, or all of them if it has **keywords."""

    def __init__(self, path: str, name: str, options: list[str]) -> None:
        sys.path[0], sys.argv = os.path.dirname(path), [path]
        module = types.ModuleType(os.path.splitext(os.path.basename(path))[0])
        module.__file__ = path
        sys.modules.setdefault(module.__name__, module)
        with open(path, "rb") as source:
            exec(compile(source.read(), path, "exec", dont_inherit=True), vars(module))
        if not callable(vars(module).get(name)):
            defined = [key for key, value in vars(module).items() if inspect.isfunction(value)]
            raise NameError(f"there is no function {name}; the file has {', '.join(defined) or 'none'}")
        self.call: Callable[..., Any] = vars(module)[name]
        parameters = inspect.signature(self.call).parameters.values()
        self.takes_all = any(each.kind == each.VAR_KEYWORD for each in parameters)
        self.named = {each.name: each.default is each.empty for each in parameters
                      if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)}
        for option in options:
            if not self.takes(option):
                raise TypeError(f"{name} takes no option {option}; it takes {', '.join(self.named)}")

    def takes(self, name: str) -> bool:
        return self.takes_all or name in self.named

    def answer(self) -> None:
        with zipfile.ZipFile(os.path.join(FOLDER, "request.npz")) as request:
            given = [name[:-len(".npy")] for name in request.namelist()]
            missing = [name for name, is_needed in self.named.items() if is_needed and name not in given]
            if missing:
                raise TypeError(f"it needs {', '.join(missing)}, but a trial has only {', '.join(given)}")
            seed = int(read(request, "seed"))
            arrays = {name: read(request, name) for name in given if self.takes(name)}
        arguments = {name: array if array.ndim else array.item() for name, array in arrays.items()}
        random.seed(seed)
        np.random.seed(seed)
        start = time.perf_counter()
        result = self.call(**arguments)
        seconds = time.perf_counter() - start
        np.savez(os.path.join(FOLDER, "answer.npz"), **outputs(result), seconds=seconds)


def read(archive: zipfile.ZipFile, name: str) -> Any:
    """np.load would take most of a trial's overhead to parse the same headers again."""
    content = archive.read(f"{name}.npy")
    start = content.index(b"\n", 10) + 1
    shape, _, kind = header(content[8:start])
    return np.frombuffer(content, kind, offset=start).reshape(shape).copy()


@functools.lru_cache(maxsize=256)
def header(text: bytes) -> Any:
    return np.lib.format.read_array_header_1_0(io.BytesIO(text))  # type: ignore[no-untyped-call]


def outputs(result: Any) -> dict[str, Any]:
    """From an array, a dictionary of arrays, or an object such as cpsbl.Estimate."""
    if hasattr(result, "H_hat"):
        result = {name: getattr(result, name, None) for name in ("H_hat", *EXTRAS)}
    if not isinstance(result, dict):
        if result is None or isinstance(result, tuple):
            raise TypeError(f"it returned {'nothing' if result is None else 'a tuple'}; return one array, or a dict")
        result = {"H_hat": result}
    arrays = {name: np.asarray(result[name]) for name in ("H_hat", "H", *EXTRAS) if result.get(name) is not None}
    for array in arrays.values():
        if array.dtype.kind not in "biufc":
            raise TypeError(f"it returned values of the type {array.dtype}, and not numbers")
    return arrays


def attempt(step: Callable[[], None]) -> None:
    try:
        step()
    except BaseException as fault:
        with open(os.path.join(FOLDER, "error.txt"), "w", encoding="utf-8", errors="replace") as error:
            error.write(describe(fault))
    open(os.path.join(FOLDER, "done"), "w").close()


def describe(fault: BaseException) -> str:
    """The fault, with the last line on its way that is the user's own."""
    frames = [frame for frame in traceback.extract_tb(fault.__traceback__) if frame.filename != __file__]
    own = [frame for frame in frames if "-packages" not in frame.filename and "<__array" not in frame.filename]
    place = f" ({os.path.basename(own[-1].filename)}, line {own[-1].lineno})" if own else ""
    interpreter = f", in {sys.executable}" if isinstance(fault, ImportError) else ""
    return f"{type(fault).__name__}: {fault}{place}{interpreter}"


def main() -> None:
    # The function must not be able to read our requests, nor wait for a keyboard.
    requests = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    path, name, *options = sys.argv[1:]
    loaded: list[Function] = []
    attempt(lambda: loaded.append(Function(path, name, options)))
    for _ in requests:
        attempt(loaded[0].answer)


if __name__ == "__main__":
    main()
