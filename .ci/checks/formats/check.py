"""Checks cpsbl's readers and writers against the programs that its users have."""
import os
import shlex
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any, Callable, Iterator

import h5py
import numpy as np
import scipy.io
import scipy.sparse

from oracles import Arrays, compare, read

RANDOM = np.random.default_rng(1)
HERE = Path(__file__).resolve().parent
COMMAND = os.environ["CPSBL"]
CPSBL = [os.path.abspath(COMMAND)] if os.path.exists(COMMAND) else shlex.split(COMMAND)
DATA = Path(os.environ["CPSBL_DATA"]).resolve() if os.environ.get("CPSBL_DATA") else None


def noise(*shape: int) -> Any:
    return RANDOM.standard_normal(shape) + 1j * RANDOM.standard_normal(shape)


MATRICES: Arrays = {
    "Y": noise(5, 3), "batch": noise(2, 3, 4, 5), "single": noise(3, 2).astype("c8"), "real": noise(1, 4).real,
    "special": np.array([[np.nan, np.inf, -np.inf, 5e-324]]), "empty": np.zeros((0, 3)),
    **{kind: np.array([[np.iinfo(kind).min, np.iinfo(kind).max]], kind)
       for kind in ("int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64")},
}
ARRAYS: Arrays = {
    **MATRICES, "scalar": np.array(0.25), "vector": noise(7), "half": np.array([0.5, -3], "f2"),
    "flags": np.array([[True, False]]), "large": noise(3, 400, 300),
}


def run(*command: str) -> None:
    result = subprocess.run(command, capture_output=True, text=True, timeout=120)
    if result.returncode != 0:
        raise AssertionError(result.stderr.strip())


def convert(source: str | Path, target: str = "out.npz") -> Path:
    run(*CPSBL, "convert", str(source), target)
    return Path(target)


def octave(code: str) -> None:
    run("octave", "--no-init-file", "--quiet", "--path", str(HERE), "--eval", code)


def numpy_files() -> None:
    swapped = {name: np.array(a, a.dtype.newbyteorder(">"), order="F") for name, a in ARRAYS.items()}
    np.savez("plain.npz", **ARRAYS, pickle=np.array([{}]))
    np.savez_compressed("swapped.npz", **swapped)
    for source in ("plain.npz", "swapped.npz"):
        compare(read(convert(source)), ARRAYS, types=True)
    for version in ((1, 0), (2, 0), (3, 0)):
        with open("Y.npy", "wb") as file:
            np.lib.format.write_array(file, swapped["large"], version)  # type: ignore[no-untyped-call]
        compare(read(convert("Y.npy", "copy.npy")), {"copy": ARRAYS["large"]}, types=True)


def scipy_files() -> None:
    sparse = scipy.sparse.random(9, 7, 0.3, random_state=1) * (1 + 2j)
    for compressed in (False, True):
        extras = {"rx": {"inner": {"data": ARRAYS["large"]}, "note": "text"}, "sparse": sparse,
                  "cell": np.array([1, "a"], object)}
        scipy.io.savemat("in.mat", {**MATRICES, **extras}, do_compression=compressed)
        expected = {**MATRICES, "rx.inner.data": ARRAYS["large"], "sparse": sparse.toarray()}
        for target in ("out.npz", "out.mat", "out.h5"):
            compare(read(convert("in.mat", target)), expected, types=True)
    scipy.io.savemat("v4.mat", {"Y": MATRICES["Y"], "sparse": sparse, "note": "text"}, format="4")
    compare(read(convert("v4.mat")), {"Y": MATRICES["Y"], "sparse": sparse.toarray()})


def h5py_files(libver: str) -> None:
    with h5py.File("in.h5", "w", libver=libver, track_order=libver == "latest") as file:
        for name, array in ARRAYS.items():
            file[f"little/{name}"] = array
            file[f"big/{name}"] = array.astype(array.dtype.newbyteorder(">"))
        for index in range(3000):
            file[f"many/member_{index:0200}"] = index
        file["link"] = h5py.SoftLink("/little/Y")
        file["type"] = np.dtype("c16")
        file.create_dataset("named_type", data=noise(2), dtype=file["type"])
        file.create_dataset("unwritten", (3, 2), "f8", fillvalue=7)
        file.create_dataset("windows", data=noise(3, 700, 600), chunks=(3, 64, 7))
        file.create_dataset("long", data=np.arange(140_000, dtype="i4"), chunks=(1,), maxshape=(None,))
        filters: list[Arrays] = [
            {}, {"compression": "gzip", "shuffle": True}, {"compression": "lzf", "fletcher32": True}]
        for f, options in enumerate(filters):
            for m, maxshape in enumerate((None, (90, 99), (None, 99), (90, None), (None, None))):
                for c, chunks in enumerate(((61, 70), (16, 9), (1, 1))):
                    dataset = file.create_dataset(f"chunked/{f}_{m}_{c}", (61, 70), "c8", chunks=chunks,
                                                  maxshape=maxshape, **options)
                    dataset[20:] = np.round(noise(41, 70))
        file.create_dataset("holes", (9, 9), "i2", chunks=(2, 2), fillvalue=-5)[3, 3] = 1
        early = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
        early.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
        file.create_dataset("early", data=noise(5, 7), chunks=(2, 3), dcpl=early)
        compact = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
        compact.set_layout(h5py.h5d.COMPACT)
        file.create_dataset("compact", data=noise(2, 3), dcpl=compact)
    expected = read(Path("in.h5"))
    for target in ("out.npz", "out.h5"):
        compare(read(convert("in.h5", target)), expected, types=True)


def h5py_attributes(libver: str) -> None:
    """Past eight, the newest layout moves attributes to a heap, and past 4 KiB an attribute out of that."""
    attributes = {name: array for name, array in ARRAYS.items() if name not in ("Y", "large")}
    attributes.update({f"wide_{index}": noise(300, 3) for index in range(3)})
    with h5py.File("in.h5", "w", libver=libver, track_order=libver == "latest") as file:
        file["rx/Y"] = ARRAYS["Y"]
        file["rx/Y"].attrs["gain"] = 2.0
        file["rx/Y"].dims[0].attach_scale(file.create_dataset("antenna", data=np.arange(5)))
        for holder in (file, file["rx"]):
            holder.attrs.update({**attributes, "note": "text", "nothing": h5py.Empty("f8"), "words": ["a", "b"]})
    expected = {f"{group}{name}": array for name, array in attributes.items() for group in ("", "rx.")}
    compare(read(convert("in.h5")), {**expected, **read(Path("in.h5")), "rx.Y@gain": np.array(2.0)}, types=True)


def octave_files() -> None:
    octave("save_samples")
    expected = read(Path("octave-v7.mat"))
    for source in ("octave-v7.mat", "octave-v6.mat", "octave.txt"):
        compare(read(convert(source)), expected)
    compare(read(convert("octave.h5")), {name: array for name, array in expected.items() if name != "narrow"})
    for source in ("octave-v4.mat", "Y.txt", "Y.csv"):
        compare(read(convert(source)), {"Y": expected["plain.Y"].real if source == "Y.txt" else expected["plain.Y"]})
    convert("octave.txt", "back.mat")
    convert("Y.csv", "back.csv")
    octave("a = load('octave.txt'); b = load('back.mat'); assert(b.plain, a.plain); assert(b.range, a.range);"
           "assert(class(b.plain.flags), 'logical'); assert(csvread('back.csv'), a.plain.Y)")


def csv_files() -> None:
    for name in ("Y", "special", "real"):
        for delimiter in (",", " ", "\t"):
            np.savetxt(f"{name}.csv", MATRICES[name], delimiter=delimiter, header="a comment")
            convert(f"{name}.csv", "out.csv")
            compare({name: np.loadtxt("out.csv", MATRICES[name].dtype, delimiter=",", ndmin=2)}, {name: MATRICES[name]})


def public_files(folder: Path) -> None:
    paths = sorted(path for path in folder.rglob("*") if path.suffix in (".mat", ".npy", ".npz"))
    if not paths:
        raise AssertionError("no files found")
    for path in paths:
        try:
            compare(read(convert(path)), read(path))
        except AssertionError as fault:
            raise AssertionError(f"{path.name}: {fault}") from fault


def checks() -> Iterator[tuple[str, Callable[[], None]]]:
    yield ".npy and .npz go to and from NumPy", numpy_files
    yield "MAT files go to and from SciPy", scipy_files
    yield "HDF5 goes to and from h5py", partial(h5py_files, "earliest")
    yield "HDF5 in the newest layout goes to and from h5py", partial(h5py_files, "latest")
    yield "HDF5 attributes come from h5py", partial(h5py_attributes, "earliest")
    yield "HDF5 attributes in the newest layout come from h5py", partial(h5py_attributes, "latest")
    yield "MAT, text, HDF5 and CSV files come from Octave, and MAT and CSV go to it", octave_files
    yield "CSV goes to and from NumPy", csv_files
    if DATA:
        yield "the public files' numeric arrays read as in SciPy or h5py", partial(public_files, DATA / "formats")


def main() -> int:
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for what, check in checks():
            try:
                check()
                print(f"ok: {what}")
            except Exception as fault:
                failures += 1
                print(f"FAILED: {what} ({fault!r})")
    if not DATA:
        print("skipped: the public files, since CPSBL_DATA is not set")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
