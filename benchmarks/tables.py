"""The tables of docs/performance.md. Each function yields its headings, and then its rows."""

import math
import sys
from typing import Callable, Iterator

import numpy

import workers
from harness import TINY, Bench

Rows = Iterator[list[str]]
PAIRS = ["First; second", "First", "Second", "Ratio"]
SLOT = "--model cdl-c --snr-db 0"
SLOT_SECONDS = 0.5e-3

# Two runs of CP-SBL on the same few scenes differ by up to a tenth, from their random splits alone.
SAME_NMSE = 1.2


def figure(value: float) -> str:
    return f"{float(f'{value:.3g}'):,g}"


def duration(seconds: float) -> str:
    return f"{figure(seconds)} s" if seconds >= 1 else f"{figure(seconds * 1e3)} ms"


def over(first: float, second: float) -> str:
    return f"**{figure(first / second)}** ({duration(first)} / {duration(second)})"


def pair(name: str, first: float, second: float) -> list[str]:
    return [name, duration(first), duration(second), figure(second / first)]


def targets(bench: Bench) -> Rows:
    def kernel(kind: str) -> Callable[[Bench], str]:
        def span(on: Bench) -> str:
            ratios = [rates[0] / rates[1] for name, rates in on.in_process("kernels").items() if name.startswith(kind)]
            return f"**{min(ratios):.2f}** to {max(ratios):.2f}"
        return span

    def cp_sbl(on: Bench, flags: str = "") -> float:
        return on.estimate("cp-sbl", 100, flags).seconds

    def auto_over_gridless(on: Bench) -> str:
        return over(on.estimate("auto", 200).seconds, on.estimate("gridless", 200).seconds)

    def auto_behind_gridless(on: Bench) -> str:
        return f"{10 * math.log10(on.estimate('auto', 200).nmse / on.estimate('gridless', 200).nmse):+.2f} dB"

    def auto_over_genie(on: Bench) -> str:
        slot, seconds = on.genie()
        return over(on.estimate_file("auto", slot).seconds, seconds)

    rows: list[tuple[str, str, Callable[[Bench], str]]] = [
        ("Multiply, speed over OpenBLAS's", "at least 0.85", kernel("Multiply")),
        ("Cholesky, speed over OpenBLAS's", "at least 0.85", kernel("Cholesky")),
        ("`auto` over `gridless`", "at most 5", auto_over_gridless),
        ("… its NMSE over `gridless`'s", "the same", auto_behind_gridless),
        ("`auto` on the clustered model, over `cp-sbl`", "at most 3",
         lambda on: over(on.estimate("auto", 20, "--model clustered").seconds, cp_sbl(on))),
        ("`auto` on a slot, over NumPy's genie", "at most 1", auto_over_genie),
        ("`cp-sbl` at 20 dB, over 10 dB", "at most 2", lambda on: over(cp_sbl(on, "--snr-db 20"), cp_sbl(on))),
        ("`cp-sbl` at 30 dB, over 10 dB", "at most 3", lambda on: over(cp_sbl(on, "--snr-db 30"), cp_sbl(on))),
        ("NumPy's exact CP-SBL over `cp-sbl`", "at least 1,000; 450 on AVX2",
         lambda on: over(on.numpy_exact(), cp_sbl(on))),
    ]
    yield ["Ratio", *(on.instruction_set for on in bench.on_each_set()), "Target"]
    for name, target, measure in rows:
        yield [name, *map(measure, bench.on_each_set()), target]


def gains(bench: Bench) -> Rows:
    yield ["", "`cp-sbl`", "In all", "The method", "The precision", "The code"]
    for on in bench.on_each_set():
        for snr_db, flags in (10, ""), (20, "--snr-db 20"):
            ours, exact = on.estimate("cp-sbl", 100, flags).seconds, on.numpy_exact()
            (single, nmse), (double, _) = on.numpy("probed", 3, flags), on.numpy("probed-double", 3, flags)
            if not 1 / SAME_NMSE < nmse / on.estimate("cp-sbl", 3, flags).nmse < SAME_NMSE:
                sys.exit("cp-sbl and NumPy do not reach the same NMSE, so their times cannot be compared.")
            yield [f"{on.instruction_set}, {snr_db} dB", duration(ours),
                   *map(figure, (exact / ours, exact / double, double / single, single / ours))]


def methods(bench: Bench) -> Rows:
    yield ["Method", "Ours", "NumPy", "Ratio"]
    yield pair("`cp-sbl-exact`", bench.estimate("cp-sbl-exact", 1).seconds, bench.numpy_exact())
    for method, trials, numpy_trials in ("e-sbl", 20, 1), ("vmp", 20, 1), ("p-somp", 1000, 100), ("p-sigw", 200, 20):
        yield pair(f"`{method}`", bench.estimate(method, trials).seconds, bench.numpy(method, numpy_trials)[0])


def scale(bench: Bench) -> Rows:
    band = "--users 1 --pilots 4 --bandwidth-hz 2e9 --subcarriers"
    sizes = {
        "Antennas": ("", "--antennas 2560"),
        "Symbols": ("", "--pilots 200"),
        "Subcarriers": (f"{band} 16", f"{band} 160"),
        "Aperture": ("", "--carrier-hz 12e9"),
        "Users": ("", "--users 50 --pilots 200"),
    }
    yield ["Method", "Standard", *sizes]
    for method in "auto", "cp-sbl", "gridless", "p-somp", "p-sigw", "ls", "e-sbl --option iterations=3":
        times = [[bench.net_seconds(method, flags) for flags in both] for both in sizes.values()]
        yield [f"`{method.split()[0]}`", duration(times[0][0]), *(figure(large / usual) for usual, large in times)]


def slots(bench: Bench) -> Rows:
    yield ["Method", "624 subcarriers", "3,276 subcarriers", "Peak memory", "Cores for a live stream"]
    for method in "auto", "cp-sbl", "ls":
        runs = bench.estimate(method, 1, SLOT), bench.estimate(method, 1, f"{SLOT} --subcarriers 3276")
        yield [f"`{method}`", *(duration(each.seconds) for each in runs),
               "; ".join(f"{each.megabytes:.0f} MB" for each in runs),
               "; ".join(figure(each.seconds / SLOT_SECONDS) for each in runs)]


def overheads(bench: Bench) -> Rows:
    yield PAIRS
    yield ["`cpsbl estimate` on a tiny file", duration(bench.estimate("auto", 1, TINY).seconds), "", ""]
    small, large = bench.estimate("cp-sbl", 100), bench.estimate("cp-sbl", 1000)
    yield pair("`cp-sbl`: a batch of 100; of 1,000", 100 * small.seconds, 1000 * large.seconds)
    yield ["… peak memory", f"{small.megabytes:.0f} MB", f"{large.megabytes:.0f} MB", ""]
    wrong = bench.work / "wrong.npz"
    with numpy.load(bench.batch(20)) as scene:
        numpy.savez(wrong, **{**scene, "noise_var": scene["noise_var"] / 10})
    yield pair("`auto`: the true `noise_var`; a tenth of it",
               bench.estimate("auto", 20).seconds, bench.estimate_file("auto", wrong).seconds / 20)
    alone, added = workers.overheads(bench.tool, bench.work)
    for language, seconds in added.items():
        yield pair(f"A sweep's trial with `ls` alone; what a worker in {language} adds", alone, seconds)


def learning(bench: Bench) -> Rows:
    yield ["Batch", "`learn`", "`gridless`", "Ratio", "Peak memory of `learn`"]
    chains = "--chain-phase-deg 20 --chain-gain-db 1"
    batches = ("A perfect array,", 100, ""), ("Chains 20 degrees off,", 100, chains), ("…", 1000, chains)
    for name, trials, flags in batches:
        learnt = bench.run(bench.tool, "learn", bench.batch(trials, flags), "--threads", 1,
                           "--out", bench.work / "site.npz")

        # On imperfect chains gridless is slow, so it is timed on the same items with a perfect array.
        gridless = trials * bench.estimate("gridless", trials).seconds
        yield [f"{name} {trials:,} items", duration(learnt.seconds), duration(gridless),
               figure(learnt.seconds / gridless), f"{learnt.megabytes:.0f} MB"]


def threads(bench: Bench) -> Rows:
    yield PAIRS
    experiment = bench.work / "threads.toml"
    experiment.write_text('trials = 150\nmethods = ["ls", "cp-sbl"]\n[sweep]\nsnr_db = [0, 5, 10]\n')
    yield pair("A sweep: two threads; one", *(
        bench.run(bench.tool, "sweep", experiment, "--out", bench.work / f"sweep{count}", "--threads", count).seconds
        for count in (2, 1)))
    for name, (first, second) in bench.in_process("threads").items():
        yield pair(name, first, second)


def kernels(bench: Bench) -> Rows:
    sets = bench.on_each_set()
    yield ["GFLOP/s: ours; OpenBLAS", *(on.instruction_set for on in sets)]
    for name in bench.in_process("kernels"):
        yield [name, *("; ".join(f"{rate:.0f}" for rate in on.in_process("kernels")[name]) for on in sets)]


# Each with its heading on the page.
TABLES: dict[str, tuple[str, Callable[[Bench], Rows]]] = {table.__name__: (heading, table) for heading, table in (
    ("Targets", targets), ("The lead over NumPy", gains), ("Other methods", methods), ("Ten times the size", scale),
    ("Slots", slots), ("Learning", learning), ("Overheads", overheads), ("Threads", threads),
    ("Kernels", kernels))}
