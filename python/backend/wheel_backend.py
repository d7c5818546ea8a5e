"""Builds the Python package (PEP 517): compiles the C interface with the .NET SDK and packs it with the sources.

It needs nothing from a package index, so that an install works on a machine without one.
"""

from __future__ import annotations

import base64
import hashlib
import io
import os
import platform
import shutil
import subprocess
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[2]
VERSION = ElementTree.parse(ROOT / "Directory.Build.props").findtext(".//Version")
METADATA = f"""\
Metadata-Version: 2.1
Name: cpsbl
Version: {VERSION}
Summary: Channel estimation for very large antenna arrays
License: MIT
Requires-Python: >=3.9
Requires-Dist: numpy>=1.21
""".encode()
OLDEST_MACOS = 12  # The deployment target of .NET 10's compiler.
SOURCES = [
    ".editorconfig", "Directory.Build.props", "Directory.Packages.props", "LICENSE", "pyproject.toml",
    "experiments/paper", "experiments/published", "python", "src",
]


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    tag = f"py3-none-{platform_tag(sysconfig.get_platform(), platform.machine())}"
    info = f"cpsbl-{VERSION}.dist-info"
    files = {f"cpsbl/{path.name}": path.read_bytes() for path in (ROOT / "python/cpsbl").iterdir() if path.is_file()}
    files.update(_compile_libraries())
    files[f"{info}/LICENSE"] = (ROOT / "LICENSE").read_bytes()
    files[f"{info}/METADATA"] = METADATA
    files[f"{info}/entry_points.txt"] = b"[console_scripts]\ncpsbl = cpsbl.__main__:main\n"
    files[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: cpsbl\nRoot-Is-Purelib: false\nTag: {tag}\n".encode()
    record = "".join(f"{name},sha256={_digest(content)},{len(content)}\n" for name, content in files.items())
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()

    wheel = Path(wheel_directory, f"cpsbl-{VERSION}-{tag}.whl")
    with zipfile.ZipFile(wheel, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return wheel.name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    folder = f"cpsbl-{VERSION}"
    with tarfile.open(Path(sdist_directory, f"{folder}.tar.gz"), "w:gz") as archive:
        for source in SOURCES:
            archive.add(ROOT / source, f"{folder}/{source}")
        entry = tarfile.TarInfo(f"{folder}/PKG-INFO")
        entry.size = len(METADATA)
        archive.addfile(entry, io.BytesIO(METADATA))
    return f"{folder}.tar.gz"


def platform_tag(python_platform: str, machine: str) -> str:
    """The platform of the compiled library, which on macOS is not the one that Python itself was built for.

    pip accepts no minor version after macOS 11, and a universal Python gets a library for one processor only.
    """
    if python_platform.startswith("macosx"):
        return f"macosx_{OLDEST_MACOS}_0_{machine}"
    return python_platform.replace("-", "_").replace(".", "_")


def _compile_libraries() -> dict[str, bytes]:
    """One library for each instruction set: code compiled ahead of time cannot choose its vector width later.

    The .NET tool holds the same libraries: builds that are given one folder in CPSBL_LIBRARIES compile each once.
    """
    dotnet = shutil.which("dotnet")
    if dotnet is None:
        raise SystemExit("Building cpsbl needs the .NET 10 SDK (dotnet on the PATH) and a C compiler.")
    is_x64 = platform.machine().lower() in ("x86_64", "amd64")
    targets = os.environ.get("CPSBL_INSTRUCTION_SETS", "x86-64-v3 x86-64-v4" if is_x64 else "baseline").split()
    libraries = {}
    with tempfile.TemporaryDirectory() as work:
        for target in targets:
            output = Path(os.environ.get("CPSBL_LIBRARIES") or work, target)
            if not _built(output):
                subprocess.run(
                    [dotnet, "publish", str(ROOT / "src/CpSbl.Native"), "--artifacts-path", work, "--output",
                     str(output), "-p:RunAnalyzers=false", *([f"-p:IlcInstructionSet={target}"] if is_x64 else [])],
                    check=True,
                )
            (built,) = _built(output)
            libraries[f"cpsbl/native/{target}{built.suffix}"] = built.read_bytes()
    return libraries


def _built(folder: Path) -> list[Path]:
    return [path for path in folder.glob("CpSbl.Native.*") if path.suffix in (".so", ".dylib", ".dll")]


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
