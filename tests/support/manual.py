"""Runs what the docs show, as they show it."""

import os
import re
import shlex
import sys
from unittest import mock

from gearwarden.cli.main import main
from tests.support.sizing import ROOT


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", text, re.DOTALL | re.MULTILINE)


def named_files(text):
    """Each block that has a path alone on the line above it."""
    return dict(re.findall(r"^`([\w./-]+)`\n\n```\w+\n(.*?)^```$", text, re.DOTALL | re.MULTILINE))


def run(capsys, *arguments):
    """The command's exit status, output and errors, without the cost of a new process."""
    with mock.patch.object(sys, "argv", ["gearwarden", *map(str, arguments)]):
        try:
            main()
        except SystemExit as stop:
            return stop.code or 0, *capsys.readouterr()
    raise AssertionError("the command gave no exit status")


def run_script(capsys, script):
    """For each `gearwarden` line, what `run` gives. An `export` holds until the script ends."""
    results = []
    with mock.patch.dict(os.environ):
        for command, *arguments in (
            shlex.split(line, comments=True) for line in script.splitlines()
        ):
            if command == "export":
                os.environ.update(each.split("=") for each in arguments)
            else:
                assert command == "gearwarden"
                results.append(run(capsys, *arguments))
    return results
