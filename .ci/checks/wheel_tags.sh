#!/bin/bash
# Asks pip's own rules whether they accept the wheel's tag on platforms where no wheel can be built here.
source "$(dirname "$0")/shared/check.sh"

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

check "a Mac accepts the wheel that it builds, and a Mac of the other processor does not" macs_accept_the_wheel
exit $status
