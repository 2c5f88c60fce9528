"""`tadpole generate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

from tadpole_cli import arguments as flags
from tadpole_cli.cutting import Cutting
from tadpole_cli.flag_groups import CUTTING, IMPORTING, READING, taking
from tadpole_cli.policies import POLICY_HELP, Loader


@taking(READING, CUTTING, IMPORTING)
def generate(
    context: Context,
    out: Annotated[Path, Argument(help="The .json or .jsonl file to write.")],
    family: flags.Family = None,
    size: flags.Size = None,
    count: Annotated[int | None, Option(help="How many graphs of the family (default: 1).")] = None,
    cycles: flags.Cycles = False,
    suite: Annotated[
        str | None, Option(help="Write a suite: standard, large, adversarial or general.")
    ] = None,
    adversary: flags.Against = None,
    against: Annotated[
        str | None,
        Option(metavar="POLICY", help=f"Whom the adversary plays (default: greedy). {POLICY_HELP}"),
    ] = None,
    graphs: flags.Graphs = None,
    start: flags.Start = None,
    seed: flags.Seed = 0,
    force: Annotated[bool, Option("--force", help="Overwrite the file if it exists.")] = False,
) -> None:
    """Write graphs of a family, a suite or a file, or the graph that an adversary builds against a policy.

    Each can be cut as a map: into a region, then into pieces, and then by its starts.
    """
    import tadpole_gym
    from tadpole_gym.checks import whole
    from tadpole_gym.files.store import saved_format

    saved_format(out)
    flags.check_outputs([out], graphs, [against or "greedy"])
    if out.exists() and not force:
        raise tadpole_gym.TadpoleError(f"{out} exists; add --force to overwrite it")
    for flag, value in {"family": family, "size": size, "count": count}.items():
        flags.at_most_one(suite=suite, adversary=adversary, graphs=graphs, **{flag: value})
    flags.only_with("adversary", adversary is not None, against=against)
    flags.at_most_one(graphs=graphs, cycles=cycles)
    cutting = Cutting(context.params)
    if read := flags.load_graphs(context.params):
        made = read
    elif suite:
        made = tadpole_gym.suite(suite)
    elif adversary is not None:
        policy = Loader().policy(against or "greedy")
        world = flags.one_world([], 0, adversary, None, None, cycles or policy.cycles_only, seed)
        result = tadpole_gym.run(policy, world, seed=seed)
        made = [result.instance]
        print(f"{policy.name} has the ratio {result.ratio:.4f} against {world}.")
    else:
        count = whole(1 if count is None else count, "--count", 1)
        made = tadpole_gym.generate(
            family or "mixed", flags.parse_size(size), count=count, seed=seed, stem=not cycles
        )
    tadpole_gym.save(made := cutting(made), out)
    print(f"Wrote {len(made):,} graph{'s' * (len(made) > 1)} to {out}.")
