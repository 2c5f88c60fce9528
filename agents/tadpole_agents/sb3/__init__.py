"""What needs Stable-Baselines3, and so torch: its batch, its files, and the export of its models."""
