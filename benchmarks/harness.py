"""Runs the installed tool and the baselines as whole processes, on one thread and one instruction set."""

import functools
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Optional

HERE = Path(__file__).resolve().parent

# Unless asked, .NET uses half the width on early AVX-512 processors, and OpenBLAS on those newer than itself.
SWITCHES = {
    "AVX-512": {"DOTNET_PreferredVectorBitWidth": "512", "OPENBLAS_CORETYPE": "SkylakeX"},
    "AVX2": {"DOTNET_EnableAVX512": "0", "OPENBLAS_CORETYPE": "Haswell"},
}
TINY = "--antennas 16 --users 2 --pilots 4"


@dataclass(frozen=True)
class Run:
    """One whole process."""

    seconds: float
    megabytes: float
    output: str

    @property
    def nmse(self) -> float:
        return float(json.loads(self.output)["nmse"])


def run(*command: object, instruction_set: str = "") -> Run:
    environment = {name: value for name, value in os.environ.items() if not name.startswith("OPENBLAS_")}
    environment.update(SWITCHES.get(instruction_set, {}), OPENBLAS_NUM_THREADS="1")
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        process = subprocess.Popen([str(word) for word in command], stdout=output, stderr=errors, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        output.seek(0)
        errors.seek(0)
        if status != 0:
            sys.exit(f"{command} failed:\n{output.read()}{errors.read()}")
        return Run(seconds, usage.ru_maxrss / 1024, output.read())


def instruction_sets() -> list[str]:
    """Those that this processor has, the widest first."""
    flags = Path("/proc/cpuinfo").read_text().split()
    return [name for name, flag in (("AVX-512", "avx512f"), ("AVX2", "avx2")) if flag in flags] or ["This processor"]


def install(work: Path) -> Path:
    run("dotnet", "pack", HERE.parent / "src" / "CpSbl.Cli", "--output", work / "packages")
    run("dotnet", "tool", "install", "CpSbl.Cli", "--tool-path", work / "tool", "--source", work / "packages")
    return work / "tool" / "cpsbl"


@functools.cache
def benchmark_program(work: Path) -> Path:
    run("dotnet", "build", HERE / "CpSbl.Benchmarks", "-c", "Release", "--output", work / "program")
    return work / "program" / "CpSbl.Benchmarks.dll"


@dataclass(frozen=True)
class Bench:
    """Takes each measurement once, so that a figure is the same in every table."""

    tool: Path
    work: Path
    reference: Optional[Path]
    slot_reference: Optional[Path]
    instruction_set: str

    def on_each_set(self) -> list["Bench"]:
        return [replace(self, instruction_set=name) for name in instruction_sets()]

    def run(self, *command: object) -> Run:
        return run(*command, instruction_set=self.instruction_set)

    def batch(self, trials: int, flags: str = "") -> Path:
        path = self.work / f"{trials}{flags.replace(' ', '')}.npz"
        if not path.exists():
            self.run(self.tool, "simulate", "--out", path, "--trials", trials, *flags.split())
        return path

    @functools.cache
    def estimate_file(self, method: str, path: Path) -> Run:
        """The quickest of up to three runs, as many as begin within two seconds. Options may follow the method."""
        runs: list[Run] = []
        while len(runs) < 3 and sum(each.seconds for each in runs) < 2:
            runs.append(self.run(self.tool, "estimate", path, "--method", *method.split(), "--threads", 1,
                                 "--out", self.work / "estimate.npz", "--json"))
        return min(runs, key=lambda each: each.seconds)

    def estimate(self, method: str, trials: int, flags: str = "") -> Run:
        """The seconds are those of the whole process, divided by the trials."""
        whole = self.estimate_file(method, self.batch(trials, flags))
        return replace(whole, seconds=whole.seconds / trials)

    def net_seconds(self, method: str, flags: str) -> float:
        """Of one estimate, without the process's start, from a batch that takes up to about a second."""
        start = self.estimate("ls", 1, TINY).seconds
        one = self.estimate(method, 1, flags).seconds - start
        trials = max(count for count in (1, 4, 16, 64) if count == 1 or count * one < 1)
        return self.estimate(method, trials, flags).seconds - start / trials

    @functools.cache
    def numpy(self, method: str, trials: int, flags: str = "") -> tuple[float, float]:
        """The seconds of one estimate, and the NMSE."""
        seconds, nmse = self.python(HERE / "baseline.py", method, self.batch(trials, flags), trials).split()
        return float(seconds), float(nmse)

    @functools.cache
    def numpy_exact(self) -> float:
        """The seconds of CP-SBL with the exact gradient, which are the same at any SNR."""
        ours, _ = self.numpy("cp-sbl", 1 if self.reference else 5)  # This also checks NumPy's BLAS.
        return float(self.python(self.reference, "time", "antenna")) if self.reference else ours

    @functools.cache
    def genie(self) -> tuple[Path, float]:
        """A file of the standard slot, and the seconds that NumPy's genie takes on such a slot."""
        if self.slot_reference is None:
            slot = self.batch(1, "--model cdl-c --snr-db 0")
            return slot, float(self.python(HERE / "numpy_genie.py", slot))
        slot = self.work / "slot.npz"
        self.python(self.slot_reference, "write", slot)
        return slot, float(self.python(HERE / "numpy_genie.py", slot, self.slot_reference))

    @functools.cache
    def in_process(self, part: str) -> dict[str, list[float]]:
        """The named figures that CpSbl.Benchmarks prints."""
        lines = self.run("dotnet", benchmark_program(self.work), part).output.splitlines()
        return {name: [float(figure) for figure in figures] for name, *figures in (line.split("\t") for line in lines)}

    def python(self, *arguments: object) -> str:
        return self.run(sys.executable, "-B", *arguments).output
