"""The stages of a conversion. pipeline.py runs them.

numbering/   reads the input, and gives each id a dense number
projection/  joins the vertices that share a group
removal/     takes out the edges and vertices that the user has listed
sorting/     orders the vertices, and sorts the edges on disk
influence/   computes degrees and PageRank
scratch/     holds what one stage leaves for the next
"""

from extsearch_converters.stages.audit import repeats_note
from extsearch_converters.stages.numbering.vertices import Full
from extsearch_converters.stages.pipeline import rank_graph
from extsearch_converters.stages.query_weights import StoredIds, order_by
from extsearch_converters.stages.scratch.census import Removals
from extsearch_converters.stages.scratch.journal import Scratch
from extsearch_converters.stages.scratch.ledger import Ledger

__all__ = [
    "Full",
    "Ledger",
    "Removals",
    "Scratch",
    "StoredIds",
    "order_by",
    "rank_graph",
    "repeats_note",
]
