"""The server's limits. The manual states them, and tests shrink them."""

from dataclasses import dataclass


@dataclass(slots=True)
class Settings:
    # The most searches that run at once. More would only take turns at the cores and the GIL.
    most_searches: int = 4
    # The most requests that are running, waiting or being sent. One more is refused at once.
    most_requests: int = 32
    # The most open connections, idle ones included. A browser keeps up to six.
    most_connections: int = 200
    # The most communities in one answer, and the most members (and in GraphML, edges) that it
    # lists. Each is a few seconds' writing, and some tens of MiB of scratch disk.
    most_communities: int = 50_000
    most_listed: int = 2_000_000
    # A client that takes no data for this long loses its connection, and so its place.
    stalled_seconds: float = 60
    # A request that is waiting its turn looks this often for whether its client has gone.
    waking_seconds: float = 0.05

    # The explorer is told of progress this often, so a quicker search reports none.
    progress_seconds: float = 0.15
    # The most members of those that one community adds which the explorer draws. More have no room
    # for their names, and take the browser over a tenth of a second to place.
    drawn_per_community: int = 250
    # Without an index, the explorer reads a store of up to this many edges for its core numbers as
    # soon as it opens, which takes a few seconds. For a larger one, it waits to be asked.
    edges_read_unasked: int = 100_000_000
    # From this many edges on, a reading of the whole store is noticed, so an index is advised.
    edges_worth_an_index: int = 10_000_000


settings = Settings()
