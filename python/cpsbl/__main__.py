"""The cpsbl command, from the compiled library: it needs no .NET."""

import ctypes
import os
import signal
import sys
from typing import Any

from ._library import library


def main() -> int:
    # The command handles Ctrl-C itself, and a second one must end the process.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    os.environ.setdefault("CPSBL_PYTHON", sys.executable)
    try:
        command = library().cpsbl_command
    except RuntimeError as fault:
        sys.exit(f"cpsbl: {fault}")
    return int(command(_words(sys.executable, "-m", "cpsbl"), _words(*sys.argv[1:])))


def _words(*words: str) -> Any:
    return (ctypes.c_char_p * (len(words) + 1))(*(word.encode(errors="surrogateescape") for word in words), None)


if __name__ == "__main__":
    sys.exit(main())
