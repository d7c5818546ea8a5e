"""Runs the package's own command in a process of its own, and passes on what it says."""

from __future__ import annotations

import os
import re
import signal
import subprocess
import sys
import warnings
from pathlib import Path

from ._job import BAD_INPUT, InvalidInputError

# With -m, a file called cpsbl.py in the user's folder would be run instead.
_START = "import sys; sys.path[0] = sys.argv.pop(1); from cpsbl.__main__ import main; sys.exit(main())"


def run(*words: object, text: str = "", quiet: bool = True, warn: bool = True) -> list[str]:
    """Returns its lines, and prints them as they come unless it is ``quiet``. ``text`` is its standard input."""
    line = [sys.executable, "-c", _START, str(Path(__file__).parents[1]), *map(str, words)]
    lines: list[str] = []
    fault: list[str] = []
    cautions: list[str] = []
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          encoding="utf-8", errors="replace") as process:
        assert process.stdin and process.stdout
        try:
            process.stdin.write(text)
            process.stdin.close()
            for said in process.stdout:
                if fault or said.startswith("cpsbl: "):
                    fault.append(said)
                elif said.startswith("warning: "):
                    cautions.append(said.removeprefix("warning: ").strip())
                elif not said.startswith("Wrote "):
                    lines.append(said.rstrip())
                    if not quiet:
                        print(said, end="", flush=True)
        except BaseException:
            _interrupt(process)
            raise
    for caution in cautions if warn else []:
        warnings.warn(caution, stacklevel=3)
    if process.returncode != 0:
        message = "".join(fault).removeprefix("cpsbl: ").strip() or f"cpsbl ended with status {process.returncode}."
        raise (InvalidInputError if process.returncode == BAD_INPUT else RuntimeError)(message)
    return lines


def flags(**values: object) -> list[str]:
    return [f"--{name.replace('_', '-')}={value}" for name, value in values.items() if value is not None]


def as_keywords(message: str) -> str:
    """A message about flags, or about an experiment that was written from keywords, in the caller's own terms."""
    message = re.sub(r"^experiment(, line \d+)?: | See 'cpsbl \w+ --help'\.", "", message)
    return re.sub(r"--(\w[\w-]*)", lambda flag: flag[1].replace("-", "_"), message)


def _interrupt(process: subprocess.Popen[str]) -> None:
    """Ctrl-C at a terminal reaches the command too, but a notebook's may not."""
    for stop in (None, signal.SIGINT if os.name == "posix" else signal.SIGTERM):
        try:
            if stop is not None:
                process.send_signal(stop)
            process.wait(0.5 if stop is None else 10)
            return
        except subprocess.TimeoutExpired:
            continue
    process.kill()
