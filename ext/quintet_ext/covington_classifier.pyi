from quintet_ext.covington_features import Templates
from quintet_ext.linear_weights import Examples, Weights

class Classifier:
    """For one thread. It adds to `examples` each configuration where the right answer leads by less than `margin`."""

    def __init__(
        self, templates: Templates, classes: int, weights: Weights | None, examples: Examples | None, margin: float
    ) -> None: ...
