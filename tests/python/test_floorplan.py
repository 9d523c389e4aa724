"""Feasible plans against Shapely, which rebuilds each from its points alone.

MLQD_PLANS may name an archive of floor plans to check in place of a small one.
"""

import collections
import csv
import itertools
import json
import math
import os
import subprocess

import numpy as np
import pytest
import shapely

GRID = 1e-9


def mlqd(*arguments):
    subprocess.run([os.environ["MLQD_PROGRAM"], "--quiet", *map(str, arguments)], check=True)


def squareness(angle):
    turns = 2 * angle / math.pi
    return turns if turns < 1 else 2 - turns if turns < 1.5 else turns - 1


def orthogonality(rooms):
    ends = collections.defaultdict(set)
    for ring in shapely.get_rings(rooms):
        for a, b in itertools.pairwise(ring.coords):
            ends[a].add(b)
            ends[b].add(a)
    scores = []
    for corner, others in ends.items():
        bearings = [math.atan2(y - corner[1], x - corner[0]) for x, y in others]
        for a, b in itertools.combinations(bearings, 2):
            scores.append(squareness(abs(math.remainder(a - b, math.tau))))
    return np.mean(scores)


def is_passable(cells):
    reached, rest = cells[:1], cells[1:]
    for cell in reached:
        near = [other for other in rest if (cell & other).length >= 0.5 - 1e-6]
        reached += near
        rest = [other for other in rest if other not in near]
    return not rest


def check_openings(plan, spec, rooms, outside):
    wanted = collections.Counter(("door", *door) for door in spec["doors"])
    for room, kind in itertools.product(spec["rooms"], ["entrance", "window"]):
        wanted[kind, room["name"], None] += room.get(kind + "s", 0)
    found = plan["openings"]
    assert collections.Counter((o["kind"], o["room"], o.get("to")) for o in found) == +wanted
    assert len({frozenset(map(tuple, opening["wall"])) for opening in found}) == len(found)
    exteriors = [rooms[room["name"]] for room in spec["rooms"] if room.get("exterior")]
    for opening in found:
        wall = shapely.LineString(opening["wall"])
        facing = {"door": [rooms.get(opening.get("to"))], "entrance": [outside]}
        assert wall.length >= 0.8 - 1e-6
        assert rooms[opening["room"]].boundary.buffer(1e-6).contains(wall)
        beyond = facing.get(opening["kind"], [outside, *exteriors])
        assert any(space.buffer(1e-6).contains(wall) for space in beyond)


def check_plan(plan, spec, figures):
    points = np.array(plan["points"])
    # Whole numbers keep GEOS exact where four points lie on a circle.
    step = spec["cell_size"] / 32
    sites = shapely.multipoints(np.round(points[:, :2] / step))
    cells = shapely.get_parts(shapely.voronoi_polygons(sites, ordered=True))
    cells = shapely.set_precision(shapely.transform(cells, lambda xy: xy * step), GRID)
    rooms, precisions = {}, []
    for number, (wanted, told) in enumerate(zip(spec["rooms"], plan["rooms"], strict=True), 1):
        own = list(cells[points[:, 2] == number])
        room = rooms[wanted["name"]] = shapely.union_all(own)
        assert room.geom_type == "Polygon"
        assert is_passable(own)
        assert room.area == pytest.approx(told["area"])
        assert sum(shapely.LinearRing(r).length for r in told["outline"]) == pytest.approx(
            room.length
        )
        precisions.append(min(room.area, wanted["area"]) / max(room.area, wanted["area"]))
    assert min(precisions) >= 0.6
    reach = np.array([spec["width"], spec["depth"]]) / 2 + 1e-6
    middle = (points[0, :2] + points[-1, :2]) / 2
    assert shapely.box(*middle - reach, *middle + reach).contains(
        shapely.union_all(list(rooms.values()))
    )
    for a, b in spec["doors"]:
        assert (rooms[a] & rooms[b]).length >= 0.8 - 1e-6
    empty = shapely.get_parts(shapely.union_all(cells[points[:, 2] == 0]))
    check_openings(plan, spec, rooms, max(empty, key=lambda part: part.area))
    compactness = [4 * math.pi * room.area / room.length**2 for room in rooms.values()]
    assert float(figures["fitness"]) == pytest.approx(np.mean(precisions))
    assert float(figures["compactness"]) == pytest.approx(np.mean(compactness), abs=1e-6)
    assert float(figures["orthogonality"]) == pytest.approx(
        orthogonality(list(rooms.values())), abs=1e-4
    )


def test_elites_have_the_areas_adjacencies_and_features_that_are_claimed(tmp_path):
    archive = os.environ.get("MLQD_PLANS", tmp_path / "plans.h5")
    if "MLQD_PLANS" not in os.environ:
        axes = ["--feature", "compactness:20", "--feature", "orthogonality:20"]
        mlqd("illuminate", "--domain", "floorplan", "-n", 4000, "-o", archive, *axes)
    mlqd("convert", archive, tmp_path / "plans.json")
    mlqd("convert", archive, tmp_path / "plans.csv")
    document = json.loads((tmp_path / "plans.json").read_text())
    table = csv.DictReader((tmp_path / "plans.csv").read_text().splitlines())
    assert len(document["levels"]) >= 10
    for plan, figures in zip(document["levels"], table, strict=True):
        check_plan(plan, document["domain"], figures)
