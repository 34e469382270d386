"""The table of ids against Python's set."""

import random

from quintet_ext.teiurs.id_table import IdTable


def test_it_holds_what_a_set_holds_as_it_grows():
    chance = random.Random(1)
    names = [f"{chance.choice(['w', 'm', 'd1.é'])}{chance.randrange(9000)}" for _ in range(24_000)]
    table, expected = IdTable(names[:12_000]), set(names[:12_000])
    assert list(table) == list(dict.fromkeys(names[:12_000])) and len(table) == len(expected)
    assert [name in table for name in names] == [name in expected for name in names]
    assert IdTable(names).issuperset(table) and not table.issuperset(IdTable(names))
    assert table.isdisjoint(["", f"{names[0]}\0", "\ud800"]) and not table.isdisjoint(["x", names[0]])
    table.clear()
    assert names[0] not in table and table.joined() == ""
