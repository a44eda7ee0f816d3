"""A bar that shows how much of a file has been read."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from gearwarden.cli.output import inert


@contextmanager
def reading(path: Path) -> Iterator[Callable[[float], None] | None]:
    """Gives the function to call with the share that is read; None where nobody is watching."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(inert(path.name), total=1)
        yield lambda share: bar.update(task, completed=share)
