"""Writes the sample files beside this script with NumPy, SciPy, h5py and Octave. Each holds the same Y."""
import os
import subprocess
from typing import Any

import h5py
import numpy as np
import scipy.io
import scipy.sparse

Y: Any = np.arange(1, 7).reshape(2, 3) * (1 - 0.5j)
BATCH: Any = np.arange(24, dtype=">i2").reshape(2, 3, 4)
SPARSE: Any = scipy.sparse.csc_matrix(Y)


def write_hdf5(name: str, libver: str) -> None:
    with h5py.File(name, "w", libver=libver) as file:
        file["Y"] = Y.astype(">c8")
        file.create_dataset("rx/data", data=Y, chunks=(2, 2), compression="gzip", shuffle=True, fletcher32=True)
        file.create_dataset("batch", data=BATCH, chunks=(1, 2, 3), maxshape=(2, None, 4), compression="lzf")
        file.create_dataset("growing", data=Y, chunks=(1, 2), maxshape=(None, None))
        file["note"] = "a line"
        file["alias"] = h5py.SoftLink("rx/data")
        file["circle"] = h5py.SoftLink("/circle")
        file["elsewhere"] = h5py.ExternalLink(name, "/elsewhere")
        file["rx/up"] = file["/"]
        file.create_dataset("outside", (2,), "f8", external=[("other.bin", 0, 16)])


def write_mat73(name: str) -> None:
    """MATLAB's layout of a complex matrix, a struct, a sparse matrix, text and a cell."""
    def pairs(values: Any) -> Any:
        return np.ascontiguousarray(values).view([("real", "f8"), ("imag", "f8")])

    with h5py.File(name, "w", userblock_size=512) as file:
        file["Y"] = file["rx/data"] = pairs(Y.T)
        file["batch"] = BATCH.T
        file["note"] = np.array([[ord(c)] for c in "a line"], "u2")
        file["thin/data"], file["thin/ir"], file["thin/jc"] = pairs(SPARSE.data), SPARSE.indices, SPARSE.indptr
        file["thin"].attrs["MATLAB_sparse"] = np.uint64(2)
        file["#refs#/a"] = [[1.0]]
        file["cells"] = np.array([[file["#refs#/a"].ref]], h5py.ref_dtype)
        classes = {"rx": "struct", "batch": "int16", "note": "char", "cells": "cell"}
        for key in ("Y", "rx/data", "thin", *classes):
            file[key].attrs["MATLAB_class"] = np.bytes_(classes.get(key, "double"))
    mark_as_mat73(name)


def mark_as_mat73(name: str) -> None:
    with open(name, "r+b") as raw:
        raw.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def write_oversized() -> None:
    with h5py.File("vast.h5", "w") as file:
        file.create_dataset("Y", (10**6, 10**6), "c16", chunks=(64, 64))
    with h5py.File("hollow.h5", "w") as file:
        file.create_dataset("Y", (10**4, 10**4), "c16", chunks=(64, 64))
    with h5py.File("deep.h5", "w", libver="latest") as file:
        file["g/" * 40 + "Y"] = Y


def write_workspace() -> None:
    """Y among variables that are each past a limit, and two that are past one only together."""
    with h5py.File("crowded.h5", "w") as file:
        for name, length, chunk in (("a", 5 * 10**7, 2**16), ("b", 5 * 10**7, 2**16), ("hollow", 10**8, 2**16),
                                    ("long", 3 * 10**9, 2**16), ("chunky", 2 * 10**8, 2 * 10**8)):
            file.create_dataset(name, (length,), "c8", chunks=(chunk,))
        file["y"] = Y


def write_attributes() -> None:
    with h5py.File("attributes.h5", "w", libver="latest") as file:
        file["Y"] = file["rx/data"] = Y
        file.attrs.update({"carrier_hz": 28e9, "W": 1e8, "y": 7, "rx": 8, "note": "a line"})
        file["rx"].attrs.update({f"n{i}": i for i in range(9)}, positions_m=np.arange(600.0).reshape(200, 3))
        file["Y"].attrs.update({"rho": 4.0, "sigma2": 1.0, "F": 5})
        file["rx"].attrs["noise_var"] = np.float32(0.25)
        file["packed"] = np.array([100, -32767, -50, 9], "i2")
        file["packed"].attrs.update({"scale_factor": 0.5, "add_offset": 1.0, "gain": 3})
        file["packed"].attrs.update({"_FillValue": np.int16(-32767), "missing_value": [8, 9]})


def write_mat73_as_python_does(name: str) -> None:
    """Classes as strings of variable length, and so many attributes that they move to a heap."""
    with h5py.File(name, "w", userblock_size=512, libver="latest") as file:
        file["Y"] = np.ascontiguousarray(Y.T).view([("real", "f8"), ("imag", "f8")])
        file["Y"].attrs["MATLAB_class"] = "double"
        file["none"] = np.array([0, 3], "u8")
        file["none"].attrs.update({"MATLAB_class": "double", "MATLAB_empty": 1, **{f"n{i}": i for i in range(9)}})
    mark_as_mat73(name)


def main() -> None:
    os.chdir(os.path.dirname(os.path.abspath(__file__)))
    np.save("Y.npy", np.asfortranarray(Y.astype(">c8")))
    np.savez_compressed("numpy.npz", Y=Y, batch=np.asfortranarray(BATCH), note="a line", cells=np.array([{}]))
    scipy.io.savemat("v4.mat", {"Y": Y, "thin": SPARSE, "note": "a line"}, format="4")
    scipy.io.savemat("v6.mat", {"Y": Y, "cells": np.array([1, "a"], object), "rx": {"data": Y}, "batch": BATCH,
                                "thin": SPARSE, "note": "a line"})
    write_hdf5("earliest.h5", "earliest")
    write_hdf5("latest.h5", "latest")
    write_mat73("v73.mat")
    write_mat73_as_python_does("v73-python.mat")
    write_oversized()
    write_workspace()
    write_attributes()
    subprocess.run(["octave", "--no-init-file", "--quiet", "--eval", """
        save_header_format_string('# Created by Octave');
        Y = [1 2 3; 4 5 6] * (1 - 0.5i); rx.data = Y; rx.tiny = ['ab'; 'cd']; thin = sparse(Y); note = 'a line';
        batch = int16(permute(reshape(0:23, 4, 3, 2), [3 2 1])); cells = {1, struct('hidden', 2)}; steps = 1:2:7;
        save -text octave.txt; save -v7 v7.mat; save -hdf5 octave.h5 Y note thin steps"""], check=True)


if __name__ == "__main__":
    main()
