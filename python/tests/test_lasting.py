"""Checkpoints, saved searches and pieces."""

import multiprocessing
import pickle
import shutil
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import infima

MIXING = np.random.default_rng(5).normal(size=(5, 5))
BOX = [(-4, 4)] * 5


def waves(x):
    return np.sum(np.sin(2 * x + MIXING @ x) + x**2 / 40)


def agrees(found):
    plain = infima.minimize(waves, BOX, threads=1)
    is_same = not found.minimum.intersection(plain.minimum).is_empty and np.allclose(found.x, plain.x, atol=1e-2)
    return found.success and is_same and len(found.minimizers) == len(plain.minimizers)


def test_a_checkpoint_resumes_in_a_function_and_in_a_search(tmp_path):
    file = tmp_path / "waves.ckpt"
    first = infima.minimize(waves, BOX, box_limit=500, checkpoint=file, checkpoint_every=10)
    stored = infima.Search(waves, BOX).load(file).run(box_limit=0)
    assert first.status == "limit" and (stored.boxes, stored.minimum) == (first.boxes, first.minimum)
    assert agrees(infima.minimize(waves, BOX, checkpoint=str(file)))


def test_a_search_is_saved_and_pickled(tmp_path):
    search = infima.Search(waves, BOX)
    boxes = search.run(box_limit=500).boxes
    search.save(tmp_path / "search")
    for copy in pickle.loads(pickle.dumps(search)), infima.Search(waves, BOX).load(tmp_path / "search"):
        assert copy.run(box_limit=0).boxes == boxes and agrees(copy.run())


def test_files_that_do_not_fit_are_refused(tmp_path):
    file = tmp_path / "waves.ckpt"
    infima.Search(waves, BOX).save(file)
    with pytest.raises(ValueError, match="waves.ckpt belongs to another problem"):
        infima.maximize(waves, BOX, checkpoint=file)
    file.write_bytes(file.read_bytes()[:-1])
    with pytest.raises(ValueError, match="waves.ckpt is damaged"):
        infima.Search(waves, BOX).load(file)
    with pytest.raises(OSError, match="absent"):
        infima.Piece.load(tmp_path / "absent")


def test_a_write_that_fails_is_a_warning(tmp_path):
    folder = tmp_path / "gone"
    folder.mkdir()

    def remove(x):
        shutil.rmtree(folder, ignore_errors=True)

    def hopeless(x):
        return np.sum(np.sin(np.random.default_rng(3).normal(size=(40, 20)) @ x + 1))

    with pytest.warns(RuntimeWarning, match="cannot be written"):
        found = infima.minimize(hopeless, [(-5, 5)] * 20, time_limit=2, checkpoint=folder / "file", callback=remove)
    assert found.limit == "time"


def test_pieces_run_in_other_processes():
    search = infima.Search(waves, BOX)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        done = list(pool.map(infima.Piece.run, search.split(4)))
    assert len(done) == 4 and all(piece.boxes > 0 for piece in done)
    search.merge(*done[1:])
    with pytest.raises(ValueError, match="merged already"):
        search.merge(done[1])
    assert agrees(search.run())


def test_the_pieces_of_roots_go_through_files(tmp_path):
    search = infima.RootSearch(np.sin, [(-1000, 1000)])
    for piece in search.split(2):
        piece.save(tmp_path / "piece")
        done = infima.Piece.load(tmp_path / "piece").run()
        assert piece.waiting > 0 and done.waiting == 0
        search.merge(done)
    assert len(pickle.loads(pickle.dumps(search)).run().regions) == 637
