"""The node attributes that options name. `--help` imports this, so it stays light."""


def attribute_names(*given: object) -> list[str]:
    """Text names one, perhaps after an @. Anything else, such as a Series or a number, needs none read."""
    return [each.removeprefix("@") for each in given if isinstance(each, str)]
