"""Which policy a planner starts with: the operator's latest word on each parameter."""
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import Any

from ..messages import Alert, Level
from ..state import Policy, State
from ..wording import Say

#: The parameters that keep, over a restart, a value that was set while the planner ran.
CHOICES = tuple(field.name for field in fields(Policy) if field.name != 'use_sim_time')


@dataclass(frozen=True)
class Launch:
    """The parameters that a planner was started with. Those ``named`` were not left to default."""

    policy: Policy
    named: frozenset[str] = frozenset()

    def _given(self, name: str) -> Any:
        value = getattr(self.policy, name)
        return value if name in self.named or value != getattr(Policy, name) else None

    def overridden_by(self, policy: Policy) -> dict[str, Any]:
        """Return the choices in which a policy differs, each with what was given here, or None."""
        return {name: self._given(name) for name in CHOICES
                if getattr(policy, name) != getattr(self.policy, name)}

    def policy_after(self, state: State) -> Policy:
        """Return the policy to go on with. A choice stands unless this launch says something new.

        The same launch file again says nothing new, so a planner that respawns changes nothing.
        """
        return replace(self.policy, **{
            name: getattr(state.policy, name) for name, given in state.overridden.items()
            if name in CHOICES and self._given(name) in (None, given)})

    def alerts(self, started_with: Policy, policy: Policy) -> Iterator[Alert]:
        """Tell of the choices that are from before the restart, until they are changed."""
        for name in self.overridden_by(started_with):
            if getattr(policy, name) == getattr(started_with, name):
                value, launched = (str(getattr(it, name)).lower() for it in (policy, self.policy))
                yield Alert.of(
                    Level.NOTE, Say.POLICY_KEPT(name=name, value=value, launched=launched))
