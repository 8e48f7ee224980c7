cdef class Pages:
    cdef char* start
    cdef size_t size, limit, huge_from
    cdef bint mapped
    cdef void* reach(self, size_t size) except NULL
    cdef void release(self, size_t kept) noexcept
