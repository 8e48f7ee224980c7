"""A store's optional index, which docs/reference/store.md describes.

format.py   its arrays and metadata
keys.py     the keys by which text ids and names are looked up
reader.py   reads it, and sets a faulty one aside
writer.py   writes it, from what search/indexing computes
sorting.py  sorts the keys within a budget
publish.py  builds it inside the store, and puts it in place in one step
verify.py   checks it against the store
"""
