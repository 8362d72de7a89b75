"""All our uses of Numba, which include some of its private interfaces. No other module imports it.

`requirements.txt` therefore allows only versions that have been tried, and
`tests/solver/search/test_numba.py` names each private interface.

Numba passes a tuple to a function as all the numbers that describe its arrays, which are hundreds for the
kernel's tuples. A `reference` is one pointer, and its fields are read in the same way. That halves the time
to compile. Numba also lacks the instruction that finds a word's highest bit.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    models,
    overload,
    register_jitable,
    register_model,
)

from tfmp.solver.search.kernel.cells import bit_length

# An intrinsic is called without its first argument, which a type checker cannot tell.
_intrinsic: Any = intrinsic
# The loops never allocate, and run several times faster with no reference counting.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}


def register_helper(function: Any) -> None:
    """Let compiled code call a plain function. Python never calls the compiled copy, so it has no wrapper."""
    register_jitable(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)


def entry_point(version: str) -> Callable[[Any], Any]:
    """Return a decorator that compiles a function for Python to call, cached on disk under a version."""

    def compile_lazily(loop: Any) -> Any:
        # Numba's cache watches only the file of the entry point, so its name stands for all the other files.
        loop.__qualname__ = f"{loop.__name__}_{version}"
        try:
            return numba.njit(nogil=True, cache=True, **_OPTIONS)(loop)
        except RuntimeError:  # There is nowhere to write a cache.
            return numba.njit(nogil=True, **_OPTIONS)(loop)

    return compile_lazily


def cache_folder(compiled: Any) -> Path | None:
    """Return the folder in which an entry point is cached, if it is."""
    return Path(folder) if (folder := compiled.stats.cache_path) else None


class Reference(types.Type):
    """The type of a pointer to a named tuple."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target})")

    @property
    def key(self) -> Any:
        """Return what tells this type from others."""
        return self.target


@register_model(Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = Reference

    def resolve(self, value: Reference, attr: str) -> Any:
        return dict(zip(value.target.fields, value.target.types)).get(attr)


@lower_getattr_generic(Reference)
def _read_field(context: Any, builder: Any, kind: Reference, pointer: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, kind.target.fields.index(name)))


@_intrinsic
def reference(context: Any, named_tuple: Any) -> Any:
    """Return a reference to a named tuple. It holds until the compiled function that made it returns."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return Reference(named_tuple)(named_tuple), emit


@_intrinsic
def _leading_zeros(context: Any, bits: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctlz(arguments[0], context.get_constant(types.boolean, False))

    return types.int64(types.int64), emit


@overload(bit_length, jit_options={"forceinline": True}, strict=False)
def _bit_length(bits: Any) -> Any:
    return lambda bits: 64 - _leading_zeros(bits)
