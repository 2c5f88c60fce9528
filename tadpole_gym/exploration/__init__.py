"""One searcher in one world: the episode, the view, observations, and the shield's mask."""
