"""Head-outward binarisation, in the order in which the dependency model generates: right dependents, then left."""


def attachment_order(head: int, child_count: int) -> list[int]:
    """The indices of the children other than the head, the first to be attached first."""
    return [*range(head + 1, child_count), *range(head - 1, -1, -1)]
