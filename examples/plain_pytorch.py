"""A plain PyTorch loop on the batch, with the graph observation: a small graph network, by REINFORCE."""

import gymnasium as gym
import numpy as np
import torch
from torch import nn

import tadpole_gym


class GraphPolicy(nn.Module):
    """Passes messages along the known edges, and scores the vertex that each action leads to."""

    def __init__(self, width=32, rounds=3):
        super().__init__()
        self.embed = nn.Linear(4, width)
        self.messages = nn.ModuleList(nn.Linear(width + 1, width) for _ in range(rounds))
        self.score = nn.Linear(width, 1)

    def forward(self, observation):
        seen = {key: torch.as_tensor(value) for key, value in observation.items()}
        flags = [seen[key].float() for key in ("known", "visited", "frontier", "position")]
        state = self.embed(torch.stack(flags, -1))

        tails = seen["edge_from"].long()[..., None].expand_as(state)
        heads = seen["edge_to"].long()[..., None].expand_as(state)
        for layer in self.messages:
            for source, target in ((tails, heads), (heads, tails)):
                message = layer(torch.cat([state.gather(1, source), seen["edge_weight"][..., None]], -1))
                state = state.scatter_add(1, target, message.tanh() * seen["edge_known"][..., None])

        vertices = seen["action_vertex"].long()  # negative for an action that leads nowhere
        scores = self.score(state).squeeze(-1)
        return scores.gather(1, vertices.clamp(min=0)).masked_fill(vertices < 0, -1e9)


torch.manual_seed(0)
torch.set_num_threads(1)  # a network this small gains nothing from more
envs = gym.make_vec("Tadpole-v0", 32, observation="graph", size=10)  # so every episode has 9 steps
policy = GraphPolicy()
optimiser = torch.optim.Adam(policy.parameters(), 3e-3)
envs.reset(seed=0)
for _ in range(150):
    observation, _ = envs.reset()
    log_probabilities = []
    rewards = []
    for _ in range(9):
        choice = torch.distributions.Categorical(logits=policy(observation))
        action = choice.sample()
        observation, reward, *_ = envs.step(action.numpy())
        log_probabilities.append(choice.log_prob(action))
        rewards.append(reward)

    returns = torch.as_tensor(np.array(rewards)).flip(0).cumsum(0).flip(0)  # from each step to the end
    advantages = returns - returns.mean(1, keepdim=True)
    loss = -(advantages * torch.stack(log_probabilities)).mean()
    optimiser.zero_grad()
    loss.backward()
    optimiser.step()

trained = tadpole_gym.FunctionPolicy(
    lambda observation: policy(observation).argmax(-1).numpy(),
    observation="graph",
    max_vertices=10,
    batched=True,
)
result = tadpole_gym.evaluate(trained, tadpole_gym.generate(size=10, count=300, seed=1000))
print(f"mean ratio {result.mean:.3f}")
assert result.mean < 1.3  # random play has about 2
