"""Users' graphs in, rank-ordered edge blocks out. Private: call `extsearch.convert` instead."""
