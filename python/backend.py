"""Builds the wheel (PEP 517): the package, and a self-contained engine from the checkout that it lies in."""

import base64
import hashlib
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
from pathlib import Path

import tomllib

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent

# .NET's name of each platform, and the wheel's.
TAGS = {
    "linux-x64": "linux_x86_64",
    "linux-arm64": "linux_aarch64",
    "win-x64": "win_amd64",
    "osx-arm64": "macosx_14_0_arm64",
}


def own_platform() -> str:
    system = {"win32": "win", "darwin": "osx"}.get(sys.platform, sys.platform)
    processor = {"x86_64": "x64", "amd64": "x64", "aarch64": "arm64"}.get(platform.machine().lower())
    return f"{system}-{processor or platform.machine().lower()}"


def build_wheel(
    wheel_directory: str,
    config_settings: dict[str, str] | None = None,
    metadata_directory: str | None = None,
) -> str:
    """The setting "platform" names another platform than this one."""
    target = (config_settings or {}).get("platform", own_platform())
    tag = "py3-none-" + TAGS.get(target, re.sub(r"[-.]", "_", sysconfig.get_platform()))
    version = re.findall("<Version>(.+)</Version>", (ROOT / "Directory.Build.props").read_text("utf-8"))[0]
    info = f"iabc-{version}.dist-info"
    files = {f"iabc/{path.name}": path.read_bytes() for path in (HERE / "iabc").iterdir() if path.is_file()}
    files |= {f"iabc/engine/{name}": content for name, content in publish(target).items()}
    files |= {f"{info}/{name}": text.encode() for name, text in metadata(version, tag).items()}
    record = [f"{name},sha256={digest(content)},{len(content)}\n" for name, content in sorted(files.items())]
    files[f"{info}/RECORD"] = "".join([*record, f"{info}/RECORD,,\n"]).encode()

    wheel = Path(wheel_directory, f"iabc-{version}-{tag}.whl")
    wheel.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(wheel, "w") as archive:
        for name in sorted(files, key=lambda name: (name.startswith(info), name)):
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if name.startswith("iabc/engine/") else 0o100644) << 16
            archive.writestr(entry, files[name], zipfile.ZIP_DEFLATED)
    return wheel.name


def build_sdist(sdist_directory: str, config_settings: dict[str, str] | None = None) -> str:
    raise SystemExit("iabc has no source archive: its wheel is built from the whole repository.")


def publish(target: str) -> dict[str, bytes]:
    if shutil.which("dotnet") is None:
        raise SystemExit("Building iabc needs the .NET 10 SDK, and dotnet is not on the PATH. A wheel needs neither.")
    with tempfile.TemporaryDirectory() as folder:
        # SQLite stays beside the engine, which then unpacks nothing into the user's home. Wine needs a folder.
        options = ["SingleFile=true", "IncludeNativeLibrariesForSelfExtract=false", "RunAnalyzers=false"]
        options += ["PublishSingleFile=false"] * target.startswith("win")
        command = ["dotnet", "publish", str(ROOT / "src" / "Cli"), "-v", "quiet", "-r", target, "-o", folder]
        if (
            subprocess.run(
                [*command, *(f"-p:{option}" for option in options)], stdout=sys.stderr, check=False
            ).returncode
            != 0
        ):
            raise SystemExit(f"The engine could not be built for {target}.")
        needed = [path for path in Path(folder).iterdir() if path.is_file() and path.suffix not in (".pdb", ".xml")]
        return {path.name: path.read_bytes() for path in needed}


def metadata(version: str, tag: str) -> dict[str, str]:
    project = tomllib.loads((HERE / "pyproject.toml").read_text("utf-8"))["project"]
    fields = [
        "Metadata-Version: 2.4",
        f"Name: {project['name']}",
        f"Version: {version}",
        f"Summary: {project['description']}",
        f"License-Expression: {project['license']}",
        "License-File: LICENSE",
        f"Requires-Python: {project['requires-python']}",
        *(f"Requires-Dist: {each}" for each in project["dependencies"]),
        "Description-Content-Type: text/markdown",
    ]
    return {
        "METADATA": "\n".join(fields) + "\n\n" + (ROOT / "docs" / "python.md").read_text("utf-8"),
        "WHEEL": f"Wheel-Version: 1.0\nGenerator: iabc\nRoot-Is-Purelib: false\nTag: {tag}\n",
        "entry_points.txt": "[console_scripts]\n" + "".join(f"{k} = {v}\n" for k, v in project["scripts"].items()),
        "licenses/LICENSE": (ROOT / "LICENSE").read_text("utf-8"),
    }


def digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
