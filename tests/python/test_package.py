import concurrent.futures
import os
import signal
import threading

import numpy as np
import pytest

import mlqd

TINY = {"dim": 16, "ffn": 16, "epochs": 1, "device": "cpu"}
CAVE = {
    "name": "cave",
    "width": 6,
    "height": 4,
    "tiles": [{"name": "air", "glyph": "."}, {"name": "rock", "glyph": "#", "passable": False}],
    "constraints": [{"regions": "passable", "max": 1}],
}


def floored_cave():
    return mlqd.Domain(CAVE).customize(
        feasibility=lambda level: level[-1].mean(),
        features={"rock": np.mean, "ceiling": lambda level: level[0].mean()},
    )


def test_the_shipped_model_gives_feasible_maps_that_follow_the_seed():
    model = mlqd.Model()
    maps = model.sample(20, seed=3)
    assert (maps.shape, maps.dtype) == ((20, 8, 8), np.uint8)
    assert model.domain.judge(maps).feasible.all()
    with concurrent.futures.ThreadPoolExecutor() as pool:
        same, other = pool.map(lambda seed: model.sample(20, seed=seed), [3, 4])
    assert (same == maps).all()
    assert (other != maps).any()


def test_features_agree_with_numpy():
    sketch = mlqd.Domain()
    maps = mlqd.evolve(sketch, 200)
    walls = (maps == sketch.tiles.index("wall")).mean(axis=(1, 2))
    assert sketch.judge(maps).features["wall_ratio"] == pytest.approx(walls)
    empty = sketch.judge(np.zeros((8, 8), int))
    assert not empty.feasible[0]
    assert "base" in empty.problems[0][0]


def test_position_agrees_with_numpy():
    dungeon = mlqd.Domain("dungeon")
    maps = mlqd.evolve(dungeon, 300)
    for tile, entry in enumerate(mlqd.position(maps, dungeon)["levels"]):
        counts = (maps == tile).sum(axis=0)
        assert entry["cells"] == counts.ravel().tolist()
        left = counts[:, :5].sum() + counts[:, 5].sum() / 2
        assert entry["left"] == pytest.approx(left / counts.sum())
        assert entry["top"] == pytest.approx(
            (counts[:3].sum() + counts[3].sum() / 2) / counts.sum()
        )
        assert entry["fullest"] == pytest.approx(counts.max() / counts.mean())


def test_a_grid_model_keeps_its_decoding(tmp_path):
    method = {"architecture": "grid", "optimizer": "muon", "schedule": "constant", "rule_loss": 1}
    sketch = mlqd.Domain()
    mlqd.train(mlqd.evolve(sketch, 200), tmp_path / "m.h5", sketch, top_p=0.6, **method, **TINY)
    model = mlqd.Model(tmp_path / "m.h5")
    assert (model.sample(5) == model.sample(5, top_p=0.6)).all()
    assert (model.sample(5) != model.sample(5, top_p=0.9)).any()


def test_templates_and_targets_steer():
    model = mlqd.Model("conditional")
    template = np.full((8, 8), mlqd.ANY_TILE)
    template[0] = 1
    maps = model.sample(4, template=template, targets={"wall_ratio": (0.3, 0.4)})
    assert (maps[:, 0] == 1).all()
    assert (abs((maps == 1).mean(axis=(1, 2)) - 0.35) <= 0.05).all()
    with pytest.warns(UserWarning, match="miss the targets"):
        model.sample(targets={"wall_ratio": 1}, polish_steps=0)


def test_a_python_domain_goes_through_the_whole_pipeline(tmp_path):
    cave = floored_cave()
    data = mlqd.evolve(cave, 1500)
    assert data[:, -1].all()
    assert cave.judge(data).features["ceiling"] == pytest.approx(data[:, 0].mean(axis=1))
    result = mlqd.train(data, tmp_path / "cave.h5", cave, conditional=True, **TINY)
    model = mlqd.Model(tmp_path / "cave.h5", cave)
    assert model.score(data) == pytest.approx(result["validation_loss"], abs=0.1)
    maps = model.sample(30, top_p=1, targets={"ceiling": (0.5, 1)})
    assert maps[:, -1].all()
    assert (maps[:, 0].mean(axis=1) >= 0.5).all()
    assert mlqd.evaluate(maps, cave, train=data, reruns=2)["feasibility_ratio"] == 1
    with pytest.raises(mlqd.BadInput, match="callbacks"):
        mlqd.Model(tmp_path / "cave.h5").sample()


def test_a_run_takes_a_python_domain_and_resumes_with_its_own_choices(tmp_path):
    cave = floored_cave()
    first = mlqd.run(tmp_path, cave, count=300, samples=5, reruns=2, seed=2, **TINY)
    assert (tmp_path / "report.html").exists()
    assert cave.judge(mlqd.read(tmp_path / "samples.h5", cave)[0]).feasible.all()
    again = mlqd.run(tmp_path, cave, resume=True, reruns=2, device="cpu")
    assert "evolve" not in again
    assert again["eval"] == first["eval"]


def test_python_variation_repeats_for_a_seed():
    def dig(level, random):
        return level ^ (random.random(level.shape) < 0.05)

    def fill(level, random):
        level[: random.integers(4)] = 1

    cave = mlqd.Domain(CAVE).customize(randomize=fill, mutate=dig)
    levels = mlqd.evolve(cave, 600, seed=1)
    assert (levels[0] == levels[0, :, :1]).all()
    assert (levels != levels[:, :, :1]).any()
    assert (levels == mlqd.evolve(cave, 600, seed=1, threads=2)).all()


@pytest.mark.parametrize("extension", ["h5", "txt", "csv", "json", "tmx"])
def test_files_round_trip(tmp_path, extension):
    dungeon = mlqd.Domain("dungeon")
    levels = mlqd.evolve(dungeon, 1)
    dungeon.write(levels[::-1].astype(np.int64), tmp_path / f"a.{extension}")
    again, domain = mlqd.read(tmp_path / f"a.{extension}", dungeon)
    assert (again == levels).all()
    assert domain.text(again) == dungeon.text(levels[0])


def test_render_writes_a_picture(tmp_path):
    cave = floored_cave()
    cave.render(mlqd.evolve(cave, 3), tmp_path / "sheet.png")
    assert (tmp_path / "sheet.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("action", "error", "cause"),
    [
        (lambda: mlqd.Model("missing.h5"), mlqd.BadInput, "missing.h5"),
        (lambda: mlqd.Model(domain=mlqd.Domain("site")), mlqd.BadOption, "no shipped model"),
        (lambda: mlqd.run(preset="huge"), mlqd.BadOption, "choose from: small, paper"),
        (lambda: mlqd.run(samples=0), mlqd.BadOption, "samples must be"),
        (lambda: mlqd.Domain("castle"), mlqd.BadOption, "castle"),
        (lambda: mlqd.Model("narrow").sample(-1), mlqd.BadOption, "count"),
        (lambda: mlqd.Model("narrow").sample(top_p=2), ValueError, "top-p"),
        (lambda: mlqd.Model("narrow").sample(device="tpu"), mlqd.BadOption, "auto, cpu, cuda"),
        (lambda: mlqd.Domain().judge(np.zeros((3, 3), int)), mlqd.BadInput, "shaped"),
        (lambda: mlqd.Domain().judge(np.full((8, 8), 256)), mlqd.BadInput, "0 to 255"),
        (lambda: mlqd.Domain().write(np.full((8, 8), 9), "a.txt"), mlqd.BadInput, "no kind"),
        (lambda: mlqd.train(np.zeros((9, 8, 8), int), "m.h5"), mlqd.BadInput, "their domain"),
    ],
)
def test_mistakes_raise(action, error, cause):
    with pytest.raises(error, match=cause):
        action()


def test_a_feature_out_of_range_raises():
    cave = mlqd.Domain(CAVE).customize(features={"size": np.size})
    with pytest.raises(mlqd.BadInput, match="size must be from 0 to 1"):
        cave.judge(np.zeros((4, 6), int))


def test_an_exception_in_a_callback_reaches_the_caller():
    broken = mlqd.Domain(CAVE).customize(feasibility=lambda level: 1 // 0)
    with pytest.raises(ZeroDivisionError):
        mlqd.evolve(broken, 10)
    with pytest.raises(ZeroDivisionError):
        broken.judge(np.zeros((4, 6), int))


def test_ctrl_c_stops_training_and_it_resumes(tmp_path):
    sketch = mlqd.Domain()
    data = mlqd.evolve(sketch, 400)
    once = threading.Lock()

    def interrupt(stage, done, total):
        if stage == "training" and done > 0 and once.acquire(blocking=False):
            threading.Thread(target=os.kill, args=(os.getpid(), signal.SIGINT)).start()

    with pytest.raises(KeyboardInterrupt):
        mlqd.train(data, tmp_path / "m.h5", sketch, progress=interrupt, **TINY | {"epochs": 9999})
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert (tmp_path / "m.h5.checkpoint").exists()
    resumed = mlqd.train(data, tmp_path / "m.h5", sketch, resume=True, epochs=1)
    assert resumed["parameters"] < 10_000
