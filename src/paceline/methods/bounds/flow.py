"""Turns a tight priced bound into a sequence that meets it.

Such a sequence uses only arcs that lie on nearly cheapest walks, and those are few. A small MIP
chooses how often to use each, so that the demand is met. Its answer is a walk and perhaps some
separate loops, which are spliced into the walk where that costs least.
"""

from collections import defaultdict

import highspy
import numpy as np

from paceline.methods.pace import Pace
from paceline.proof.graph import Graph
from paceline.proof.machine import Array
from paceline.proof.meter import Unusable, check_table
from paceline.proof.prices import Pricing

_MOST_JOBS = 1_500
_MOST_BRANCHES = 300


def offer_flow(pricing: Pricing, pace: Pace, most_arcs: int, seed: int) -> None:
    """Offer the run a sequence, if the MIP finds one. The pricing must cover the whole line."""
    graph, run = pricing.graph, pace.run
    if run.line.jobs > _MOST_JOBS:
        raise Unusable("the shift is too long to splice")
    through_arc, ending_at = _walk_costs(pricing, pace)
    target = max(run.bound / pricing.grain - graph.machine.opening, np.ceil(ending_at.min() - 1e-6))
    arcs = np.argsort(through_arc, axis=None, kind="stable")[:most_arcs]
    kinds, nodes = np.unravel_index(
        arcs[through_arc.flat[arcs] <= target + 1e-6], through_arc.shape
    )
    uses = _choose(graph, kinds, nodes, np.flatnonzero(ending_at <= target + 1e-6), pace, seed)
    if uses is None:
        return
    exits = defaultdict(list)
    for kind, node in zip(np.repeat(kinds, uses), np.repeat(nodes, uses), strict=True):
        exits[int(node)].append(int(kind))
    sequence = _euler_walk(graph, exits, graph.first)
    for node in list(exits):
        if loop := _euler_walk(graph, exits, node):
            sequence = _spliced(graph, sequence, loop, pace)
    if np.bincount(sequence, minlength=len(run.line.kinds)).tolist() == list(run.line.demand):
        run.offer(sequence)


def _walk_costs(pricing: Pricing, pace: Pace) -> tuple[Array, Array]:
    """Return the bound on sequences that use each arc, and on those that end at each node."""
    graph, jobs = pricing.graph, pace.run.line.jobs
    check_table(jobs * len(graph.states), "the walks")
    steps = graph.plain_costs - np.array(pricing.prices)[:, None] / pricing.denominator
    to_go = [np.zeros(len(graph.states))]
    for _ in range(jobs - 1):
        pace.spend(4 * steps.size)
        to_go.append((steps + to_go[-1].take(graph.successor)).min(axis=0))
    so_far = np.full(len(graph.states), np.inf)
    so_far[graph.first] = pricing.paid / pricing.denominator
    through_arc = np.full(steps.shape, np.inf)
    for rest in reversed(to_go):
        pace.spend(10 * steps.size)
        arriving = so_far + steps
        np.minimum(through_arc, arriving + rest.take(graph.successor), out=through_arc)
        so_far = np.full(len(so_far), np.inf)
        np.minimum.at(so_far, graph.successor.ravel(), arriving.ravel())
    return through_arc, so_far


def _choose(
    graph: Graph, kinds: Array, nodes: Array, ends: Array, pace: Pace, seed: int
) -> Array | None:
    """Return how often to use each arc, so that the flow is conserved and meets the demand."""
    run, first_kind = pace.run, len(graph.states)
    mip = highspy.Highs()
    mip.silent()
    mip.setOptionValue("time_limit", run.seconds_left())
    mip.setOptionValue("mip_max_nodes", _MOST_BRANCHES)
    mip.setOptionValue("random_seed", seed)
    mip.cbMipInterrupt += lambda event: event.interrupt(run.stopping())
    sides = np.array([0.0] * first_kind + list(run.line.demand))
    sides[graph.first] = 1
    mip.addRows(
        len(sides), sides, sides, 0, np.zeros(len(sides), int), np.zeros(0, int), np.zeros(0)
    )
    for kind, node in zip(kinds, nodes, strict=True):
        after = graph.successor[kind, node]
        rows = [first_kind + kind] if after == node else [first_kind + kind, node, after]
        cost, most = graph.plain_costs[kind, node], run.line.demand[kind]
        mip.addCol(cost, 0, most, len(rows), np.array(rows), np.array([1.0, 1, -1]))
    for node in ends:
        mip.addCol(0, 0, 1, 1, np.array([node]), np.ones(1))
    columns = np.arange(mip.getNumCol())
    mip.changeColsIntegrality(len(columns), columns, np.ones(len(columns), np.uint8))
    mip.run()
    pace.spend(200_000 * mip.getInfo().simplex_iteration_count)
    solution = mip.getSolution()
    return np.rint(solution.col_value[: len(kinds)]).astype(int) if solution.value_valid else None


def _euler_walk(graph: Graph, exits: dict[int, list[int]], node: int) -> list[int]:
    """Use up every arc that can be reached from the node (Hierholzer's algorithm)."""
    stack, walk = [(node, -1)], []
    while stack:
        if exits[stack[-1][0]]:
            kind = exits[stack[-1][0]].pop()
            stack.append((int(graph.successor[kind, stack[-1][0]]), kind))
        else:
            walk.append(stack.pop()[1])
    return walk[-2::-1]


def _spliced(graph: Graph, sequence: list[int], loop: list[int], pace: Pace) -> list[int]:
    """Return the cheapest sequence with the loop cut open, either way round, and put in whole."""
    costs, successor = graph.plain_costs, graph.successor
    nodes, before = [graph.first], [0]
    for kind in sequence:
        before.append(before[-1] + costs[kind, nodes[-1]])
        nodes.append(successor[kind, nodes[-1]])
    after = [np.zeros(len(graph.states), np.int64)]
    for kind in reversed(sequence):
        after.append(costs[kind] + after[-1].take(successor[kind]))
    openings = np.array(
        [np.roll(way, -cut) for way in (loop, loop[::-1]) for cut in range(len(loop))]
    )
    at = np.tile(nodes, (len(openings), 1))
    total = np.tile(before, (len(openings), 1))
    for kinds in openings.T:
        pace.spend(10 * at.size)
        total += costs[kinds[:, None], at]
        at = successor[kinds[:, None], at]
    total += np.array(after[::-1])[np.arange(len(nodes)), at]
    opening, cut = np.unravel_index(np.argmin(total), total.shape)
    return [*sequence[:cut], *openings[opening].tolist(), *sequence[cut:]]
