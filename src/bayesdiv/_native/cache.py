"""Compile a function once per machine.

Numba's own cache trusts its files and needs to write beside them. So each function's cache is
kept as one checksummed archive, replaced atomically, and Numba works on a private copy of it.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import os
import platform
import sys
import tempfile
import threading
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core.registry import cpu_target

from bayesdiv._base.files import replacing

# Sums may be reordered, which lets them use vector instructions; infinities keep their meaning.
OPTIONS: dict[str, Any] = {"fastmath": {"reassoc", "contract"}, "error_model": "numpy"}
# For functions that only compiled code calls; leaving out the wrappers shortens compiling.
_INNER: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
helper: Any = numba.njit(**OPTIONS, **_INNER)

_LOCK = threading.Lock()


@functools.cache
def compiled(function: Callable[..., Any], signature: Any, *, callback: bool = False) -> Any:
    """Return `function` compiled: as a C callback, or as a function that releases the GIL."""

    def build(cache: bool) -> Any:
        if callback:
            return numba.cfunc(signature, cache=cache, **OPTIONS)(function)
        return numba.njit(signature, cache=cache, nogil=True, **OPTIONS)(function)

    archive = _folder() / f"{function.__name__}-{_fingerprint()}.zip"
    with _LOCK, contextlib.suppress(OSError), tempfile.TemporaryDirectory() as scratch:
        found = _unpack(archive, Path(scratch, "kept"))
        if not found:
            _announce()
        folder = Path(scratch, "kept" if found else "fresh")
        previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)  # type: ignore[attr-defined]
        try:
            result = build(cache=True)
        finally:
            numba.config.CACHE_DIR = previous  # type: ignore[attr-defined]
        if not found:
            _pack(folder, archive)
        return result
    return build(cache=False)


def _folder() -> Path:
    return Path(os.environ.get("BAYESDIV_CACHE") or platformdirs.user_cache_dir("bayesdiv"))


@functools.cache
def _fingerprint() -> str:
    """Digest everything that the machine code, or Numba's test of its freshness, depends on."""
    here = Path(__file__).parent
    sources = [(str(f), f.stat().st_mtime, f.read_bytes()) for f in sorted(here.glob("*.py"))]
    facts = sources, platform.machine(), _processor(), sys.version, numba.__version__
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:20]


def _processor() -> tuple[str, ...]:
    """Numba's own key: the system, and the processor's name and features, which a user can set."""
    return cpu_target.target_context.codegen().magic_tuple()


@functools.cache
def _announce() -> None:
    print("bayesdiv: compiling the models for this machine; later runs skip this.", file=sys.stderr)


def _unpack(archive: Path, folder: Path) -> bool:
    try:
        with zipfile.ZipFile(archive) as file:
            file.extractall(folder)
    except Exception:  # Damage shows as any of half a dozen errors, and all mean "compile again".
        return False
    return True


def _pack(folder: Path, archive: Path) -> None:
    with contextlib.suppress(OSError):
        archive.parent.mkdir(parents=True, exist_ok=True)
        with replacing(archive) as partial, zipfile.ZipFile(partial, "w") as file:
            for path in folder.rglob("*.nb?"):
                file.write(path, path.relative_to(folder))
