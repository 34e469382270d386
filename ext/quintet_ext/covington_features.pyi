from collections.abc import Sequence

ORIGINS: tuple[str, ...]
RELATIONS: tuple[str, ...]
WORD_ATTRIBUTES: tuple[str, ...]
"""The named morphological features are numbered after these."""
PAIR_ATTRIBUTES: tuple[str, ...]
"""The agreements are numbered after these."""
LIMITS: dict[str, int]

class Attributes:
    """Room for one thread's sentence."""

    def __init__(self, names: Sequence[bytes], verb: bytes) -> None: ...

class Templates:
    """Compiled feature templates. The caller keeps every index in range and within LIMITS."""

    def __init__(
        self,
        steps: Sequence[tuple[int, int]],
        atoms: Sequence[tuple[int, int, int]],
        templates: Sequence[tuple[Sequence[int], int | None, int]],
        agreements: Sequence[Sequence[int]],
        quadratic: bool,
    ) -> None:
        """Each step (node, relation) gives one more node after the origins.

        An atom is (node, attribute, seed); a template is (atoms, the node whose morphology it runs over, seed).
        """
