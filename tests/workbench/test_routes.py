"""The routes, held against the command line and against plain references."""

import collections
import concurrent.futures
import csv
import json
import random
from xml.etree import ElementTree

import pytest
from conftest import DATA
from serving import blame


def fetch_file(server, path, body=None):
    response = server.fetch("POST" if body else "GET", "/api/v1/" + path, body and json.dumps(body))
    assert response.status == 200, response.body
    return response.getheader("Content-Disposition").split('"')[1], response.body


def test_samples_are_those_of_the_command_for_many_clients_at_once(server, mlqd):
    expected = json.loads(
        mlqd("sample", "narrow", "-n", 5, "--seed", 1, "--device", "cpu", "--json")
    )
    with concurrent.futures.ThreadPoolExecutor(8) as pool:
        assert list(pool.map(server.sample, [5] * 16)) == [expected["levels"]] * 16
    by_domain = server.post("sample", domain="maze", seed=1, template=None)
    assert by_domain == server.post("sample", model="maze", seed=1)
    first, second = (server.get("sample", model="narrow") for _ in range(2))
    assert first["seed"] != second["seed"]
    assert server.get("sample", model="narrow", seed=first["seed"]) == first


def test_templates_targets_and_variations(server):
    template = ["B??????B", "?######?"] + ["????????"] * 6
    levels = server.sample(4, "conditional", template=template, targets={"wall_ratio": [0.2, 0.3]})
    for level in levels:
        tiles = "".join(level)
        assert all(a in ("?", b) for a, b in zip("".join(template), tiles, strict=True))
        assert 0.2 <= tiles.count("#") / 64 <= 0.3
    for level in server.sample(4, like=levels[0], change=0.1):
        assert (
            1 <= sum(a != b for a, b in zip("".join(level), "".join(levels[0]), strict=True)) <= 6
        )


def test_files_are_served_under_their_own_domains(serve, mlqd, tmp_path):
    (tmp_path / "run").mkdir()
    for name in ("model.h5", "dataset.h5"):
        (tmp_path / "run" / name).write_bytes((DATA / "format1" / name).read_bytes())
    (tmp_path / "big.json").write_text('{"extends": "maze", "width": 20}')
    mlqd("illuminate", "--domain", "dungeon", "--evaluations", 500, "-o", "run/my rooms.h5")
    own = serve("big.json", "run")
    overview = own.get("overview")
    assert overview["first_domain"] == "maze-2"
    assert [model["id"] for model in overview["models"] if not model["shipped"]] == ["model"]
    assert [(a["id"], a["domain"]) for a in own.get("archives")["archives"]] == [
        ("my-rooms", "dungeon")
    ]


def distances(rows, start, blocked="#"):
    found = {start: 0}
    queue = collections.deque([start])
    while queue:
        x, y = queue.popleft()
        for step in ((x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)):
            inside = 0 <= step[0] < len(rows[0]) and 0 <= step[1] < len(rows)
            if inside and step not in found and rows[step[1]][step[0]] not in blocked:
                found[step] = found[x, y] + 1
                queue.append(step)
    return found


def test_random_mazes_are_blamed_for_stray_regions_and_their_longest_path(server):
    chance = random.Random(0)
    seen = collections.Counter()
    for _ in range(12):
        rows = ["".join(chance.choices(".#", k=14)) for _ in range(14)]
        floor = [(x, y) for y in range(14) for x in range(14) if rows[y][x] == "."]
        reach = [distances(rows, start) for start in floor]
        for problem, blamed in blame(server, "maze", rows).items():
            seen[problem.split()[0]] += 1
            if problem.startswith("regions"):
                assert set(floor) - blamed == set(max(reach, key=len))
            else:
                longest = max(max(each.values()) for each in reach)
                steps = list(range(longest + 1))
                assert any(sorted(each.get(tile, -1) for tile in blamed) == steps for each in reach)
    assert len(seen) == 2


def test_each_problem_points_at_its_tiles(server):
    sketch = ["B#..B..B", "##......", "RRR....."] + ["........"] * 5
    assert list(blame(server, "sketch", sketch).values()) == [
        {(0, 0), (4, 0), (7, 0)},
        {(0, 2), (1, 2), (2, 2)},
        {(0, 0)},
        {(0, 0)},
    ]
    dungeon = ["P.K.D......", "EE........."] + ["..........."] * 5
    assert list(blame(server, "dungeon", dungeon).values()) == [{(x, 0) for x in range(5)}]


@pytest.mark.parametrize("extension", ["txt", "csv", "json", "jsonl", "h5", "tmx", "tmj"])
def test_downloads_read_back(server, mlqd, tmp_path, extension):
    levels = server.sample(3)
    name, content = fetch_file(
        server, "export", {"domain": "sketch", "levels": levels, "format": extension}
    )
    (tmp_path / name).write_bytes(content)
    mlqd("convert", f"sketch.{extension}", "back.json")
    assert json.loads((tmp_path / "back.json").read_text())["levels"] == levels


def test_pictures(server):
    order = {"domain": "sketch", "levels": server.sample(1)}
    assert fetch_file(server, "export", {**order, "format": "png"})[1].startswith(b"\x89PNG")
    name = fetch_file(server, "export", {**order, "format": "tileset"})[0]
    assert name.encode() in fetch_file(server, "export", {**order, "format": "tmx"})[1]
    for domain in server.get("overview")["domains"]:
        shapes = set()
        for tile in domain["tiles"]:
            parts = ElementTree.fromstring(tile["picture"])
            shapes.add(str([(p.tag, p.text, p.get("points"), p.get("d")) for p in parts]))
        assert len(shapes) == len(domain["tiles"]), "two tiles differ only in colour"


def test_a_grown_archive_is_that_of_the_command_and_its_parent_stays(server, mlqd, tmp_path):
    mlqd("illuminate", "--evaluations", 3000, "--seed", 5, "-o", "a.h5", "--csv", "a.csv")
    parent = server.post("archives", domain="sketch", evaluations=2000, seed=5)
    child = server.post(f"archives/{parent['id']}/grow", evaluations=1000)["id"]
    assert server.get(f"archives/{parent['id']}") == parent
    table = (tmp_path / "a.csv").read_bytes()
    assert fetch_file(server, f"archives/{child}/file?format=csv")[1] == table
    (tmp_path / "b.h5").write_bytes(fetch_file(server, f"archives/{child}/file")[1])
    assert (tmp_path / "b.h5").read_bytes() == (tmp_path / "a.h5").read_bytes()

    elites = {int(row["cell"]): row for row in csv.DictReader(table.decode().splitlines())}
    heat = server.get(f"archives/{child}/map", x="diameter", y="wall_ratio", colour="exploration")
    assert sum(square["elites"] for square in heat["squares"]) == len(elites)
    for square in heat["squares"]:
        elite = elites[square["cell"]]
        assert square["value"] == pytest.approx(float(elite["exploration"]))
        for key in "xy":
            axis = heat[key]
            share = (float(elite[axis["figure"]]) - axis["low"]) / (axis["high"] - axis["low"])
            assert share * axis["bins"] == pytest.approx(square[key] + 0.5, abs=0.5001)


def test_steering_moves_the_window_to_the_choice(server):
    archive = server.post("archives", domain="floorplan", algorithm="uc-me", evaluations=0)
    for choice in (0, 3):
        offered = server.get(f"archives/{archive['id']}/alternatives")["levels"]
        for card in offered:
            for axis, (low, high) in zip(archive["axes"], archive["window"], strict=True):
                assert low <= card["features"][axis] <= high
        pick = offered[choice]
        archive = server.post(
            f"archives/{archive['id']}/grow", choose=pick["cell"], evaluations=200
        )
        assert sum(archive["window"][0]) / 2 == pytest.approx(
            pick["features"]["compactness"], abs=1 / 128
        )


def test_the_archive_longest_unused_is_dropped(serve):
    own = serve()
    kept, first = (own.post("archives", domain="sketch", evaluations=9)["id"] for _ in range(2))
    last = own.post(f"archives/{first}/grow", evaluations=1)["id"]
    own.get(f"archives/{kept}")
    for _ in range(62):
        last = own.post(f"archives/{last}/grow", evaluations=1)["id"]
    own.get(f"archives/{first}", 404)
    assert {archive["id"] for archive in own.get("archives")["archives"]} == {kept, last}


def test_the_swing_plays_are_those_that_were_judged(server):
    card = server.post("sample", model="swing", seed=1)["levels"][0]
    plays = server.post("swing/plays", level=card["level"])["plays"]
    assert sum(len(play["ticks"]) for play in plays) / 20 / 500 == pytest.approx(
        card["features"]["duration"]
    )
