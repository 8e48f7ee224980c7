"""The contract, read literally and slowly. Nothing here shares code with the product."""

import collections
import itertools
import math

import numpy as np


def neighbours(edges, vertices):
    around = {vertex: set() for vertex in vertices}
    for u, v in edges:
        if u != v and u in around and v in around:
            around[u].add(v)
            around[v].add(u)
    return around


def core(around, gamma):
    while weak := {vertex for vertex in around if len(around[vertex]) < gamma}:
        around = {vertex: around[vertex] - weak for vertex in around if vertex not in weak}
    return around


def truss(around, gamma):
    while True:
        kept = {
            u: {v for v in around[u] if len(around[u] & around[v]) >= gamma - 2} for u in around
        }
        if kept == around:
            return {vertex: others for vertex, others in kept.items() if others}
        around = kept


def components(around):
    unseen = set(around)
    while unseen:
        component, frontier = set(), {unseen.pop()}
        while frontier:
            component |= frontier
            frontier = set().union(*(around[vertex] for vertex in frontier)) - component
        unseen -= component
        yield component


def within(around, vertices):
    return {vertex: around[vertex] & vertices for vertex in vertices}


def subsets(vertices):
    sizes = range(len(vertices) + 1)
    return (set(some) for size in sizes for some in itertools.combinations(vertices, size))


def small_cut_by_trying_all(around, gamma):
    """One side of a cut of fewer than γ edges, or None."""
    proper = (side for side in subsets(around) if 0 < len(side) < len(around))
    return next((s for s in proper if sum(len(around[v] - s) for v in s) < gamma), None)


def densest_by_trying_all(around, gamma):
    def merit(vertices):
        ends = sum(len(around[vertex] & vertices) for vertex in vertices)
        return ends - gamma * len(vertices), len(vertices)

    return max(subsets(around), key=merit)


def source_side(room, source, sink, enough=math.inf):
    """Of the minimum cut nearest the source, by augmenting paths; None if it is `enough`."""
    flow = 0
    while flow < enough:
        came_from, queue = {source: None}, [source]
        for u in queue:
            for v in room[u]:
                if room[u][v] and v not in came_from:
                    came_from[v] = u
                    queue.append(v)
        if sink not in came_from:
            return set(came_from)
        v, flow = sink, flow + 1
        while (u := came_from[v]) is not None:
            room[u][v], room[v][u], v = room[u][v] - 1, room[v].get(u, 0) + 1, u
    return None


def small_cut(around, gamma):
    source, *others = around
    for sink in others:
        room = {u: dict.fromkeys(around[u], 1) for u in around}
        if side := source_side(room, source, sink, gamma):
            return side
    return None


def densest(around, gamma):
    """Goldberg's network. With S on the sink's side, a cut is a constant less S's merit."""
    source, sink = object(), object()
    room = {
        u: {**dict.fromkeys(around[u], 1), sink: max(len(around[u]) - gamma, 0)} for u in around
    }
    room |= {source: {u: max(gamma - len(around[u]), 0) for u in around}, sink: {}}
    return set(around) - source_side(room, source, sink)


def connectivity(around, gamma, small_cut=small_cut):
    """Split along any small cut, until there is none."""
    if len(around) < 2:
        return {}
    if not (side := small_cut(around, gamma)):
        return around
    parts = (within(around, part) for part in (side, set(around) - side))
    return {
        v: others for part in parts for v, others in connectivity(part, gamma, small_cut).items()
    }


def density(around, gamma, densest=densest):
    return within(around, densest(around, gamma))


MEASURES = {"core": core, "truss": truss, "connectivity": connectivity, "density": density}


def in_order(vertices, weights):
    return sorted(vertices, key=lambda v: (-weights[v], v.encode() if isinstance(v, str) else v))


def communities(edges, weights, gamma, cohesion):
    """Each one's members and edge count, the best first."""
    place = {vertex: at for at, vertex in enumerate(in_order(weights, weights))}
    for influence in sorted(set(weights.values()), reverse=True):
        around = neighbours(edges, [vertex for vertex in weights if weights[vertex] >= influence])
        around = MEASURES[cohesion](around, gamma)
        ordered = (in_order(component, weights) for component in components(around))
        for members in sorted(ordered, key=lambda members: place[members[0]]):
            if weights[members[-1]] == influence:
                yield members, sum(len(around[vertex]) for vertex in members) // 2


def disjoint_communities(edges, weights, gamma, cohesion):
    left = dict(weights)
    while best := next(communities(edges, left, gamma, cohesion), None):
        yield best
        left = {vertex: weight for vertex, weight in left.items() if vertex not in best[0]}


def hops_from(edges, vertices, chosen):
    around, hops, frontier = neighbours(edges, vertices), {}, set(chosen)
    while frontier:
        hops |= dict.fromkeys(frontier, max(hops.values(), default=-1) + 1)
        frontier = set().union(*(around[vertex] for vertex in frontier)) - set(hops)
    return hops


def overlaps(edges, vertices, centres):
    near = {vertex: others | {vertex} for vertex, others in neighbours(edges, vertices).items()}
    circle = set().union(*(near[centre] for centre in centres))
    return {
        u: max(len(near[u] & near[centre]) / len(near[u] | near[centre]) for centre in centres)
        for u in circle
    }


def highest_gamma(edges, weights, cohesion, wanted, min_influence):
    """The largest communities of some influence are the components among all who have it."""
    heavy = [v for v in weights if min_influence is None or weights[v] >= min_influence]
    around, highest = neighbours(edges, heavy), None
    gamma = 1
    while cohesive := MEASURES[cohesion](around, gamma):
        if any(wanted <= members for members in components(cohesive)):
            highest = gamma
        gamma += 1
    return highest


def as_set(vertices):
    return set(vertices if isinstance(vertices, list) else {vertices} - {None})


def search(
    edges,
    stored_weights,
    gamma="max",
    k=None,
    min_influence=None,
    non_containment=False,
    cohesion="core",
    containing=None,
    disjoint=False,
    closest=False,
    weights=None,
    default_weight=None,
    members="all",
    around=None,
    among=None,
):
    """The lines of `query --format jsonl`."""
    wanted = as_set(containing) | as_set(around)
    if weights is not None:
        weights = {vertex: weights.get(vertex, default_weight) for vertex in stored_weights}
    weights = {v: weight for v, weight in (weights or stored_weights).items() if weight is not None}
    if among is not None:
        weights = {vertex: weight for vertex, weight in weights.items() if vertex in among}
    if around is not None and wanted <= set(weights):
        weights = overlaps(edges, weights, as_set(around))
    if not wanted <= set(weights):
        return []
    if closest:
        hops = hops_from(edges, weights, wanted)
        heavier = {v: sum(other > weights[v] for other in weights.values()) for v in hops}
        weights = {v: 1 / (1 + hops[v] + heavier[v] / len(weights)) for v in hops}
    added = {}
    if gamma == "max":
        added["gamma"] = gamma = highest_gamma(edges, weights, cohesion, wanted, min_influence)
        if gamma is None:
            return []

    every, reported, insides = [], [], []
    select = disjoint_communities if disjoint else communities
    for listed, count in select(edges, weights, gamma, cohesion):
        influence, inside = weights[listed[-1]], set(listed)
        if len(reported) == k or (min_influence is not None and influence < min_influence):
            break
        contains_another = any(other < inside for other in every)
        every.append(inside)
        if (non_containment and contains_another) or not wanted <= inside:
            continue
        nested = [line for line, other in zip(reported, insides, strict=True) if other < inside]
        indirect = {child for line in nested for child in line["children"]}
        old = set().union(*(other for other in insides if other < inside))
        new = [vertex for vertex in listed if vertex not in old]
        insides.append(inside)
        reported.append(
            {
                "rank": len(reported) + 1,
                "influence": influence,
                "keynode": listed[-1],
                "size": len(listed),
                "edges": count,
                **({"hops": hops[listed[-1]]} if closest else {}),
                **added,
                "children": [line["rank"] for line in nested if line["rank"] not in indirect],
                "members": {"all": listed, "new": new, "none": []}[members],
            }
        )
    return reported


def core_numbers(edges, vertices):
    around, numbers = neighbours(edges, vertices), dict.fromkeys(vertices, 0)
    for gamma in range(1, len(vertices)):
        around = core(around, gamma)
        numbers |= dict.fromkeys(around, gamma)
    return numbers


def projection(memberships, min_shared=1, max_group=math.inf):
    """How many groups each joined pair shares. A membership is a vertex and its group."""
    groups = {}
    for vertex, group in memberships:
        groups.setdefault(group, set()).add(vertex)
    shared = collections.Counter(
        frozenset(pair)
        for members in groups.values()
        if len(members) <= max_group
        for pair in itertools.combinations(members, 2)
    )
    return {pair: count for pair, count in shared.items() if count >= min_shared}


def without(rows, edges=(), vertices=()):
    """The rows that are left. Each starts with its two ends."""
    gone = {frozenset(edge) for edge in edges if edge[0] != edge[1]}
    return [
        row for row in rows if frozenset(row[:2]) not in gone and set(vertices).isdisjoint(row[:2])
    ]


def degrees(edges):
    around = neighbours(edges, {vertex for edge in edges for vertex in edge})
    return {vertex: float(len(others)) for vertex, others in around.items()}


def arcs(rows, directed=False, weighted=False):
    """The weight from each source to each target. A row is (source, target, weight)."""
    repeats = {}
    for u, v, weight in rows:
        for arc in [(u, v), (v, u)][: (u != v) * (1 if directed else 2)]:
            repeats.setdefault(arc, []).append(weight)
    return {arc: math.fsum(weights) if weighted else 1 for arc, weights in repeats.items()}


def in_degrees(flows, vertices):
    return {v: math.fsum(flows[arc] for arc in flows if arc[1] == v) for v in vertices}


def pagerank(edges, vertices):
    return pagerank_along(arcs((u, v, 1) for u, v in edges), vertices)


def pagerank_along(flows, vertices):
    """Solved directly. A vertex without a way out links to everyone."""
    index = {vertex: at for at, vertex in enumerate(vertices)}
    walk = np.zeros((len(index), len(index)))
    for (u, v), weight in flows.items():
        walk[index[v], index[u]] = weight
    walk[:, walk.sum(axis=0) == 0] = 1
    walk /= walk.sum(axis=0)
    scores = np.linalg.solve(
        np.eye(len(index)) - 0.85 * walk, np.full(len(index), 0.15 / len(index))
    )
    return dict(zip(vertices, scores.tolist(), strict=True))
