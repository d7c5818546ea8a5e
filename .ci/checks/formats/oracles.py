"""The numeric arrays of a file, as NumPy, SciPy and h5py read them, under the names that cpsbl gives them."""
from pathlib import Path
from typing import Any, Iterator

import h5py
import numpy as np
import scipy.io
import scipy.sparse

Arrays = dict[str, Any]
NUMERIC = "biufc"


def read(path: Path) -> Arrays:
    if path.suffix == ".npy":
        return {path.stem: np.load(path)}
    if path.suffix == ".npz":
        with np.load(path) as archive:
            return {name: array for name, array in archive.items() if array.dtype.kind in NUMERIC}
    if h5py.is_hdf5(path):
        with h5py.File(path) as file:
            return dict(_hdf5(file, "", is_mat=path.suffix == ".mat"))
    variables = scipy.io.loadmat(path).items()
    return {name: array for key, value in variables if not key.startswith("__") for name, array in _mat(key, value)}


def _mat(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if scipy.sparse.issparse(value):
        yield name, value.toarray()
    elif value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _mat(f"{name}.{field}", value[field].item())
    elif value.dtype.kind in NUMERIC:
        yield name, value


def _hdf5(group: Any, prefix: str, is_mat: bool) -> Iterator[tuple[str, Any]]:
    for key, item in group.items():
        name = prefix + key
        if key.startswith("#") or isinstance(item, h5py.Datatype):
            continue
        if item.attrs.get("MATLAB_class") in (b"char", b"cell"):
            continue
        if "MATLAB_sparse" in item.attrs:
            shape = (int(item.attrs["MATLAB_sparse"]), len(item["jc"]) - 1)
            parts = (_values(item["data"]), item["ir"][()], item["jc"][()]) if "data" in item else None
            yield name, scipy.sparse.csc_matrix(parts, shape).toarray() if parts else np.zeros(shape)
        elif isinstance(item, h5py.Group):
            yield from _hdf5(item, name + ".", is_mat)
        elif "MATLAB_empty" in item.attrs:
            if item.attrs["MATLAB_class"] != b"struct":
                yield name, np.zeros(item[()])
        elif (values := _values(item)).dtype.kind in NUMERIC:
            yield name, values.T if is_mat else values


def _values(dataset: Any) -> Any:
    values = np.asarray(dataset[()])
    return values["real"] + 1j * values["imag"] if values.dtype.names == ("real", "imag") else values


def compare(actual: Arrays, expected: Arrays, types: bool = False) -> None:
    """Raises unless the names, the shapes and the values, and if asked the types, are the same."""
    if not expected or actual.keys() != expected.keys():
        raise AssertionError(f"names differ: {sorted(actual.keys() ^ expected.keys())}")
    for name, array in expected.items():
        if not np.array_equal(actual[name], array, equal_nan=True):
            raise AssertionError(f"{name} differs: shape {actual[name].shape}, expected {array.shape}")
        if types and actual[name].dtype != array.dtype.newbyteorder("="):
            raise AssertionError(f"{name} is {actual[name].dtype}, expected {array.dtype}")
