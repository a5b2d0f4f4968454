"""The decorator of compiled physics, and four functions that let it use SIMD instructions.

The solver's loop runs several steps at once only if it calls no outside function, so `cube_root`,
`exp`, `power` and `tanh` stand in for the C library's.
"""

import hashlib
import re
import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# No flag here assumes finite numbers: a failed step must still show as NaN.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "arcp", "nsz"}}
_ROOT_HALF_AS_BITS = 0x3FE6A09E667F3BCD
_INVERSE_CUBE_ROOT_BIAS = 0x54A2FA8C
_COMPILED_FOLDERS = "physics", "solver"  # all that compiled code can take a constant from
_DOCSTRING_OR_COMMENT = re.compile(rb'^ *"{3}.*?"{3}|(?:^| )#[^\n]*', re.MULTILINE | re.DOTALL)
_NO_CACHE = "No cache folder is writable, so each start compiles the solver. Set NUMBA_CACHE_DIR."


def compiled(function: Function) -> Function:
    """Compile a scalar function into its compiled callers. From Python it runs as it is."""
    return register_jitable(forceinline=True, **OPTIONS)(function)


def inlined(function: Function) -> Function:
    """Compile a large function only within its callers.

    Numba optimises any other function by itself, and then again in each that calls it.
    """
    return cast(Function, numba.njit(inline="always", **OPTIONS)(function))


def cached(function: Function) -> Function:
    """Compile a loop over arrays that releases the GIL, and keep it on disk.

    Numba watches only the function's own file, and not the constants and functions that it takes
    from others. It files the code under the function's name, so that gets a hash of them all.
    """
    function.__qualname__ += f"_{_digest_of_core()}"
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **OPTIONS)(function))
    except RuntimeError:  # Numba found no folder to write to
        warnings.warn(_NO_CACHE, stacklevel=1)
        return cast(Function, numba.njit(nogil=True, **OPTIONS)(function))


@cache
def _digest_of_core() -> str:
    """Hash the code, but not its docstrings, comments or layout."""
    digest = hashlib.sha256()
    for folder in _COMPILED_FOLDERS:
        for path in sorted((Path(__file__).parents[1] / folder).glob("*.py")):
            code = _DOCSTRING_OR_COMMENT.sub(b"", path.read_bytes())
            digest.update(b"\n".join(line.rstrip() for line in code.splitlines() if line.strip()))
    return digest.hexdigest()[:12]


@compiled
def cube_root(x: float) -> float:
    """Return x^(1/3) for x from 0 to 1e38, to rounding error."""
    # A float's bits are nearly its logarithm, so a third of them guesses within 4 %.
    third = np.int32(np.float32(np.float32(x).view(np.int32)) * np.float32(1 / 3))
    inverse = float(np.float64(np.int32(_INVERSE_CUBE_ROOT_BIAS - third).view(np.float32)))
    for _ in range(2):  # four terms of (1 - miss)^(-1/3) take the miss to its fourth power
        miss = 1 - x * inverse * (inverse * inverse)
        inverse += inverse * miss * (1 / 3 + miss * (2 / 9 + miss * (14 / 81)))
    return x * inverse * inverse


@compiled
def exp(x: float) -> float:
    """Return e^x to 1e-10 for x between -2.3 and 2.3, and to 1e-6 up to 8."""
    y = x / 32
    result = 1 + y * (1 + y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120 + y / 720)))))
    for _ in range(5):
        result *= result
    return result


@compiled
def power(x: float, exponent: float) -> float:
    """Return x^exponent to 1e-10, where the result is between 0.1 and 10."""
    bits = np.float64(x).view(np.int64)
    octaves = (bits - _ROOT_HALF_AS_BITS) >> 52
    rest = float(np.float64(np.int64(bits - (octaves << 52)).view(np.float64)))
    z = (rest - 1) / (rest + 1)
    zz = z * z
    atanh = z * (1 + zz * (1 / 3 + zz * (1 / 5 + zz * (1 / 7 + zz * (1 / 9 + zz / 11)))))
    return exp(exponent * (2 * atanh + 0.6931471805599453 * int(np.int32(octaves))))


@compiled
def tanh(x: float) -> float:
    """Return tanh(x) to 1e-10, for x of zero or more."""
    y = min(x, 16.0) / 16
    yy = y * y
    # Lambert's continued fraction for a sixteenth of x, doubled four times without dividing.
    above = y * (135135 + yy * (17325 + yy * (378 + yy)))
    below = 135135 + yy * (62370 + yy * (3150 + yy * 28))
    for _ in range(4):
        above, below = 2 * above * below, above * above + below * below
    return above / below
