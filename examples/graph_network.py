"""Train a small message-passing policy on pieces of a map, and compare it with greedy in another region.

    python examples/graph_network.py [MAP]

Without a file, it uses a generated map. It needs only torch.
"""

import argparse

import gymnasium as gym
import numpy as np
import torch
from torch import nn

import tadpole_agents
import tadpole_gym

SIZE = 32  # vertices in a piece, so every episode has SIZE - 1 steps
CHOICES = 3  # the policy picks among so many nearest frontier vertices
PIECES = 32  # each update plays so many pieces
PLAYS = 8  # and each piece so many times

parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
parser.add_argument("map", nargs="?", help="a graph file, such as an OSMnx export")
parser.add_argument("--updates", type=int, default=1000)
parser.add_argument("--seed", type=int, default=0, help="for the training; the regions stay the same")
flags = parser.parse_args()

# 1. Two regions of the map, with no vertex in common.

(city,) = tadpole_gym.load(flags.map, largest=True) if flags.map else tadpole_gym.generate("roads", 3000)
training, test = city.split([0.7, 0.3])
envs = gym.make_vec(
    "GraphExploration-v0",
    PIECES * PLAYS,
    instances=training.pieces(SIZE, 4000),
    observation="full",
    choices=CHOICES,
)

# 2. The network.

NAMES = tadpole_gym.feature_names(choices=CHOICES)
VIEW_FEATURES = NAMES.index("present_0")  # those of the whole view come before those of each choice
CHOICE_FEATURES = (len(NAMES) - VIEW_FEATURES) // CHOICES


class GraphPolicy(nn.Module):
    """Passes messages along the known edges. A choice's score is from its vertex's state and its features."""

    def __init__(self, width=16, rounds=3):
        super().__init__()
        self.embed = nn.Linear(4, width)
        self.updates = nn.ModuleList(nn.Linear(2 * width, width) for _ in range(rounds))
        self.score = nn.Sequential(
            nn.Linear(width + VIEW_FEATURES + CHOICE_FEATURES, 64), nn.ReLU(), nn.Linear(64, 1)
        )

    def forward(self, observations):
        graphs = tadpole_agents.graph_batch(observations)
        source, target = graphs.edge_index
        weights = graphs.edge_attr[:, 0]

        # A message fades with its edge's length, measured against the mean edge of its own graph.
        graph_of_edge = graphs.batch[source]
        mean_weights = torch.bincount(graph_of_edge, weights) / torch.bincount(graph_of_edge)
        fading = torch.exp(-0.5 * weights / (mean_weights[graph_of_edge] + 1e-9))[:, None]
        state = self.embed(graphs.x)
        for update in self.updates:
            messages = state.index_select(0, source) * fading
            received = torch.zeros_like(state).index_add(0, target, messages)
            state = update(torch.cat([state, received], dim=1)).relu()

        features = 4 * (torch.as_tensor(observations["features"]) - 0.5)
        of_view = features[:, None, :VIEW_FEATURES].expand(-1, CHOICES, -1)
        of_choice = features[:, VIEW_FEATURES:].unflatten(1, (CHOICES, -1))
        scores = self.score(torch.cat([state[graphs.action_index], of_view, of_choice], dim=2))[..., 0]
        return scores.masked_fill(graphs.action_index < 0, -1e9)


# 3. REINFORCE. A return depends far more on the piece than on the actions, so each play is measured against
# the other plays of its piece. Environments with the same seed draw the same piece.

torch.manual_seed(flags.seed)
torch.set_num_threads(1)  # a network this small gains little from more
rng = np.random.default_rng(flags.seed)
policy = GraphPolicy()
optimiser = torch.optim.Adam(policy.parameters(), 1e-2)
schedule = torch.optim.lr_scheduler.LinearLR(optimiser, 1.0, 0.0, flags.updates)
for done in range(flags.updates):
    seeds = rng.integers(2**62, size=PIECES).repeat(PLAYS)
    observations, _ = envs.reset(seed=seeds.tolist())
    log_probabilities = []
    entropies = []
    for _ in range(SIZE - 1):
        choice = torch.distributions.Categorical(logits=policy(observations), validate_args=False)
        actions = choice.sample()
        observations, _, _, _, info = envs.step(actions.numpy())
        log_probabilities.append(choice.log_prob(actions))
        entropies.append(choice.entropy())

    ratios = torch.as_tensor(info["ratio"]).view(PIECES, PLAYS)
    advantages = (ratios.mean(dim=1, keepdim=True) - ratios).flatten()
    bonus = 0.002 * (1 - done / flags.updates)  # without it, the policy settles on greedy's step too soon
    loss = -(advantages * sum(log_probabilities) + bonus * sum(entropies)).mean()
    optimiser.zero_grad()
    loss.backward()
    optimiser.step()
    schedule.step()
    if done % 50 == 0:
        print(f"update {done} of {flags.updates}: mean ratio {ratios.mean():.3f} while sampling", flush=True)

# 4. The tables. `like` takes the environment's options, and lets the network play graphs of any size.


@torch.no_grad()
def best_actions(observations):
    return policy(observations).argmax(dim=1).numpy()


trained = {"graph network": tadpole_gym.FunctionPolicy.like(envs, best_actions, batched=True, memory=False)}
print(tadpole_gym.compare(trained, test.starts(8), title="the whole test region"))
table = tadpole_gym.compare(trained, test.pieces(SIZE, 2000), title="pieces of the test region")
print(table)
_, upper_end = table["graph network"].over_greedy_interval
if upper_end >= 1:
    raise SystemExit("This does not show that the network beats greedy. Try more --updates.")
