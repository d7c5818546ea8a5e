"""Builds archives of cpsbl that need no .NET: the MATLAB functions, with the program in bin/ beside them.

Any machine with the .NET 10 SDK and Python 3.9 builds all of them.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[1]
VERSION = ElementTree.parse(ROOT / "Directory.Build.props").findtext(".//Version")
PLATFORMS = ["win-x64", "win-arm64", "linux-x64", "linux-arm64", "osx-arm64", "osx-x64"]

# A launcher has the name of its library inside, and so may itself have any.
LAUNCHERS = {"CpSbl.Cli": "cpsbl", "CpSbl.Cli.exe": "cpsbl.exe"}


def publish(platform: str, work: Path) -> Path:
    """The program and its runtime. The libraries in `work` are compiled once, and serve every platform."""
    output = work / platform
    command = ["dotnet", "publish", str(ROOT / "src/CpSbl.Cli"), "--runtime", platform, "--self-contained",
               "--artifacts-path", str(work), "--output", str(output), "--verbosity", "quiet", "-p:RunAnalyzers=false"]
    if subprocess.run(command).returncode != 0:
        sys.exit(f"The build for {platform} failed.")
    return output


def write_notices(platform: str, work: Path) -> Path:
    """The terms of the runtime and of each package that the program carries, from the packages themselves."""
    restored = json.loads((work / "obj/CpSbl.Cli/project.assets.json").read_text(encoding="utf-8"))
    (framework,) = restored["project"]["frameworks"].values()

    def folder_of(package: str) -> Path:
        return next(path for root in restored["packageFolders"] if (path := Path(root, package.lower())).is_dir())

    texts = ["cpsbl carries these packages and the .NET runtime."]
    for package, parts in restored["targets"][next(iter(restored["targets"]))].items():
        if parts["type"] == "package" and "runtime" in parts:
            description = ElementTree.parse(next(folder_of(package).glob("*.nuspec")))
            terms = (description.findtext(f".//{{*}}{field}") for field in ("copyright", "licenseUrl"))
            texts.append("\n".join([package, *filter(None, terms)]))
    for pack in framework["downloadDependencies"]:
        if pack["name"] == f"Microsoft.NETCore.App.Runtime.{platform}":
            runtime = folder_of(f"{pack['name']}/{pack['version'].strip('[').split(',')[0]}")
            texts += [path.read_text(encoding="utf-8") for path in sorted(runtime.glob("*.TXT"))]
    notices = work / "NOTICES"
    notices.write_text("\n\n".join(texts), encoding="utf-8")
    return notices


def contents(published: Path, notices: Path) -> dict[str, Path]:
    """Each file by its name in the archive."""
    matlab = ROOT / "matlab"
    functions = {path.relative_to(matlab).as_posix(): path for path in sorted(matlab.rglob("*.m"))}
    return {
        **{f"bin/{LAUNCHERS.get(path.name, path.name)}": path for path in sorted(published.iterdir())},
        **{name: path for name, path in functions.items() if not name.startswith("tests/")},
        "INSTALL.md": ROOT / "docs/install.md",
        "LICENSE": ROOT / "LICENSE",
        "NOTICES": notices,
    }


def write_zip(path: Path, folder: str, files: dict[str, Path]) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for name, source in files.items():
            archive.write(source, f"{folder}/{name}")


def write_tar(path: Path, folder: str, files: dict[str, Path]) -> None:
    # Entries are made by hand, since Windows has no modes to copy and the builder's account is nobody's concern.
    with tarfile.open(path, "w:gz", compresslevel=6) as archive:
        for name, source in files.items():
            entry = tarfile.TarInfo(f"{folder}/{name}")
            entry.size, entry.mtime = source.stat().st_size, int(source.stat().st_mtime)
            entry.mode = 0o755 if name == "bin/cpsbl" else 0o644
            with source.open("rb") as stream:
                archive.addfile(entry, stream)


def build(platform: str, work: Path, destination: Path) -> Path:
    folder = f"cpsbl-{VERSION}-{platform}"
    suffix, write = (".zip", write_zip) if platform.startswith("win") else (".tar.gz", write_tar)
    archive = destination / f"{folder}{suffix}"
    unfinished = archive.with_name(f".{archive.name}.tmp")
    try:
        write(unfinished, folder, contents(publish(platform, work), write_notices(platform, work)))
        os.replace(unfinished, archive)
    finally:
        unfinished.unlink(missing_ok=True)
    return archive


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PLATFORMS, default=PLATFORMS, help="the platforms to build")
    parser.add_argument("--out", type=Path, default=ROOT / "artifacts/archives", help="the folder for the archives")
    arguments = parser.parse_args()
    if shutil.which("dotnet") is None:
        parser.error("building needs the .NET 10 SDK, with dotnet on the PATH")
    try:
        arguments.out.mkdir(parents=True, exist_ok=True)
    except OSError as fault:
        parser.error(f"cannot make the folder {arguments.out} ({fault.strerror}); choose another --out")
    with tempfile.TemporaryDirectory() as work:
        for platform in arguments.only:
            print(build(platform, Path(work), arguments.out), flush=True)


if __name__ == "__main__":
    main()
