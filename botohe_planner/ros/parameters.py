"""Parameters with descriptions and ranges, which take a whole number where a real one is meant."""
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.node import Node
from rclpy.parameter import Parameter

from ..model.errors import InputError
from ..model.limits import MAX_ROBOTS
from ..model.phrases import quote, suggest


@dataclass(frozen=True)
class Setting:
    """One parameter. Its default gives its type. A ``fixed`` one can only be set at the start."""

    name: str
    default: Any
    description: str
    limits: tuple[float, float] = (0, 1e9)
    choices: Sequence[str] = ()
    fixed: bool = False

    def read(self, value: Any) -> Any:
        """Return a value as this setting's type, or raise `InputError`."""
        kind, (low, high) = type(self.default), self.limits
        if kind is bool:
            fault = '' if isinstance(value, bool) else 'give true or false'
        elif kind is str and self.choices:
            fault = '' if value in self.choices else suggest(
                str(value), self.choices, f'give one of {", ".join(self.choices)}')
        elif kind is str:
            fault = '' if type(value) in (str, int) else 'give text, in quotes'
        elif type(value) in (int, kind) and low <= value <= high:
            fault = ''
        else:
            fault = f'give a {"whole " * (kind is int)}number from {low:g} to {high:g}'
        if fault:
            raise InputError(f'the parameter {self.name} is {quote(value)}; {fault}')
        return kind(value)

    def descriptor(self) -> ParameterDescriptor:
        """Describe this setting to ROS."""
        descriptor = ParameterDescriptor(
            description=self.description, read_only=self.fixed, dynamic_typing=True,
            additional_constraints=f'one of {", ".join(self.choices)}' if self.choices else '')
        low, high = self.limits
        if type(self.default) is float:
            descriptor.floating_point_range = [
                FloatingPointRange(from_value=float(low), to_value=float(high))]
        elif type(self.default) is int:
            descriptor.integer_range = [IntegerRange(from_value=int(low), to_value=int(high))]
        return descriptor


ROBOTS = Setting('robots', 1, 'The number of robots, for a map message that lists none.',
                 (1, MAX_ROBOTS), fixed=True)
TERMS = (
    Setting('team', '', "A file of robots that replace the map's own.", fixed=True),
    Setting('deadline', '', 'When every robot has finished, such as 20 min; empty keeps the '
            "map's own.", fixed=True),
    Setting('delivery', '', "When a finding counts, arrival or radio; empty keeps the map's own.",
            fixed=True),
)
#: What every node that hears a map takes.
TEAM = ROBOTS, *TERMS
START_TOLERANCE = Setting(
    'start_tolerance', 3.0, "How many metres from its trail's first node a robot may set off.")


class Parameters:
    """A node's parameters. ``check`` raises `InputError` for a bad combination of them."""

    def __init__(
        self, node: Node, settings: Sequence[Setting],
        check: Callable[[Mapping[str, Any]], object] = lambda values: None,
    ) -> None:
        self._node, self._check = node, check
        self._settings = {setting.name: setting for setting in settings}
        #: The parameters that the launch has given.
        self.named: set[str] = set()
        problems: list[str] = []
        for setting in settings:
            # Declared bare at first, so that a bad value gets our message and not rclpy's.
            given = node.declare_parameter(
                setting.name, None, ParameterDescriptor(dynamic_typing=True)).value
            node.undeclare_parameter(setting.name)
            if given is None:
                given = setting.default
            else:
                self.named.add(setting.name)
            try:
                node.declare_parameter(
                    setting.name, setting.read(given), setting.descriptor(), ignore_override=True)
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(*problems)
        self.at_launch = self.values()
        check(self.at_launch)
        node.add_on_set_parameters_callback(self._vet)

    def __getitem__(self, name: str) -> Any:
        return type(self._settings[name].default)(self._node.get_parameter(name).value)

    def values(self) -> dict[str, Any]:
        """Return every parameter by name."""
        return {name: self[name] for name in self._settings}

    def restore(self, values: Mapping[str, Any]) -> None:
        """Give parameters the values of an earlier run, unless they have been set in this one."""
        self._node.set_parameters([
            Parameter(name, value=value) for name, value in values.items()
            if self[name] == self.at_launch[name] != value])

    def _vet(self, changes: Sequence[Any]) -> SetParametersResult:
        try:
            self._check(self.values() | {
                change.name: self._settings[change.name].read(change.value)
                for change in changes if change.name in self._settings})
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)
