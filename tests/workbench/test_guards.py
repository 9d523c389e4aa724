"""Who may ask, how much, and what happens to long work."""

import concurrent.futures
import json
import pathlib
import re

import pytest
from serving import try_odd_values, wait_for

ENDLESS_SEARCH = {"domain": "floorplan", "evaluations": 1000000}


def test_it_listens_only_on_loopback(server):
    tables = "".join(path.read_text() for path in pathlib.Path("/proc/net").glob("tcp*"))
    assert re.findall(rf"(\w+):{server.port:04X} 0+:0000 0A", tables) == ["0100007F"]


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:9", "Origin": "http://localhost:9"}, 200),
        ({"Sec-Fetch-Site": "none"}, 200),
        ({"Host": "other.example"}, 403),
        ({"Host": "localhost.other.example"}, 403),
        ({"Host": "localhost:1@other.example"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
    ],
)
def test_host_and_origin(server, headers, status):
    assert server.fetch("GET", "/api/v1/archives", headers=headers).status == status


def test_pages_may_load_nothing_from_elsewhere(server):
    assert "default-src 'self'" in server.fetch("GET", "/").getheader("Content-Security-Policy")


def test_no_request_names_a_file(serve, tmp_path):
    (tmp_path / "mine.json").write_text('{"name": "sketch"}')
    own = serve()
    for path in ("/mine.json", "/mlqd-library.db", f"/..{tmp_path}/mine.json"):
        assert own.fetch("GET", path).status == 404
    own.post("sample", 404, model=str(pathlib.Path(__file__).parents[2] / "models/narrow.h5"))
    own.post("judge", 404, domain="mine.json", level=[])
    own.post("export", 400, domain="sketch", levels=own.sample(1), format="txt/../out.txt")
    assert "unknown key" in own.post("sample", 400, path="out.txt")["error"]


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        (b" " * 2**20 + b"{}", 413, "1048576 bytes"),
        (b"[" * 10000, 400, "depth"),
        (b'{\n"count": 1,}', 400, "body:2:12"),
        (b'\xef\xbb\xbf{"count": 1001}', 400, "1000"),
        (b'{"count": 101, "pictures": true}', 400, "100"),
        (b'{"seed": -1}', 400, "seed"),
        (b'{"targets": {"wall_ratio": "high"}}', 400, "a number or a range"),
        (b'{"like": ["..", "X."]}', 400, "like, row 2, column 1"),
        (json.dumps({"model": "x" + "é" * 40}).encode(), 404, "no model"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_bodies_say_why(server, body, status, cause):
    response = server.fetch("POST", "/api/v1/sample", body)
    assert response.status == status
    assert cause in json.loads(response.body)["error"]


def test_bad_routes_and_queries(server):
    server.get("nothing", 404)
    server.get("judge", 405)
    server.call("GET", "levels?search=%ff", status=400)
    server.call("GET", "levels?search=a%00b", status=400)


def test_values_of_the_wrong_kind_are_refused_or_harmless(serve):
    own = serve()
    sketch, *rivals = own.sample(3)
    a, b = (own.save(level)["id"] for level in rivals)
    good = {
        "sample": {"model": "narrow", "like": sketch, "template": None, "targets": {}, "top_p": 1},
        "judge": {"domain": "sketch", "level": sketch, "pictures": True},
        "export": {"domain": "sketch", "levels": [sketch], "format": "txt"},
        "archives": {"domain": "sketch", "x": "diameter", "bins": 4, "evaluations": 9},
        "swing/plays": {"domain": "swing", "level": own.sample(1, "swing")[0]},
        "levels": {
            "domain": "sketch",
            "level": sketch,
            "name": "A",
            "author": "B",
            "origin": "hand",
        },
        "ratings": {"a": a, "b": b, "challenge": 0, "design": 0},
    }
    try_odd_values(own, good, sketch)


def test_long_work_shows_progress_blocks_nothing_and_can_be_cancelled(server):
    with concurrent.futures.ThreadPoolExecutor() as pool:
        search = pool.submit(server.post, "archives?job=mine", **ENDLESS_SEARCH)
        wait_for(lambda: server.get("jobs/mine").get("done", 0) >= 2000)
        assert server.get("jobs/mine")["total"] == ENDLESS_SEARCH["evaluations"]
        assert len(server.sample(3)) == 3
        assert server.call("DELETE", "jobs/mine")["running"]
        assert 2000 <= search.result()["evaluations"] < ENDLESS_SEARCH["evaluations"]
    assert server.get("jobs/mine") == {"running": False}


def test_too_many_jobs_are_turned_away_and_an_interrupt_ends_the_rest(serve):
    own = serve("--threads", "1")
    body = json.dumps(ENDLESS_SEARCH)
    with concurrent.futures.ThreadPoolExecutor(32) as pool:
        for number in range(32):
            pool.submit(own.fetch, "POST", f"/api/v1/archives?job={number}", body)
        wait_for(lambda: all(own.get(f"jobs/{number}")["running"] for number in range(32)))
        own.post("sample", 503, count=1)
        assert own.get("levels")["total"] == 0
        own.stop()


def test_the_command_names_what_it_cannot_use(server, mlqd, tmp_path):
    (tmp_path / "empty").mkdir()
    assert "absent.h5: No such file" in mlqd("serve", "absent.h5", status=1)
    assert "empty: no model" in mlqd("serve", "empty", status=1)
    assert "may be in use" in mlqd("serve", "--port", server.port, status=1)
