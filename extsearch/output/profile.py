"""The size of each core: every γ for programs, and a dozen with their best community for people."""

import math
from typing import NamedTuple, Protocol, TextIO

from extsearch.api import Profile, Search
from extsearch.base.errors import BudgetError
from extsearch.output.escape import as_json
from extsearch.output.text import aligned_table, paragraph, terminal_width

_TABLE_ROWS = 12  # with the advice under them, they fit a terminal of 24 lines
_MOST_SHOWN_IN_FULL = _TABLE_ROWS + 2  # leaving out just one or two rows would gain nothing
# A round number is one of these times a power of ten.
_ROUND_FACTORS = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
# The suggested γ keeps at least this share of the vertices that have an edge. A rule of thumb.
_SHARE_TO_KEEP = 0.1
_MOST_GROUPS = 10  # that are counted
_SEVERAL = 3  # groups


class Searcher(Protocol):
    """`Store.search`, with its resources given."""

    def __call__(
        self, gamma: int, k: int, *, disjoint: bool = ..., min_influence: float | None = ...
    ) -> Search: ...


class Groups(NamedTuple):
    """How many disjoint groups a γ gives."""

    found: int
    may_be_more: bool

    def __str__(self) -> str:
        return f"{self.found}+" if self.may_be_more else str(self.found)


class Sample(NamedTuple):
    """What searching at one γ gives."""

    best_size: int
    best_influence: float
    groups: Groups


def write_jsonl(profile: Profile, out: TextIO) -> None:
    out.writelines(as_json(core._asdict()) + "\n" for core in profile)


def write_csv(profile: Profile, out: TextIO) -> None:
    out.write("gamma,vertices,edges\n")
    out.writelines(f"{core.gamma},{core.vertices},{core.edges}\n" for core in profile)


def sample(profile: Profile, search: Searcher, quick_influence: float | None) -> dict[int, Sample]:
    """Search at each round γ. Only groups of at least `quick_influence` are counted, if that is
    given, since finding others would take long."""
    samples = {}
    for gamma in round_gammas(len(profile)):
        size, influence = _best(search(gamma, 1))
        if profile[gamma - 1].vertices - size <= gamma:  # too few are left for a second group
            groups = Groups(1, may_be_more=False)
        else:
            groups = _groups(search, gamma, influence, quick_influence)
        samples[gamma] = Sample(size, influence, groups)
    return samples


def suggest_gamma(profile: Profile, search: Searcher, quick_influence: float | None) -> int:
    """The γ that `write_advice` suggests, found without the table's best communities. At a high γ,
    those may take a reading of the whole store. The profile must not be empty."""
    gammas = round_gammas(len(profile))
    groups = {gamma: _count_groups(search, gamma, quick_influence).found for gamma in gammas}
    return _gamma_to_try(profile, groups)


def write_table(profile: Profile, samples: dict[int, Sample], out: TextIO) -> None:
    """Write a row for each γ that was sampled."""
    width = terminal_width()
    if not profile:
        out.write(paragraph("The graph has no edges, so it has no communities.", width))
        return
    rows = [["gamma", "vertices", "edges", "best: size", "influence", "groups"]]
    for gamma, (size, influence, groups) in samples.items():
        core = profile[gamma - 1]
        counts = (f"{count:,}" for count in (gamma, core.vertices, core.edges, size))
        rows.append([*counts, f"{influence:.6g}", str(groups)])
    out.write(aligned_table(rows, width))


def _best(search: Search) -> tuple[int, float]:
    """The size and influence of the first community. It is not returned itself, as it holds its
    search's memory, which the next search needs."""
    best = next(search)
    return best.size, best.influence


def _groups(search: Searcher, gamma: int, best: float, quick_influence: float | None) -> Groups:
    """Count the groups at a γ whose `best` community has that influence."""
    if quick_influence is not None and best < quick_influence:
        return Groups(1, may_be_more=True)
    return _count_groups(search, gamma, quick_influence)


def _count_groups(search: Searcher, gamma: int, quick_influence: float | None) -> Groups:
    """Count the groups of at least `quick_influence` at a γ, which is known to have one at all."""
    found = 0
    try:
        for _ in search(gamma, _MOST_GROUPS, disjoint=True, min_influence=quick_influence):
            found += 1
    except BudgetError:  # disjoint groups take more memory than the rest of the table
        return Groups(max(found, 1), may_be_more=True)
    return Groups(max(found, 1), may_be_more=found == _MOST_GROUPS or quick_influence is not None)


def write_advice(profile: Profile, samples: dict[int, Sample], out: TextIO, store: str) -> None:
    """Explain the table, and suggest a query. `store` is the store's path, quoted for a shell."""
    if not profile:
        return
    about = (
        "The vertices and edges are those in any community at that gamma, the size and influence "
        "are the best one's, and the groups are disjoint ones (+: or more). A higher gamma gives "
        "tighter groups among fewer vertices; "
        f"above {len(profile):,} there are none. Try:"
    )
    out.write(paragraph(about, terminal_width()))
    gamma = _gamma_to_try(profile, {gamma: one.groups.found for gamma, one in samples.items()})
    out.write(f"  extsearch query {store} --gamma {gamma} --disjoint\n")


def round_gammas(largest: int) -> list[int]:
    """About a dozen round numbers, evenly spread on a logarithmic scale, from 1 to `largest`."""
    if largest <= _MOST_SHOWN_IN_FULL:
        return list(range(1, largest + 1))
    powers = range(len(str(largest)))
    numbers = sorted(factor * 10**power for power in powers for factor in _ROUND_FACTORS)
    candidates = [int(one) for one in numbers if one == int(one) and 1 < one < largest]
    chosen = [1]
    while candidates and len(chosen) < _TABLE_ROWS - 1:
        # Equal ratios from the last choice would reach `largest` in the steps that are left.
        steps_left = _TABLE_ROWS - len(chosen)
        ideal = chosen[-1] * (largest / chosen[-1]) ** (1 / steps_left)
        nearest = min(candidates, key=lambda one: abs(math.log(one / ideal)))
        chosen.append(nearest)
        candidates = [one for one in candidates if one > nearest]
    return [*chosen, largest]


def _gamma_to_try(profile: Profile, groups: dict[int, int]) -> int:
    """A high γ that gives several groups, or else as many as any does. `groups` has their count
    at each γ that was tried.

    Of those, it is the highest whose core keeps a good share of the vertices, if one does. It is at
    least 2 if there is a 2-core, as any edge is a group at 1.
    """
    gammas = [gamma for gamma in groups if gamma >= min(2, len(profile))]
    enough_groups = min(max(groups[gamma] for gamma in gammas), _SEVERAL)
    gammas = [gamma for gamma in gammas if groups[gamma] >= enough_groups]
    enough_vertices = _SHARE_TO_KEEP * profile[0].vertices
    broad = (gamma for gamma in gammas if profile[gamma - 1].vertices >= enough_vertices)
    return max(broad, default=gammas[0])
