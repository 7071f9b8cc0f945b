"""Steps from one place to the next: how far each turns, and splitting them until each is short enough."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from .. import checks
from ..arrays import Flags, Floats, Ints, across, angle_between, dot, norm, ratio, run_starts, starts_of, unit, unroll
from ..model.chains import Places
from ..model.corners import Corners

TURN_A_STEP = np.radians(3.0)
EVEN_TURN = np.radians(45.0)
"""A step that turns by more may hold a cusp, so it is only halved, whatever its demand."""
PLACES_AT_ONCE = 16_000

Array = TypeVar("Array", Floats, Ints, Flags)


class Demand(NamedTuple):
    steps: Callable[[Floats, Floats], Floats]
    """From the turn and the chord of a piece of curve, the number of steps that it should get."""
    most: float
    """The largest demand that a step may have without being split."""


BY_TURN = Demand(lambda turn, _chord: turn / TURN_A_STEP, most=1.25)


def by_tolerance(tolerance: float) -> Demand:
    def steps(turn: Floats, chord: Floats) -> Floats:
        # An arc sags by chord · turn / 8, and a piece with all its turn in the middle by chord · turn / 4.
        # That holds only for small turns, so a sharp turn also gets a step for every 25°, however short it is.
        return np.maximum(np.sqrt(chord * turn / (3.84 * tolerance)), turn / np.radians(25))

    return Demand(steps, most=1.1)


class Steps(NamedTuple):
    """Pieces of curve in order, each between two offsets on one segment."""

    segment: Ints
    start: Floats
    end: Floats

    @classmethod
    def between(cls, corners: Corners, places: Places) -> "Steps":
        """From each place to the next, or to the end of its segment."""
        segment, offset = places
        end, final = _following(offset), run_starts(segment)[1:] - 1
        end[final] = corners.chains.span[segment[final]]
        return cls(segment, offset, end)

    def pick(self, rows: Ints | slice) -> "Steps":
        return Steps(self.segment[rows], self.start[rows], self.end[rows])

    def split(self, parts: Ints) -> "Steps":
        """Split step i into `parts[i]` equal steps."""
        index, rank = unroll(parts)
        start = self.start[index] + rank * ((self.end - self.start) / parts)[index]
        end = _following(start)
        end[starts_of(parts)[1:] - 1] = self.end
        return Steps(self.segment[index], start, end)


Measure = Callable[[Corners, Steps], tuple[Floats, ...]]
"""Returns the turn and the chord length of each step, then any extra arrays to keep, with a column for each step."""


def roughly(corners: Corners, steps: Steps) -> tuple[Floats, Floats, Floats]:
    """A `Measure` from the velocities at a step's ends, so it misses turns that cancel within the step.

    Its extra array is the speed at the end of each step over the speed at the start.
    """
    ends = _Ends.of(corners, steps)
    (velocity,) = corners.terms.derivatives(*ends.places, range(1, 2), rough=True)
    speed = norm(velocity)
    (heading, last_heading), (speed, last_speed) = ends.apart(velocity * ratio(1.0, speed)), ends.apart(speed)
    turn = 2 * np.arcsin(np.minimum(norm(last_heading - heading) / 2, 1.0))
    return turn, (speed + last_speed) / 2 * (steps.end - steps.start), ratio(last_speed, speed, 1.0)


def closely(corners: Corners, steps: Steps) -> tuple[Floats, Floats, Floats, Floats]:
    """A `Measure` whose turn is the angle from the first heading to the chord, plus that on to the last heading.

    Its extra arrays are the position and the curvature at the start of each step.
    """
    ends = _Ends.of(corners, steps)
    position, velocity, acceleration = corners.terms.derivatives(*ends.places, range(3))
    speed = norm(velocity)
    heading = velocity * ratio(1.0, speed)
    curvature = ratio(across(acceleration, heading), speed * speed, np.inf)

    (position, chord), headings = ends.apart(position), ends.apart(heading)
    chord[:, ends.at_vertex] += corners.chains.edge[:, steps.segment[ends.at_vertex]]
    chord -= position
    length = norm(chord)
    chord *= ratio(1.0, length)
    # The distance between two unit vectors approximates their angle. An end with zero speed adds no turn.
    first, last = (norm(each - chord) for each in headings)
    if not speed.all():
        first, last = np.multiply((first, last), ends.apart(speed > 0))
    turn = first + last
    # A chord that is lost in the rounding of its ends has no direction, but may still hold a cusp.
    lost = np.flatnonzero(length <= 1e-12 * norm(position))
    turn[lost] = np.where(dot(headings[0][:, lost], headings[1][:, lost]) < 0, np.pi, 0.0)
    # A view would keep the derivatives in memory too.
    return turn, length, position.copy(), curvature[: len(turn)]


def exactly(corners: Corners, steps: Steps) -> tuple[Floats, Floats]:
    """A `Measure` of the same turn as `closely`, but with true angles, which is slower."""
    ends = [corners.terms.derivatives(steps.segment, offset, range(2)) for offset in (steps.start, steps.end)]
    chord = ends[1][0] - ends[0][0]
    first, last = (angle_between(unit(velocity), unit(chord)) for _, velocity in ends)
    return first + last, norm(chord)


class Batch(NamedTuple):
    rows: Ints
    """The index of each of these steps among the final steps, after all splitting."""
    segment: Ints
    fields: list[Floats]
    """The start of each step, its demand, and the measure's extra arrays."""


class Rule(NamedTuple):
    """A step whose demand is above `most` is split into parts with a demand of about `aim`, recursively.

    If `aim` is infinite, the step is halved.
    """

    measure: Measure
    demand: Demand
    most: float
    aim: float

    def refined(self, corners: Corners, places: Places) -> tuple[Places, list[Floats]]:
        """Split the steps between the places. Return all places, with each step's demand and the measure's extras."""
        batches, counts = self.batches(corners, Steps.between(corners, places))
        offset, *values = found = [np.empty((*field.shape[:-1], counts.sum())) for field in batches[0].fields]
        for batch in batches:
            for whole, field in zip(found, batch.fields, strict=True):
                # A row at a time, which is several times faster than indexing the last axis.
                for row, part in zip(np.atleast_2d(whole), np.atleast_2d(field), strict=True):
                    row[batch.rows] = part
        return (np.repeat(places[0], counts), offset), values

    def batches(self, corners: Corners, steps: Steps) -> tuple[list[Batch], Ints]:
        """Measure and split steps recursively. Return the batches, and the number of final steps that each became.

        A step that was split stays in its batch. Its parts come in later batches, and overwrite it.
        """
        cuts = [slice(start, start + PLACES_AT_ONCE) for start in range(0, len(steps.segment), PLACES_AT_ONCE)]
        fields, parts = [], np.ones(len(steps.segment), dtype=np.intp)
        for cut in cuts:
            turn, chord, *kept = self.measure(corners, steps.pick(cut))
            wanted = self.demand.steps(turn, chord)
            checks.sample_count(wanted.sum())
            over = np.flatnonzero(wanted > self.most)
            over = over[_can_be_split(corners, steps.pick(cut.start + over))]
            parts[cut.start + over] = np.where(turn[over] < EVEN_TURN, np.ceil(wanted[over] / self.aim), 2).clip(2)
            fields.append([steps.start[cut], wanted, *kept])
        checks.sample_count(parts.sum())

        split, counts = np.flatnonzero(parts > 1), parts.copy()
        finer: list[Batch] = []
        if len(split):
            finer, finer_counts = self.batches(corners, steps.pick(split).split(parts[split]))
            counts[split] = np.add.reduceat(finer_counts, starts_of(parts[split])[:-1])
        rows, (parent, rank) = starts_of(counts)[:-1], unroll(counts[split])
        finer_rows = rows[split][parent] + rank
        batches = [Batch(rows[cut], steps.segment[cut], each) for cut, each in zip(cuts, fields, strict=True)]
        return batches + [batch._replace(rows=finer_rows[batch.rows]) for batch in finer], counts


def _can_be_split(corners: Corners, steps: Steps) -> Flags:
    """No number of samples resolves a cusp, so splitting stops at a tiny share of the corner, or at rounding error."""
    segment, start, end = steps
    size = np.minimum(corners.chains.span[segment], corners.ahead[segment] + corners.behind[segment])
    return end - start > np.maximum(1e-8 * size, 1e-14 * start)


class _Ends(NamedTuple):
    """Where to evaluate some steps. Most end where the next one starts, and then that place is listed once."""

    places: Places
    """The starts of all steps, followed by the ends of the `alone` steps, which no other step starts from."""
    alone: Ints
    at_vertex: Ints
    """The steps that end at the start of the next segment. Their end position is relative to that segment's vertex."""

    @classmethod
    def of(cls, corners: Corners, steps: Steps) -> "_Ends":
        chains, (segment, start, end) = corners.chains, steps
        breaks = np.flatnonzero((_following(start) != end) | (_following(segment) != segment))
        after, here = (breaks + 1) % len(segment), segment[breaks]
        joined = (end[breaks] == chains.span[here]) & (start[after] == 0) & (segment[after] == chains.next[here])
        # At a sharp vertex the curve leaves in another direction than it arrives.
        joined &= ~corners.sharp[segment[after]]
        alone = breaks[~joined]
        return cls((np.append(segment, segment[alone]), np.append(start, end[alone])), alone, breaks[joined])

    def apart(self, values: Array) -> tuple[Array, Array]:
        """Split values with a column for each of `places` into those at the steps' starts and those at their ends."""
        count = values.shape[-1] - len(self.alone)
        first, last = values[..., :count], _following(values[..., :count])
        last[..., self.alone] = values[..., count:]
        return first, last


def _following(values: Array) -> Array:
    """The columns rolled left by one, so that the first comes last."""
    return np.concatenate([values[..., 1:], values[..., :1]], axis=-1)
