"""The schema as a node's ROS parameters."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from ..errors import InputError
from ..parameters.schema import SCHEMA
from ..parameters.settings import Settings
from ..parameters.values import coerce
from ..px4.msgs_package import installed_release
from ..settings.resolve import resolve


def declare(node: Node) -> Settings:
    """Validate what the node was started with, and declare every parameter at its value.

    The node must have declared its overrides, since ROS would drop a misspelt one in silence.
    """
    given = {
        name: coerce(name, parameter.value, node.get_name())
        for name, parameter in node.get_parameters_by_prefix("").items()
        if not _is_ros_own(name)
    }
    settings = resolve(installed_release(), given)
    for name in given:
        node.undeclare_parameter(name)
    entries: list[Any] = [
        (
            name,
            list(value) if isinstance(value, tuple) else value,
            ParameterDescriptor(
                description=SCHEMA[name].description,
                read_only=not SCHEMA[name].live,
                dynamic_typing=True,
            ),
        )
        for name, value in settings.values.items()
    ]
    node.declare_parameters("", entries, ignore_override=True)
    return settings


def _is_ros_own(name: str) -> bool:
    return name in ("use_sim_time", "start_type_description_service") or name.startswith(
        "qos_overrides."
    )


def on_change(
    node: Node, settings: Settings, live: Collection[str], apply: Callable[[Settings], None]
) -> None:
    """Let the parameters in `live` change, and refuse the others with the reason."""

    def changed(parameters: list[Parameter[Any]]) -> SetParametersResult:
        nonlocal settings
        try:
            changes = {p.name: coerce(p.name, p.value, node.get_name()) for p in parameters}
            for name in changes:
                if name not in live:
                    raise InputError(
                        f"{name} has no effect on {node.get_name()}; set it on its loop's node"
                    )
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        settings = Settings(settings.values | changes)
        apply(settings)
        return SetParametersResult(successful=True)

    node.add_on_set_parameters_callback(changed)
