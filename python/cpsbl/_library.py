"""Loads the build of the C interface that suits this processor, and declares the functions of cpsbl.h."""

from __future__ import annotations

import ctypes
import importlib
import os
import shutil
import tempfile
from ctypes import c_char_p, c_int32, c_int64, c_void_p
from pathlib import Path

import numpy as np

# Best first. A build would end the process on a processor without its instructions.
_NEEDS: dict[str, list[str]] = {
    "x86-64-v4": ["AVX2", "FMA3", "AVX512F", "AVX512BW", "AVX512CD", "AVX512DQ", "AVX512VL"],
    "x86-64-v3": ["AVX2", "FMA3"],
    "baseline": [],
}

_FUNCTIONS: dict[str, tuple[object, list[object]]] = {
    "cpsbl_create": (c_void_p, []),
    "cpsbl_destroy": (None, [c_void_p]),
    "cpsbl_variable_name": (c_char_p, [c_void_p, c_int32]),
    "cpsbl_variable_meaning": (c_char_p, [c_void_p, c_int32]),
    "cpsbl_set_array": (c_int32, [c_void_p, c_char_p, c_void_p, c_int32, c_int32, c_void_p]),
    "cpsbl_set_axes": (c_int32, [c_void_p, c_char_p]),
    "cpsbl_set_option": (c_int32, [c_void_p, c_char_p]),
    "cpsbl_run": (c_int32, [c_void_p, c_char_p, c_int64, c_int32, c_int32]),
    "cpsbl_cancel": (None, [c_void_p]),
    "cpsbl_error": (c_char_p, [c_void_p]),
    "cpsbl_warning": (c_char_p, [c_void_p, c_int32]),
    "cpsbl_output_name": (c_char_p, [c_void_p, c_int32]),
    "cpsbl_output_type": (c_char_p, [c_void_p, c_int32]),
    "cpsbl_output_shape": (c_int32, [c_void_p, c_char_p, c_void_p, c_void_p, c_void_p]),
    "cpsbl_output_values": (c_int32, [c_void_p, c_char_p, c_void_p, c_int64]),
    "cpsbl_map": (c_int32, [c_void_p, c_void_p]),
    "cpsbl_command": (c_int32, [c_void_p, c_void_p]),
}

_loaded: dict[int, ctypes.CDLL] = {}


def library() -> ctypes.CDLL:
    """The library of this process.

    Its runtime does not survive a fork, and the system loads no file twice, so a forked worker loads a copy.
    """
    process = os.getpid()
    if process not in _loaded:
        if _loaded:
            with tempfile.TemporaryDirectory() as folder:
                _loaded[process] = _load(shutil.copy(best_build(), folder))
        else:
            _loaded[process] = _load(str(best_build()))
    return _loaded[process]


def _load(path: str) -> ctypes.CDLL:
    loaded = ctypes.CDLL(path)
    for name, (result, arguments) in _FUNCTIONS.items():
        function = getattr(loaded, name)
        function.restype, function.argtypes = result, arguments
    return loaded


def best_build() -> Path:
    builds = {path.stem: path for path in Path(__file__).with_name("native").glob("*")}
    core = "numpy.core" if np.__version__.startswith("1.") else "numpy._core"
    features = importlib.import_module(f"{core}._multiarray_umath").__cpu_features__
    missing: list[str] = []
    for target in (target for target in _NEEDS if target in builds):
        missing = [feature for feature in _NEEDS[target] if not features.get(feature)]
        if not missing:
            return builds[target]
    raise RuntimeError(
        f"This processor lacks {' and '.join(missing)}, which the cpsbl package needs. The .NET tool runs on any."
        if missing
        else "This copy of cpsbl has no compiled library. Install it with pip, instead of importing its sources."
    )
