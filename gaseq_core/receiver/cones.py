"""The Jordan algebra of a product of second-order cones, each of which is ‖tail‖ ≤ head, for `minimax`.

An interior-point method for these cones is that for linear programs, with `product` in place of multiplying element
by element, and `Scaling` in place of dividing the primal point by the dual one.
"""

import numpy as np

from gaseq_core.arrays import Array


class Cones:
    """A vector holds every cone's head, and then each tail in turn."""

    def __init__(self, tail_sizes: list[int]) -> None:
        self.count = len(tail_sizes)
        self._owner = np.concatenate([np.arange(self.count), np.repeat(np.arange(self.count), tail_sizes)])
        self.identity = (np.arange(len(self._owner)) < self.count) * 1.0
        self.signs = 2 * self.identity - 1

    def spread(self, of_each_cone: Array) -> Array:
        """One value for each cone, repeated over all of that cone's elements."""
        return of_each_cone.take(self._owner)

    def dot(self, first: Array, second: Array) -> Array:
        """The inner product within each cone."""
        return np.bincount(self._owner, first * second)

    def lorentz(self, first: Array, second: Array) -> Array:
        """head·head - tail·tail within each cone. For a point with itself, that is positive inside the cone."""
        return self.dot(first * self.signs, second)

    def product(self, first: Array, second: Array) -> Array:
        """The Jordan product: its head is the inner product, and its tail the sum of each head times the other tail."""
        result: Array = self.spread(first) * second + self.spread(second) * first
        result[: self.count] = self.dot(first, second)
        return result

    def divide(self, product: Array, factor: Array) -> Array:
        """The vector whose `product` with `factor` is this one."""
        heads = self.lorentz(factor, product) / self.lorentz(factor, factor)
        result: Array = (product - self.spread(heads) * factor) / self.spread(factor)
        result[: self.count] = heads
        return result

    def longest_step(self, point: Array, *directions: Array) -> float:
        """How far an inner point may move along each of the directions, up to 2."""
        size, shortness = self.lorentz(point, point), 0.5
        for direction in directions:
            along = self.lorentz(point, direction)
            root = np.sqrt(np.maximum(along**2 - size * self.lorentz(direction, direction), 0))
            shortness = max(shortness, float(((root - along) / size).max()))
        return 1 / shortness


class Scaling:
    """Nesterov and Todd's W, which takes the dual point where its inverse takes the primal one: to `point`.

    In each cone, W⁻² is `weights` times (2·axis·axisᵀ - signs).
    """

    def __init__(self, cones: Cones, primal: Array, dual: Array) -> None:
        primal_size, dual_size = np.sqrt(cones.lorentz(primal, primal)), np.sqrt(cones.lorentz(dual, dual))
        unit_primal, unit_dual = primal / cones.spread(primal_size), dual / cones.spread(dual_size)
        between = np.sqrt(2 + 2 * cones.dot(unit_primal, unit_dual))
        self.axis: Array = (cones.signs * unit_primal + unit_dual) / cones.spread(between)
        self.weights: Array = dual_size / primal_size
        self._cones, self._gain = cones, cones.spread(np.sqrt(self.weights))
        self._half_axis = (self.axis + cones.identity) / cones.spread(np.sqrt(self.axis[: cones.count] + 1))
        self.point = self.inverse(primal)

    def inverse(self, vector: Array) -> Array:
        """W⁻¹ times the vector."""
        cones, axis = self._cones, self._half_axis
        return np.asarray(self._gain * (axis * cones.spread(cones.dot(axis, vector)) - cones.signs * vector))
