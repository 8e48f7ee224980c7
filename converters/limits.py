"""The limits on input in docs/reference/safety.md. Each bounds what a reader holds at once."""

MAX_VERTICES = 4_000_000_000  # ranks are 32-bit
MAX_SIDE = MAX_VERTICES // 2  # of a projection's vertices, and of its groups: they share numbers
MAX_DECLARED_EDGES = 2**48  # far beyond any disk, and safe to multiply in 64 bits
MAX_LINE_BYTES = 2**20
MAX_RECORD_BYTES = 2**22  # a node or edge in GML or JSON
MAX_JSON_VALUES = 100_000  # in one node or edge; as Python objects, they take up to 20 MB
MAX_NESTING = 100  # in GML and JSON
MAX_XML_NESTING = 1000
MAX_NPY_HEADER_BYTES = 10_000  # as in NumPy
MAX_ID_BYTES = 2**16 - 1  # lengths are 16-bit
