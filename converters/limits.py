"""Hard limits on input, as stated in docs/safety.md."""

MAX_VERTICES = 4_000_000_000  # ranks are 32-bit
MAX_DECLARED_EDGES = 2**48
MAX_LINE_BYTES = 2**20
MAX_RECORD_BYTES = 2**22  # a node or edge in GML or JSON
MAX_ID_BYTES = 2**16 - 1
