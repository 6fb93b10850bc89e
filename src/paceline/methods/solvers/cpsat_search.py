"""Runs CP-SAT on its model."""

import math
from collections.abc import Sequence

import numpy as np
from ortools.sat.python import cp_model

from paceline.methods.solvers.cpsat_model import build
from paceline.methods.solvers.task import Send, Task
from paceline.problem.scaled import ScaledLine

_FEW_DIGITS = 2_000


class Search:
    def __init__(self) -> None:
        self._solver = cp_model.CpSolver()

    def stop(self) -> None:
        self._solver.stop_search()

    def run(self, task: Task, send: Send) -> None:
        solver, program = self._solver, build(task.line, task.start).program

        def send_bound(bound: float) -> None:
            # The bound is a whole number below 2³¹, held in a float.
            if math.isfinite(bound):
                send(round(bound))

        solver.best_bound_callback = send_bound
        _configure(solver, task)
        status = solver.solve(program, _Listener(task.line, send))
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            send(_sequence(task.line, solver.response_proto.solution))
            send_bound(solver.best_objective_bound)
        elif status != cp_model.UNKNOWN:
            # Every order of the jobs is feasible.
            raise RuntimeError(f"CP-SAT failed, with the status {status}. {program.validate()}")


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, line: ScaledLine, send: Send) -> None:
        super().__init__()
        self._line, self._send = line, send

    def on_solution_callback(self) -> None:
        self._send(_sequence(self._line, self.response_proto.solution))


def _sequence(line: ScaledLine, values: Sequence[int]) -> list[int]:
    # The model's first variables are x, slot by slot.
    x = np.fromiter(values, np.int8, line.jobs * len(line.kinds))
    return x.reshape(line.jobs, -1).argmax(axis=1).tolist()


def _configure(solver: cp_model.CpSolver, task: Task) -> None:
    parameters = solver.parameters
    parameters.random_seed = task.seed
    parameters.num_workers = task.workers
    # It has no time limit and is stopped from outside, since it gives up seconds short of its own.
    parameters.catch_sigint_signal = False
    parameters.absolute_gap_limit = 0
    # On stations, presolve runs out of time or memory where times have many digits, and gives
    # weaker bounds where they do not.
    parameters.cp_model_presolve = not task.line.stations
    # Its neighbourhood search presolves too, and cannot be stopped while it does.
    parameters.use_lns = all(max(map(abs, s.loads)) <= _FEW_DIGITS for s in task.line.stations)
