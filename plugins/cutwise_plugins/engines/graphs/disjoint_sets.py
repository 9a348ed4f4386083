"""Disjoint sets of integers."""


class DisjointSets:
    """networkx's version is several times slower in inner loops."""

    def __init__(self, size: int) -> None:
        self._parent = list(range(size))

    def __getitem__(self, item: int) -> int:
        parent = self._parent
        while parent[item] != item:
            parent[item] = parent[parent[item]]
            item = parent[item]
        return item

    def join(self, kept: int, other: int) -> bool:
        """Merge two blocks under the first one's leader. False if they were already one."""
        kept, other = self[kept], self[other]
        self._parent[other] = kept
        return kept != other
