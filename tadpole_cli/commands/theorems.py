"""`tadpole theorems`: check the paper's theorems, and our own, by playing them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from typer import Exit

from tadpole_cli import flags
from tadpole_cli.exit_status import CHECK_FAILED

if TYPE_CHECKING:
    from tadpole_baselines.theorems import Check
    from tadpole_gym.comparing.tables import Table

_MEASURED = "measured: the highest ratio under an upper bound, and the lowest over a lower bound."
_TIGHT = "Here an upper bound holds only if some graph also comes within 1% of it."


def theorems(json: flags.Json = False) -> None:
    """Check each theorem, of the paper and beyond it, by playing it. Exits with status 1 if one fails."""
    from tadpole_baselines.beyond_the_paper import check_our_theorems
    from tadpole_baselines.theorems import check_theorems
    from tadpole_cli.output import print_result, progress_bar

    with progress_bar() as bar:
        task = bar.add_task("checking", total=None, note="")
        of_the_paper = list(bar.track(check_theorems(), task_id=task))
        ours = list(bar.track(check_our_theorems(), task_id=task))

    tables = [
        _table("The paper's theorems, measured", of_the_paper, _MEASURED),
        _table("Beyond the paper: our own theorems, measured", ours, _TIGHT),
    ]
    checks = of_the_paper + ours
    print_result([vars(check) for check in checks], tables, json)
    if not all(check.holds for check in checks):
        raise Exit(CHECK_FAILED)


def _table(title: str, checks: list[Check], note: str) -> Table:
    from tadpole_gym.comparing.formatting import number
    from tadpole_gym.comparing.tables import Table

    columns = ["theorem", "claim", "measured", "graphs", "bits", "holds"]
    rows = []
    for check in checks:
        holds = "yes" if check.holds else "NO"
        rows.append(
            [check.theorem, check.claim, number(check.measured), f"{check.graphs:,}", check.bits, holds]
        )
    return Table(title, columns, rows, [note], labels=2)
