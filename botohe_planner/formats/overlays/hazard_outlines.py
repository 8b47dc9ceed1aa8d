"""Where the hazards are, before an area has the graph that they will be laid on."""
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...mapping.areas import area_of_stored
from ...mapping.exposed_map import RATES
from ...mapping.ground.detours import Hazard, hazards_of_field
from ...model import Arc, Mission, Node
from ...model.backdrop import Backdrop, HazardField
from ..draft import Draft
from ..record import Record
from ..source import Source
from .hazards import with_hazards
from .places import Places
from .zone_files import ZoneFile

if TYPE_CHECKING:
    from .measurements import Measurements


def outline_hazards(
    draft: Draft, files: Sequence[ZoneFile], surveys: Sequence['Source | Measurements'],
) -> list[Hazard]:
    """Return the hazards that a map has stored, and those of the files that are yet to be laid."""
    stored = draft.backdrop or Backdrop()
    hazards = [Hazard(area_of_stored(zone.rings),
                      {key: rate for key, rate in zone.rates if key in RATES})
               for zone in stored.zones if any(rate for _, rate in zone.rates)]
    for file in files:
        given = file.source.rates()
        for zone in file.zones:
            rates = given | {key: zone.keys.number(key, 0.0)
                             for key in RATES if zone.keys.has(key)}
            if (any(rates.values()) or zone.keys.has('chance')) and not zone.keys.flag('keep_out'):
                hazards.append(Hazard(zone.area, rates))
    fields = (*stored.fields, *_fields(draft, files, surveys))
    return hazards + [hazard for field in fields for hazard in hazards_of_field(field)]


def _fields(
    draft: Draft, files: Sequence[ZoneFile], surveys: Sequence['Source | Measurements'],
) -> tuple[HazardField, ...]:
    """Return the pictures of rasters and surveys, by laying them on one arc across the area."""
    site = Places(draft).site
    ends = [Node(name, position=(at.real, at.imag, 0.0))
            for name, at in (('low', site.low), ('high', site.high))]
    mission = Mission(ends, [Arc('low', 'high', 1.0)], 'low', origin=draft.origin,
                      backdrop=Backdrop(area=(draft.backdrop or Backdrop()).area))
    for file in files:
        if file.image is not None:
            mission = with_hazards(Places(draft, mission), ZoneFile(file.source, image=file.image))
        elif file.top is not None and file.top.has('raster'):
            top = Record({'raster': file.top.fields['raster']}, '', file.source.faults)
            mission = with_hazards(Places(draft, mission), ZoneFile(file.source, top=top))
    if surveys:
        from .surveys import with_readings  # Slow to import.

        mission = with_readings(Places(draft, mission), *surveys)
    return mission.backdrop.fields
