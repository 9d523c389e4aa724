"""Holds the JSON Schema of definitions against the library's own reader."""

import copy
import json
import pathlib
import random

import jsonschema
import pytest

import mlqd

DATA = pathlib.Path(__file__).parents[2] / "data"
SCHEMA = jsonschema.Draft202012Validator(json.loads((DATA / "definition.schema.json").read_text()))
SHIPPED = ["dungeon", "maze", "rogue", "platformer"]
ODD = [True, -1, 0, 3, 0.5, 2000, "", "wall", "a b", "@left", [], ["wall"], {}, {"style": 2}]


def is_read(definition):
    try:
        mlqd.Domain(definition)
    except mlqd.Error:
        return False
    return True


def holders_in(value):
    if isinstance(value, dict | list) and value:
        yield value
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from holders_in(value[key]) if key != "examples" else []


@pytest.mark.parametrize("name", SHIPPED)
def test_the_schema_takes_what_the_reader_takes(name):
    SCHEMA.check_schema(SCHEMA.schema)
    shipped = json.loads((DATA / f"{name}.json").read_text())
    SCHEMA.validate(shipped)
    SCHEMA.validate(mlqd.Domain(name).definition)
    del shipped["description"]
    chance = random.Random(0)
    verdicts = []
    for _ in range(150):
        changed = copy.deepcopy(shipped)
        holder = chance.choice(list(holders_in(changed)))
        keys = [*holder, "min", "size"] if isinstance(holder, dict) else range(len(holder))
        holder[chance.choice(keys)] = chance.choice(ODD)
        verdicts.append((is_read(changed), SCHEMA.is_valid(changed)))
        assert verdicts[-1] != (True, False), holder
    # A schema cannot see that a name is no tile's, but it must catch most mistakes.
    assert verdicts.count((False, False)) > 3 * verdicts.count((False, True))


def test_examples_and_a_size_make_a_domain():
    domain = mlqd.Domain(examples=DATA.parent / "tests/data/cave.txt", size=(20, 18))
    levels = mlqd.evolve(domain, 3, patience=600)
    assert levels.shape == (3, 18, 20)
    assert (levels[:, 0] == domain.tiles.index("tile_35")).all()
