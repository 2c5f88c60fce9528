"""The manual's two commands, run for real."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import gymnasium as gym
import pytest
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize

from tadpole_gym import generate

ROOT = Path(__file__).parent.parent


def test_a_model_of_rl_zoo_gets_its_own_number(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    block = re.search(
        r"```bash\n(python -m rl_zoo3.*?)```", (ROOT / "docs/your-policy.md").read_text(), re.DOTALL
    )
    train, compare = (shlex.split(line)[1:] for line in block[1].splitlines())
    subprocess.run([sys.executable, *train], check=True, stdout=subprocess.DEVNULL)
    printed = subprocess.check_output(
        [sys.executable, "-m", "tadpole_cli", *compare, "--count", "300", "--json"]
    )

    path = Path(compare[-1])
    env = VecNormalize.load(
        path.with_suffix("") / "vecnormalize.pkl", DummyVecEnv([lambda: gym.make("Tadpole-v0")])
    )
    model, env.training, total = PPO.load(path), False, 0.0
    for graph in generate(count=300):
        env.set_options({"instance": graph})
        seen, done = env.reset(), [False]
        while not done[0]:
            seen, _, done, infos = env.step(model.predict(seen, deterministic=True)[0])
        total += infos[0]["ratio"]
    assert json.loads(printed)["policies"][1]["overall"]["mean"] == pytest.approx(total / 300)
