"""Copies a function to a sweep's workers.

pickle stores a function by its name, which means nothing in another process for a lambda, a closure, or anything
defined in a notebook or the running script. Those are stored here by their code, with the values that they use.
"""

from __future__ import annotations

import builtins
import contextlib
import dataclasses
import dis
import functools
import hashlib
import importlib
import io
import marshal
import os
import pickle
import sys
import sysconfig
import types
from pathlib import Path
from typing import Any, Callable, Iterator

from ._job import InvalidInputError

_ATTRIBUTES = "__defaults__", "__kwdefaults__", "__dict__"

# A dataclass compares these by identity.
_MARKERS = {id(value): name for name, value in vars(dataclasses).items() if name.startswith(("_FIELD", "MISSING"))}


def name_of(function: Any) -> str:
    inner = function.func if isinstance(function, functools.partial) else function
    return str(getattr(inner, "__name__", type(inner).__name__)).strip("<>")


def export(function: Callable[..., Any], folder: Path) -> str:
    """Writes a file that a worker can load, and whose text changes just when the function does. Returns FILE:NAME."""
    try:
        stored, identity = _Pickler().dumps(function), _Fingerprinter().dumps(function)
    except (pickle.PicklingError, TypeError, AttributeError, RecursionError, ValueError) as fault:
        raise InvalidInputError(
            f"{name_of(function)} cannot be copied to a worker: {fault}. Make that object inside the function, or "
            "move the function to a file of its own and import it.") from None
    home = folder / str(len(list(folder.iterdir())))
    home.mkdir()
    path = home / f"{''.join(filter(str.isidentifier, name_of(function))) or 'function'}_copy.py"
    path.with_suffix(".pickle").write_bytes(pickle.dumps((os.getcwd(), sys.path, stored)))
    path.write_text(f"""\
# {hashlib.sha256(identity).hexdigest()}
import os, pickle, sys
with open(__file__[:-2] + "pickle", "rb") as file:
    folder, sys.path[:], stored = pickle.load(file)
os.chdir(folder)
function = pickle.loads(stored)
""")
    return f"{path}:function"


class _Pickler(pickle.Pickler):
    def __init__(self) -> None:
        self.buffer = io.BytesIO()
        self.namespaces: dict[int, dict[str, Any]] = {}
        super().__init__(self.buffer, protocol=4)

    def dumps(self, value: object) -> bytes:
        self.dump(value)
        return self.buffer.getvalue()

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, types.ModuleType):
            return _import, (value.__name__, self.submodules(value))
        if isinstance(value, types.CodeType):
            return marshal.loads, (marshal.dumps(value),)
        if isinstance(value, types.CellType):
            return _new_cell, (), (value.cell_contents,), None, None, _fill_cell
        if isinstance(value, (staticmethod, classmethod)):
            return type(value), (value.__func__,)
        if isinstance(value, property):
            return property, (value.fget, value.fset, value.fdel)
        if isinstance(value, types.MappingProxyType):
            return dict, (dict(value),)
        if id(value) in _MARKERS:
            return getattr, (dataclasses, _MARKERS[id(value)])
        if isinstance(value, types.FunctionType) and not _is_importable(value):
            return self.reduce_function(value)
        if isinstance(value, type) and not _is_importable(value):
            members = {name: member for name, member in vars(value).items()
                       if name not in ("__dict__", "__weakref__", "_abc_impl", "__slotnames__")}
            return type(value), (value.__name__, value.__bases__, {}), members, None, None, _set_all
        if hasattr(type(value), "cache_info") and hasattr(value, "__wrapped__") and not _is_importable(value):
            return _cached, (value.__wrapped__, value.cache_parameters())
        return NotImplemented

    def reduce_function(self, function: types.FunctionType) -> Any:
        # Functions of one module go on sharing their globals. Those come last, since they may lead back here.
        source = function.__globals__
        namespace = self.namespaces.setdefault(id(source), {"__name__": source.get("__name__")})
        used = {name: source[name] for name in sorted(set(_names(function.__code__))) if name in source}
        state = used, {name: getattr(function, name) for name in _ATTRIBUTES}
        return _new_function, (function.__code__, namespace, function.__closure__), state, None, None, _fill_function

    def submodules(self, module: types.ModuleType) -> list[str]:
        """After ``import scipy.linalg``, a function knows only the name scipy."""
        return sorted(value.__name__ for name, value in vars(module).items()
                      if isinstance(value, types.ModuleType) and value.__name__ == f"{module.__name__}.{name}")


class _Fingerprinter(_Pickler):
    """Leaves out where code stands, which a notebook changes at each run, and adds the text of the user's modules."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, types.CodeType):
            constants = [sorted(map(repr, each)) if isinstance(each, frozenset) else each for each in value.co_consts]
            return tuple, ([value.co_code, constants, value.co_names, value.co_varnames],)
        if isinstance(value, types.ModuleType):
            return tuple, ([value.__name__, *_own_sources(value, set())],)
        if isinstance(value, (types.FunctionType, type)) and _is_importable(value):
            sources = list(_own_sources(sys.modules[value.__module__], set()))
            if sources and value.__module__ != __name__:
                return tuple, ([value.__qualname__, *sources],)
        return super().reducer_override(value)


def _own_sources(module: types.ModuleType, seen: set[str]) -> Iterator[bytes]:
    """The text of a module that is not an installed one, and of those that it uses."""
    path = getattr(module, "__file__", None) or ""
    is_installed = "-packages" in path or path.startswith((sysconfig.get_path("stdlib"), os.path.dirname(__file__)))
    if path.endswith(".py") and not is_installed and module.__name__ not in {"__main__", *seen}:
        seen.add(module.__name__)
        yield Path(path).read_bytes()
        for value in list(vars(module).values()):
            if isinstance(value, (types.FunctionType, type)):
                value = sys.modules.get(value.__module__)
            if isinstance(value, types.ModuleType):
                yield from _own_sources(value, seen)


def _is_importable(value: Any) -> bool:
    found: Any = sys.modules.get(value.__module__) if value.__module__ != "__main__" else None
    for part in value.__qualname__.split("."):
        found = getattr(found, part, None)
    return found is value or (isinstance(value, type) and value.__module__ == "builtins")


def _names(code: types.CodeType) -> Iterator[str]:
    """The global names that code uses."""
    yield from (step.argval for step in dis.get_instructions(code) if step.opname.endswith(("_GLOBAL", "LOAD_NAME")))
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)


def _import(name: str, submodules: list[str]) -> types.ModuleType:
    for submodule in submodules:
        with contextlib.suppress(ImportError):
            importlib.import_module(submodule)
    return importlib.import_module(name)


def _new_function(code: types.CodeType, namespace: dict[str, Any], closure: Any) -> types.FunctionType:
    namespace.setdefault("__builtins__", builtins)
    return types.FunctionType(code, namespace, closure=closure)


def _fill_function(function: types.FunctionType, state: tuple[dict[str, Any], dict[str, Any]]) -> None:
    function.__globals__.update(state[0])
    _set_all(function, state[1])


def _set_all(target: object, members: dict[str, Any]) -> None:
    for name, member in members.items():
        setattr(target, name, member)


def _new_cell() -> Any:
    return types.CellType()


def _fill_cell(cell: Any, state: tuple[Any]) -> None:
    cell.cell_contents = state[0]


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)
