"""Baba's own routes, and what the general ones do with its levels."""

import shutil

from conftest import DATA
from serving import blame, try_odd_values


def test_baba_plays_and_the_solver_finishes(server):
    level = ["_______", "_B12F._", "_b...1_", "_f.F13_", "_______"]
    turn = server.post("baba/play", level=level, moves="rr")
    assert not turn["won"]
    assert [(p["x"], p["y"]) for p in turn["pieces"] if p["glyph"] == "b"] == [(3, 2)]
    solved = server.post("baba/solve", level=level, moves="rr")
    assert solved["moves"].startswith("rr")
    assert server.post("baba/play", level=level, moves=solved["moves"])["won"]
    evolved = server.post(
        "baba/evolve",
        level=server.post("baba/start", seed=1)["level"],
        want=["start_push"],
        generations=200,
    )
    assert "push" in server.post("baba/play", level=evolved["level"])["start"]


def test_a_problem_points_at_its_tiles(server):
    assert blame(server, "baba", ["_____", "_B.2_", "_b1._", "_____"]) == {
        "nothing is YOU": {(3, 1)}
    }


def test_a_baba_level_needs_moves_that_win(serve):
    server = serve()
    example = server.get("baba/examples")["levels"][1]
    for solution in ("", example["solution"][:-1]):
        server.save(example["level"], 422, domain="baba", solution=solution)
    saved = server.save(
        example["level"], domain="baba", solution=example["solution"].upper() + "ll"
    )
    assert saved["solution"] == example["solution"]
    assert saved["cell"]["start"] == saved["cell"]["end"] == ["push", "sink"]
    unmade = server.get("unmade", domain="baba", count=19)
    assert (unmade["cells"], unmade["made"]) == (2**18, 1)
    assert [len(cell["start"] + cell["end"]) for cell in unmade["unmade"]] == [0] + [1] * 18


def test_values_of_the_wrong_kind_are_refused_or_harmless(serve):
    own = serve()
    example = own.get("baba/examples")["levels"][0]
    puzzle = example["level"]
    good = {
        "baba/start": {"domain": "baba", "from": "basic", "width": 7, "height": 7},
        "baba/solve": {"level": puzzle, "moves": "r", "solver": "keke", "seconds": 0.1},
        "baba/evolve": {"level": puzzle, "want": ["push"], "generations": 1},
        "levels": {"domain": "baba", "author": "tests", "origin": "hand", **example},
    }
    try_odd_values(own, good, own.sample(1)[0])


def test_a_library_of_schema_1_keeps_its_puzzle(serve, tmp_path):
    shutil.copy(DATA / "format1/library.db", tmp_path / "old.db")
    entries = serve("--library", "old.db").get("levels", order="top", pictures="true")["levels"]
    assert len(entries) == 7
    assert [entries[1][key] for key in ("domain", "name", "score")] == ["baba", "Puzzle", 0.5]
