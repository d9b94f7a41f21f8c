"""A store of finished work, keyed by what went into it."""

import functools
import hashlib
import os
import pickle
import shutil
import tempfile
from collections.abc import Callable
from importlib import metadata, resources
from pathlib import Path

from detmatch.decoder.errors import InputError
from detmatch.rtl.convert import Design, convert
from detmatch.rtl.frames import Tables
from detmatch.rtl.shape import Shape
from detmatch.rtl.synthesis import Job, Synthesis, area_job, read_synthesis, route_job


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


def cached_folder(kind: str, key: str, build: Callable[[Path], object]) -> Path:
    """The folder that `build` fills, built only if it is not there yet. It appears whole or not at all."""
    folder = cache_root() / kind / key
    if folder.is_dir():
        return folder
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix="partial-", dir=folder.parent))
    except OSError as error:
        raise InputError(
            f"{folder.parent}: cannot be written ({error.strerror}). Set DETMATCH_CACHE to another folder."
        ) from None
    try:
        build(scratch)
        try:
            scratch.rename(folder)
        except OSError:
            # Another process may have finished the same work first.
            if not folder.is_dir():
                raise
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    return folder


def cached_design(shape: Shape, hdl: str, tables: Tables | None = None) -> Design:
    """`convert`, remembered."""
    key = digest(shape, hdl, tables, source_digest("rtl", "arch", "decoder"), metadata.version("myhdl"))
    folder = cached_folder(
        "hdl", key, lambda scratch: (scratch / "design").write_bytes(pickle.dumps(convert(shape, hdl, tables)))
    )
    return pickle.loads((folder / "design").read_bytes())


def _finished(job: Job, run: bool) -> Path | None:
    key = digest(job, job.versions())
    if not run and not (cache_root() / "synthesis" / key).is_dir():
        return None
    return cached_folder("synthesis", key, job.run)


def cached_synthesis(shape: Shape, family: str, *, route: bool = False, run: bool = True) -> Synthesis | None:
    """Synthesise a core, or with `run` off only look for an earlier result."""
    if not run and not (cache_root() / "synthesis").is_dir():
        return None
    design = cached_design(shape, "verilog")
    area = _finished(area_job(design, family), run)
    return read_synthesis(family, area, _finished(route_job(design), run) if route else None) if area else None
