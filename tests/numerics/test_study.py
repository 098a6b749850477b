import multiprocessing
import socket
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

from explorer.errors import InputError
from explorer.numerics.progress import Cancelled, report, watching
from explorer.numerics.study import run_study


def sample_mean(size, rng):
    return {"mean": rng.normal(3, 2, size).mean(), "size": size}


def assert_same(first, second):
    assert list(first.values) == list(second.values)
    for name in first.values:
        np.testing.assert_array_equal(first[name], second[name])


def test_summaries_agree_with_theory():
    study = run_study(sample_mean, [4, 16], 2000, seed=1)
    assert study.mean("size").tolist() == [4, 16]
    assert study.standard_error("mean") == pytest.approx(np.array([1, 0.5]) / 2000**0.5, rel=0.07)
    assert (abs(study.mean("mean") - 3) < 4 * study.standard_error("mean")).all()
    assert study.mse("mean", 3) == pytest.approx([1, 0.25], rel=0.13)
    assert study.to_frame().loc[(1, 7), "mean"] == study["mean"][1, 7]


def test_trials_have_their_own_streams_and_a_longer_study_extends_a_shorter():
    short, long = run_study(sample_mean, [1, 1], 5), run_study(sample_mean, [1, 1], 9)
    other = run_study(sample_mean, [1, 1], 9, seed=1)
    np.testing.assert_array_equal(short["mean"], long["mean"][:, :5])
    assert np.unique([long["mean"], other["mean"]]).size == 36


@pytest.mark.parametrize(
    "pool",
    [
        partial(ThreadPoolExecutor, 3),
        partial(ProcessPoolExecutor, 2, multiprocessing.get_context("spawn")),
    ],
    ids=["threads", "processes"],
)
def test_every_executor_gives_the_same_results(pool):
    # The trial is sent by name, so a spawned process imports this file from the project's root.
    with pool() as executor:
        study = run_study(sample_mean, [2, 5], 301, seed=4, executor=executor)
    assert_same(study, run_study(sample_mean, [2, 5], 301, seed=4))


def test_a_dask_cluster_gives_the_same_results(monkeypatch):
    distributed = pytest.importorskip("distributed")
    hosts = set()

    def on_loopback(method):
        def guarded(self, address):
            hosts.add(address[0])
            if address[0] != "127.0.0.1":
                raise OSError(f"The test cluster must stay on loopback, not {address}.")
            return method(self, address)

        return guarded

    for name in ("bind", "connect"):
        monkeypatch.setattr(socket.socket, name, on_loopback(getattr(socket.socket, name)))
    # TCP, so that tasks are really sent; Dask's in-process transport also looks up a public route.
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=False,
            protocol="tcp://",
            host="127.0.0.1",
            dashboard_address=None,
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        study = run_study(sample_mean, [2, 5], 20, seed=4, executor=client.get_executor())
    assert_same(study, run_study(sample_mean, [2, 5], 20, seed=4))
    assert hosts == {"127.0.0.1"}


def test_progress_rises_to_one_whatever_the_trials_report(capsys):
    def trial(case, rng):
        report(0.99, "Fitting")
        return {"x": 1}

    seen = []
    with watching(lambda fraction, activity: seen.append(fraction)):
        run_study(trial, replications=4, progress=True)
    assert seen == [0.25, 0.5, 0.75, 1]
    assert "/4" in capsys.readouterr().err


def test_cancelling_drops_the_waiting_tasks():
    class FirstOnly(ThreadPoolExecutor):
        def submit(self, *arguments):
            jobs.append(type(jobs[0])() if jobs else super().submit(*arguments))
            return jobs[-1]

    def cancel(fraction, activity):
        raise Cancelled

    jobs = []
    with FirstOnly() as executor, watching(cancel), pytest.raises(Cancelled):
        run_study(sample_mean, [1], 10, executor=executor)
    assert [job.cancelled() for job in jobs] == [False] + [True] * 9


def test_a_failing_trial_is_named():
    with pytest.raises(ZeroDivisionError) as caught:
        run_study(lambda case, rng: {"x": 1 / case}, [1, 0], 3, seed=7)
    assert caught.value.__notes__ == ["In case 1, replication 0, seed 7."]


def test_an_error_that_cannot_be_estimated_is_infinite():
    assert run_study(sample_mean, [1], 1).standard_error("mean") == np.inf
    assert run_study(lambda case, rng: {"x": np.inf}, [1], 3).standard_error("x") == np.inf


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"trial": None}, "must be a function"),
        ({"cases": []}, "at least one case"),
        ({"replications": 0}, "whole number"),
        ({"replications": 10**9}, "whole number"),
        ({"seed": -1}, "whole number"),
        ({"executor": "dask"}, "get_executor"),
        ({"trial": lambda case, rng: 1.0}, "numbers by name"),
        ({"trial": lambda case, rng: {"x": np.nan}}, "NaN for x"),
        ({"trial": lambda case, rng: {str(case): 1}}, "same names"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        run_study(**{"trial": sample_mean, "cases": [1, 2], "replications": 2} | arguments)
