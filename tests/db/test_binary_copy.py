import random

import pyarrow as pa
import pytest

from catchgrid.db.binary_copy import copy_binary

SAMPLES = {
    "boolean": (pa.bool_(), [True, False]),
    "smallint": (pa.int64(), [-(2**15), 0, 2**15 - 1]),
    "bigint": (pa.int64(), [-(2**63), 7, 2**63 - 1]),
    "real": (pa.float32(), [0.5, -1024.25, float("inf")]),
    "float8": (pa.float64(), [0.1, 1e-300, float("-inf")]),
    "text": (pa.string(), ["", "NULL", 'Côte "d\'Ivoire",\n\\.', "日本"]),
}


@pytest.mark.parametrize("seed", range(5))
def test_every_value_comes_back_as_it_was_written(module_database, seed):
    chance = random.Random(seed)
    count = 40
    columns = {"n": pa.array(range(count))}
    declared = ["n integer"]
    for position, (name, (arrow_type, values)) in enumerate(SAMPLES.items()):
        choices = [*values, None]
        lists = [chance.choices(choices, k=chance.randrange(4)) for _ in range(count)]
        lists[chance.randrange(count)] = None
        columns[f"one{position}"] = pa.array(chance.choices(choices, k=count), arrow_type)
        columns[f"many{position}"] = pa.array(lists, pa.list_(arrow_type))
        declared += [f"one{position} {name}", f"many{position} {name}[]"]
    table = pa.table(columns)
    module_database.execute(f"CREATE TABLE public.copied{seed} ({', '.join(declared)})")

    # Slices share their table's buffers, and so start part-way through them.
    cut = chance.randrange(1, count)
    pieces = iter([table.slice(0, cut), table.slice(cut)])
    assert copy_binary(module_database, f"public.copied{seed}", pieces) == count

    found = module_database.execute(f"SELECT * FROM public.copied{seed} ORDER BY n").fetchall()
    assert found == [tuple(row.values()) for row in table.to_pylist()]


def test_a_number_too_large_for_its_column_is_refused(module_database):
    module_database.execute("CREATE TABLE public.narrow (year smallint)")
    pieces = iter([pa.table({"year": [2024]}), pa.table({"year": [2**16 + 2024]})])
    with pytest.raises(pa.ArrowInvalid):
        copy_binary(module_database, "public.narrow", pieces)
    assert module_database.execute("SELECT * FROM public.narrow").fetchall() == []
