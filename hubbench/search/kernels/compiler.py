"""How kernels are compiled, and where the machine code is kept."""

import hashlib
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar, cast

import numba
from platformdirs import user_cache_path

_Function = TypeVar("_Function", bound=Callable[..., object])

# Sums may be reordered, so that they vectorise. Infinity must keep its meaning.
_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz"},
    "no_cfunc_wrapper": True,
}


def _cache_folder() -> str:
    """Named after all kernel sources: numba itself misses a change in a callee's file."""
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    sources += f"{__file__} {sys.version} {numba.__version__}".encode()
    root = os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("hubbench") / "kernels"
    return str(Path(root) / hashlib.sha256(sources).hexdigest()[:16])


_CACHE_FOLDER = _cache_folder()


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls."""
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _CACHE_FOLDER  # type: ignore[attr-defined]
    try:
        return cast(_Function, numba.njit(cache=True, **_OPTIONS)(function))  # type: ignore[call-overload]
    except RuntimeError:
        # No folder can be written, so it is compiled in every process.
        return cast(_Function, numba.njit(**_OPTIONS)(function))  # type: ignore[call-overload]
    finally:
        numba.config.CACHE_DIR = theirs  # type: ignore[attr-defined]


def has_cache() -> bool:
    return any(Path(_CACHE_FOLDER).rglob("*.nbi"))
