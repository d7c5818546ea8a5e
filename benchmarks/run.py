"""Installs the tool, measures it beside its baselines on this machine, and prints the table of docs/performance.md.

Needs NumPy, SciPy and the system's OpenBLAS, an otherwise idle machine, and about eight minutes.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Callable, Optional

import numpy

import workers

HERE = Path(__file__).resolve().parent
# Baselines get one thread, and the best kernels that OpenBLAS finds for this processor.
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("OPENBLAS_")}
ENVIRONMENT["OPENBLAS_NUM_THREADS"] = "1"
# Unless asked, .NET uses half the width on early AVX-512 processors.
ENVIRONMENT["DOTNET_PreferredVectorBitWidth"] = "512"
AVX2 = {"DOTNET_EnableAVX512": "0", "OPENBLAS_CORETYPE": "Haswell"}

# Two runs of CP-SBL on the same few scenes differ by up to a tenth, from their random splits alone.
SAME_NMSE = 1.2


@dataclass(frozen=True)
class Run:
    """One whole process."""

    seconds: float
    megabytes: float
    output: str

    @property
    def nmse(self) -> float:
        return float(json.loads(self.output)["nmse"])


def run(*command: object, switches: Optional[dict[str, str]] = None) -> Run:
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        process = subprocess.Popen([str(word) for word in command], stdout=output, stderr=errors,
                                   env={**ENVIRONMENT, **(switches or {})})
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        output.seek(0)
        errors.seek(0)
        if status != 0:
            sys.exit(f"{command} failed:\n{output.read()}{errors.read()}")
        return Run(seconds, usage.ru_maxrss / 1024, output.read())


def row(name: str, first: str, second: str = "", ratio: Optional[float] = None) -> None:
    print(f"| {name} | {first} | {second} | {'' if ratio is None else f'{ratio:.3g}'} |", flush=True)


def compare(name: str, first: float, second: float) -> None:
    row(name, duration(first), duration(second), second / first)


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1e3:.3g} ms"


@dataclass(frozen=True)
class Bench:
    tool: Path
    work: Path
    reference: Optional[Path]
    switches: Optional[dict[str, str]] = None

    def batch(self, trials: int, flags: str = "") -> Path:
        path = self.work / f"{trials}{flags.replace(' ', '')}.npz"
        if not path.exists():
            run(self.tool, "simulate", "--out", path, "--trials", trials, *flags.split())
        return path

    def estimate(self, method: str, trials: int, flags: str = "") -> Run:
        """The seconds are those of the whole process, divided by the trials."""
        whole = run(self.tool, "estimate", self.batch(trials, flags), "--method", method, "--threads", 1,
                    "--out", self.work / "estimate.npz", "--json", switches=self.switches)
        return Run(whole.seconds / trials, whole.megabytes, whole.output)

    def numpy(self, method: str, trials: int, flags: str = "") -> tuple[float, float]:
        """The seconds of one estimate, and the NMSE."""
        seconds, nmse = run(sys.executable, "-B", HERE / "baseline.py", method, self.batch(trials, flags), trials,
                            switches=self.switches).output.split()
        return float(seconds), float(nmse)

    def gains(self) -> None:
        """Parts the lead over NumPy into what the probed gradient gains and what the code gains."""
        has_avx512 = "avx512f" in Path("/proc/cpuinfo").read_text()
        for name, switches in ([("AVX-512", None), ("AVX2", AVX2)] if has_avx512 else [("This processor", None)]):
            bench = replace(self, switches=switches)
            # The exact gradient costs the same at any SNR.
            exact, _ = bench.numpy("cp-sbl", 3)
            for snr_db in 0, 10, 20:
                bench.gains_at(f"{name}, {snr_db} dB", f"--snr-db {snr_db}", exact)

    def gains_at(self, title: str, flags: str, exact: float) -> None:
        scenes = 3
        ours = self.estimate("cp-sbl", 30, flags).seconds
        (single, nmse), (double, _) = self.numpy("probed", scenes, flags), self.numpy("probed-double", 1, flags)
        our_nmse = self.estimate("cp-sbl", scenes, flags).nmse
        compare(f"{title}, in all: `cp-sbl`; NumPy, exact", ours, exact)
        compare("… the method: NumPy, probed; exact (both double)", double, exact)
        compare("… the precision: NumPy, probed, single; double", single, double)
        compare("… the code: `cp-sbl`; NumPy, probed (both single)", ours, single)
        row("… their NMSE on the same scenes", f"{our_nmse:.2e}", f"{nmse:.2e}", nmse / our_nmse)
        compare("… `cp-sbl`; `auto`", ours, self.estimate("auto", 15, flags).seconds)
        if not 1 / SAME_NMSE < nmse / our_nmse < SAME_NMSE:
            sys.exit("The two do not reach the same NMSE, so their times cannot be compared.")

    def methods(self) -> None:
        baseline = self.numpy("cp-sbl", 5)[0] if self.reference is None else float(
            run(sys.executable, "-B", self.reference, "time", "antenna").output)
        fast = self.estimate("cp-sbl", 100)
        compare("`cp-sbl`; NumPy in antenna space", fast.seconds, baseline)
        compare("`cp-sbl-exact`; the same", self.estimate("cp-sbl-exact", 2).seconds, baseline)
        trial_counts = {"e-sbl": (30, 2), "vmp": (30, 2), "p-somp": (1000, 100), "p-sigw": (300, 30)}
        for method, (trials, numpy_trials) in trial_counts.items():
            compare(f"`{method}`; NumPy", self.estimate(method, trials).seconds, self.numpy(method, numpy_trials)[0])
        compare("`cp-sbl`; `gridless`", fast.seconds, self.estimate("gridless", 100).seconds)
        compare("`cp-sbl`; `auto`", fast.seconds, self.estimate("auto", 100).seconds)

    def antennas(self) -> None:
        for method in "cp-sbl", "auto":
            small, large = self.estimate(method, 100), self.estimate(method, 8, "--antennas 2560")
            compare(f"`{method}`: 256; 2,560 antennas", small.seconds, large.seconds)
            row("… peak memory", f"{small.megabytes:.0f} MB", f"{large.megabytes:.0f} MB")
            row("… NMSE", f"{small.nmse:.2e}", f"{large.nmse:.2e}")

    def users(self) -> None:
        for method in "cp-sbl", "auto":
            many = self.estimate(method, 3, "--users 50 --pilots 200")
            compare(f"`{method}`: 5; 50 users, with 4 pilots each", self.estimate(method, 30).seconds, many.seconds)

    def batches(self) -> None:
        small, large = self.estimate("cp-sbl", 100), self.estimate("cp-sbl", 1000)
        compare("`cp-sbl`: a batch of 100; of 1,000", 100 * small.seconds, 1000 * large.seconds)
        row("… peak memory", f"{small.megabytes:.0f} MB", f"{large.megabytes:.0f} MB")

    def subcarriers(self) -> None:
        for method in "cp-sbl", "gridless", "auto":
            few, many = (self.estimate(method, 1, f"--users 1 --pilots 4 --bandwidth-hz 2e9 --subcarriers {count}")
                         for count in (128, 1024))
            compare(f"`{method}`, one user: 128; 1,024 subcarriers", few.seconds, many.seconds)
            row("… peak memory", f"{few.megabytes:.0f} MB", f"{many.megabytes:.0f} MB")

    def slots(self) -> None:
        slot = "--model cdl-c --snr-db 0"
        for method in "auto", "cp-sbl":
            narrow, wide = self.estimate(method, 1, slot), self.estimate(method, 1, slot + " --subcarriers 3276")
            compare(f"`{method}`, an NR slot: 624; 3,276 subcarriers", narrow.seconds, wide.seconds)
            row("… peak memory", f"{narrow.megabytes:.0f} MB", f"{wide.megabytes:.0f} MB")

    def wrong_noise(self) -> None:
        given = self.estimate("auto", 20)
        with numpy.load(self.batch(20)) as scene:
            numpy.savez(self.work / "wrong.npz", **{**scene, "noise_var": scene["noise_var"] / 10})
        wrong = run(self.tool, "estimate", self.work / "wrong.npz", "--threads", 1, "--out", self.work / "estimate.npz")
        compare("`auto`: the true `noise_var`; a tenth of it", given.seconds, wrong.seconds / 20)

    def start(self) -> None:
        tiny = "--antennas 16 --users 2 --pilots 4"
        row("`cpsbl estimate` on a tiny file",
            duration(statistics.median(self.estimate("auto", 1, tiny).seconds for _ in range(9))))

    def sweep(self) -> None:
        experiment = self.work / "threads.toml"
        experiment.write_text('trials = 150\nmethods = ["ls", "cp-sbl"]\n[sweep]\nsnr_db = [0, 5, 10]\n')
        compare("A sweep: two threads; one", *(
            run(self.tool, "sweep", experiment, "--out", self.work / f"sweep{threads}", "--threads", threads).seconds
            for threads in (2, 1)))

    def own_methods(self) -> None:
        alone, overheads = workers.overheads(self.tool, self.work)
        for language, seconds in overheads.items():
            compare(f"A sweep's trial with `ls` alone; what a worker in {language} adds", alone, seconds)

    def kernels(self) -> None:
        for line in run("dotnet", "run", "--project", HERE / "CpSbl.Benchmarks", "-c", "Release").output.splitlines():
            print("| " + line.replace("\t", " | ") + " |", flush=True)


PARTS: dict[str, Callable[[Bench], None]] = {part.__name__: part for part in (
    Bench.gains, Bench.methods, Bench.antennas, Bench.users, Bench.batches, Bench.subcarriers, Bench.slots,
    Bench.wrong_noise, Bench.start, Bench.sweep, Bench.own_methods, Bench.kernels)}


def install(work: Path) -> Path:
    run("dotnet", "pack", HERE.parent / "src" / "CpSbl.Cli", "--output", work / "packages")
    run("dotnet", "tool", "install", "CpSbl.Cli", "--tool-path", work / "tool", "--source", work / "packages")
    return work / "tool" / "cpsbl"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=list(PARTS), default=list(PARTS), help="the parts to run")
    parser.add_argument("--tool", type=Path, help="an installed cpsbl, instead of packing this checkout")
    parser.add_argument("--reference", type=Path,
                        help="another CP-SBL baseline: a script that prints its seconds when given 'time antenna'")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(arguments.tool or install(Path(folder)), Path(folder), arguments.reference)
        print("| First; second | First | Second | Ratio |\n|---|--:|--:|--:|")
        for name in arguments.only:
            PARTS[name](bench)


if __name__ == "__main__":
    main()
