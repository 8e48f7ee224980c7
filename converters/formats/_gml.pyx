"""GML's nodes and edges, as spans of the values that are wanted from each.

Only whole nodes and edges are taken, so the caller hands the rest back with more text after it.
"""

from libc.stdint cimport int64_t, uint8_t

cpdef enum Kind:
    OTHER
    NODE
    EDGE

cdef enum:
    DEEPEST = 100
    MOST_KEYS = 12
    QUOTE = 34


cdef struct Cursor:
    const uint8_t* text
    Py_ssize_t at, size, line
    Py_ssize_t start  # of the last token, which ends at `at`


cdef class Scanner:
    cdef list held
    cdef const char* keys[MOST_KEYS]
    cdef Py_ssize_t count, graphs
    cdef readonly Py_ssize_t line
    cdef readonly bint in_graph, directed

    def __init__(self, keys, Py_ssize_t line):
        assert len(keys) <= MOST_KEYS
        self.held, self.count, self.line = [key.lower() for key in keys], len(keys), line
        for at in range(self.count):
            self.keys[at] = <bytes>self.held[at]

    def scan(self, const uint8_t[::1] block, int64_t[:, ::1] table):
        """A row of `table` gets a Kind, its last line, and the start and end of each key's value.

        Returns (rows, bytes taken). Raises ValueError(complaint), or ValueError("", a bad key).
        """
        assert block.shape[0] and table.shape[1] == 2 + 2 * self.count
        cdef Cursor cursor = Cursor(&block[0], 0, block.shape[0], self.line, 0)
        cdef Cursor key
        cdef Py_ssize_t rows = 0, taken = 0
        with nogil:
            while rows < table.shape[0]:
                skip_blanks(&cursor)
                taken, self.line = cursor.at, cursor.line
                if not next_token(&cursor):
                    break
                key = cursor
                if self.in_graph and first_byte(&key) == c"]":
                    self.in_graph = False
                elif not self.next_value(&cursor):
                    break
                elif first_byte(&cursor) != c"[":
                    self.directed |= spells(&key, b"directed") and spells(&cursor, b"1")
                elif not self.in_graph and spells(&key, b"graph"):
                    self.open_graph()
                elif not self.scan_list(&cursor, &table[rows, 0]):
                    break
                elif self.in_graph:
                    table[rows, 0] = spells(&key, b"node") * NODE + spells(&key, b"edge") * EDGE
                    rows += table[rows, 0] != OTHER
                taken, self.line = cursor.at, cursor.line
        return rows, taken

    cdef int open_graph(self) except -1 nogil:
        self.in_graph = True
        self.graphs += 1
        if self.graphs > 1:
            raise ValueError("a second graph starts here; keep one graph to a file")
        return 0

    cdef int next_value(self, Cursor* cursor) except -1 nogil:
        """After a key. False if the block ends first."""
        cdef Cursor key = cursor[0]
        if is_key(&key):
            if not next_token(cursor):
                return False
            if first_byte(cursor) != c"]":
                return True
        self.line = key.line
        with gil:
            raise ValueError("", key.text[key.start:key.at])

    cdef int scan_list(self, Cursor* cursor, int64_t* row) except -1 nogil:
        """After its [. False if the block ends first."""
        cdef Py_ssize_t k, quoted, depth = 1
        cdef Cursor key
        for k in range(2 * self.count):
            row[2 + k] = 0
        while depth:
            if not next_token(cursor):
                return False
            key = cursor[0]
            if first_byte(&key) == c"]":
                depth -= 1
            elif not self.next_value(cursor):
                return False
            elif first_byte(cursor) == c"[":
                depth += 1
                if depth > DEEPEST:
                    raise ValueError("lists nest deeper than the limit of 100; mend the file")
            elif depth == 1:
                quoted = first_byte(cursor) == QUOTE
                for k in range(self.count):
                    if spells(&key, self.keys[k]):
                        row[2 + 2 * k] = cursor.start + 1 if quoted else plain_start(cursor)
                        row[3 + 2 * k] = cursor.at - quoted
        row[1] = cursor.line
        return True


cdef inline uint8_t first_byte(const Cursor* token) noexcept nogil:
    return token.text[token.start]


cdef inline bint is_blank(uint8_t byte) noexcept nogil:
    return byte == c" " or 9 <= byte <= 13


cdef inline void skip_blanks(Cursor* cursor) noexcept nogil:
    """And comments. Stops short of one that the block cuts off, and of a last CR."""
    cdef Py_ssize_t end
    cdef uint8_t byte
    while cursor.at < cursor.size:
        byte, end = cursor.text[cursor.at], cursor.at + 1
        if byte == c"#":
            while end < cursor.size and cursor.text[end] != c"\n" and cursor.text[end] != c"\r":
                end += 1
        elif not is_blank(byte):
            return
        if end == cursor.size and (byte == c"#" or byte == c"\r"):
            return
        cursor.line += byte == c"\n" or (byte == c"\r" and cursor.text[end] != c"\n")
        cursor.at = end


cdef inline bint next_token(Cursor* cursor) noexcept nogil:
    """False if the block may have cut it off."""
    skip_blanks(cursor)
    cdef Py_ssize_t at = cursor.at + 1
    if at > cursor.size:
        return False
    cdef uint8_t byte = cursor.text[cursor.at]
    if byte == c"#" or byte == c"\r":
        return False
    if byte == QUOTE:
        while at < cursor.size and cursor.text[at] != QUOTE:
            cursor.line += cursor.text[at] == c"\n"
            at += 1
        at += 1
    elif byte != c"[" and byte != c"]":
        while at < cursor.size and not ends_word(cursor.text[at]):
            at += 1
    cursor.start, cursor.at = cursor.at, at
    return at < cursor.size


cdef inline bint ends_word(uint8_t byte) noexcept nogil:
    return is_blank(byte) or byte == c"[" or byte == c"]" or byte == QUOTE


cdef inline bint is_key(const Cursor* token) noexcept nogil:
    cdef uint8_t byte = first_byte(token)
    return <uint8_t>((byte | 32) - 97) < 26 or byte == c"_"


cdef inline bint spells(const Cursor* token, const char* word) noexcept nogil:
    """In any case."""
    cdef Py_ssize_t at
    cdef uint8_t byte
    for at in range(token.start, token.at):
        byte = token.text[at]
        if word[0] == 0 or <uint8_t>word[0] != byte + 32 * (<uint8_t>(byte - 65) < 26):
            return False
        word += 1
    return word[0] == 0


cdef inline Py_ssize_t plain_start(const Cursor* token) noexcept nogil:
    """Past the sign and zeros of an integer such as +01, since GML has it by value."""
    cdef Py_ssize_t at, start = token.start + (first_byte(token) == c"+")
    for at in range(start, token.at):
        if <uint8_t>(token.text[at] - 48) >= 10:
            return token.start
    while start + 1 < token.at and token.text[start] == c"0":
        start += 1
    return start
