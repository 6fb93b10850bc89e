"""Whether a line fits a general solver, in memory and in the size of its numbers."""

from paceline.methods.solvers.shape import demands, size
from paceline.problem.errors import InputError, warn
from paceline.problem.scaled import ScaledLine

# The `size` at which each solver needs about 1 GB.
_LARGEST = {"mip": 4_000_000, "cpsat": 4_000_000}
# HiGHS takes a variable within 1e-6 of a whole number for that number, so with larger
# coefficients it could lose a whole unit of cost in one row.
_HIGHS_COEFFICIENT = 10**6
# OR-Tools' issue 5293 reports a wrong optimum where coefficients add up to more than 2³¹.
_CPSAT_SUM = 2**30


def fits(line: ScaledLine, method: str) -> bool:
    return size(line) <= _LARGEST[method]


def check_size(line: ScaledLine, method: str) -> None:
    if not fits(line, method):
        raise InputError(
            f"the {method} model of this line ({line.jobs:,} jobs of {len(line.kinds):,} kinds, "
            f"{len(line.terms):,} stations or rules) would need more than about 1 GB of memory. "
            "Solve it with the method auto or search."
        )


def reliable_grain(line: ScaledLine, method: str) -> int:
    """Return the grain at which the solver can be trusted, with a warning if it is above 1.

    It is a power of ten, which leaves round numbers exact.
    """
    if method == "mip":
        needed = -(-_largest_coefficient(line) // _HIGHS_COEFFICIENT)
    else:
        needed = -(-_largest_sum(line) // _CPSAT_SUM)
    if needed <= 1:
        return 1
    grain = 10 ** len(str(needed - 1))
    warn(
        f"this line's numbers have too many digits for {method} to be reliable, so its model has "
        f"them rounded to steps of {float(line.unit * grain):.3g}, in the direction that lowers "
        "costs. The model's bound holds for the line, but may stay below the optimum."
    )
    return grain


def _largest_coefficient(line: ScaledLine) -> int:
    numbers = [rule.weight for rule in line.rules]
    for station in line.stations:
        moves, reach = demands(station)
        numbers += [reach, *map(abs, moves)]
    return max(numbers, default=0)


def _largest_sum(line: ScaledLine) -> int:
    """Return the most that the objective, or the terms of one row, can add up to."""
    objective = sum(r.weight * len(r.ends) * (r.out_of - r.at_most) for r in line.rules)
    row = 0
    for station in line.stations:
        moves, reach = demands(station)
        objective += line.jobs * max(0, *moves)
        row = max(row, 2 * (reach + sum(map(abs, moves))))
    return max(objective, row)
