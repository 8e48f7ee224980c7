"""METIS adjacency lines, a byte at a time, so that a hub's line may be of any length."""

from libc.stdint cimport int64_t, uint8_t, uint32_t


cdef class Scanner:
    """Each line starts with `leading` numbers about its vertex; then neighbours `stride` apart."""

    cdef int64_t vertices, leading, stride, column, value
    cdef int64_t neighbour, start, at  # the last one named; the number in hand, within the data
    cdef int64_t* spans
    cdef bint in_number, in_comment, after_return, fractional
    cdef readonly int64_t vertex, lines

    def __init__(self, int64_t vertices, int64_t leading, int64_t stride):
        assert stride > 0
        self.vertices, self.leading, self.stride = vertices, leading, stride

    def scan(self, const uint8_t[::1] data, uint32_t[::1] ends, int64_t[:, ::1] weights=None):
        """Writes pairs counted from 0, and returns the ends written. Raises ValueError.

        A row of `weights` gets the start, end and line of a pair's; `data` must not cut those.
        """
        cdef Py_ssize_t i, size = 0
        cdef uint8_t byte
        assert ends.shape[0] >= data.shape[0] + 2
        self.spans, self.start = NULL, 0
        if weights is not None:
            assert weights.shape[0] > data.shape[0] // 2 and weights.shape[1] == 3
            self.spans = &weights[0, 0]
        with nogil:
            for i in range(data.shape[0]):
                byte, self.at = data[i], i
                if not self.in_number:
                    self.start = i
                if byte == c"\n" or byte == c"\r":
                    if not (byte == c"\n" and self.after_return):
                        size = self.end_number(&ends[0], size)
                        self.end_line()
                elif self.in_comment:
                    pass
                elif <uint8_t>(byte - 48) < 10:
                    self.value = min(self.value * 10 + byte - 48, 1LL << 40)
                    self.in_number = True
                elif byte == c" " or byte == c"\t":
                    size = self.end_number(&ends[0], size)
                elif byte == c"%" and self.column == 0 and not self.in_number:
                    self.in_comment = True
                elif c"+" <= byte <= c"." or byte | 32 == c"e":
                    self.in_number = self.fractional = True
                else:
                    raise ValueError("holds something other than numbers")
                self.after_return = byte == c"\r"
        return size

    cdef inline Py_ssize_t end_number(self, uint32_t* ends, Py_ssize_t size) except -1 nogil:
        if not self.in_number:
            return size
        if self.vertex >= self.vertices:
            raise ValueError("is one line more than the vertices that the header declares")
        cdef int64_t place = (self.column - self.leading) % self.stride
        if self.column >= self.leading and place == 0:
            if self.fractional or not 1 <= self.value <= self.vertices:
                raise ValueError("names a neighbour outside the vertices that the header declares")
            self.neighbour = self.value - 1
        if self.column >= self.leading and place == self.stride - 1:
            ends[size], ends[size + 1] = self.vertex, self.neighbour
            if self.spans:
                self.spans[0], self.spans[1], self.spans[2] = self.start, self.at, self.lines
                self.spans += 3
            size += 2
        self.column += 1
        self.value = self.in_number = self.fractional = 0
        return size

    cdef inline int end_line(self) except -1 nogil:
        if not self.in_comment and self.vertex < self.vertices:
            if self.column < self.leading or (self.column - self.leading) % self.stride:
                raise ValueError("lacks a weight that the header's fmt calls for")
            self.vertex += 1
        self.lines += 1
        self.column = self.in_comment = 0
        return 0
