"""Goes through the Baba page, and through what Baba changes on the general pages."""

import json

from browsing import visit_every_page_on_a_phone
from playwright.sync_api import expect


def test_edit_play_solve_and_evolve(user):
    page = user.page
    user.follow("Baba")
    user.click("Random", "Blank")
    expect(page.get_by_role("gridcell", name="empty")).to_have_count(64)
    expect(user.button("Save to library")).to_be_disabled()
    user.click("Elite", "Rolling stones")
    user.sees("It can be won in 6 moves")
    user.click("Play")
    user.press("Space ArrowDown ArrowRight z")
    user.sees("2 moves")
    user.click("Solve from here")
    user.sees("✓ Won in")
    expect(page.get_by_text("It can be won in 6 moves")).to_be_hidden()
    user.save("Finished by the solver", "mixed")
    assert user.server.get("levels/1")["solution"].startswith("sd")

    user.answer_to("baba/start", user.button("Basic").click)
    user.choose("Want Stop", "At the start")
    user.click("Run the evolver")
    expect(page.get_by_role("row", name="Stop").get_by_role("cell").first).to_have_text("✓")
    user.click("Pause the evolver")
    expect(page.get_by_role("gridcell", name="stop word").first).to_be_visible()
    user.click("Undo", "Undo")
    user.sees_tile("baba", 4, 2)
    user.sees("It can be won")


def test_every_page_serves_baba_and_fits_a_phone(user):
    visit_every_page_on_a_phone(user, "baba")
    user.sees("At the start:")
    user.click("Edit")
    user.sees("It can be won")
    assert user.fits_the_window()


def test_the_page_leaves_the_other_pages_domain_alone(user):
    user.choose("Domain", "maze")
    user.follow("Baba")
    user.sees("Rules and evolver")
    user.follow("Edit")
    expect(user.page.get_by_role("combobox", name="Domain")).to_have_value("maze")


def test_a_generated_level_keeps_its_solution(user):
    user.choose("Domain", "baba")
    aim = user.page.get_by_label("Aim for Push at the start")
    expect(user.page.get_by_label("Aim for Start mechanics")).to_have_count(0)
    user.sees("12 levels in")
    cards = user.answer_to("sample", aim.check)["levels"]
    expect(user.page.get_by_role("article").first).to_contain_text("Push at the start")
    downloaded = json.loads(user.download("Download all"))["levels"]
    assert [entry["solution"] for entry in downloaded] == [card["solution"] for card in cards]
    user.click("Level 1", "Edit")
    user.sees(f"It can be won in {len(cards[0]['solution'])} moves")


def test_a_solution_stored_by_the_released_pages_still_wins(user):
    example = user.server.get("baba/examples")["levels"][0]
    version = {"rows": example["level"], "origin": "hand", "solution": example["solution"]}
    history = {"versions": [{**version, "solution": None}, version], "at": 1}
    user.store(f"mlqd.draft.baba.10x10.{user.glyphs_of('baba')}", history)
    user.follow("Baba")
    user.sees("It can be won")
    user.click("Undo")
    user.sees("To save it, first win it")


def test_an_unmade_cell_and_the_address_set_the_wanted_rules(user):
    page = user.page
    page.goto(f"{user.server.url}#/library?domain=baba&tab=unmade")
    user.sees("These are the simplest")
    page.get_by_role("article").filter(has_text="At the end: Push").first.get_by_text(
        "Make"
    ).click()
    expect(page.get_by_label("Want Push").locator(":checked")).to_have_text("At the end")
    page.goto(f"{user.server.url}#/baba?want=sink,end_move,start_move")
    expect(page.get_by_label("Want Sink").locator(":checked")).to_have_text("At either")
    expect(page.get_by_label("Want Move").locator(":checked")).to_have_text("At both")
    user.choose("Want Kill", "At the start")
    assert page.url.endswith("want=start_move%2Cend_move%2Cstart_kill%2Csink")
