"""gearwarden rules."""

import sys

import click

from gearwarden.cli.output import EXIT_FAIL, print_table, tell
from gearwarden.errors import InputError, did_you_mean
from gearwarden.rulebook.library import load_library
from gearwarden.ruletests.probe import probe
from gearwarden.ruletests.runner import Runner


@click.group()
def rules() -> None:
    """Validate the rule packs, and run their tests."""


@rules.command()
def check() -> None:
    """Load the catalog and every pack, play a duty through each, and stop at the first fault."""
    library = load_library()
    models = library.catalog.require_distinct_codes()
    probe(library)
    packs = [*library.packs.values(), *library.generic_packs()]
    print_table(
        ["Pack", "Catalog", ">Models", ">Quantities", ">Checks", "Hash"],
        (
            [
                pack.name,
                pack.family.manifest.title,
                "" if pack.family.from_user else str(len(pack.family.models)),
                *(str(len(each)) for each in (pack.quantities, pack.checks)),
                pack.hash,
            ]
            for pack in packs
        ),
    )
    tell(f"\nValid: {', '.join(library.files)}, for {models:,} models.")


@rules.command()
@click.argument("packs", nargs=-1)
@click.option("--both-sides", is_flag=True, help="Fail if a check lacks a test on either side.")
def test(packs: tuple[str, ...], both_sides: bool) -> None:
    """Run the tests.yaml of the PACKS, or of every pack."""
    library = load_library()
    for name in packs:
        if name not in library.files:
            raise InputError("PACKS", f"there is no pack {name}{did_you_mean(name, library.files)}")
    runner = Runner(library)
    passed = failed = gaps = 0
    for name in dict.fromkeys(packs or library.files):
        results = runner.results(name)
        for result in results:
            if result.faults:
                tell("\n  ".join([f"FAILED {result.place}: {result.name}", *result.faults]))
            failed += bool(result.faults)
            passed += not result.faults
        tell(f"{name}: {len(results)} tests")
        if one_sided := runner.one_sided(name):
            tell(f"  not tested on both sides of the limit: {', '.join(one_sided)}")
            gaps += 1
    tell(f"{passed} passed, {failed} failed")
    sys.exit(EXIT_FAIL if failed or (both_sides and gaps) else 0)
