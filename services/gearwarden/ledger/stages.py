"""Work that pauses between its stages, so that a caller may take many axes through each in turn.

Counting runs through far more code than a processor's caches hold, and through each piece of it
only once. Done stage by stage for a dozen axes, it takes little more than half the time.
"""

from collections.abc import Generator
from typing import TypeVar

ResultT = TypeVar("ResultT")

# While it pauses, nothing else may touch its ledger.
Stages = Generator[None, None, ResultT]


def finished(stages: Stages[ResultT]) -> ResultT:
    """Without the pauses."""
    try:
        while True:
            next(stages)
    except StopIteration as end:
        result: ResultT = end.value
        return result
