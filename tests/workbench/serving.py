"""A server of a test's own on a free port, and a client of its routes."""

import http.client
import json
import os
import random
import signal
import subprocess
import time
import urllib.parse

PROGRAM = os.environ["MLQD_PROGRAM"]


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


def wait_for(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.01)
    raise TimeoutError


def blame(server, domain, rows):
    verdict = server.post("judge", domain=domain, level=rows)
    places = [{divmod(tile, len(rows[0]))[::-1] for tile in each} for each in verdict["blame"]]
    return dict(zip(verdict["problems"], places, strict=True))


def try_odd_values(server, good_bodies, level):
    """Sends each path its body, and then that body with one value at a time of another kind."""
    domains = sorted({"site", *(body.get("domain", "site") for body in good_bodies.values())})
    odd = [True, -1, 0, 3, 1e300, "", [], [[]], [None], {}, ["__", "_"], level, *domains]
    chance = random.Random(0)
    for path, body in good_bodies.items():
        assert server.fetch("POST", "/api/v1/" + path, json.dumps(body)).status == 200, path
        for key in body:
            for value in chance.sample(odd, 4):
                sent = json.dumps(body | {key: value})
                assert server.fetch("POST", "/api/v1/" + path, sent).status < 500, sent
