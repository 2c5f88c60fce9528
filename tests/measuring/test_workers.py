"""Workers play the very policy that the caller holds."""

import importlib
import os
import sys
import time
from pathlib import Path

import joblib
import pytest

from tadpole_baselines import make
from tadpole_gym import TadpoleError, audit, evaluate, generate
from tadpole_gym.measuring.workers import Workers

GRAPHS = generate(count=300)
MODULE = (
    "import numpy as np\nweights = np.zeros(42)\ndef choose(seen):\n    return int(seen @ weights >= 0)\n"
)


def loaded_after_import(folder, name, monkeypatch):
    Path(folder).mkdir()
    Path(folder, f"{name}.py").write_text(MODULE)
    monkeypatch.syspath_prepend(Path(folder).resolve())
    monkeypatch.delitem(sys.modules, name, raising=False)
    module = importlib.import_module(name)
    module.weights -= 1
    return module.choose


def test_weights_that_were_loaded_after_the_import_travel(monkeypatch):
    policy, greedy = loaded_after_import("mine", "late_weights", monkeypatch), make("greedy")
    assert evaluate(policy, GRAPHS, jobs=2).mean == evaluate(greedy, GRAPHS).mean
    assert audit(policy, 6, weights=[1], jobs=2) == audit(greedy, 6, weights=[1])
    assert audit(policy, 6, budget=2000, jobs=2) == audit(policy, 6, budget=2000)


def test_state_that_stays_behind_is_noticed(monkeypatch):
    policy = loaded_after_import("site-packages", "installed_weights", monkeypatch)
    with pytest.raises(TadpoleError, match="plays differently in a worker"):
        evaluate(policy, GRAPHS, jobs=3)  # new workers, which have the new path


@pytest.mark.parametrize("jobs", [1, 2])
def test_threads_that_share_a_searcher_get_its_own_number(jobs):
    searcher, interval = make("advice-optimal"), sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    with joblib.parallel_config(backend="threading"):
        results = joblib.Parallel(2)(joblib.delayed(evaluate)(searcher, GRAPHS, jobs=jobs) for _ in range(2))
    sys.setswitchinterval(interval)
    assert [result.worst for result in results] == pytest.approx([1, 1])


def test_results_do_not_depend_on_the_number_of_workers():
    many = generate(count=5000)
    assert (
        evaluate(make("random"), many).ratios.tolist()
        == evaluate(make("random"), many, jobs=2).ratios.tolist()
    )
    assert audit(make("dfs"), 10, budget=5000) == audit(make("dfs"), 10, budget=5000, jobs=2)
    assert audit(make("dfs"), 6, weights=[1, 4]) == audit(make("dfs"), 6, weights=[1, 4], jobs=2)


def test_the_loss_of_a_worker_is_survived():
    def square(number, marker):
        if number == 3 and not marker.exists():
            marker.touch()
            os._exit(1)
        return number**2

    marker = Path("died").resolve()
    assert list(Workers(2).map(square, [(number, marker) for number in range(6)])) == [0, 1, 4, 9, 16, 25]
    assert marker.exists()


@pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")
def test_workers_that_are_stopped_with_tasks_waiting_end_quietly():
    def tasks():
        yield from [(0.2,)] * 7
        raise KeyboardInterrupt

    for _ in range(3):
        with pytest.raises(KeyboardInterrupt):
            list(Workers(2).map(time.sleep, tasks()))
