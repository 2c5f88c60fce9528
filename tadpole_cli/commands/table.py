"""`tadpole table`: print or export a stored comparison."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tadpole_cli import flags
from tadpole_cli.output_paths import check_outputs


def table(
    file: Annotated[Path, Argument(help="A comparison's .json of any release, or a run's results.json.")],
    export: Annotated[list[Path] | None, Option(help="Write a .json, .md or .tex file. Repeatable.")] = None,
    json: flags.Json = False,
) -> None:
    """Print a stored comparison, or export it in another format, without playing again."""
    from tadpole_cli.output import print_result
    from tadpole_gym import load_comparison

    report = load_comparison(file)
    exports = export or []
    check_outputs(exports, file)
    for path in exports:
        report.export(path)
    print_result(report.data(), report.tables(), json)
