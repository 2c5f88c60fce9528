"""Training without the extra [train]: the learners on NumPy work, and the others say what to install."""

import json
import os
import site
import subprocess
import sysconfig
import venv
from pathlib import Path

import pytest

from helpers import SLOW

ROOT = Path(__file__).parents[2]
EXTRA = ("torch", "stable_baselines3", "sb3_contrib", "tensorboard")

IN_PYTHON = f"""
from importlib.util import find_spec

from tadpole_agents import Recipe, load, load_seeds, resume, train
from tadpole_gym import evaluate, generate

assert not any(map(find_spec, {EXTRA}))
tiny = dict(steps=100, envs=8, seeds=[0, 1], validation_graphs=20, env=dict(size=[5, 6]))
audits = dict(adversarial_sizes=[6], adversarial_budget=100)
for recipe in (
    Recipe("rollout", **tiny),
    Recipe("worst-case-gradient", adversarial_share=0.5, hyperparameters=dict(pool=20), **tiny, **audits),
    Recipe("double-oracle", hyperparameters=dict(tries=2), **tiny, **audits),
):
    run = train(recipe, recipe.algorithm, jobs=2)
    latest = max(run.glob("seed-*/checkpoints/step-*"), key=lambda path: path.name)
    resume(run, steps=int(latest.stem.removeprefix("step-")) + 1)
    assert list(load_seeds(run)) == [0, 1]
    assert evaluate(load(run), generate(count=5)).mean >= 1
"""


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """Runs the Python of a virtual environment that has links to all installed packages but the extra's."""
    folder = tmp_path_factory.mktemp("venv")
    venv.create(folder, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": folder}))
    for installed in site.getsitepackages():
        for entry in Path(installed).glob("*"):
            link = packages / entry.name
            if not entry.name.startswith(EXTRA) and not link.exists():
                link.symlink_to(entry)
    sources = os.pathsep.join(str(ROOT / name) for name in (".", "agents", "baselines"))

    def call(*arguments, status=0):
        done = subprocess.run(
            [folder / "bin/python", *arguments],
            env=os.environ | {"PYTHONPATH": sources},
            capture_output=True,
            text=True,
            check=False,
        )
        assert done.returncode == status, done.stderr
        return done

    return call


def stored(path):
    return json.loads(Path(path).read_text())


def test_each_learner_on_numpy_trains_in_workers_resumes_and_loads(python):
    python("-c", IN_PYTHON)
    for run in ("rollout", "worst-case-gradient", "double-oracle"):
        assert len(stored(f"{run}/seed-0/history.json")) == 2
        assert not Path(run, "seed-0/tensorboard").exists()
        versions = stored(f"{run}/run.json")["versions"]
        assert "numpy" in versions
        assert "torch" not in versions


@SLOW
def test_the_script_trains_and_the_command_resumes(python):
    flags = "--algorithm rollout --steps 100 --envs 8 --seeds 0,1 --set validation_graphs=20 --out run"
    python(ROOT / "train.py", *flags.split())
    assert "across_seeds" in stored("run/results.json")
    python("-m", "tadpole_cli", "train", "--resume", "run", "--steps", "1000")
    assert stored("run/seed-1/history.json")[-1]["steps"] >= 1000


def test_a_run_of_ppo_says_what_to_install_and_is_left_as_it_is(python):
    Path("run").mkdir()
    described = (ROOT / "tests/fixtures/run-v1/run.json").read_text()
    Path("run/run.json").write_text(described)
    refusal = python("-m", "tadpole_cli", "train", "--resume", "run", "--steps", "1e9", status=2)
    assert "pip install 'tadpole-gym[train]'" in refusal.stderr
    assert [path.name for path in Path("run").iterdir()] == ["run.json"]
    assert Path("run/run.json").read_text() == described
