"""The cost of handing a trial to a user's own code, for tables.py."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

# Each returns at once, so that all that is left is the exchange.
METHODS = {
    "Python": 'python = "idle.py:idle"',
    "Octave": 'octave = "idle.m"',
}
SOURCES = {
    "idle.py": "def idle(Y, P, **rest):\n    return Y[:, :len(P)]\n",
    "idle.m": "function H_hat = idle(in)\n    H_hat = in.Y(:, 1:size(in.P, 1));\nend\n",
}
FEW, MANY = 200, 2200


def overheads(tool: Path, work: Path) -> tuple[float, dict[str, float]]:
    """The seconds of a trial of the standard setting with `ls` alone, and what each language's worker adds to it."""
    for name, text in SOURCES.items():
        (work / name).write_text(text)
    alone = _seconds_per_trial(tool, work, "alone", "")
    return alone, {language: _seconds_per_trial(tool, work, language, f"{{ {table} }}") - alone
                   for language, table in METHODS.items() if language != "Octave" or shutil.which("octave-cli")}


def _seconds_per_trial(tool: Path, work: Path, name: str, method: str) -> float:
    """The difference of a long and a short sweep leaves out the start of the command and of its worker."""
    experiment = work / f"workers-{name}.toml"
    experiment.write_text(f'methods = ["ls", {method}]\n')
    seconds = []
    for trials in FEW, MANY:
        out = work / f"workers-{name}-{trials}"
        start = time.perf_counter()
        subprocess.run([tool, "sweep", experiment, "--out", out, f"--trials={trials}", "--threads=1"],
                       check=True, capture_output=True, env={**os.environ, "CPSBL_PYTHON": sys.executable})
        seconds.append(time.perf_counter() - start)
        if len((out / "failures.csv").read_text().splitlines()) > 1:
            sys.exit(f"The worker for {name} failed, so its time means nothing.")
    return (seconds[1] - seconds[0]) / (MANY - FEW)
