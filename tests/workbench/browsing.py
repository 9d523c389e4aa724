"""Drives the pages as a user would, by the names and roles of their controls."""

import json
import re

import pytest
from playwright.sync_api import expect

PATIENCE = 60000
PHONE = {"width": 360, "height": 700}
expect.set_options(timeout=PATIENCE)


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

    def fits_the_window(self):
        width = self.page.evaluate("document.documentElement.scrollWidth")
        return width <= self.page.viewport_size["width"]

    def store(self, key, value):
        """Writes to the browser's storage, as an earlier visit would have."""
        pair = [key, json.dumps(value)]
        self.page.evaluate("([key, text]) => localStorage.setItem(key, text)", pair)

    def glyphs_of(self, domain):
        domains = {each["id"]: each for each in self.server.get("overview")["domains"]}
        return "".join(tile["glyph"] for tile in domains[domain]["tiles"])


def visit_every_page_on_a_phone(user, domain, steers=True):
    page, server = user.page, user.server
    page.set_viewport_size(PHONE)

    def visit(name, text):
        page.goto(f"{server.url}#/{name}?domain={domain}")
        user.sees(re.compile(text))
        assert user.fits_the_window(), name

    visit("generate", "12 levels in|There is no (floorplan|site) model")
    visit("edit", "Not feasible yet|is not painted in tiles")
    visit("steer", f"Steer a search for {domain}")
    if steers:
        user.click("Start")
        user.sees("Step 1")
        visit("steer", "Step 1")
    else:
        server.post("archives", domain=domain, evaluations=5)
    visit("explore", "elites? here")
    user.save("A level", "generated")
    visit("library", "1 level in 1 cell")
    user.follow("A level")
    user.sees("Its cell")
