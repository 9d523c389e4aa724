"""Calls the routes that read files, check definitions and train models."""

import json

from serving import try_odd_values

TILES = [{"name": "floor", "glyph": "."}, {"name": "wall", "glyph": "#", "passable": False}]
ROOM = ["######", "#....#", "#....#", "#....#", "######"]
GAME = {"name": "room", "tiles": TILES, "examples": [ROOM]}


def test_a_file_gives_its_levels_and_tiles(server):
    read = server.post("read", text="\ufeffab#\r\naab\r\n\r\nb#\r\n#b")
    assert read["examples"] == [["ab#", "aab"], ["b#", "#b"]]
    assert {tile["glyph"] for tile in read["tiles"] if not tile["passable"]} == {"#"}
    read = server.post("read", text="0,1\n1,1\n", format="csv", domain="maze")
    assert read["examples"] == [[".#", "##"]]
    error = server.post("read", 400, text="..\n.x", definition=GAME)["error"]
    assert error.startswith("levels.txt:2:2")


def test_a_request_cannot_name_a_file(server, tmp_path):
    (tmp_path / "room.txt").write_text("\n".join(ROOM))
    for path in "check", "models":
        definition = GAME | {"examples": [str(tmp_path / "room.txt")]}
        assert "list of rows" in server.post(path, 400, definition=definition)["error"]
    server.post("read", 400, text="<map/>", format="tmx")


def test_a_check_judges_a_level_and_finds_contradictions(server):
    answer = server.post("check", definition=GAME, level=["####", "#.##", "#..#", "####"])
    assert answer["contradiction"] is None
    assert answer["card"]["problems"] == ["style: 4 of the 3x3 windows are in no example"]
    crowded = GAME | {"constraints": [{"count": "wall", "min": 31}]}
    assert "needs 31 tiles" in server.post("check", definition=crowded)["contradiction"]
    assert "needs 31 tiles" in server.post("models", 422, definition=crowded)["error"]


def test_a_card_has_the_path_of_its_solution(server):
    [card] = server.post("sample", model="rogue", seed=1)["levels"]
    tiles = "".join(card["level"][y][x] for x, y in card["path"])
    assert tiles[0] + tiles[-1] == "@>"
    assert tiles.index("k") < tiles.index("+")


def test_a_trained_model_serves_and_downloads(serve):
    server = serve()
    made = server.post("models", definition=GAME | {"width": 9, "height": 7}, levels=100)
    assert made == {"model": "room", "domain": "room"}
    assert server.sample(1, "room") == [["#" * 9] + ["#.......#"] * 5 + ["#" * 9]]
    assert server.fetch("GET", "/api/v1/models/room/file").body.startswith(b"\x89HDF")
    server.get("models/paper/file", 404)


def test_odd_values_are_refused(server):
    bodies = {
        "read": {"text": json.dumps(ROOM), "format": "json", "domain": "maze"},
        "check": {"definition": GAME, "level": ROOM},
    }
    try_odd_values(server, bodies, ROOM)
