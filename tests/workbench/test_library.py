"""Saved levels and ratings."""

import collections
import concurrent.futures
import contextlib
import http.client
import random
import shutil
import sqlite3
import threading

import pytest
from conftest import DATA

AWKWARD = "<b>'); DROP TABLE levels; -- %_\\\" é🙂"


def names(server, **filters):
    return [entry["name"] for entry in server.get("levels", **filters)["levels"]]


def test_saving_finding_and_deleting(serve):
    server = serve()
    levels = server.sample(3)
    saved = server.save(levels[0], name=f"  {AWKWARD} ", author=AWKWARD, origin="mixed")
    server.save(levels[1], name="1984")
    assert server.get(f"levels/{saved['id']}") == saved
    assert (saved["name"], saved["level"], saved["origin"]) == (AWKWARD, levels[0], "mixed")
    assert names(server) == ["1984", AWKWARD]
    assert names(server, count=1, offset=1) == names(server, author=AWKWARD) == [AWKWARD]
    assert names(server, search="%_") == names(server, search="drop table") == [AWKWARD]
    assert names(server, search="É") == [AWKWARD]
    assert names(server, search=198) == names(server, search="TESTS") == ["1984"]
    assert names(server, domain="maze") == []
    assert "number 1" in server.save(levels[0], 409)["error"]
    for fields in ({"name": " "}, {"author": "é" * 81}, {"name": "a\nb"}, {"origin": "found"}):
        assert next(iter(fields)) in server.save(levels[2], 400, **fields)["error"]
    assert "needs 2 bases" in server.save(["." * 8] * 8, 422)["error"]
    server.call("DELETE", "levels/2")
    server.get("levels/2", 404)
    assert server.save(levels[2])["id"] == 3, "an old link must not lead to another level"


def test_random_ratings_decide_each_cells_elite(serve):
    server = serve()
    chance = random.Random(0)
    cells = {}
    for level in server.sample(12, "conditional", targets={"wall_ratio": [0.31, 0.39]}):
        entry = server.save(level)
        cells[entry["id"]] = entry["cell"]["cell"]
        assert entry["cell"]["ranges"]["wall_ratio"] == [0.3, 0.4]
    assert len(set(cells.values())) < 6
    unmade = server.get("unmade", domain="sketch", count=100)["unmade"]
    assert {cell["cell"] for cell in unmade} == set(range(100)) - set(cells.values())

    ratings = []
    for _ in range(30):
        a, b = (entry["id"] for entry in server.get("pair", domain="sketch")["levels"])
        ratings.append((a, b, chance.randint(-2, 2), chance.randint(-2, 2)))
        server.post(
            "ratings", **dict(zip(("a", "b", "challenge", "design"), ratings[-1], strict=True))
        )
    server.post("ratings", 422, a=1, b=1, challenge=0, design=0)
    server.post("ratings", 400, a=1, b=2, challenge=3, design=0)
    assert {level for rating in ratings for level in rating[:2]} == set(cells)
    server.call("DELETE", "levels/1")
    del cells[1]

    points = collections.defaultdict(lambda: [4])
    for a, b, challenge, design in ratings:
        if 1 not in (a, b):
            points[a].append(4 - challenge - design)
            points[b].append(4 + challenge + design)
    scores = {level: sum(points[level]) / len(points[level]) / 8 for level in cells}
    top = server.get("levels", order="top")["levels"]
    assert {entry["id"]: entry["score"] for entry in top} == pytest.approx(scores)
    assert [entry["score"] for entry in top] == sorted((e["score"] for e in top), reverse=True)
    for entry in top:
        rivals = [level for level in cells if cells[level] == cells[entry["id"]]]
        assert entry["is_elite"] == (
            entry["id"] == max(rivals, key=lambda level: round(scores[level], 9))
        )


def test_all_that_was_acknowledged_survives_sigkill(serve, tmp_path):
    chance = random.Random(0)
    saved, rated = {}, set()
    server = serve()
    levels = server.sample(600, unique=True)
    rivals = [server.save(levels.pop())["id"] for _ in range(2)]

    def keep_saving(goal, is_due):
        with contextlib.suppress(OSError, http.client.HTTPException):
            while True:
                entry = server.save(levels.pop())
                saved[entry["id"]] = entry["level"]
                rated.add(
                    server.post("ratings", a=rivals[0], b=entry["id"], challenge=1, design=-1)["id"]
                )
                if len(rated) >= goal:
                    is_due.set()

    for _ in range(5):
        goal, is_due = len(rated) + chance.randint(3, 20), threading.Event()
        with concurrent.futures.ThreadPoolExecutor(4) as pool:
            writers = [pool.submit(keep_saving, goal, is_due) for _ in range(4)]
            is_due.wait(60)
            server.process.kill()
        server.process.wait()
        assert [writer.result() for writer in writers] == [None] * 4
        server = serve()
        assert {key: server.get(f"levels/{key}")["level"] for key in saved} == saved
        with contextlib.closing(sqlite3.connect(tmp_path / "mlqd-library.db")) as database:
            stored = {key for (key,) in database.execute("SELECT id FROM ratings")}
            assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert len(rated) >= goal
        assert rated <= stored
        assert server.get(f"levels/{rivals[0]}")["votes"] == len(stored)


def test_a_library_of_schema_1_opens_whole(serve, tmp_path):
    shutil.copy(DATA / "format1/library.db", tmp_path / "old.db")
    # A build may lack the puzzle's domain, so that domain's own tests open the untouched file.
    with contextlib.closing(sqlite3.connect(tmp_path / "old.db")) as database, database:
        database.execute("DELETE FROM levels WHERE name = 'Puzzle'")
    entries = serve("--library", "old.db").get("levels", order="top", pictures="true")["levels"]
    assert [(entry["domain"], entry["name"], entry["score"]) for entry in entries] == [
        ("sketch", "Winner", 0.6875),
        ("floorplan", "Plan", 0.5),
        ("site", "Site", 0.5),
        ("swing", "Cave", 0.5),
        ("caves", "Own domain", 0.5),
        ("sketch", "Loser", 0.3125),
    ]


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("PRAGMA user_version = 99", "schema version 99 is newer"),
        ("PRAGMA application_id = 1", "this database is not a library"),
        (None, "file is not a database"),
    ],
)
def test_another_file_is_refused_and_left_alone(mlqd, tmp_path, script, cause):
    path = tmp_path / "other.db"
    shutil.copy(DATA / "format1" / ("library.db" if script else "dataset.h5"), path)
    if script:
        with contextlib.closing(sqlite3.connect(path)) as database:
            database.executescript(script)
    before = path.read_bytes()
    assert f"other.db: {cause}" in mlqd("serve", "--port", 0, "--library", "other.db", status=1)
    assert path.read_bytes() == before
