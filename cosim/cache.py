"""A store of finished work, keyed by what went into it."""

import contextlib
import functools
import hashlib
import importlib
import os
import pickle
import secrets
import shutil
from collections.abc import Callable
from importlib import metadata, resources
from pathlib import Path
from typing import Any, TextIO

from detmatch.decoder.errors import InputError
from detmatch.fpga.convert import Design, convert
from detmatch.fpga.hardware import Hardware
from detmatch.fpga.synthesis import Synthesis, area_job, read_synthesis, route_job, tool_version


def cache_root() -> Path:
    default = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "detmatch"
    return Path(os.environ.get("DETMATCH_CACHE") or default).resolve()


def digest(*contents: object) -> str:
    return hashlib.sha256(repr(contents).encode()).hexdigest()[:32]


@functools.cache
def source_digest(*packages: str) -> str:
    """Changes whenever a file of one of these detmatch packages does."""
    folders = [Path(str(resources.files(f"detmatch.{package}"))) for package in packages]
    files = [path for folder in folders for path in sorted(folder.rglob("*")) if "__pycache__" not in path.parts]
    return digest([(path.name, path.read_bytes()) for path in files if path.is_file()])


def _hardware_digest(hardware: Hardware) -> str:
    """With the Python files beside any core or schedule that comes from outside the package."""
    outside_modules = [name for name in hardware.defining_modules() if not name.startswith("detmatch.")]
    folders = {Path(str(importlib.import_module(name).__file__)).parent for name in outside_modules}
    outside = [path.read_bytes() for folder in sorted(folders) for path in sorted(folder.glob("*.py"))]
    return digest(source_digest("rtl", "fpga", "arch", "decoder"), outside)


def _wait_for(lock: TextIO) -> None:
    """Another process may be doing the same work, and it is quicker to wait for that. Windows does it twice."""
    with contextlib.suppress(ImportError):
        import fcntl

        fcntl.flock(lock, fcntl.LOCK_EX)


def cached_folder(kind: str, key: str, build: Callable[[Path], object]) -> Path:
    """The folder that `build` fills, built only if it is not there yet. It appears whole or not at all."""
    folder = cache_root() / kind / key
    if folder.is_dir():
        return folder
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        lock = open(folder.with_suffix(".lock"), "w")  # noqa: SIM115
    except OSError as error:
        raise InputError(
            f"{folder.parent}: cannot be written ({error.strerror}). Set DETMATCH_CACHE to another folder."
        ) from None
    with lock:
        _wait_for(lock)
        scratch = folder.with_suffix(f".{secrets.token_hex(4)}.partial")
        try:
            if not folder.is_dir():
                scratch.mkdir()
                build(scratch)
                try:
                    scratch.rename(folder)
                except OSError:
                    if not folder.is_dir():
                        raise
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    return folder


def cached_design(hardware: Hardware, hdl: str, tables: Any = None) -> Design:
    """`convert`, remembered."""
    key = digest(hardware, hdl, tables, _hardware_digest(hardware), metadata.version("myhdl"))
    folder = cached_folder(
        "hdl", key, lambda scratch: (scratch / "design").write_bytes(pickle.dumps(convert(hardware, hdl, tables)))
    )
    return pickle.loads((folder / "design").read_bytes())


def _synthesis_folder(hardware: Hardware, family: str, part: str | None, run: bool) -> Path | None:
    """Results are kept under the HDL's content, with a signpost under the design's that saves converting it."""
    versions = [metadata.version("myhdl"), *map(tool_version, ("yosys", "nextpnr_ecp5") if part else ("yosys",))]
    key = digest(hardware, family, part, versions, _hardware_digest(hardware))
    if not run and not (cache_root() / "signposts" / key).is_dir():
        return None

    def synthesise(signpost: Path) -> None:
        design = cached_design(hardware, "verilog")
        job = route_job(design, part) if part else area_job(design, family)
        shutil.copytree(cached_folder("synthesis", digest(job, versions), job.run), signpost, dirs_exist_ok=True)

    return cached_folder("signposts", key, synthesise)


def cached_synthesis(hardware: Hardware, family: str, *, part: str | None = None, run: bool = True) -> Synthesis | None:
    """Synthesise a core, and route it if a `part` is given. With `run` off, only look for an earlier result."""
    area = _synthesis_folder(hardware, family, None, run)
    routed = _synthesis_folder(hardware, family, part, run) if part else None
    return read_synthesis(family, area, routed) if area and (routed or not part) else None
