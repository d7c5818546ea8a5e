"""One call of the C interface."""

from __future__ import annotations

import ctypes
import itertools
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._library import library

BAD_INPUT = 2
_MAX_RANK = 40


class InvalidInputError(ValueError):
    """Input that cannot be used. The message names the variable and the mend, as the command's does."""


def numbers(name: str, value: ArrayLike) -> NDArray[Any]:
    try:
        given = np.asarray(value)
    except ValueError as fault:
        raise InvalidInputError(f"{name} is not a rectangular array: {fault}") from None
    if given.dtype.kind not in "biufc":
        raise InvalidInputError(f"{name} has the type {given.dtype}, but must hold numbers.")
    return given


class Job:
    def __init__(self) -> None:
        self._c = library()
        self._handle = self._c.cpsbl_create()
        self._lent: list[NDArray[Any]] = []

    def close(self) -> None:
        self._c.cpsbl_destroy(self._handle)

    def variables(self) -> dict[str, str]:
        return dict(zip(self._texts(self._c.cpsbl_variable_name), self._texts(self._c.cpsbl_variable_meaning)))

    def set_array(self, name: str, value: ArrayLike) -> None:
        given = numbers(name, value)
        is_complex = given.dtype.kind == "c"
        array = np.asarray(given, dtype=np.complex128 if is_complex else np.float64, order="C")
        self._lent.append(array)
        shape = (ctypes.c_int64 * array.ndim)(*array.shape)
        self._call(self._c.cpsbl_set_array, name.encode(), array.ctypes.data, is_complex, array.ndim, shape)

    def set_axes(self, names: str | Sequence[str]) -> None:
        text = names if isinstance(names, str) else ",".join(map(str, names))
        self._call(self._c.cpsbl_set_axes, text.encode())

    def set_option(self, name: str, value: object) -> None:
        self._call(self._c.cpsbl_set_option, f"{name}={value}".encode())

    def run(self, method: str, seed: int, threads: int, opposite_phase_sign: bool) -> None:
        self._call_long(self._c.cpsbl_run, method.encode(), seed, threads, bool(opposite_phase_sign))

    def warnings(self) -> list[str]:
        return self._texts(self._c.cpsbl_warning)

    def outputs(self) -> dict[str, NDArray[Any]]:
        names, types = self._texts(self._c.cpsbl_output_name), self._texts(self._c.cpsbl_output_type)
        return {name: self._output(name.encode()).astype(kind, copy=False) for name, kind in zip(names, types)}

    def map(self) -> str:
        svg = ctypes.c_char_p()
        self._call_long(self._c.cpsbl_map, ctypes.byref(svg))
        return (svg.value or b"").decode()

    def _output(self, name: bytes) -> NDArray[Any]:
        is_complex, rank, shape = ctypes.c_int32(), ctypes.c_int32(), (ctypes.c_int64 * _MAX_RANK)()
        self._call(self._c.cpsbl_output_shape, name, ctypes.byref(is_complex), ctypes.byref(rank), shape)
        array = np.empty(shape[:rank.value], np.complex128 if is_complex.value else np.float64)
        self._call(self._c.cpsbl_output_values, name, array.ctypes.data, array.nbytes // 8)
        return array

    def _texts(self, function: Callable[[int, int], bytes | None]) -> list[str]:
        texts = itertools.takewhile(bool, (function(self._handle, index) or b"" for index in itertools.count()))
        return [text.decode() for text in texts]

    def _call_long(self, function: Callable[..., int], *arguments: object) -> None:
        # Python handles Ctrl-C only between its own steps, so the call runs in another thread.
        with ThreadPoolExecutor(1) as worker:
            try:
                worker.submit(self._call, function, *arguments).result()
            except BaseException:
                self._c.cpsbl_cancel(self._handle)
                raise

    def _call(self, function: Callable[..., int], *arguments: object) -> None:
        status = function(self._handle, *arguments)
        if status != 0:
            kind = InvalidInputError if status == BAD_INPUT else RuntimeError
            raise kind(self._c.cpsbl_error(self._handle).decode())
