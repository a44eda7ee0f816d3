"""Every command's help ends with an example, and each example parses."""

import shlex

import click
import pytest

from gearwarden.cli import examples
from gearwarden.cli.main import gearwarden
from tests.support.manual import run


def paths(command=gearwarden, path=()):
    yield path
    if isinstance(command, click.Group):
        for name in command.list_commands(None):
            yield from paths(command.get_command(None, name), (*path, name))


def parsed(words):
    """The names of the command and subcommand. Click checks every value, and nothing runs."""
    command, context, path = gearwarden, None, []
    while True:
        context = command.make_context(command.name, list(words), parent=context)
        if not isinstance(command, click.Group):
            return tuple(path)
        words = command.make_parser(context).parse_args(list(words))[1]
        if not words:
            assert command.invoke_without_command
            return tuple(path)
        name, command, words = command.resolve_command(context, words)
        path.append(name)


@pytest.mark.parametrize("path", list(paths()), ids=lambda path: " ".join(path) or "gearwarden")
def test_the_help_has_examples_that_parse(path, capsys, monkeypatch, tmp_path):
    monkeypatch.setenv("COLUMNS", "80")
    status, text, _ = run(capsys, *path, "--help")
    found = examples.commands_in(text) if "Example" in text else []
    assert (status, bool(found)) == (0, True), "give it `epilog=examples(...)`"
    assert max(map(len, text.splitlines())) <= 80
    monkeypatch.chdir(tmp_path)
    for line in found:
        words = shlex.split(line)[1:]
        for name in words:
            if "." in name and "/" not in name:  # some options insist that their file exists
                (tmp_path / name).touch()
        assert parsed(words)[: len(path)] == path


@pytest.mark.parametrize(
    "line", ["axes show", "axes list --state broken", "plan --untill x", "axes lisst", "up extra"]
)
def test_a_wrong_example_would_be_caught(line):
    with pytest.raises(click.UsageError):
        parsed(line.split())


def test_the_table_of_examples_names_only_commands_that_exist():
    assert set(examples._ARGUMENTS) <= {" ".join(path) for path in paths()}
