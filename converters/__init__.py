"""Users' graphs in, rank-ordered edge blocks out. Private: call `extsearch.convert` instead.

This folder is installed as `extsearch_converters`, which no script of a user's will shadow.
"""
