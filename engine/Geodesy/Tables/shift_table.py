"""Reduce PROJ's operations to the rows of shifts.tsv and choices.tsv."""

import functools
import math
import re
from collections.abc import Iterator

from proj_operations import Box, Operation, run

SHIFT_COLUMNS = (
    "shift accuracy offshore west south east north eastward northward radius inverse_flattening x y z rx ry rz scale"
)
CHOICE_COLUMNS = "code shift min_x min_y max_x max_y"
ARC_SECOND = math.radians(1 / 3600)

Cells = tuple[str | float | None, ...]


def steps(operation: Operation, *names: str) -> list[str]:
    pattern = rf"proj=({'|'.join(names)})\b"
    return [f"+step {step}" for step in operation.pipeline.split("+step") if re.search(pattern, step)]


def rotation(operation: Operation) -> float:
    """What a pipeline adds to the longitude by way of prime meridians, in radians."""
    total = 0.0
    for step in operation.pipeline.split("+step"):
        if meridian := re.search(r"\+pm=\S+", step):
            direction = "+inv" if "+inv" in step else ""
            total += run(f"+step {direction} +proj=longlat +ellps=WGS84 {meridian[0]}", 0, 0, 0)[0]
    return total


def offset(operation: Operation, meridian: float) -> Cells:
    """What is added to the longitude and the latitude, in arc seconds, beyond the system's own prime meridian."""
    added = steps(operation, "geogoffset")
    eastward, northward, _ = run(" ".join(added), 0, 0, 0) if added else (0, 0, 0)
    eastward += rotation(operation) - math.radians(meridian)
    return round(eastward / ARC_SECOND, 4) or None, round(northward / ARC_SECOND, 4) or None


@functools.cache
def ellipsoid(to_geocentric: str) -> Cells:
    major = run(to_geocentric, 0, 0, 0)[0]
    minor = run(to_geocentric, 0, math.pi / 2, 0)[2]
    return round(major, 4), round(major / (major - minor), 7) if major - minor > 1 else 0


@functools.cache
def helmert(chain: str) -> Cells:
    """The seven parameters of TOWGS84 that do what a chain of steps does, found from where it takes the axes."""
    length = 1e7
    move = run(chain, 0, 0, 0)
    x_axis = [(end - start) / length for start, end in zip(move, run(chain, length, 0, 0))]
    y_axis = [(end - start) / length for start, end in zip(move, run(chain, 0, length, 0))]
    scale = x_axis[0]
    turns = [turn / scale / ARC_SECOND for turn in (y_axis[2], -x_axis[2], x_axis[1])]
    return tuple(round(value, 6) for value in [*move, *turns, (scale - 1) * 1e6])


def shift_of(operation: Operation, meridian: float) -> Cells | None:
    """None where PROJ knows no shift, and so leaves the coordinates as they are."""
    geocentric = steps(operation, "cart")
    if operation.is_ballpark and not geocentric:
        return None
    accuracy = operation.accuracy if math.isfinite(operation.accuracy) else None
    cells = (accuracy, 1 if operation.is_offshore else None, *operation.area, *offset(operation, meridian))
    if not geocentric:
        return cells
    chain = " ".join(steps(operation, "helmert", "molobadekas")) or "+step +proj=noop"
    return *cells, *ellipsoid(geocentric[0]), *helmert(chain)


def holds(outer: Box | None, inner: Box | None) -> bool:
    if outer is None or inner is None:
        return outer is None
    return outer[0] <= inner[0] and outer[1] <= inner[1] and outer[2] >= inner[2] and outer[3] >= inner[3]


def always_beats(earlier: Operation, later: Operation) -> bool:
    if earlier.is_offshore:
        return False
    if earlier.accuracy == later.accuracy:
        return earlier.reach == later.reach
    return earlier.accuracy < later.accuracy and holds(earlier.reach, later.reach)


def contenders(operations: list[Operation]) -> Iterator[Operation]:
    """Leave out the operations that PROJ can never choose."""
    for index, later in enumerate(operations):
        if not any(always_beats(earlier, later) for earlier in operations[:index]):
            yield later


class ShiftTable:
    """Numbers the distinct shifts as they are met."""

    def __init__(self) -> None:
        self.numbers: dict[Cells, int] = {}

    def rows(self) -> list[Cells]:
        return [(number, *shift) for shift, number in self.numbers.items()]

    def choices(self, operations: list[Operation], meridian: float, decimals: int) -> list[Cells]:
        """A system's shifts, each with its reach, which is rounded to so many decimals."""
        found = []
        for operation in contenders(operations):
            shift = shift_of(operation, meridian)
            number = "none" if shift is None else self.numbers.setdefault(shift, len(self.numbers))
            found.append((number, *(round(edge, decimals) for edge in operation.reach or ())))
        return found
