"""The contract, read literally and slowly. Nothing here shares code with the product."""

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


def search(
    edges,
    weights,
    gamma,
    k=None,
    min_influence=None,
    non_containment=False,
    cohesion="core",
    containing=None,
):
    """The lines of `query --format jsonl`."""

    def place(vertex):
        return -weights[vertex], vertex.encode() if isinstance(vertex, str) else vertex

    every, reported = [], []
    for influence in sorted(set(weights.values()), reverse=True):
        if (k and len(reported) >= k) or (min_influence is not None and influence < min_influence):
            break
        around = neighbours(edges, [vertex for vertex in weights if weights[vertex] >= influence])
        around = {"core": core, "truss": truss}[cohesion](around, gamma)
        ordered = (sorted(component, key=place) for component in components(around))
        for members in sorted(ordered, key=lambda members: place(members[0])):
            if weights[members[-1]] != influence:
                continue
            inside = set(members)
            contains_another = any(other < inside for other in every)
            every.append(inside)
            if (non_containment and contains_another) or containing not in {None, *inside}:
                continue
            nested = [line for line in reported if set(line["members"]) < inside]
            indirect = {child for line in nested for child in line["children"]}
            reported.append(
                {
                    "rank": len(reported) + 1,
                    "influence": influence,
                    "keynode": members[-1],
                    "size": len(members),
                    "edges": sum(len(around[vertex]) for vertex in members) // 2,
                    "children": [line["rank"] for line in nested if line["rank"] not in indirect],
                    "members": members,
                }
            )
    return reported[:k]


def degrees(edges):
    around = neighbours(edges, {vertex for edge in edges for vertex in edge})
    return {vertex: float(len(others)) for vertex, others in around.items()}


def pagerank(edges, vertices):
    """Solved directly. An isolated vertex links to everyone."""
    index = {vertex: at for at, vertex in enumerate(vertices)}
    walk = np.zeros((len(index), len(index)))
    for vertex, others in neighbours(edges, vertices).items():
        targets = [index[other] for other in others or vertices]
        walk[targets, index[vertex]] = 1 / len(targets)
    scores = np.linalg.solve(
        np.eye(len(index)) - 0.85 * walk, np.full(len(index), 0.15 / len(index))
    )
    return dict(zip(vertices, scores.tolist(), strict=True))
