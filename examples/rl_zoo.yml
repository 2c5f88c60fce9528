# For RL Zoo's train script. It normalises observations, and saves the statistics beside the model.
Tadpole-v0:
  policy: MlpPolicy
  normalize: true
  n_timesteps: 200000
  n_envs: 32
  n_steps: 64
  batch_size: 512
  n_epochs: 4
  gamma: 1.0
  learning_rate: 0.001
