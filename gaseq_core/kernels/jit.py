"""How kernels are compiled and cached."""

import hashlib
import os
import subprocess
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from threading import Lock
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import cgutils, event
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys
from platformdirs import user_cache_path

from gaseq_core import compiler_status
from gaseq_core.codes import chirps
from gaseq_core.workers import thread_count

Function = TypeVar("Function", bound=Callable[..., Any])

_PATIENCE_SECONDS = 60  # with a process that compiles
_one_at_a_time = Lock()


class _UniquelyNamedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """numba gives each compilation of a function the next free number, and takes no lock.

    Two processes can then take the same number, and one's machine code stays filed under the other's signature.
    """

    def _data_name(self, number: int) -> str:
        return f"{uuid.uuid4().hex[:12]}.{super()._data_name(number)}"


class _OptionalCache(FunctionCache):  # type: ignore[misc]
    """A cache whose failure, on a full disk or with a damaged file, costs a compilation and no more."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _UniquelyNamedFiles(self._cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # numba's own method first imports all that compiling needs, which takes longer than a short search.
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception:
            return


@cache
def cache_folder() -> Path | None:
    """A writable folder named after the kernels' source, or None.

    numba notices a change only in the file that defines a function, and not in what the function calls.
    """
    files = *sorted(Path(__file__).parent.glob("*.py")), Path(chirps.__file__)
    sources = b"".join(path.read_bytes() for path in files)
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("gaseq"))
    folder = root / f"kernels-{hashlib.sha256(sources).hexdigest()[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "writable").touch()
    except OSError:
        return None
    return folder


class _Reporter(event.Listener):  # type: ignore[misc]
    """numba tells of every compilation in the process, and of none that the cache has saved."""

    def on_start(self, happening: Any) -> None:
        if (dispatcher := happening.data["dispatcher"]) in _kernels:
            compiler_status.begin(dispatcher.__name__)

    def on_end(self, happening: Any) -> None:
        if (dispatcher := happening.data["dispatcher"]) in _kernels:
            compiler_status.end(dispatcher.__name__)


_kernels: set[Any] = set()
event.register("numba:compile", _Reporter())


def kernel(function: Function) -> Function:
    """Compile an entry point. It is serial: numba's own threading layers break beside threads and fork."""
    dispatcher = numba.njit(nogil=True, error_model="numpy")(function)
    _kernels.add(dispatcher)
    if folder := cache_folder():
        # numba reads this setting only here, so other users of numba in the process keep their own.
        previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            dispatcher._cache = _OptionalCache(function)
        finally:
            numba.config.CACHE_DIR = previous
    return cast(Function, dispatcher)


def inner(function: Function) -> Function:
    """Compile a part of a kernel that allocates. Python cannot call it, which saves compiling its wrappers."""
    return cast(Function, numba.njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)(function))


def helper(function: Function) -> Function:
    """Compile a piece of a kernel. It is inlined and counts no references, so it must not allocate."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(forceinline=True, error_model="numpy", **options)(function))


def intrinsic(definition: Callable[..., Any]) -> Callable[..., Any]:
    """Define an operation directly in LLVM instructions."""
    return cast(Callable[..., Any], numba.extending.intrinsic(definition))


def overload(function: Callable[..., Any]) -> Callable[[Function], Function]:
    """Choose the body of `function` at compile time, by the types of its arguments."""
    register = numba.extending.overload(function, strict=False, jit_options={"error_model": "numpy"})
    return cast(Callable[[Function], Function], register)


def address_of(function: Any, *arguments: Any) -> int:
    """Where a kernel for arguments of these types lies in memory."""
    signature = tuple(map(numba.typeof, arguments))
    function.compile(signature)
    compiled = function.overloads[signature]
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


@intrinsic
def call_at(_: Any, address: Any, arguments: Any) -> Any:
    """Call a kernel that returns nothing, with a tuple of exactly the types that `address_of` was given.

    A plain call would copy the kernel into its caller, and compile it again there.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        convention, kinds = context.call_conv, list(arguments)
        callee = builder.inttoptr(values[0], ir.PointerType(convention.get_function_type(numba.types.none, kinds)))
        unpacked = cgutils.unpack_tuple(builder, values[1])
        status, _ = convention.call_function(builder, callee, numba.types.none, kinds, unpacked)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)

    return numba.types.void(address, arguments), generate


def _is_worth_a_process(name: str) -> bool:
    folder = cache_folder()
    is_python = bool(sys.executable) and not getattr(sys, "frozen", False)
    return is_python and thread_count(None) > 1 and folder is not None and not any(folder.rglob(f"*.{name}-*.nbi"))


@contextmanager
def compiled_in_subprocess(name: str, compile_it: Callable[[], None]) -> Iterator[None]:
    """Have the named kernel in the cache by the end. If that fails, its first call compiles it as usual.

    numba compiles one function at a time in a process, so a second core takes another process.
    """
    with _one_at_a_time:
        process = None
        if _is_worth_a_process(name):
            script = f"from {compile_it.__module__} import {compile_it.__name__} as run; run()"
            environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
            quiet = subprocess.DEVNULL
            with suppress(OSError):
                command = [sys.executable, "-P", "-c", script]
                process = subprocess.Popen(command, env=environment, stdin=quiet, stdout=quiet, stderr=quiet)
        yield
        if process:
            compiler_status.begin(name)
            with suppress(subprocess.TimeoutExpired):
                process.wait(_PATIENCE_SECONDS)
            process.kill()
            compiler_status.end(name)
