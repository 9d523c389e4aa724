"""Makes new games in headless Chromium, as a new user would."""

import json
import pathlib

from browsing import PHONE
from playwright.sync_api import expect

DATA = pathlib.Path(__file__).parent.parent / "data"


def pick(user, label, *files):
    with user.page.expect_file_chooser() as pending:
        user.click(label)
    pending.value.set_files(files)


def fill(user, label, value):
    user.page.get_by_label(label, exact=True).fill(value)
    user.press("Tab")


def add_rule(user, kind, sentence, menus, **numbers):
    user.choose("New rule", kind)
    for label, option in menus.items():
        user.choose(label, option)
    for label, number in numbers.items():
        user.page.get_by_label(f"At {label}").fill(str(number))
    user.click("Add rule")
    user.sees(sentence)


def with_fewest_levels(route):
    """Even a trial would take minutes under the sanitizers."""
    route.continue_(post_data=json.dumps(route.request.post_data_json | {"levels": 100}))


def windows(rows):
    plain = [row.replace("p", ".").replace("e", ".") for row in rows]
    return {
        tuple(row[x : x + 3] for row in plain[y : y + 3])
        for y in range(len(rows) - 2)
        for x in range(len(rows[0]) - 2)
    }


def test_from_an_empty_page_to_a_downloaded_level(user, mlqd, tmp_path):
    page = user.page
    user.follow("Create")
    for label, value in ("Name", "pillars"), ("Width", "12"), ("Height", "10"):
        fill(user, label, value)
    for row, column in (4, 4), (5, 4), (9, 9), (10, 9):
        user.tile(row, column).drag_to(user.tile(row, column + 1))
    for name in "player", "exit":
        page.get_by_label("New tile").fill(name)
        user.click("Add tile")
        expect(page.get_by_label(f"Role of {name}")).to_have_value("marker")
        add_rule(
            user, "count", f"The count of {name} is exactly 1", {"Tile": name}, least=1, most=1
        )
    route = {"From": "player", "To": "exit"}
    add_rule(user, "distance", "A path from player to exit, of at least 9", route, least=9)
    user.sees("Player count is 0, but must be at least 1")
    for name, place in ("Player", (3, 8)), ("Exit", (13, 20)):
        page.get_by_role("radio", name=name).check()
        user.tile(*place).click()
    user.sees("✓ Feasible")
    definition = json.loads(user.download("Download definition"))

    page.route("**/api/v1/models?*", with_fewest_levels)
    user.click("Train")
    user.sees("12 levels in")
    user.choose("Format", "txt")
    user.click("Level 1")
    rows = user.download("Download").decode().split()
    assert (len(rows[0]), len(rows)) == (12, 10)
    assert windows(rows) <= windows(definition["examples"][0])
    assert "".join(rows).count("p") == "".join(rows).count("e") == 1
    user.press("Escape")
    (tmp_path / "kept.h5").write_bytes(user.download("Download model"))
    assert len(mlqd("sample", "kept.h5", "--count", 1).split()) == 10


def test_training_can_be_cancelled(user):
    user.follow("Create")
    user.choose("Start from", "rogue")
    user.sees("A lock stands between player and stairs")
    user.choose("How long", "")
    user.click("Train")
    user.sees("Making rogue: evolving")
    user.click("Cancel")
    expect(user.page.get_by_role("progressbar")).to_have_count(0)
    assert not any(model["has_file"] for model in user.server.get("overview")["models"])


def test_a_definition_opens_and_asks_for_its_examples(user, tmp_path):
    page = user.page
    user.follow("Create")
    tiles = [{"name": "air", "glyph": "."}, {"name": "rock", "glyph": "#", "passable": False}]
    rules = [{"style": 3}, {"count": "rock", "max": 3}]
    game = {"name": "cavern", "tiles": tiles, "border": "rock", "constraints": rules}
    (tmp_path / "game.json").write_text(json.dumps(game | {"examples": ["cave.txt"]}))
    pick(user, "Open files", tmp_path / "game.json")
    user.sees("Now open its examples: cave.txt")
    expect(page.get_by_label("Name", exact=True)).to_have_value("cavern")


def test_examples_open_and_contradictions_show(user):
    page = user.page
    user.follow("Create")
    pick(user, "Open files", DATA / "cave.txt")
    user.sees_tile("floor", 2, 4)
    fill(user, "Name of wall", "rock")
    user.sees_tile("rock", 2, 3)
    add_rule(user, "count", "No level can meet the rules", {"Tile": "rock"}, most=3)
    page.reload()
    user.sees("The count of rock is at most 3")
    page.set_viewport_size(PHONE)
    assert user.fits_the_window()


def test_a_level_from_disk_keeps_its_name(user, tmp_path):
    rows = ["B.R.R...", "..R.R..B"] + ["........"] * 6
    (tmp_path / "Höhle 1.txt").write_text("\r\n".join(rows), encoding="utf-16")
    user.follow("Edit")
    pick(user, "Open a level", tmp_path / "Höhle 1.txt")
    user.sees("✓ Feasible")
    with user.page.expect_download() as pending:
        user.click("Download")
    assert pending.value.suggested_filename == "Höhle 1.json"
