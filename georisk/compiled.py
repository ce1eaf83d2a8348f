"""The few inner loops that numba compiles."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])


_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract", "arcp", "nsz", "reassoc"},
    "no_cfunc_wrapper": True,
}


def compiled(function: F) -> F:
    """Compile on first use, and keep the result on disk. A loop may call only those of its own module, because
    numba notices a change to no other file.

    Each set of argument types is compiled anew, and so is each numpy function that it calls, np.zeros too. So a loop
    that is handed its arrays, always of the same types, makes the first run shortest.
    """
    try:
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        # No folder can be written to, so every run compiles.
        return cast(F, numba.njit(**_OPTIONS)(function))


def compiled_step(function: F) -> F:
    """For a step that only compiled loops call. It compiles sooner, as it needs no way in from Python."""
    return cast(F, register_jitable(**_OPTIONS)(function))
