"""A SIMD value type for numba that holds one number for each of several codes.

LLVM does not reliably vectorise a recursion across codes, so the kernels say it outright. It does split these
vectors to fit any CPU. Values live in *rows*: an array of shape (count, lanes) holds real values, and one of
shape (count, 2, lanes) holds the real and imaginary parts of complex ones.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils, config
from numba.core.codegen import get_host_cpu_features
from numba.extending import models, register_model

from gaseq_core.kernels.jit import intrinsic, kernel, overload

# Two registers hide the latency of the recursion's division, and more would spill. No result depends on the width.
_CPU_FEATURES = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
LANES_32 = 32 if "+avx512f" in _CPU_FEATURES else 16
LANES_64 = 8  # one register, which keeps long filters and complex codes in the first-level cache
_FUSE = ("contract",)


class Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, scalar: Any, parts: int = 1) -> None:
        self.scalar, self.parts = scalar, parts
        super().__init__(name=f"Lanes({scalar}, {parts})")

    @property
    def vector(self) -> Any:
        element = {types.float32: ir.FloatType(), types.float64: ir.DoubleType(), types.uint32: ir.IntType(32)}
        return ir.VectorType(element[self.scalar], LANES_32 if self.scalar.bitwidth == 32 else LANES_64)


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, ir.ArrayType(lanes.vector, lanes.parts))


def _parts(context: Any, builder: Any, value: Any, kind: Any, like: Lanes) -> list[Any]:
    """The LLVM vectors of a value. A plain number is repeated in every lane."""
    if isinstance(kind, Lanes):
        return [builder.extract_value(value, part) for part in range(kind.parts)]
    number = context.cast(builder, value, kind, like.scalar)
    single = builder.insert_element(like.vector(None), number, ir.IntType(32)(0))
    return [builder.shuffle_vector(single, single, ir.VectorType(ir.IntType(32), like.vector.count)(None))]


def _address(context: Any, builder: Any, signature: Any, arguments: Any, lanes: Lanes, part: int) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    offset = builder.add(builder.mul(arguments[1], arguments[1].type(lanes.parts)), arguments[1].type(part))
    return builder.gep(builder.bitcast(data, lanes.vector.as_pointer()), [offset])


@intrinsic
def load(_: Any, rows: Any, index: Any) -> Any:
    lanes = Lanes(rows.dtype, rows.ndim - 1)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        addresses = [_address(context, builder, signature, arguments, lanes, part) for part in range(lanes.parts)]
        return cgutils.pack_array(builder, [builder.load(address, align=4) for address in addresses])

    return lanes(rows, types.intp), generate


@intrinsic
def store(_: Any, rows: Any, index: Any, value: Any) -> Any:
    lanes = Lanes(rows.dtype, rows.ndim - 1)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        parts = [*_parts(context, builder, arguments[2], value, lanes), lanes.vector(None)]
        for part in range(lanes.parts):
            builder.store(parts[part], _address(context, builder, signature, arguments, lanes, part), align=4)

    return types.void(rows, types.intp, value), generate


@intrinsic
def load_pair(_: Any, pairs: Any, index: Any) -> Any:
    """float32 lanes that hold the two numbers of one row of `pairs` by turns."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(pairs)(context, builder, arguments[0]).data
        address = builder.gep(builder.bitcast(data, ir.VectorType(ir.FloatType(), 2).as_pointer()), [arguments[1]])
        pair, turns = builder.load(address, align=4), ir.VectorType(ir.IntType(32), LANES_32)([0, 1] * (LANES_32 // 2))
        return cgutils.pack_array(builder, [builder.shuffle_vector(pair, pair, turns)])

    return _FLOATS(pairs, types.intp), generate


def _float_address(context: Any, builder: Any, signature: Any, arguments: Any, shift: int, vector: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(
        builder.gep(data, [builder.add(arguments[1], arguments[1].type(shift))]), vector.as_pointer()
    )


def slice_loader(stride: int) -> Callable[..., Any]:
    """A function that loads `values[start::stride]` of a flat float32 array into lanes. It checks no bounds."""
    places = [lane * stride for lane in range(LANES_32)]
    span = ir.VectorType(ir.FloatType(), LANES_32 * abs(stride))
    chosen = ir.VectorType(ir.IntType(32), LANES_32)([place - min(places) for place in places])

    def define(_: Any, values: Any, start: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            whole = builder.load(_float_address(context, builder, signature, arguments, min(places), span), align=4)
            return cgutils.pack_array(builder, [builder.shuffle_vector(whole, whole, chosen)])

        return _FLOATS(values, types.intp), generate

    return intrinsic(define)


@intrinsic
def store_slice(_: Any, values: Any, start: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _float_address(context, builder, signature, arguments, 0, lanes.vector)
        builder.store(builder.extract_value(arguments[2], 0), address, align=4)

    return types.void(values, types.intp, lanes), generate


def _unary(emit: Callable[[Any, list[Any]], list[Any]], result: Callable[[Lanes], Lanes]) -> Callable[..., Any]:
    def define(_: Any, value: Lanes) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return cgutils.pack_array(builder, emit(builder, _parts(context, builder, arguments[0], value, value)))

        return result(value)(value), generate

    return intrinsic(define)


def _count_bits(builder: Any, parts: list[Any]) -> list[Any]:
    kind = ir.FunctionType(parts[0].type, [parts[0].type])
    return [builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.ctpop.v{LANES_32}i32"), parts)]


_FLOATS = Lanes(types.float32)
zero_like = _unary(lambda _, parts: [part.type(None) for part in parts], lambda lanes: lanes)
conj = _unary(lambda builder, parts: [parts[0], *map(builder.fneg, parts[1:])], lambda lanes: lanes)
times_i = _unary(lambda builder, parts: [builder.fneg(parts[1]), parts[0]], lambda lanes: lanes)
real = _unary(lambda _, parts: parts[:1], lambda lanes: Lanes(lanes.scalar))
imag = _unary(lambda _, parts: parts[1:], lambda lanes: Lanes(lanes.scalar))
count_bits = _unary(_count_bits, lambda lanes: lanes)
to_float = _unary(lambda builder, parts: [builder.sitofp(parts[0], _FLOATS.vector)], lambda _: _FLOATS)


def _combine(builder: Any, instruction: str, left: list[Any], right: list[Any]) -> list[Any]:
    def apply(name: str, first: Any, second: Any) -> Any:
        return getattr(builder, name)(first, second, flags=_FUSE if name.startswith("f") else ())

    if instruction == "fmul" and len(left) == len(right) == 2:
        (a, b), (c, d) = left, right
        return [
            apply("fsub", apply("fmul", a, c), apply("fmul", b, d)),
            apply("fadd", apply("fmul", a, d), apply("fmul", b, c)),
        ]
    if instruction in ("fmul", "fdiv"):  # the right side is real
        return [apply(instruction, part, right[0]) for part in left]
    return [apply(instruction, first, second) for first, second in zip(left, right, strict=True)]


def _define_operator(function: Callable[..., Any], for_floats: str, for_integers: str) -> None:
    @intrinsic
    def operate(_: Any, left: Any, right: Any) -> Any:
        lanes = left if isinstance(left, Lanes) else right
        instruction = for_integers if lanes.scalar == types.uint32 else for_floats

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            sides = [_parts(context, builder, *side, lanes) for side in zip(arguments, signature.args, strict=True)]
            return cgutils.pack_array(builder, _combine(builder, instruction, *sides))

        return lanes(left, right), generate

    @overload(function)
    def _(left: Any, right: Any) -> Any:
        if isinstance(left, Lanes) or isinstance(right, Lanes):
            return lambda left, right: operate(left, right)
        return None


for _functions, _for_floats, _for_integers in (
    ((operator.add, operator.iadd), "fadd", "add"),
    ((operator.sub, operator.isub), "fsub", "sub"),
    ((operator.mul,), "fmul", "mul"),
    ((operator.truediv,), "fdiv", ""),
    ((operator.and_,), "", "and_"),
    ((operator.xor,), "", "xor"),
    ((operator.lshift,), "", "shl"),
    ((operator.rshift,), "", "lshr"),
):
    for _function in _functions:
        _define_operator(_function, _for_floats, _for_integers)


@kernel
def new_rows(shape: Any, dtype: Any) -> Any:
    """Zeroed rows that start on a cache line."""
    size = 1
    for extent in shape:
        size *= extent
    spare = np.zeros(size + 16, dtype)
    start = (-np.int64(spare.ctypes.data) % 64) // spare.itemsize
    return spare[start : start + size].reshape(shape)
