"""Which code is ours, and which is a user's."""

OUR_PACKAGES = ("tadpole_gym", "tadpole_baselines", "tadpole_agents", "tadpole_cli")


def is_ours(thing: object) -> bool:
    """Whether an object's class is one of ours. A user's subclass of one is not."""
    return type(thing).__module__.partition(".")[0] in OUR_PACKAGES
