"""Finds the column of a `Listing` that holds the weights, and reads it. If that is ambiguous, it raises."""

import re
from collections.abc import Sequence

from tadpole_gym.checks import label, with_alternatives
from tadpole_gym.errors import TadpoleError
from tadpole_gym.graphs.column_names import WEIGHT_WORDS, is_date_or_category, is_identifier, plain_heading
from tadpole_gym.graphs.listing import ASK_FOR_WEIGHTS, SEVERAL_NUMBERS, UNWEIGHTED, Listing, Weight
from tadpole_gym.graphs.numerals import is_numeral, read_weights
from tadpole_gym.graphs.origin import Caution, counted

_WITH_UNIT_OR_CURRENCY = re.compile(r"[$€£]?\s*[0-9][0-9.,]*\s?[^\W\d]{0,3}\.?[$€£]?")

# How many columns an error lists.
_LISTED_CANDIDATES = 4
_LISTED_COLUMNS = 8


def weights_of(listing: Listing, asked: Weight, decimal: str | None) -> tuple[Sequence[float], list[str]]:
    """Each edge's weight, and the remarks on where those came from."""
    name = _weight_column(listing, asked)
    if name is None:
        cautions = _unused_number_cautions(listing) if asked is None else []
        return [1.0] * len(listing.edges), [UNWEIGHTED, *cautions]

    column = listing.columns.get(name, {})
    default = listing.defaults.get(name, "")
    texts = [column.get(edge, default) for edge in range(len(listing.edges))]
    if not listing.lines and "" in texts:
        ends = listing.edge_name(texts.index(""))
        raise TadpoleError(f"the weight of {ends} is missing, but others have {label(name)!r}")
    weights, mark = read_weights(
        texts, listing.place, decimal=decimal, point_is_decimal=listing.point_is_decimal
    )
    _refuse_negative(listing, weights)

    remark = f"weights from the {listing.noun} {label(name)!r}"
    if mark == ",":
        remark += ", with a decimal comma"
    if asked is None and name == "edge_attr":  # PyTorch Geometric's name for features of any kind
        remark = Caution(f"{remark} (weight=False takes none)")
    remarks = [remark]
    defaulted = len(texts) - len(column)
    if default and defaulted:
        remarks.append(f"its default, {label(default)}, for {counted(defaulted, 'edge')}")
    return weights, remarks


def _weight_column(listing: Listing, asked: Weight) -> str | None:
    """The name of the column with the weights, or None if the graph is unweighted."""
    if asked is False:
        return None
    names = list(dict.fromkeys([*listing.columns, *listing.defaults]))
    if asked is not None:
        return _column_called(listing, asked, names)
    if listing.unweighted:
        return None

    candidates = _named_as_weights(names) or _holding_numbers(listing, names)
    if len(candidates) > 1:
        some = ", ".join(map(label, candidates[:_LISTED_CANDIDATES]))
        raise TadpoleError(f"several {listing.noun}s may be the weight ({some}); {ASK_FOR_WEIGHTS}")
    return candidates[0] if candidates else None


def _column_called(listing: Listing, asked: str, names: list[str]) -> str:
    """The column that the user named: exactly, or else the only one that is named alike."""
    if asked in names:
        return asked
    alike = [name for name in names if asked.casefold() in (name.casefold(), plain_heading(name))]
    if len(alike) == 1:
        return alike[0]
    wrong = (
        with_alternatives(asked, [label(name) for name in names[:_LISTED_COLUMNS]]) if names else repr(asked)
    )
    raise TadpoleError(f"the edges have no {listing.noun} {wrong}")


def _named_as_weights(names: list[str]) -> list[str]:
    """The columns that are called "weight", or else those that are called by another word for it."""
    called_weight = [name for name in names if plain_heading(name) == "weight"]
    return called_weight or [name for name in names if plain_heading(name) in WEIGHT_WORDS]


def _holding_numbers(listing: Listing, names: list[str]) -> list[str]:
    """The columns that the file declares as weights, or else those with numbers that are no IDs."""
    candidates = [name for name in names if name in listing.declared]
    if not candidates:
        candidates = [name for name in names if not is_identifier(name) and _has_a_number(listing, name)]
    if len(candidates) == 1 and not _is_surely_weights(listing, candidates[0]):
        raise TadpoleError(
            f"the edges have numbers in the {listing.noun} {label(candidates[0])!r}; {ASK_FOR_WEIGHTS}"
        )
    return candidates


def _has_a_number(listing: Listing, name: str) -> bool:
    """Whether a column or its default has a number, perhaps with a unit or a currency."""
    texts = [*listing.columns.get(name, {}).values(), listing.defaults.get(name, "")]
    return any(is_numeral(text) or _WITH_UNIT_OR_CURRENCY.fullmatch(text) for text in texts)


def _is_surely_weights(listing: Listing, name: str) -> bool:
    """Whether the only numbers on the edges are weights. A count from 0 or a date may not be."""
    counts_the_edges = all(text == str(edge) for edge, text in listing.columns.get(name, {}).items())
    if counts_the_edges or is_date_or_category(name):
        return False
    return (
        listing.noun == "column" or name in listing.declared or plain_heading(name) in ("label", "edgelabel")
    )


def _unused_number_cautions(listing: Listing) -> list[str]:
    """A caution for each column that might have held the weights, if it had one number for an edge."""
    return [
        Caution(f"the {listing.noun} {label(name)!r} has several numbers for an edge, and is not used")
        for name, texts in listing.columns.items()
        if not is_identifier(name) and SEVERAL_NUMBERS in texts.values()
    ]


def _refuse_negative(listing: Listing, weights: list[float]) -> None:
    if min(weights, default=0.0) < 0.0:
        edge = next(edge for edge, weight in enumerate(weights) if weight < 0.0)
        raise TadpoleError(
            f"{listing.place(edge)}: the weight of {listing.edge_name(edge)} must be a finite, non-negative "
            f"number, not {weights[edge]:g}; weight=False or --unweighted ignores the weights"
        )
