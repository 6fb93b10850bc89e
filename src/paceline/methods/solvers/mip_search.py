"""Hands the PuLP model to HiGHS, and listens to HiGHS itself.

PuLP 3 says "Optimal" after a time limit, and neither version reports while it solves.
"""

import math
import time
from typing import Any

import highspy
import numpy as np
import pulp

from paceline.methods.solvers.mip_model import Formulation, build
from paceline.methods.solvers.task import Send, Task

_Status = highspy.HighsModelStatus
_WITH_A_BOUND = (_Status.kOptimal, _Status.kTimeLimit, _Status.kInterrupt)
# Every cost is whole. HiGHS may stop once its bound is within the gap of its value, and its bound
# is lowered by the margin before rounding up. The margin is the larger, so that nothing HiGHS
# discards within the gap can matter, and together they are below 1, so that a finished solve
# proves its value.
_GAP = 0.25
_MARGIN = 0.5
_RELATIVE_MARGIN = 1e-10


def whole_bound(bound: float) -> int:
    """Return the whole number that a floating bound safely proves."""
    if not math.isfinite(bound):
        return 0
    return max(0, math.ceil(bound - _MARGIN - _RELATIVE_MARGIN * abs(bound)))


class Search:
    def __init__(self) -> None:
        self._stopped = False
        self._bound = 0

    def stop(self) -> None:
        self._stopped = True

    def run(self, task: Task, send: Send) -> None:
        highs, columns = _load(build(task.line, task.start), with_start=task.start is not None)

        def send_sequence(values: Any) -> None:
            sequence = np.asarray(values)[columns].argmax(axis=1)
            if tuple(np.bincount(sequence, minlength=columns.shape[1])) != task.line.demand:
                send(RuntimeError("HiGHS gave a sequence that misses the demand."))
            else:
                send(sequence.tolist())

        def on_pause(event: Any) -> None:
            if (bound := whole_bound(event.data_out.mip_dual_bound)) > self._bound:
                self._bound = bound
                send(bound)
            event.interrupt(self._stopped)

        highs.cbMipImprovingSolution += lambda event: send_sequence(event.data_out.mip_solution)
        highs.cbMipInterrupt += on_pause
        _configure(highs, task)
        highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        if status == _Status.kMemoryLimit:
            raise MemoryError
        if status not in _WITH_A_BOUND:
            # Every order of the jobs is feasible, and no cost is negative.
            raise RuntimeError(f"HiGHS failed, with the status {status.name}.")
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            send_sequence(highs.getSolution().col_value)
        send(whole_bound(info.mip_dual_bound))


def _load(model: Formulation, with_start: bool) -> tuple[Any, np.ndarray]:
    """Return HiGHS with the model in it, and the column of each slot and kind."""
    problem, bridge = model.problem, pulp.HiGHS(msg=False)
    if hasattr(bridge, "createAndConfigureSolver"):  # PuLP 4 does this while it builds.
        bridge.createAndConfigureSolver(problem)
    bridge.buildSolverModel(problem)
    highs, names = problem.solverModel, [variable.name for variable in problem.variables()]
    if with_start:
        # HiGHS completes a partial start by solving a smaller MIP, whose bounds are not ours.
        start = highspy.HighsSolution()
        start.col_value = [float(model.values[name]) for name in names]
        highs.setSolution(start)
    column = {name: index for index, name in enumerate(names)}
    return highs, np.array([[column[x.name] for x in choices] for choices in model.x])


def _configure(highs: Any, task: Task) -> None:
    options = {
        "output_flag": False,
        "mip_rel_gap": 0.0,
        "mip_abs_gap": _GAP,
        "random_seed": task.seed,
        "threads": task.workers,
        "parallel": "on" if task.workers > 1 else "off",
        "time_limit": max(0.0, task.deadline - time.monotonic()),
    }
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS refused the option {name} = {value}.")
