"""Playing a policy on one graph and on many, its statistics, and the workers that share the work."""
