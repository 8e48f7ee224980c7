"""EnumIC: communities as a union-find forest, shared by every round and every cohesion measure.

Groups arrive by descending weight of keynode. A tie class is added as if its weights were
distinct, and only when it is complete does each component that it touched become a community.

A component's root is its first member, and the tail of a circular list of its members. Joining
two lists leaves each as an unbroken run, so a community stays walkable from its head for good.
Memory: 21 bytes a vertex, and 8 for each component that the current class touches.
"""

import numpy as np

from cpython.bytes cimport PyBytes_FromStringAndSize

from extsearch._pages cimport breathe

cdef uint32_t NO_CHILD = 0xFFFFFFFFU


cdef class Groups:
    """What CountIC leaves for EnumIC: the new keynodes of a prefix, and what joins with each."""

    cdef int64_t next_key(self) noexcept:
        """The most influential keynode not yet linked, or -1."""
        return -1

    cdef int link_next(self, Forest forest) except -1:
        """Pass the group's vertices to `forest.add` or `forest.join`, and count its edges."""
        raise NotImplementedError

    @property
    def key(self):
        return self.next_key()


cdef class Forest:
    def __cinit__(self, int64_t capacity, int64_t wanted, bint innermost_only):
        """Reports only communities that hold the vertex `wanted`, unless that is -1."""
        self.wanted, self.innermost_only = wanted, innermost_only
        self.kind_pages, self.node_pages = Pages(capacity), Pages(sizeof(Node) * capacity)
        self.next_pages, self.touched_pages = Pages(4 * capacity), Pages(8 * capacity)

    def grow(self, int64_t vertices):
        self.kind = <uint8_t*>self.kind_pages.reach(vertices)
        self.nodes = <Node*>self.node_pages.reach(sizeof(Node) * vertices)
        self.next = <uint32_t*>self.next_pages.reach(4 * vertices)
        self.vertices = max(self.vertices, vertices)

    def finish(self):
        """Free all but the member lists."""
        self.kind_pages = self.node_pages = self.touched_pages = None
        self.kind, self.nodes = NULL, NULL

    cdef inline uint32_t find(self, uint32_t vertex) noexcept:
        cdef uint32_t parent
        while self.kind[vertex] == MEMBER:
            parent = self.nodes[vertex].link
            if self.kind[parent] == MEMBER:
                parent = self.nodes[vertex].link = self.nodes[parent].link
            vertex = parent
        return vertex

    cdef int touch(self, uint32_t vertex, uint32_t child) except -1:
        cdef uint64_t* entries = <uint64_t*>self.touched_pages.reach(8 * (self.touched + 1))
        entries[self.touched] = <uint64_t>vertex << 32 | child
        self.touched += 1
        return 0

    cdef int add(self, uint32_t vertex) except -1:
        """Put a vertex that is not yet in the forest into the current group."""
        self.kind[vertex], self.next[vertex] = OPEN, vertex
        self.nodes[vertex] = Node(1, 0, 0)
        if self.root < 0:
            self.root = vertex
        cdef bint joined_older = self.joined_older
        self.join(vertex)
        self.joined_older = joined_older
        return 0

    cdef int join(self, uint32_t vertex) except -1:
        """Merge the vertex's component into the current group's."""
        cdef uint32_t other = self.find(vertex), own = self.root
        if other == own:
            return 0
        if self.kind[other] == CLOSED:
            self.touch(other, self.nodes[other].mark)
        cdef uint32_t first = min(own, other), second = max(own, other)
        self.next[first], self.next[second] = self.next[second], self.next[first]
        self.nodes[first].link += self.nodes[second].link
        self.nodes[first].edges += self.nodes[second].edges
        self.nodes[second].link = first
        self.kind[first], self.kind[second] = OPEN, MEMBER
        self.root, self.joined_older = first, True
        return 0

    def enum_ic(self, Groups groups, const double[::1] weights, int64_t first):
        """Link the groups whose keynodes `weights` covers, from rank `first`, yielding as
        `close_class` does whenever the weight falls."""
        cdef int64_t key = groups.next_key()
        assert self.kind != NULL
        while first <= key < min(first + weights.shape[0], self.vertices) and not self.exhausted:
            if self.touched and weights[key - first] != self.weight:
                yield from self.close_class()
            self.weight, self.root, self.joined_older = weights[key - first], -1, False
            groups.link_next(self)
            self.nodes[self.root].mark = key
            if not self.joined_older:
                self.touch(key, NO_CHILD)
            key = groups.next_key()

    def close_class(self):
        """Yield (influence, keynode, size, edges, head, root, children) for each community of the
        current weight, by first member. `children` is their ranks, as 32-bit words."""
        cdef uint64_t* entries = <uint64_t*>self.touched_pages.reach(0)
        cdef int64_t i, start = 0, stop = 0, count = self.touched
        cdef uint32_t root, keynode
        cdef bint ordered = True, holds_wanted, innermost
        cdef Node* node
        self.touched = 0
        for i in range(count):
            entries[i] = <uint64_t>self.find(entries[i] >> 32) << 32 | <uint32_t>entries[i]
            ordered &= i == 0 or entries[i - 1] <= entries[i]
        if not ordered:
            np.asarray(<uint64_t[:count]>entries).sort()
        while stop < count:
            start, root = stop, entries[stop] >> 32
            while stop < count and entries[stop] >> 32 == root:
                stop += 1
            node = &self.nodes[root]
            keynode, node.mark, self.kind[root] = node.mark, 0, CLOSED
            innermost = <uint32_t>entries[start] == NO_CHILD
            holds_wanted = 0 <= self.wanted < self.vertices and self.find(self.wanted) == root
            self.exhausted |= holds_wanted and self.innermost_only
            if (innermost or not self.innermost_only) and (holds_wanted or self.wanted < 0):
                self.reported += 1
                node.mark = self.reported
                children = reported_children(entries + start, stop - start)
                yield self.weight, keynode, node.link, node.edges, self.next[root], root, children

    def members(self, uint32_t head, int64_t size):
        """The ranks of the community with this head and size, ascending."""
        assert head < self.vertices and 0 < size <= self.vertices
        cdef Pages pages = Pages(4 * size)
        cdef uint32_t* out = <uint32_t*>pages.reach(4 * size)
        cdef int64_t i
        for i in range(size):
            out[i], head = head, self.next[head]
            breathe(&self.work, 1)
        ranks = np.frombuffer(pages, np.uint32, size)
        ranks.sort()
        return ranks

    def leaders(self, uint32_t head, uint32_t root, int64_t size, int64_t count):
        """Its first `count` members. In the newest large community they are found by a short scan,
        where walking the list would make a long table of results quadratic."""
        cdef int64_t vertex
        found = []
        if self.kind and root < self.vertices and self.kind[root] == CLOSED:
            if self.nodes[root].link == size:
                for vertex in range(root, min(root + size, self.vertices)):
                    if self.find(vertex) == root:
                        found.append(vertex)
                        if len(found) == count:
                            return np.array(found, np.uint32)
        return self.members(head, size)[:count]

    def label(
        self, uint32_t head, uint32_t root, uint32_t rank, uint32_t[::1] best, uint32_t[::1] tails
    ):
        """Set best[v] to `rank` for the members that have none yet. `tails` remembers where
        each labelled run ends, so that communities inside this one are stepped over."""
        cdef uint32_t vertex = head
        assert max(head, root) < self.vertices <= min(best.shape[0], tails.shape[0])
        while True:
            if best[vertex]:
                vertex = tails[vertex]
            else:
                best[vertex] = rank
            if vertex == root:
                break
            vertex = self.next[vertex]
            breathe(&self.work, 1)
        tails[head] = root


cdef bytes reported_children(const uint64_t* entries, int64_t count):
    while count and <uint32_t>entries[0] == 0:
        entries += 1
        count -= 1
    while count and <uint32_t>entries[count - 1] == NO_CHILD:
        count -= 1
    cdef bytes children = PyBytes_FromStringAndSize(NULL, 4 * count)
    cdef uint32_t* ranks = <uint32_t*><char*>children
    cdef int64_t i
    for i in range(count):
        ranks[i] = <uint32_t>entries[i]
    return children
