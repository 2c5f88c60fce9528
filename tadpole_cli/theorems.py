"""`tadpole theorems`."""

from typer import Exit

from tadpole_cli import arguments as flags


def theorems(json: flags.Json = False) -> None:
    """Check each theorem of the paper by playing it. Exits with status 1 if one fails."""
    from tadpole_baselines.theorems import check_theorems
    from tadpole_cli.output import progress_bar, report
    from tadpole_gym.comparing.tables import Table, number

    with progress_bar() as bar:
        checks = list(bar.track(check_theorems(), task_id=bar.add_task("checking", total=None, note="")))
    table = Table(
        "The paper's theorems, measured",
        ["theorem", "claim", "measured", "graphs", "bits", "holds"],
        [
            [c.theorem, c.claim, number(c.measured), f"{c.graphs:,}", c.bits, "yes" if c.holds else "NO"]
            for c in checks
        ],
        ["measured: the highest ratio under an upper bound, and the lowest over a lower bound."],
        labels=2,
    )
    report([vars(check) for check in checks], [table], json)
    if not all(check.holds for check in checks):
        raise Exit(1)
