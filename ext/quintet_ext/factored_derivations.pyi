from quintet_ext.factored_agenda import Agenda

class Derivations:
    """Those that score at least `floor` and use only items that the agenda has popped, best first."""

    def __init__(self, agenda: Agenda, floor: float) -> None: ...
    def __iter__(self) -> Derivations: ...
    def __next__(self) -> tuple[float, float, list[tuple[int, int, int]]]:
        """The score, its syntactic part, and each node's symbol, start and number of children.

        A node comes after its children, and the head child after the dependent.
        """
