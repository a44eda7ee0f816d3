"""A pack's quantities, and what each formula rests on."""

from collections.abc import Mapping
from typing import Any

from gearwarden.rulebook.expression import FORGIVING, Apply, IsWord, Name, Node, Number, walk
from gearwarden.rulebook.steps import Steps


class Formulas:
    """`per_segment` has the names that take a value for each segment."""

    def __init__(self, nodes: Mapping[str, Node], per_segment: frozenset[str]) -> None:
        self.nodes = nodes
        self.per_segment = per_segment
        self.steps = Steps(nodes)
        self._leaves: dict[str, frozenset[str]] = {}
        self._parts: dict[int, tuple[Node, list[Node]]] = {}
        self._cycle_names: dict[int, tuple[Node, set[str]]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """What it remembers goes by the ids of nodes, and a copy has other nodes."""
        return Formulas, (self.nodes, self.per_segment)

    def leaves(self, *nodes: Node) -> frozenset[str]:
        """The inputs and figures that these formulas rest on."""
        found: set[str] = set()
        for name in {p.name for n in nodes for p in walk(n) if isinstance(p, Name | IsWord)}:
            if name in self.nodes and name not in self._leaves:
                self._leaves[name] = self.leaves(self.nodes[name])
            found |= self._leaves.get(name, {name})
        return frozenset(found)

    def parts_of(self, node: Apply) -> list[Node]:
        """The names, reducers and forgiving calls from which other calls alone lead to it."""
        if id(node) not in self._parts:
            parts: list[Node] = []
            for each in node.arguments:
                if isinstance(each, Apply) and each.function not in FORGIVING:
                    parts += self.parts_of(each)
                else:
                    parts.append(each)
            parts = [each for each in dict.fromkeys(parts) if not isinstance(each, Number)]
            self._parts[id(node)] = node, parts
        return self._parts[id(node)][1]

    def cycle_names(self, node: Node) -> set[str]:
        """The names that a reducer's formula takes from outside the segment."""
        if id(node) in self._cycle_names:
            return self._cycle_names[id(node)][1]
        found: set[str] = set()
        seen: set[str] = set()
        pending = [node]
        while pending:
            for part in walk(pending.pop()):
                if isinstance(part, Name | IsWord) and part.name not in seen:
                    seen.add(part.name)
                    if part.name not in self.per_segment:
                        found.add(part.name)
                    elif part.name in self.nodes:
                        pending.append(self.nodes[part.name])
        # Holding the node keeps its id from being used again.
        self._cycle_names[id(node)] = node, found
        return found
