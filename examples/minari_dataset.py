"""Record a baseline as a Minari dataset, and load it back."""

import os
import tempfile

import gymnasium as gym
import minari

import tadpole_baselines
import tadpole_gym

with tempfile.TemporaryDirectory() as folder:
    os.environ["MINARI_DATASETS_PATH"] = folder  # leave this out to keep the dataset
    env = minari.DataCollector(gym.make("Tadpole-v0", actions="edge"), record_infos=True)
    searcher = tadpole_baselines.make("dfs")
    teach = tadpole_gym.teacher(searcher, env)
    for seed in range(50):
        env.reset(seed=seed)
        done = False
        while not done:
            _, _, done, _, _ = env.step(teach())
    env.create_dataset(
        "tadpole/dfs-v0", algorithm_name="dfs", description="Depth-first search on mixed tadpoles."
    )

    dataset = minari.load_dataset("tadpole/dfs-v0")
    ratios = [-episode.rewards.sum() for episode in dataset]
    print(f"{dataset.total_episodes} episodes, mean ratio {sum(ratios) / len(ratios):.3f}")

    (graph,) = tadpole_gym.generate(seed=7)  # the graph of the episode with this seed
    assert abs(ratios[7] - tadpole_gym.run(searcher, graph).ratio) < 1e-9
    assert dataset.recover_environment().observation_space == env.observation_space
