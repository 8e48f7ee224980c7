"""Zeroed memory that grows without copying, and goes back to the system when dropped.

A small search stays on the heap, where it makes no system call. Past that, the whole limit is
mapped at once, and only the pages that get touched count as resident.
"""

from cpython.buffer cimport PyBuffer_FillInfo
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy, memset


cdef extern from *:
    """
    #include <sys/mman.h>
    #ifndef MADV_HUGEPAGE
    #define MADV_HUGEPAGE MADV_NORMAL
    #define MADV_NOHUGEPAGE MADV_NORMAL
    #endif
    """
    enum: PROT_READ, PROT_WRITE, MAP_PRIVATE, MAP_ANON, MAP_NORESERVE
    enum: MADV_DONTNEED, MADV_HUGEPAGE, MADV_NOHUGEPAGE
    void* MAP_FAILED
    void* mmap(void*, size_t, int, int, int, long)
    int munmap(void*, size_t)
    int madvise(void*, size_t, int)

cdef size_t LARGEST_ON_HEAP = 1 << 17
cdef size_t LARGEST_PAGE = 1 << 16
cdef size_t HUGE_FROM = 1 << 21  # a short prefix must not pay for clearing a huge page


cdef class Pages:
    def __cinit__(self, size_t limit, bint whole=False):
        """With `whole`, all of it is there from the start, and is expected to be used."""
        self.limit, self.huge_from = max(limit, <size_t>1), 0 if whole else HUGE_FROM
        if whole:
            self.reach(self.limit)

    def __dealloc__(self):
        if self.mapped:
            munmap(self.start, self.limit)
        else:
            free(self.start)

    cdef void* reach(self, size_t size) except NULL:
        """The start of at least `size` bytes. It may have moved since the last call."""
        cdef char* grown
        if size > self.limit:
            raise MemoryError("a buffer would outgrow its plan")
        if self.start and size <= self.size:
            return self.start
        if size <= LARGEST_ON_HEAP:
            size = min(max(size, 2 * self.size, <size_t>1), LARGEST_ON_HEAP, self.limit)
            grown = <char*>realloc(self.start, size)
            if grown == NULL:
                raise MemoryError
            memset(grown + self.size, 0, size - self.size)
        else:
            size = self.limit
            grown = <char*>mmap(
                NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON | MAP_NORESERVE, -1, 0
            )
            if grown == <char*>MAP_FAILED:
                raise MemoryError
            madvise(grown, min(size, self.huge_from), MADV_NOHUGEPAGE)
            if size > self.huge_from:
                madvise(grown + self.huge_from, size - self.huge_from, MADV_HUGEPAGE)
            if self.start:
                memcpy(grown, self.start, self.size)
            free(self.start)
            self.mapped = True
        self.start, self.size = grown, size
        return grown

    cdef void release(self, size_t kept) noexcept:
        """What lies past `kept` bytes is no longer needed."""
        kept = (kept + LARGEST_PAGE - 1) & ~(LARGEST_PAGE - 1)
        if self.mapped and kept < self.limit:
            madvise(self.start + kept, self.limit - kept, MADV_DONTNEED)

    def __getbuffer__(self, Py_buffer* view, int flags):
        """Only for pages that will grow no more."""
        PyBuffer_FillInfo(view, self, self.start, self.size, False, flags)
