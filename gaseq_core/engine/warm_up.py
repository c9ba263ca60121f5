"""From a config to its algorithm, with the kernels ready."""

import importlib
from concurrent.futures import Future, wait
from contextlib import closing, nullcontext
from dataclasses import replace
from functools import cache
from threading import Thread
from typing import Any

import numpy as np

from gaseq_core.algorithms.base import Optimiser
from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.algorithms.hyperparameters import Hyperparameters, RandomSettings
from gaseq_core.algorithms.scorer import to_rows
from gaseq_core.algorithms.stop_rule import StopRule
from gaseq_core.engine.control import Control
from gaseq_core.engine.diversity import describe
from gaseq_core.kernels.evolve import compile_evolve
from gaseq_core.kernels.jit import compiled_in_subprocess
from gaseq_core.kernels.plan import fits_float32
from gaseq_core.maths.evaluation import scr
from gaseq_core.problems.problem import Problem
from gaseq_core.workers import Abandoned, Workers


def build(config: SearchConfig, workers: Workers) -> Optimiser[Any]:
    if config.is_built_in and config.problem.receiver and not config.problem.is_circulant:
        from gaseq_core.algorithms.surrogate.team import SurrogateTeam  # loads SciPy's optimisers

        return SurrogateTeam(config, workers, _algorithm(replace(config, problem=config.problem.surrogate), workers))
    return _algorithm(config, workers)


def _algorithm(config: SearchConfig, workers: Workers) -> Optimiser[Any]:
    module, name = config.hyperparameters.implementation_for(config.problem).split(":")
    kind: type[Optimiser[Any]] = getattr(importlib.import_module(f"gaseq_core.algorithms.{module}"), name)
    return kind(config, workers)


def _toy_problem(real: Problem) -> Problem:
    """A short one that takes the same kernels."""
    if real.periodic:  # with gates, a set's search has walks of every kind
        asked = {"transmitters": 2, "gates": 3} if real.transmitters > 1 else {}
        return Problem.of(9, None, real.alphabet, periodic=True, **asked)
    taps = 9 if fits_float32(replace(real, loss=None)) else 11
    return Problem.of(9, taps, real.alphabet, loss=None if real.loss is None else 1.0, train=min(real.train, 2))


def _rehearse(toy: SearchConfig, done: Future[None]) -> None:
    evolves = toy.algorithm == "memetic" and toy.problem.is_lone_pulse
    try:
        with closing(Workers(1)) as workers:
            # The memetic search's inner loop takes long to compile, and its `warm_up` does not call it.
            with compiled_in_subprocess("evolve", compile_evolve) if evolves else nullcontext():
                algorithm = build(toy, workers)
                algorithm.warm_up()
                describe(to_rows(np.zeros((2, toy.problem.chips)), toy.problem.alphabet), np.ones(2), toy.problem)
            algorithm.step()
        scr("++-")  # loads SciPy
        done.set_result(None)
    except Exception as error:
        done.set_exception(error)


@cache
def _rehearsal(problem: Problem, settings: Hyperparameters) -> Future[None]:
    """Compiling cannot be interrupted, so it runs on a thread that a stop leaves behind."""
    toy, done = SearchConfig(problem, settings, StopRule(), seed=0), Future[None]()
    Thread(target=_rehearse, args=(toy, done), name="gaseq-compiler", daemon=True).start()
    return done


def warm_up(config: SearchConfig, control: Control) -> None:
    """Load or compile what a search will call, on a toy problem, so that its clock counts only searching."""
    # A user's algorithm calls the kernels that a random search does.
    settings = type(config.hyperparameters)() if config.is_built_in else RandomSettings()
    done = _rehearsal(_toy_problem(config.problem.surrogate), settings)
    while not wait([done], timeout=0.05).done:
        if control.stopped:
            raise Abandoned
    done.result()
