"""The undominated plans found so far, sorted, and bounded by dropping those that add least."""
import numpy as np

from ...model.objectives import TOLERANCE
from .graph import Graph, NONE
from .heap import Heap, new_heap, pop, push
from .intrinsics import copy
from .jit import entry, kernel
from .store import intern, new_store, sweep, TrailStore
from .structs import Array, record, Struct

POINT = record(reward=np.float64, survivors=np.float64, effort=np.float64, slot=np.int64)
_LINK = record(before=np.int32, after=np.int32, area=np.float64)

# A store is swept once it is this much larger than twice what the last sweep left.
_SWEEP_MARGIN = 500_000

# About how many plans a search keeps, and how many arcs their trails may have in all.
_FRONT_PLANS, _FRONT_ARCS = 3000, 24_000_000


class Archive(Struct):
    """``points[:count]`` rise in reward and fall in survivors."""

    points: Array   # POINT
    members: Array  # [slot, robot]: trail numbers in the store
    free: Array     # free[count:] are the slots that no point has
    store: TrailStore
    links: Array    # Scratch for `rank_out`
    heap: Heap
    count: int
    capacity: int   # What thinning leaves
    grain: float    # A plan that adds less area than this would be thinned out again
    tolerance: float
    swept: int      # Arcs in the store after its last sweep


def new_archive(graph: Graph, capacity: int, arcs: int) -> Archive:
    """Make an archive for about ``capacity`` plans, whose trails have about ``arcs`` in all."""
    robots, slots = len(graph.robots), capacity + capacity // 8 + 2
    return Archive(
        points=np.zeros(slots, POINT), members=np.zeros((slots, robots), np.int32),
        free=np.arange(slots), links=np.zeros(slots, _LINK), heap=new_heap(3 * slots),
        store=new_store(slots * min(2 * robots, 16) + 4 * robots,
                        arcs + 4 * robots * graph.max_trail),
        capacity=capacity, tolerance=max(TOLERANCE, 4e-15 * graph.total_reward))


def new_front_archive(graph: Graph) -> Archive:
    """Make the archive that holds a search's result."""
    return new_archive(graph, _FRONT_PLANS, _FRONT_ARCS)


@kernel
def first_with(archive: Archive, reward: float) -> int:
    """Find the first point with at least this reward, within the tolerance."""
    low, size = 0, archive.count
    while size > 0:
        half = size >> 1
        lower = archive.points[low + half].reward < reward - archive.tolerance
        low += (size - half) * lower
        size = half
    return low


@kernel
def welcomes(archive: Archive, reward: float, survivors: float, effort: float) -> bool:
    """Tell whether a plan would improve the archive. Among equals, less effort wins."""
    at = first_with(archive, reward)
    if at == archive.count:
        return True
    bolder = archive.points[at]
    level = bolder.reward <= reward + archive.tolerance
    if bolder.survivors >= survivors - TOLERANCE:
        return (level and bolder.survivors <= survivors + TOLERANCE
                and effort < bolder.effort * (1 - 1e-12))
    if at == 0 or level:
        return True
    safer = archive.points[at - 1]
    return (safer.survivors <= survivors + TOLERANCE
            or (reward - safer.reward) * (survivors - bolder.survivors) > archive.grain)


@kernel
def next_slot(archive: Archive) -> int:
    """Make room for one more plan, and return the row of ``members`` to fill before `admit`."""
    store = archive.store
    if archive.count == len(archive.points):
        _thin(archive, archive.capacity)
    if store.used > 2 * archive.swept + _SWEEP_MARGIN or _is_fuller(store, 0.9):
        _sweep(archive)
        while _is_fuller(store, 0.7) and archive.count > 2:
            _thin(archive, max(2, archive.count * 4 // 5))
            _sweep(archive)
    return archive.free[archive.count]


@kernel
def _is_fuller(store: TrailStore, share: float) -> bool:
    return store.used > share * len(store.arcs) or store.count > share * len(store.trails)


@kernel
def admit(archive: Archive, reward: float, survivors: float, effort: float) -> None:
    """Add a welcome plan and drop those that it dominates, unless a trail found no room."""
    points, slot = archive.points, archive.free[archive.count]
    for trail in archive.members[slot]:
        if trail == NONE:
            return
    first = last = first_with(archive, reward)
    while last < archive.count and points[last].reward <= reward + archive.tolerance:
        last += 1
    while first > 0 and points[first - 1].survivors <= survivors + TOLERANCE:
        first -= 1
    for dropped in range(first, last):
        archive.free[archive.count - (dropped - first)] = points[dropped].slot
    if last != first + 1:
        copy(points, first + 1, points, last, archive.count - last)
    archive.count += 1 - (last - first)
    point = points[first]
    point.reward, point.survivors, point.effort, point.slot = reward, survivors, effort, slot


@kernel
def absorb(archive: Archive, other: Archive) -> None:
    """Move the plans of another archive into this one."""
    for point in other.points[:other.count]:
        if welcomes(archive, point.reward, point.survivors, point.effort):
            members = archive.members[next_slot(archive)]
            for robot in range(len(members)):
                trail = other.store.trails[other.members[point.slot, robot]]
                members[robot] = intern(
                    archive.store, trail.key, other.store.arcs, trail.first, trail.size)
            admit(archive, point.reward, point.survivors, point.effort)


@kernel
def clear(archive: Archive) -> None:
    """Drop every plan."""
    for index in range(archive.count):
        archive.free[index] = archive.points[index].slot
    archive.count = 0
    archive.grain = 0.0
    if archive.store.count:
        _sweep(archive)


@kernel
def _sweep(archive: Archive) -> None:
    renumber = archive.store.renumber
    for number in range(archive.store.count):
        renumber[number] = NONE
    for point in archive.points[:archive.count]:
        for number in archive.members[point.slot]:
            renumber[number] = number
    sweep(archive.store)
    for point in archive.points[:archive.count]:
        members = archive.members[point.slot]
        for robot in range(len(members)):
            members[robot] = renumber[members[robot]]
    archive.swept = archive.store.used


@kernel
def _thin(archive: Archive, keep: int) -> None:
    archive.grain = rank_out(archive, keep)
    kept, free = 0, archive.count
    for index in range(archive.count):
        if archive.links[index].area >= 0:
            copy(archive.points, kept, archive.points, index, 1)
            kept += 1
        else:
            free -= 1
            archive.free[free] = archive.points[index].slot
    archive.count = kept


@entry
def rank_out(archive: Archive, keep: int) -> float:
    """Strike out the plan that adds least area, again and again, until ``keep`` remain.

    Both ends stay. Those struck out get a negative ``links.area``. Returns the last one's area.
    """
    links, heap = archive.links, archive.heap
    heap.size = 0
    for index in range(archive.count):
        links[index].before, links[index].after = index - 1, index + 1
        _rank(archive, index)
    left, lost = archive.count, 0.0
    while left > keep and heap.size:
        area = heap.keys[0]
        link = links[pop(heap)]
        if link.area == area:
            left, lost, link.area = left - 1, area, -1.0
            links[link.before].after, links[link.after].before = link.after, link.before
            _rank(archive, link.before)
            _rank(archive, link.after)
    return lost


@kernel
def _rank(archive: Archive, index: int) -> None:
    link, points = archive.links[index], archive.points
    link.area = np.inf
    if 0 < index < archive.count - 1:
        link.area = ((points[index].reward - points[link.before].reward)
                     * (points[index].survivors - points[link.after].survivors))
        push(archive.heap, link.area, index)


@entry
def covered_area(archive: Archive) -> float:
    """Return the area that the plans dominate, before it is divided by K · Σ r."""
    area = covered = 0.0
    for point in archive.points[:archive.count]:
        area += (point.reward - covered) * max(0.0, point.survivors)
        covered = point.reward
    return area
