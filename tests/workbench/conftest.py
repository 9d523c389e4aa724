"""Starts servers of the tests' own on free ports, and a browser for the tests of the pages."""

import pathlib
import shutil
import subprocess

import pytest
from browsing import PATIENCE, User
from playwright.sync_api import sync_playwright
from serving import PROGRAM, Server

DATA = pathlib.Path(__file__).parent.parent / "data"
SEEDED_SEEDS = "let drawn = 0; crypto.getRandomValues = (words) => words.fill(++drawn);"


@pytest.fixture
def serve(tmp_path):
    servers = []

    def start(*arguments):
        servers.append(Server(tmp_path, *arguments))
        return servers[-1]

    yield start
    for each in servers:
        each.stop()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """For the tests that save nothing."""
    shared = Server(tmp_path_factory.mktemp("shared"))
    yield shared
    shared.stop()


@pytest.fixture
def mlqd(tmp_path):
    def run(*arguments, status=0):
        command = [PROGRAM, *map(str, arguments)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
        assert done.returncode == status, done.stderr
        return done.stderr if status else done.stdout

    return run


@pytest.fixture(scope="session")
def browser():
    program = shutil.which("chromium-headless-shell") or shutil.which("chromium")
    if not program:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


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
