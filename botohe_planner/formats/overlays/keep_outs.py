"""Keep-outs: Nav2's masks, whole files of zones, and the zones of a hazard file that say so."""
import dataclasses

import numpy as np

from ...mapping import areas
from ...mapping.exposed_map import RATES
from ...model.backdrop import Zone
from ...model.phrases import count, some
from ..occupancy import read_occupancy
from ..record import Record
from .frames import raster_on_map, Site
from .places import Places
from .zone_files import ZoneFile
from .zones import ZoneEntry

# Nav2 rounds a cell to whole per cents, and only 100 is lethal.
_LETHAL = 0.995
# A mask with more runs of cells is no drawing of areas, and would take minutes.
_MAX_RUNS = 200_000


def marked_keep_outs(places: Places, file: ZoneFile) -> list[Zone]:
    """Return the zones of a hazard file that have keep_out."""
    return _of_zones(places, file, [zone for zone in file.zones if zone.keys.flag('keep_out')])


def all_keep_outs(places: Places, file: ZoneFile) -> list[Zone]:
    """Return the keep-outs of a file that is given for nothing else, or raise."""
    source = file.source
    if file.arcs or (file.top and any(map(file.top.has, file.top.fields.keys()
                                          - {'format', 'zones'}))):
        source.faults.add('it has more than zones, so give it with --hazards, and put keep_out: '
                          'true in the zones that no robot may enter')
    if file.image is not None:
        zones = _of_mask(places, file, file.image)
        if not _any_on_map(places.site, zones):
            file.notes.append('no keep-out lies on the map; check the coordinates')
    else:
        barred = [zone for zone in file.zones if zone.keys.flag('keep_out', True)]
        zones = _of_zones(places, file, barred)
        if free := len(file.zones) - len(barred):
            file.notes.append(f'left out {count(free, "zone")} whose keep_out is false')
    if any(zone.keys.has(key) for zone in file.zones for key in RATES):
        file.notes.append('did not read the rates, since these are keep-outs; --hazards does')
    source.check_hints()
    return zones


def _of_zones(places: Places, file: ZoneFile, barred: list[ZoneEntry]) -> list[Zone]:
    """Return the keep-outs of some zones, and say which are off the map."""
    stored = [_stored(places, file, zone) for zone in barred]
    site = places.site
    off = [zone.keys.what for zone, parts in zip(barred, stored) if not _any_on_map(site, parts)]
    if off and len(off) == len(barred):
        file.notes.append('no keep-out lies on the map; check the coordinates')
    elif off:
        file.notes.append(f'{count(len(off), "keep-out")} off the map: {some(off, 3)}; check the '
                          'coordinates')
    return [part for parts in stored for part in parts]


def _any_on_map(site: Site, zones: list[Zone]) -> bool:
    return any(site.gap_to(np.array(zone.rings[0]) @ np.array([1, 1j])) == 0 for zone in zones)


def _stored(places: Places, file: ZoneFile, zone: ZoneEntry) -> list[Zone]:
    floor, z = places.storey(zone.keys)
    if not floor and z is not None and not places.has_height(z):
        zone.keys.fault(f'z is {z:g}, where the map has no floor, so it would keep nobody out; '
                        'leave z out', 'z')
    name = zone.keys.text('name') or file.source.path.stem.encode(errors='replace').decode()
    return [Zone(name, rings, (), floor, z, keep_out=True)
            for rings in areas.outlines_of(zone.area)]


def _of_mask(places: Places, file: ZoneFile, top: Record) -> list[Zone]:
    """Read a mask as Nav2's keepout filter does: grey cells only cost, and unknown ones do not."""
    if not places.has_positions:
        raise top.faults.fatal('a mask needs a map with positions')
    mask = read_occupancy(top, file.source.path)
    if mask.yaw != places.floor_plan_yaw:
        # A mask that is turned with its map lies on the same cells as it does in Nav2.
        if places.floor_plan_yaw:
            raise top.faults.fatal(
                f"the yaw of its origin is {mask.yaw:g}, and the map's {places.floor_plan_yaw:g}; "
                'Nav2 ignores both, so make both 0')
        file.notes.append(f'ignored the yaw {mask.yaw:g} of its origin, as Nav2 does')
        mask = dataclasses.replace(mask, yaw=0.0)
    mask = raster_on_map(places.site, file.source, mask)
    barred = (mask.levels >= _LETHAL)[mask.shades]
    if np.count_nonzero(barred[:, 1:] & ~barred[:, :-1]) > _MAX_RUNS:
        raise top.faults.fatal(f'the mask has more than the limit of {_MAX_RUNS:,} separate runs '
                               'of dark cells; clean it of speckles')
    if costly := np.count_nonzero(((mask.levels > 0) & (mask.levels < _LETHAL))[mask.shades]):
        file.notes.append(
            f'{costly * mask.resolution ** 2:,.3g} m² are grey, which Nav2 avoids but may enter, '
            'and so may plans; --hazards with --rate gives grey a risk')
    name = file.source.path.stem.encode(errors='replace').decode()
    return [Zone(name, rings, (), keep_out=True)
            for rings in areas.outlines_of(areas.area_of_cells(mask, barred))]
