"""The state that outlasts a crash: the site and the flight. Every change goes through here.

Each change is one journal record, and `recover` makes the same changes again from the records.
"""
from collections.abc import Sequence
import dataclasses
import json
from typing import Any

from ..formats.faults import Faults
from ..formats.mission_file import mission_json, read_mission
from ..model import InputError, Mission
from .flight import Brief, Flight, Intent
from .journal import Journal, JournalError
from .policy import Policy
from .protocol import Order, Pose, Report, STOP
from .site import Edit, Site


def _map_record(mission: Mission) -> str:
    return f'{{"event": "map", "map": {mission_json(mission)}}}'


def _record(event: str, **fields: Any) -> str:
    return json.dumps({'event': event, **fields}, default=dataclasses.asdict)


class Ledger:
    """Without a journal it only keeps the state. ``trouble`` is the last failure to write."""

    def __init__(self, journal: Journal | None = None) -> None:
        self.site: Site | None = None
        self.flight: Flight | None = None
        #: The flight is finished, and the robots have been told.
        self.closed = False
        self.dispatch = 0
        self.trouble = ''
        self._journal = journal
        self._journalled = False  # Whether the current file leads to the current site

    @property
    def open_flight(self) -> Flight | None:
        """The flight, unless there is none or it is finished."""
        return None if self.closed else self.flight

    def _note(self, record: str, *, sync: bool = True) -> None:
        """Write a record if that can be done. Stopping robots must not depend on a disk."""
        try:
            if self._journal is not None and self._journalled:
                self._journal.append([record], sync=sync)
        except JournalError as error:
            self.trouble = f'{error}; after a restart, the planner will not know the latest state'

    def _begin_file(self, site: Site, *records: str) -> None:
        if self._journal is not None:
            edits = [_record('edit', edit=edit) for edit in site.edits]
            self._journal.begin([_map_record(site.original), *edits, *records])
        self._journalled, self.trouble = True, ''

    def set_map(self, mission: Mission) -> None:
        """Take a new map."""
        flight = self.open_flight
        if flight is None:
            self._journalled, self.flight = False, None
        else:
            self._note(_map_record(mission))
            for name, track in flight.tracks.items():
                track.robot = mission.robot.get(name, track.robot)
        self.site = (Site(mission) if self.site is None
                     else self.site.with_map(mission, flight.trails() if flight else ()))

    def edit(self, site: Site, edit: Edit) -> Site:
        """Edit the site, or raise `InputError`."""
        self.site = site.edited(edit)
        if self.site is not site and self._journalled:
            self._note(_record('edit', edit=edit))
        elif self.site is not site:
            try:
                self._begin_file(self.site)
            except JournalError as error:
                self.trouble = f'{error}; the edit will not outlast a restart'
        return self.site

    def launch(
        self, site: Site, flight: Flight, intents: Sequence[Intent], orders: Sequence[Order],
    ) -> None:
        """Begin a flight in a new journal file, or raise `JournalError` and change nothing."""
        self._begin_file(site, _record('flight', brief=flight.brief),
                         _orders_record(flight.plan_id, flight.robot_cost, intents, orders))
        self.site, self.flight, self.closed = site, flight, False
        self._sent(flight, intents, orders)

    def send(
        self, flight: Flight, intents: Sequence[Intent], orders: Sequence[Order],
        robot_cost: float | None = None,
    ) -> None:
        """Note orders. Those of a new plan, which has a ``robot_cost``, must reach the disk."""
        cost = flight.robot_cost if robot_cost is None else robot_cost
        record = _orders_record(orders[0].plan_id, cost, intents, orders)
        if robot_cost is not None and self._journal is not None:
            self._journal.append([record], sync=True)
        else:
            self._note(record)
        flight.plan_id, flight.robot_cost = orders[0].plan_id, cost
        self._sent(flight, intents, orders)

    def _sent(self, flight: Flight, intents: Sequence[Intent], orders: Sequence[Order]) -> None:
        for intent, order in zip(intents, orders):
            flight.sent(intent, order)
            self.dispatch = order.dispatch

    def hear(self, flight: Flight, site: Site, report: Report) -> bool:
        """Take in a report, and tell whether it changed more than the robot's pose."""
        if changed := flight.hear(report, site):
            self._note(
                _record('report', report=dataclasses.replace(report, pose=None)), sync=False)
        return changed

    def declare_lost(self, flight: Flight, site: Site, name: str) -> None:
        """Give a robot up."""
        flight.declare_lost(site, name)
        self._note(_record('lost', robot=name))

    def close(self, flight: Flight, dispatch: int) -> list[Order]:
        """End the flight, and return the orders that overwrite its latched trails."""
        self.closed, self.dispatch = True, dispatch
        self._note(_record('end', dispatch=dispatch))
        return [Order(name, STOP, dispatch=dispatch) for name in flight.tracks]

    def recover(self, policy: Policy) -> None:
        """Become what the journal says, or raise `JournalError` and stay as new."""
        if self._journal is None:
            return
        records, replay = self._journal.read(), Ledger()
        for number, record in enumerate(records, 2):
            try:
                replay._replay(record, policy)
            except (AttributeError, LookupError, TypeError, ValueError) as error:
                path, self._journal.path = self._journal.path, None
                cause = error.problems[0] if isinstance(error, InputError) else repr(error)
                raise JournalError(
                    f'the journal {path} is damaged at record {number}: {cause}') from None
        self.site, self.flight, self.dispatch = replay.site, replay.open_flight, replay.dispatch
        self._journalled = self.site is not None

    def _replay(self, record: dict[str, Any], policy: Policy) -> None:
        event, site, flight = record['event'], self.site, self.flight
        if event == 'map':
            self.set_map(read_mission(record['map'], Faults('map')).build())
        elif site is None:
            raise ValueError('no map comes before it')
        elif event == 'edit':
            self.edit(site, Edit(**record['edit']))
        elif event == 'flight':
            parks = {name: Pose(tuple(pose['position']), pose['yaw'])
                     for name, pose in record['brief']['parks'].items()}
            self.flight = Flight(site, Brief(**record['brief'] | {'parks': parks}))
        elif flight is None:
            raise ValueError('no flight comes before it')
        elif event == 'orders':
            flight.plan_id, flight.robot_cost = record['plan_id'], float(record['robot_cost'])
            intents = [Intent(**fields | {'nodes': tuple(fields['nodes'])})
                       for fields in record['intents']]
            orders = [dataclasses.replace(
                flight.order_for(intent, int(record['dispatch']), site, policy),
                offset=int(offset))
                for intent, offset in zip(intents, record['offsets'])]
            self._sent(flight, intents, orders)
        elif event == 'report':
            fields = record['report']
            flight.hear(Report(**fields | {'retreat': tuple(fields['retreat'])}), site)
        elif event == 'lost':
            flight.declare_lost(site, record['robot'])
        elif event == 'end':
            self.close(flight, int(record['dispatch']))
        else:
            raise ValueError(f'there is no event {event!r}')


def _orders_record(
    plan_id: str, robot_cost: float, intents: Sequence[Intent], orders: Sequence[Order],
) -> str:
    return _record('orders', dispatch=orders[0].dispatch, plan_id=plan_id, robot_cost=robot_cost,
                   intents=[vars(intent) for intent in intents],
                   offsets=[order.offset for order in orders])
