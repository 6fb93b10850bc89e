"""The four objectives, and which stations or rules each one adds up."""

from dataclasses import dataclass
from fractions import Fraction

from paceline.problem.errors import InputError, one_of, quoted, warn
from paceline.problem.limits import MAX_WINDOW
from paceline.problem.line import Line
from paceline.problem.spacing import Spacing, spacing

OBJECTIVES = ("utility", "violations", "surrogate", "violated-windows")
WINDOWS = ("all", "full")


@dataclass(frozen=True)
class CountedRule:
    """A rule as an objective counts it: one of the line's own, or a station's derived one.

    `theta` is set for a derived rule.
    """

    name: str
    at_most: int
    out_of: int
    models: frozenset[str]
    weight: Fraction
    theta: Fraction | None = None


def choose_objective(line: Line, objective: str | None, windows: str) -> str:
    """Return the objective, or the line's default, after checking that the line can have it."""
    one_of(windows, WINDOWS, "window convention")
    if objective is None:
        return "utility" if line.stations else "violations"
    one_of(objective, OBJECTIVES, "objective")
    if objective in ("utility", "surrogate") and not line.stations:
        raise InputError(
            f"the objective {objective} needs stations, and this line has none. "
            "Use violations or violated-windows."
        )
    return objective


def uses_derived_rules(line: Line, objective: str) -> bool:
    return objective == "surrogate" or (objective != "utility" and not line.rules)


def own_rules(line: Line) -> list[CountedRule]:
    return [CountedRule(r.name, r.at_most, r.out_of, r.models, r.weight) for r in line.rules]


def derived_rules(line: Line) -> tuple[list[CountedRule], dict[str, str]]:
    """Return the stations' rules, and the cause for each station that no rule can protect."""
    rules, left_out = [], {}
    for station in line.stations:
        found = spacing(station, line.cycle)
        if isinstance(found, Spacing):
            rules.append(
                CountedRule(
                    station.name, found.k, found.l, found.marked, station.weight, found.theta
                )
            )
        elif not found.harmless:
            left_out[station.name] = found.cause
    return rules, left_out


def counted_rules(line: Line, objective: str) -> list[CountedRule]:
    """Return the rules behind an objective other than `utility`, with a warning for any gap."""
    if not uses_derived_rules(line, objective):
        return own_rules(line)
    rules, left_out = derived_rules(line)
    for rule in rules:
        if rule.out_of > MAX_WINDOW:
            raise InputError(
                f"station {quoted(rule.name)} implies a window of {rule.out_of:,} jobs, above the "
                f"limit of {MAX_WINDOW:,}. Use the objective utility."
            )
    causes = "; ".join(f"station {quoted(name)}: {cause}" for name, cause in left_out.items())
    if left_out and not rules:
        raise InputError(
            f"the objective {objective} needs a rule, and none can be derived ({causes}). "
            "Use the objective utility."
        )
    if left_out:
        warn(f"{objective} leaves out the stations for which no rule can be derived ({causes}).")
    return rules
