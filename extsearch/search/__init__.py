"""LocalSearch-SE and OnlineAll-SE. docs/how-it-works/search.md explains how the parts fit together.

engine.py         puts a query's parts together
run.py            one run of an algorithm, over one order at one γ
algorithms.py     the two loops
highest_gamma.py  the bisection for the highest γ
core_limit.py     what the core numbers in an index rule out
stopwatch.py      the time that an index would have saved
orders/           which vertex comes next, with its edges to earlier ones
loader/           how far each round reads an order, and which edges it keeps
adjacency/        both directions of those edges, in memory or in a file
cohesion/         CountIC and CountICC, which peel them into groups
forest/           EnumIC, which links the groups into communities
disjoint.py       the selection of disjoint communities
decomposition/    every vertex's core number
indexing/         the later neighbours that an index keeps
memory/           how all of these share the budget
"""
