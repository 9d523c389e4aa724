"""A child of fork, as multiprocessing makes, can use the library after its parent has."""

import concurrent.futures
import multiprocessing
import os

import pytest

import mlqd

THREADS = 3
PATIENCE = 120

# Python warns of any fork while there are threads, which is what these tests are about.
pytestmark = pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")


def work(model):
    evolved = mlqd.evolve(model.domain, 300, seed=1, threads=THREADS)
    sampled = model.sample(8, seed=1, threads=THREADS, device="cpu")
    return evolved.tolist(), sampled.tolist()


def in_a_child(function):
    forks = multiprocessing.get_context("fork")
    receiver, sender = forks.Pipe(duplex=False)
    child = forks.Process(target=lambda: sender.send(function()))
    child.start()
    sender.close()
    try:
        assert receiver.poll(PATIENCE), "the child hangs"
        return receiver.recv()
    finally:
        child.kill()
        child.join()


def in_a_thread(function):
    with concurrent.futures.ThreadPoolExecutor(1) as pool:
        return pool.submit(function).result()


@pytest.fixture(scope="module")
def model():
    return mlqd.Model("narrow")


def test_a_child_gives_the_same_levels_and_the_parent_carries_on(model):
    expected = work(model)
    assert in_a_child(lambda: work(model)) == expected
    assert work(model) == expected


def test_a_child_gets_all_its_threads(model):
    def count_threads():
        mlqd.evolve(model.domain, 300, threads=THREADS)
        return len(os.listdir("/proc/self/task"))

    work(model)
    assert in_a_child(count_threads) == THREADS


def test_a_child_can_fork_in_turn(model):
    expected = work(model)
    assert in_a_child(lambda: [work(model), in_a_child(lambda: work(model))]) == [expected] * 2


def test_another_thread_can_fork_whether_or_not_it_has_used_the_library(model):
    expected = work(model)
    assert in_a_thread(lambda: in_a_child(lambda: work(model))) == expected
    assert in_a_thread(lambda: [work(model), in_a_child(lambda: work(model))]) == [expected] * 2


def test_a_child_can_draw_after_its_parent(model, tmp_path):
    def draw():
        model.domain.render(mlqd.evolve(model.domain, 4, threads=THREADS), tmp_path / "sheet.png")
        return (tmp_path / "sheet.png").read_bytes()

    assert draw() == in_a_child(draw)
