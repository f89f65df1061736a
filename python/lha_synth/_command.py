"""What a controller answers with."""

from collections.abc import Sequence

from ._space import Space


class Command(str):
    """A command's label, which also knows the transitions that are meant.

    Attributes:
        parts: The model's commands that it stands for, in order. There are several only with `commands_per_tick`.
        edges: The transitions' numbers. There are several only if the environment picks among them.
        targets: The locations that they lead to.
    """

    parts: tuple[str, ...] = ()
    edges: tuple[int, ...] = ()
    targets: tuple[str, ...] = ()


def command(space: Space, label: str, edges: Sequence[tuple[int, str]]) -> Command:
    """The command of a label, with the number and the target of each of its edges."""
    made = Command(label)
    made.parts = space.commands[label]
    made.edges = tuple(edge for edge, _ in edges)
    made.targets = tuple(target for _, target in edges)
    return made
