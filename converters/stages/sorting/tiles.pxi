# A tile holds the distinct edges from a run of vertices, its rows, to smaller ones, its columns.
# A file holds one tile after another.
#
# An edge's key is column << row_bits | (row - first_row). Keys ascend, so a pass sweeps the columns
# in order while the few rows stay in the cache. After the header come the gaps between keys, in
# blocks: a byte that gives a width, and BLOCK gaps of that many bits. The last block is filled up
# with gaps of zero, and SLACK bytes follow it.
#
# Weights may come next, and again the slack. An edge then has one weight, or else two `sides`: what
# flows from its row to its column, and what flows back.
#
# Tiles come back from the disk, so a reader checks whatever it indexes by.

include "words.pxi"

cdef enum:
    BLOCK = 64  # gaps, which fill whole bytes at any width
    WIDEST_GAP = 56  # bits; such a gap lies within one word, at whichever bit of a byte it starts
    MOST_ROW_BITS = WIDEST_GAP - 32  # what a key has left beside a column


cdef struct TileHeader:
    uint64_t size  # in bytes, up to the next tile
    uint64_t edges
    uint32_t first_row
    uint32_t row_bits
    uint64_t weights_at  # from the header's start
    uint32_t sides  # 0 without weights
    uint32_t weight_bytes
    double heaviest, lightest  # of the weights that are not zero


cdef struct TileReader:
    TileHeader header
    const uint8_t* at  # the next block
    const uint8_t* end
    uint64_t key  # the last that was read
    uint64_t left  # the edges that are still to be read


cdef struct EdgeBlock:
    uint32_t rows[BLOCK]  # counted from the tile's first
    uint32_t columns[BLOCK]


cdef inline int open_tile(TileReader* tile, const uint8_t* at, const uint8_t* end) except -1 nogil:
    """Start to read the tile at `at`, in a file that stops before `end`."""
    if <size_t>(end - at) < sizeof(TileHeader):
        raise IndexError("a tile overruns its scratch file")
    memcpy(&tile.header, at, sizeof(TileHeader))
    if not sizeof(TileHeader) + SLACK <= tile.header.size <= <size_t>(end - at):
        raise IndexError("a tile overruns its scratch file")
    if tile.header.row_bits > MOST_ROW_BITS or tile.header.edges > BLOCK * tile.header.size:
        raise IndexError("a tile's header is damaged")
    tile.at = at + sizeof(TileHeader)
    tile.end = at + tile.header.size
    tile.key = 0
    tile.left = tile.header.edges
    return 0


cdef inline Py_ssize_t next_block(
    TileReader* tile, EdgeBlock* block, uint64_t vertices
) except -1 nogil:
    """Unpack a block, whose columns must be below `vertices`. Returns how many edges it has."""
    cdef Py_ssize_t group, i, count = min(tile.left, <uint64_t>BLOCK)
    cdef const uint8_t* gaps = tile.at + 1
    cdef int width = tile.at[0], row_bits = tile.header.row_bits
    cdef uint64_t key = tile.key, gap_mask = mask_of(width), row_mask = mask_of(row_bits)
    cdef uint64_t keys[BLOCK]
    cdef size_t bit, size = width * BLOCK // 8
    if width > WIDEST_GAP or <Py_ssize_t>size + SLACK > tile.end - gaps:
        raise IndexError("a tile overruns its scratch file")
    # Eight gaps fill `width` bytes, so the compiler works out their places once for all the groups.
    for group in range(BLOCK // 8):
        for i in range(8):
            bit = i * width
            key += (load(gaps + group * width + bit // 8) >> (bit % 8)) & gap_mask
            keys[8 * group + i] = key
    for i in range(BLOCK):  # by itself, this loop is one that the compiler vectorises
        block.rows[i] = keys[i] & row_mask
        block.columns[i] = keys[i] >> row_bits
    if key >> row_bits >= vertices:  # the last column is the largest
        raise IndexError("a tile names an unknown vertex")
    tile.at = gaps + size
    tile.key = key
    tile.left -= count
    return count


cdef inline Py_ssize_t next_edges(
    TileReader* tile, EdgeBlock* block, uint64_t vertices
) except -1 nogil:
    """As `next_block`, but the rows too are checked vertex numbers. Returns 0 at the tile's end."""
    if tile.left == 0:
        return 0
    cdef Py_ssize_t i, count = next_block(tile, block, vertices)
    cdef uint32_t first_row = tile.header.first_row
    if first_row + (1ULL << tile.header.row_bits) > vertices:  # as only the last tile's keys allow
        for i in range(BLOCK):
            if <uint64_t>first_row + block.rows[i] >= vertices:
                raise IndexError("a tile names an unknown vertex")
    for i in range(BLOCK):
        block.rows[i] += first_row
    return count
