"""Goes through each general page in headless Chromium, as a new user would."""

import json
import re

import pytest
from browsing import User, visit_every_page_on_a_phone
from playwright.sync_api import expect


def test_generate(user):
    page = user.page
    expect(page.get_by_role("img", name=re.compile("^Level"))).to_have_count(12)
    slider = page.get_by_role("slider", name="Wall ratio")
    for card in user.answer_to("sample", lambda: slider.fill("0.25"))["levels"]:
        assert card["features"]["wall_ratio"] == pytest.approx(0.25, abs=0.02)
    page.get_by_role("radio", name="Base").check()
    cards = user.answer_to("sample", user.tile(1, 8).click)["levels"]
    assert {card["level"][0][7] for card in cards} == {"B"}
    variations = user.answer_to("sample", user.button("More like this").click)["levels"]
    user.sees("Variations of this level")
    original = "".join(cards[-1]["level"])
    for card in variations:
        assert sum(a != b for a, b in zip("".join(card["level"]), original, strict=True)) <= 16
    user.sees("12 levels in")
    assert json.loads(user.download("Download all"))["levels"] == [c["level"] for c in variations]
    user.click("Level 1")
    user.save("From a model", "generated")
    user.click("Edit")
    user.sees("✓ Feasible")
    assert user.answer_to("sample", page.go_back)["levels"] == variations
    assert user.answer_to("sample", page.go_back)["levels"] == cards


def test_edit_by_keyboard(user):
    page = user.page
    user.tab_to(page.get_by_role("link", name="Edit"))
    user.press("Enter")
    user.sees("needs 2 bases but has 0")
    user.tab_to(page.get_by_role("grid"))
    user.press("b ArrowDown Space ArrowUp ArrowRight Space" + " ArrowRight r" * 4 + " ArrowRight b")
    user.sees("The bases are not connected")
    expect(user.tile(1, 1)).to_have_attribute("data-problems", "1,2")
    expect(page.locator(".blamed")).to_have_count(1)
    expect(user.button("Save to library")).to_be_disabled()

    user.press("ArrowLeft " * 5 + "Shift+ArrowRight ArrowRight ArrowDown ArrowDown Escape")
    user.sees("✓ Feasible")
    user.sees("6 steps")
    user.sees_tile("wall", 3, 3)
    user.sees_tile("resource", 1, 4)
    page.reload()
    user.sees_tile("wall", 3, 3)
    user.press("Control+z")
    user.sees_tile("wall", 1, 2)
    user.press("Control+Shift+z")
    user.sees("✓ Feasible")
    user.save("By keys", "hand")


def test_edit_by_pointer(user):
    user.follow("Edit")
    user.choose("Domain", "dungeon")
    user.sees("player")
    user.tile(2, 1).drag_to(user.tile(2, 11))
    user.sees_tile("wall", 2, 6)
    expect(user.page.locator(".blamed")).to_have_count(11)
    user.page.get_by_role("radio", name="Select").check()
    user.tile(2, 1).drag_to(user.tile(2, 3))
    user.tile(2, 2).drag_to(user.tile(5, 4), force=True)
    user.sees_tile("wall", 5, 5)
    user.sees_tile("floor", 2, 1)
    user.click("Undo", "Undo")
    user.sees_tile("floor", 2, 6)

    other_tab = User(user.page.context.new_page(), user.server)
    other_tab.page.goto(user.page.url)
    other_tab.tile(7, 7).click()
    user.sees_tile("wall", 7, 7)


def test_explore(user):
    page = user.page
    user.follow("Explore")
    user.choose("Domain", "site")
    user.sees("Map out the site levels")
    page.get_by_label("Levels to try").fill("300")
    user.click("Search")
    expect(page.get_by_role("img", name="The level")).to_be_visible()
    user.answer_to("archives/.*/elite", lambda: user.choose("Up", "quiet"))
    plot = page.get_by_role("application", name="Heat map of Facade per unit and Quiet")
    low = user.answer_to("archives/.*/elite", lambda: plot.click(position={"x": 99, "y": 480}))
    high = user.answer_to("archives/.*/elite", lambda: user.press("ArrowUp"))
    assert high["figures"]["quiet"] > low["figures"]["quiet"]
    assert user.download("Download archive").startswith(b"\x89HDF")

    user.click("New search")
    page.get_by_label("Levels to try").fill("1000000")
    user.click("Search")
    expect(page.get_by_role("progressbar")).to_have_attribute("value", re.compile(r"0\.0*[1-9]"))
    user.click("Stop here")
    expect(page.get_by_label("Archive", exact=True).locator("option")).to_have_count(2)


def test_watch_the_swing_agent(user):
    user.choose("Domain", "swing")
    user.sees("Duration")
    user.click("Level 1", "Play")
    expect(user.page.get_by_role("slider", name="Tick")).not_to_have_value("0")
    user.click("Pause", "Close")


def test_steer(user):
    page = user.page
    user.follow("Steer")
    user.choose("Domain", "floorplan")
    user.sees("Steer a search for floorplan")
    user.click("Start")
    pictures = page.get_by_role("img", name=re.compile("^Alternative"))
    expect(pictures).to_have_count(4)
    page.get_by_label("Levels a step").fill("300")
    user.button("Pick A").dblclick(delay=100)
    user.sees("Step 2")
    before = pictures.first.get_attribute("src"), page.locator(".window").get_attribute("style")
    user.press("Enter")
    user.sees("Step 3")
    assert page.locator(".window").get_attribute("style") != before[1]
    user.click("Go back")
    user.sees("Step 2")
    page.reload()
    user.sees("Step 2")
    assert (
        pictures.first.get_attribute("src"),
        page.locator(".window").get_attribute("style"),
    ) == before
    user.click("Keep the last pick")
    user.save("Steered", "generated")
    user.click("Close", "Explore")
    user.sees("The elite here")


def test_library(user):
    page, name, author = user.page, "<img src=x onerror=alert(1)>", "a&b=c/#?"
    user.follow("Library")
    user.sees("No sketch levels are saved yet")
    first = user.server.sample(1)[0]
    user.server.save(first, name="Older")
    user.server.save([row[::-1] for row in first], name=name, author=author)

    user.follow("Rate")
    winner = page.get_by_role("article").filter(has_text=name).locator(".mark").inner_text()
    user.tab_to(page.get_by_role("slider", name="Which is better designed?"))
    user.press("Home Enter" if winner == "A" else "End Enter")
    user.sees("Your rating is saved")
    user.follow("Top")
    expect(page.get_by_role("article").first).to_contain_text([f"{name}by {author}★ Elite"])
    expect(page.get_by_text("★ Elite")).to_have_count(1)
    page.get_by_role("searchbox").fill("a&b")
    expect(page.get_by_role("article")).to_have_count(1)
    user.follow(author)
    expect(page.get_by_role("heading", level=1)).to_have_text(author)
    user.follow(name)
    page.reload()
    expect(page.get_by_role("heading", level=1)).to_have_text(name)
    user.sees("75%")
    user.click("Delete", "Delete for good")
    user.sees("1 level in 1 cell")
    user.follow("Unmade")
    user.click("Make one")
    expect(page.get_by_label("Aim for Wall ratio")).to_be_checked()


def test_work_stored_by_the_released_pages_still_opens(user):
    suffix = f"sketch.8x8.{user.glyphs_of('sketch')}"
    level, template = user.server.sample(1)[0], ["B" + "?" * 7] + ["?" * 8] * 7
    for key, rows in (("draft", level), ("locks", template)):
        history = {"versions": [{"rows": rows, "origin": "mixed"}], "at": 0}
        user.store(f"mlqd.{key}.{suffix}", history)
    cards = user.answer_to("sample", user.page.reload)["levels"]
    assert {card["level"][0][0] for card in cards} == {"B"}
    user.sees("Paint a template (1 set)")
    user.follow("Edit")
    user.sees("✓ Feasible")
    user.save("From before", "mixed")
    assert user.server.get("levels/1")["level"] == level


@pytest.mark.parametrize("domain", ["sketch", "dungeon", "maze", "floorplan", "site", "swing"])
def test_every_page_serves_the_domain_and_fits_a_phone(user, domain):
    # Cave Swing's window opens only after a thousand costly evaluations.
    visit_every_page_on_a_phone(user, domain, steers=domain != "swing")
