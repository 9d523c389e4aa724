"""Each page in headless Chromium, as a new user would go through it."""

import json
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

PATIENCE = 60000
SEEDED_SEEDS = "let drawn = 0; crypto.getRandomValues = (words) => words.fill(++drawn);"
expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="session")
def browser():
    program = shutil.which("chromium-headless-shell") or shutil.which("chromium")
    if not program:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


class User:
    def __init__(self, page, server):
        self.page, self.server = page, server

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True).last

    def click(self, *names):
        for name in names:
            self.button(name).click()

    def follow(self, name):
        self.page.get_by_role("link", name=name, exact=True).first.click()

    def choose(self, label, option):
        self.page.get_by_role("combobox", name=label, exact=True).last.select_option(option)

    def sees(self, text):
        expect(self.page.get_by_text(text).first).to_be_visible()

    def press(self, keys):
        for key in keys.split():
            self.page.keyboard.press(key)

    def tab_to(self, locator):
        expect(locator).to_be_visible()
        for _ in range(80):
            if locator.evaluate("element => element === document.activeElement"):
                return
            self.press("Tab")
        pytest.fail(f"Tab does not reach {locator}")

    def tile(self, row, column):
        return self.page.get_by_role("gridcell", name=re.compile(f"row {row}, column {column}$"))

    def sees_tile(self, name, row, column):
        expect(self.tile(row, column)).to_have_attribute("aria-label", re.compile(f"^{name},"))

    def answer_to(self, route, action):
        with self.page.expect_response(re.compile(f"/api/v1/{route}")) as pending:
            action()
        return pending.value.json()

    def download(self, name):
        with self.page.expect_download() as pending:
            self.click(name)
        return pending.value.path().read_bytes()

    def save(self, name, origin):
        self.click("Save to library")
        expect(self.page.get_by_label("How it was made")).to_have_value(origin)
        self.page.get_by_label("Author", exact=True).fill("tests")
        self.page.get_by_label("Name", exact=True).fill(name)
        self.press("Enter")
        self.sees("Saved as")


@pytest.fixture
def user(browser, serve):
    server = serve()
    context = browser.new_context(viewport={"width": 1280, "height": 900}, reduced_motion="reduce")
    context.add_init_script(SEEDED_SEEDS)
    page = context.new_page()
    page.set_default_timeout(PATIENCE)
    faults = []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("request", lambda sent: sent.url.startswith(server.url) or faults.append(sent.url))
    page.goto(server.url)
    newcomer = User(page, server)
    newcomer.sees("12 levels in")
    yield newcomer
    context.close()
    assert faults == []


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


def test_baba(user):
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
    user.choose("Want Stop", "start_")
    user.click("Run the evolver")
    expect(page.get_by_role("row", name="Stop").get_by_role("cell").first).to_have_text("✓")
    user.click("Pause the evolver")
    expect(page.get_by_role("gridcell", name="stop word").first).to_be_visible()
    user.click("Undo", "Undo")
    user.sees_tile("baba", 4, 2)
    user.sees("It can be won")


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


@pytest.mark.parametrize(
    "domain", ["sketch", "dungeon", "maze", "floorplan", "site", "swing", "baba"]
)
def test_every_page_serves_the_domain_and_fits_a_phone(user, domain):
    page, server = user.page, user.server
    page.set_viewport_size({"width": 360, "height": 700})

    def visit(name, text):
        page.goto(f"{server.url}#/{name}?domain={domain}")
        user.sees(re.compile(text))
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, name

    visit("generate", "12 levels in|There is no (floorplan|site) model")
    visit("edit", "Not feasible yet|is not painted in tiles")
    visit("steer", f"Steer a search for {domain}")
    if domain == "swing":  # Its window opens only after a thousand costly evaluations.
        server.post("archives", domain=domain, evaluations=5)
    else:
        user.click("Start")
        user.sees("Step 1")
        visit("steer", "Step 1")
    visit("explore", "elites? here")
    user.save("A level", "generated")
    visit("library", "1 level in 1 cell")
    user.follow("A level")
    user.sees("Its cell")
