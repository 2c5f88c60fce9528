"""What the name of a column or an attribute says about its contents."""

import re

from tadpole_gym.graphs.field_checks import normal_form

WEIGHT_WORDS = frozenset({"weight", "weights", "w", "cost", "length", "distance", "dist", "value"})
"""The plain headings that name weights."""

_ID_WORDS = re.compile(
    r"(edge|link|row|line|networkx)?(key|index|idx|no|nr|num|number)?|(unnamed|level)[0-9]*"
    r"|(edge|link|row|object|osm|way|su|uu|[efgou])?id|seq|from|to|source|target"
)
_ENDS_IN_ID = re.compile(r"[\W_](?i:id|key)$|[a-z](Id|ID)$")
_DATE_OR_CATEGORY = re.compile(r"(?i)(?<![a-z])(time_?stamp|unix_?ts|date|year|type|class|category)$")


def plain_heading(heading: str) -> str:
    """A heading without case, punctuation or a unit in brackets: "Edge_Length (km)" gives "edgelength"."""
    lower = normal_form("NFKC", heading).lower()
    before_unit = re.split(r"[(\[]", lower)[0]
    return re.sub(r"[\W_]", "", before_unit)


def is_row_identifier(heading: str) -> bool:
    """Whether a heading names a row number, an edge's own ID or a multigraph's key."""
    return bool(_ID_WORDS.fullmatch(plain_heading(heading)))


def is_identifier(heading: str) -> bool:
    """Whether a heading names a row number, or the ID or key of anything."""
    return bool(is_row_identifier(heading) or _ENDS_IN_ID.search(heading.strip()))


def is_date_or_category(heading: str) -> bool:
    """Whether a heading names numbers that are no weights, such as "year" or "road_class"."""
    return bool(_DATE_OR_CATEGORY.search(heading))
