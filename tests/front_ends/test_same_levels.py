"""One request gives the same levels on the command line, from the server, in C and in Python."""

import json
import pathlib
import subprocess

import numpy as np
import pytest
from serving import PROGRAM, Server

import mlqd

C_CLIENT = pathlib.Path(PROGRAM).with_name("sampling_client")
FEATURES = {"sketch": "wall_ratio", "dungeon": "wall_ratio", "maze": "diameter"}
PLAIN = {"count": 3, "seed": 5}


def output_of(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout


def levels_in(text):
    return [block.split() for block in text.strip().split("\n\n")]


def saved(rows, path):
    path.write_text("\n".join(rows) + "\n")
    return path


def through_command_line(domain, request, folder):
    arguments = ["sample", "--domain", domain, "--device", "cpu", "--quiet"]
    for name, value in request.items():
        if name == "targets":
            for feature, wanted in value.items():
                arguments += ["--target", f"{feature}={'..'.join(map(str, np.ravel(wanted)))}"]
        elif name in ("template", "like"):
            arguments += [f"--{name}", saved(value, folder / f"{name}.txt")]
        else:
            arguments += [f"--{name.replace('_', '-')}"] + ([] if value is True else [value])
    return levels_in(output_of(PROGRAM, *arguments))


def through_c(domain, request, folder):
    arguments = []
    for name, value in request.items():
        if name == "targets":
            for feature, wanted in value.items():
                arguments += [feature, " ".join(map(str, np.ravel(wanted)))]
        elif name in ("template", "like"):
            arguments += [name, saved(value, folder / f"{name}.txt")]
        else:
            arguments += [name, value]
    return levels_in(output_of(C_CLIENT, domain, *arguments))


def through_python(domain, request):
    kind = mlqd.Domain(domain)
    tile_of = {kind.text(np.full(kind.shape, tile))[0]: tile for tile in range(len(kind.tiles))}
    tile_of["?"] = mlqd.ANY_TILE
    arrays = {
        name: [[tile_of[glyph] for glyph in row] for row in request[name]]
        for name in request.keys() & {"template", "like"}
    }
    levels = mlqd.Model(domain=kind).sample(**request | arrays, device="cpu")
    return levels_in(kind.text(levels))


def through_server(server, **request):
    return [card["level"] for card in server.post("sample", **request)["levels"]]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    shared = Server(tmp_path_factory.mktemp("server"))
    yield shared
    shared.stop()


def requests_about(level, feature):
    gapped = level[:3] + ["?" * len(row) for row in level[3:]]
    return {
        "plain": {},
        "target": {"targets": {feature: 0.3}},
        "tolerance": {"targets": {feature: 0.3}, "tolerance": 0.06},
        "range": {"targets": {feature: (0.2, 0.3)}},
        "template": {"template": gapped},
        "like": {"like": level},
        "like with gaps": {"like": gapped},
        "unique": {"unique": True, "top_p": 0.7, "template": level[:-2] + gapped[-2:]},
        "spread": {"spread": True},
        "together": {"template": gapped, "targets": {feature: (0.2, 0.4)}, "unique": True},
    }


@pytest.mark.filterwarnings("ignore:.*miss the targets")
@pytest.mark.parametrize("kind", requests_about([], ""))
@pytest.mark.parametrize("domain", FEATURES)
def test_every_front_end_gives_the_same_levels(server, tmp_path, domain, kind):
    [level] = through_server(server, domain=domain, seed=1)
    request = PLAIN | requests_about(level, FEATURES[domain])[kind]
    expected = through_command_line(domain, request, tmp_path)
    assert len(expected) == PLAIN["count"]
    assert through_server(server, domain=domain, **request) == expected
    assert through_c(domain, request, tmp_path) == expected
    assert through_python(domain, request) == expected
    if kind != "plain":
        assert through_server(server, domain=domain, **PLAIN) != expected


@pytest.mark.parametrize(
    ("targets", "model"), [({}, "paper"), ({"wall_ratio": 0.3}, "conditional")]
)
def test_targets_choose_the_model_when_nothing_is_named(server, targets, model):
    request = PLAIN | {"targets": targets}
    expected = through_server(server, model=model, **request)
    assert through_server(server, **request) == expected
    assert levels_in(mlqd.Domain().text(mlqd.Model().sample(**request, device="cpu"))) == expected


def test_a_users_domain_gets_the_same_shipped_model_everywhere(tmp_path):
    walls = {"count": "wall", "min": 18}
    definition = mlqd.Domain("dungeon").definition
    path = tmp_path / "walled.json"
    path.write_text(json.dumps(definition | {"constraints": [*definition["constraints"], walls]}))
    expected = through_command_line(path, PLAIN, tmp_path)
    assert all("".join(level).count("#") >= walls["min"] for level in expected)
    own = Server(tmp_path, path)
    try:
        assert through_server(own, domain="dungeon-2", **PLAIN) == expected
    finally:
        own.stop()
    assert through_c(path, PLAIN, tmp_path) == expected
    assert through_python(path, PLAIN) == expected


@pytest.mark.parametrize("domain", ["sketch", "dungeon"])
def test_a_run_fills_the_same_folder_from_python(tmp_path, domain):
    sizes = {"count": 300, "samples": 20, "reruns": 2, "dim": 16, "ffn": 16, "seed": 3}
    sizes |= {"threads": 2, "device": "cpu"}
    flags = [word for name, value in sizes.items() for word in (f"--{name}", value)]
    typed, called = tmp_path / "typed", tmp_path / "called"
    output_of(PROGRAM, "run", "--domain", domain, "-o", typed, *flags)
    result = mlqd.run(called, mlqd.Domain(domain), **sizes)

    assert result["preset"] == {"sketch": "small", "dungeon": "game"}[domain]
    assert result["sample"]["feasible"] == 20
    assert {path.name for path in called.iterdir()} == {path.name for path in typed.iterdir()}
    for name in ("run.json", "data.h5", "model.h5", "samples.h5", "samples.png", "metrics.csv"):
        assert (called / name).read_bytes() == (typed / name).read_bytes(), name
