"""What a finished conversion says of itself: what it kept and dropped, and what it changed."""

from extsearch.api.store import Store
from extsearch.api.store_source import StoreSource
from extsearch.base.progress import Progress
from extsearch.base.wording import counted
from extsearch_converters.job import Job
from extsearch_converters.stages import Removals, repeats_note


def summarise(store: Store, job: Job, removed: Removals, progress: Progress) -> None:
    """Say what the conversion that made this store kept, dropped, added and removed.

    A store's own counts include those of the stores that it was made from, so that it equals a
    conversion of the original files. Those were dropped earlier, and are left out here.
    """
    info = store.info()
    earlier = [source.metadata for source in job.sources if isinstance(source, StoreSource)]
    repeats = info["repeats_dropped"] - sum(one.repeats for one in earlier)
    loops = info["self_loops_dropped"] - sum(one.self_loops for one in earlier)
    if job.options.project:  # whose own stage has judged the repeats, as they are not of its edges
        dropped = f"dropped {repeats:,} repeated rows"
    elif info["edge_weights"]:
        dropped = f"added up {repeats:,} repeats and dropped {loops:,} self-loops"
    else:
        dropped = f"dropped {repeats:,} repeats and {loops:,} self-loops"
    if not job.options.project and (doubt := repeats_note(store.edges + repeats, store.edges)):
        progress.note(doubt, guess=True)
    progress.note(
        f"kept {store.vertices:,} vertices ({info['ids']} ids) and {store.edges:,} edges; {dropped}"
    )
    if changes := _changes(store, job, removed):
        progress.note(changes)


def _changes(store: Store, job: Job, removed: Removals) -> str | None:
    """How the store differs from the one that it updates, or else from its inputs."""
    vertices = counted(removed["vertices"], "vertex", "vertices")
    edges = counted(removed["edges"], "edge")
    if isinstance(job.base, StoreSource) and (job.removes or len(job.sources) > 1):
        # An edge that came in and was removed at once is neither added nor removed.
        added = store.edges - (job.base.metadata.edges - removed["base_edges"])
        lost = counted(removed["base_edges"], "edge")
        changes = f"added {counted(max(added, 0), 'edge')} and removed {lost}"
        return f"{changes} and {vertices}" if job.without_vertices else changes
    if not job.without_vertices:
        return f"removed {edges}" if job.without else None
    if job.options.project:  # which never makes the edges of those vertices
        before = f"removed {vertices} before projecting"
        return f"{before}, and {edges} after" if job.without else before
    return f"removed {edges} and {vertices}"
