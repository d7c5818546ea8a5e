#!/bin/bash
# Builds a wheel, and asks pip's own rules about its tag on platforms where none can be built here.
source "$(dirname "$0")/shared/python.sh"

# By way of the source archive, which shows that it is whole. The other checks compile the other instruction set.
wheel_installs() {
    [ "$(uname -m)" != x86_64 ] || local -x CPSBL_INSTRUCTION_SETS=x86-64-v3
    /usr/bin/python3 -m build --outdir "$work/dist" && install "$work/wheel" "$work"/dist/*.whl
}

example_runs() { prints 'source at (19|20)\.' "$work/wheel/bin/python" examples/estimate.py; }

command_runs() { prints '^ +5 +2 ' "$work/wheel/bin/cpsbl" reproduce cui-dai --trials 2 --out "$work/benchmark"; }

macs_accept_the_wheel() {
    PYTHONPATH=python/backend /usr/bin/python3 -B - <<'PYTHON'
from packaging.tags import mac_platforms
from wheel_backend import platform_tag

for python, machine in (("macosx-15.5-arm64", "arm64"), ("macosx-10.13-universal2", "arm64"),
                        ("macosx-10.9-universal2", "x86_64")):
    tag, other = platform_tag(python, machine), "x86_64" if machine == "arm64" else "arm64"
    assert tag in mac_platforms((15, 5), machine) and tag not in mac_platforms((15, 5), other), tag
assert platform_tag("win-amd64", "AMD64") == "win_amd64"
PYTHON
}

check "a wheel builds and installs" wheel_installs
check "the Python example runs" example_runs
check "the wheel's command has the named benchmarks" command_runs
check "a Mac accepts the wheel that it builds, and a Mac of the other processor does not" macs_accept_the_wheel
exit $status
