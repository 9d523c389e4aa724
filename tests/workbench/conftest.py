"""Starts servers of the tests' own on free ports, and a browser for the tests of the pages."""

import http.client
import json
import os
import pathlib
import shutil
import signal
import subprocess
import urllib.parse

import pytest
from browsing import PATIENCE, User
from playwright.sync_api import sync_playwright

DATA = pathlib.Path(__file__).parent.parent / "data"
PROGRAM = os.environ["MLQD_PROGRAM"]
SEEDED_SEEDS = "let drawn = 0; crypto.getRandomValues = (words) => words.fill(++drawn);"


def read_through(stream, ending):
    text = ""
    for line in stream:
        text += line
        if line.startswith(ending):
            break
    return text


class Server:
    def __init__(self, folder, *arguments):
        command = [PROGRAM, "serve", "--port", "0", "--device", "cpu", "--json", *arguments]
        self.process = subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True)
        greeting = json.loads(read_through(self.process.stdout, "}"))
        self.url, self.port = greeting["url"], greeting["port"]

    def fetch(self, method, path, body=None, headers=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            connection.request(method, path, body, headers or {})
            response = connection.getresponse()
            response.body = response.read()
            return response
        finally:
            connection.close()

    def call(self, method, path, body=None, status=200):
        response = self.fetch(method, "/api/v1/" + path, body and json.dumps(body))
        assert response.status == status, response.body
        return json.loads(response.body)

    def get(self, path, /, status=200, **query):
        return self.call("GET", f"{path}?{urllib.parse.urlencode(query)}", status=status)

    def post(self, path, /, status=200, **body):
        return self.call("POST", path, body, status)

    def sample(self, count, model="narrow", **options):
        answer = self.post("sample", model=model, count=count, **{"seed": 1, **options})
        return [card["level"] for card in answer["levels"]]

    def save(self, level, status=200, **fields):
        usual = {"domain": "sketch", "name": "A level", "author": "tests", "origin": "hand"}
        return self.post("levels", status, level=level, **{**usual, **fields})

    def stop(self):
        """Under the sanitizers, the status also tells of leaks."""
        if self.process.poll() != -signal.SIGKILL:
            self.process.send_signal(signal.SIGINT)
            assert self.process.wait(60) == 0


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
