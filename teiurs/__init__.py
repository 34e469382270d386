"""Coreference in XML-TEI-URS and a dozen other formats. Only the names in `__all__` are public."""

from typing import TYPE_CHECKING

from quintet.lazy import exports

if TYPE_CHECKING:
    from teiurs.agreement import agree
    from teiurs.concordances import concordance
    from teiurs.coreference import chains
    from teiurs.counts import stats
    from teiurs.differences import diff
    from teiurs.draw import view
    from teiurs.evaluate import score
    from teiurs.merging import merge
    from teiurs.model import Document, Relation, Schema, Unit
    from teiurs.options import WriteOptions
    from teiurs.reading import read
    from teiurs.repairs import repair
    from teiurs.validation import relax_ng, validate
    from teiurs.writing import convert_file, write

__all__ = [
    "Document",
    "Relation",
    "Schema",
    "Unit",
    "WriteOptions",
    "agree",
    "chains",
    "concordance",
    "convert_file",
    "diff",
    "merge",
    "read",
    "relax_ng",
    "repair",
    "score",
    "stats",
    "validate",
    "view",
    "write",
]

__getattr__ = exports(
    __name__,
    {
        **dict.fromkeys(["Document", "Relation", "Schema", "Unit"], "model"),
        "WriteOptions": "options",
        "convert_file": "writing",
        "agree": "agreement",
        "chains": "coreference",
        "concordance": "concordances",
        "diff": "differences",
        "merge": "merging",
        "read": "reading",
        "relax_ng": "validation",
        "repair": "repairs",
        "score": "evaluate",
        "stats": "counts",
        "validate": "validation",
        "view": "draw",
        "write": "writing",
    },
)
