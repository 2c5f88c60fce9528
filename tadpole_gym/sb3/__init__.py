"""The adapter for Stable-Baselines3: its models as searchers, played as they were trained.

No other folder imports this one, and this one imports Stable-Baselines3 only to play a `WrappedPolicy`.

| when | file | job |
|---|---|---|
| an environment is made | `stamps.py` | puts its `Setup` (`setup.py`) on its spaces |
| a model is made, or learns | `recording.py` | puts a `Record` of the training on the model |
| | `finding.py`, `layers.py` | find our environments, and the wrappers around them |
| | `watching.py`, `trial.py` | see what those wrappers change |
| a model is played | `evidence.py` | reads its record, or the traces that older models have |
| | `provenance.py` | alone decides how it is played, or refuses |
| | `model_policy.py`, `wrapped_policy.py` | play it, through `predictor.py` and `normalization.py` |
"""
