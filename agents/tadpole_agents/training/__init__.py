"""Training, from a recipe to a run's folder.

`runs` makes the folder and trains each seed. `rounds` is the loop for one seed, and drives a `Learner`:
`with_sb3`, `by_rollouts`, `worst_case_gradient` or `double_oracle`. Only the first of those needs torch.
"""
