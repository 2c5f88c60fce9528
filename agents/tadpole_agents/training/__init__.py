"""Making agents: a run's seeds, each seed's rounds, and the learners."""
