"""A user's code at its worst. Calls are counted in a file, which outlasts a crash."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np


def each_in_turn(Y: Any, P: Any) -> Any:
    with open("calls", "ab") as calls:
        call = calls.tell()
        calls.write(b".")
    print("done\n" * 1000, sys.stdin.read())
    os.write(1, bytes(range(256)) * 1000)
    H = Y @ np.linalg.pinv(P)
    if call == 1:
        raise ValueError("singular, alas")
    if call == 2:
        print("last words")
        os.abort()
    time.sleep(1000 * (call == 3))
    return {4: H.T, 5: H * np.nan, 6: None}.get(call, H)


def hang() -> None:
    for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        signal.signal(number, signal.SIG_IGN)
    child = subprocess.Popen(["sleep", "1000"])
    Path("hanging").touch()
    child.wait()
