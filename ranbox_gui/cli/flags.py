"""Command-line flags made from settings."""

import argparse
from collections.abc import Mapping
from typing import Any

from ranbox_gui.settings import flag, settings_of


def add_settings(parser: argparse.ArgumentParser, title: str, *classes: type) -> Any:
    """One flag for each setting. A flag that is not given leaves no attribute, so presets can fill it."""
    usual, advanced = parser.add_argument_group(title), parser.add_argument_group(f"{title}, rarely changed")
    specs = {name: spec for each in reversed(classes) for name, spec in settings_of(each).items()}
    for name, spec in specs.items():
        help = f"{spec.label}. {spec.help}"
        details: dict[str, Any] = {
            "action": argparse.BooleanOptionalAction if spec.default is True else "store_true"
        }
        if spec.plain is not bool:
            help += f" Default: {spec.unset if spec.default is None else spec.default}."
            details = {"choices": list(spec.choices)} if spec.choices else {"metavar": "TEXT"}
        if spec.limits is not None:
            details = {"type": int, "metavar": "N"} if spec.is_integer else {"type": float, "metavar": "X"}
        group = advanced if spec.advanced else usual
        group.add_argument(flag(name), default=argparse.SUPPRESS, help=help.replace("%", "%%"), **details)
    return usual


def given_settings(parsed: argparse.Namespace, *classes: type) -> Mapping[str, Any]:
    return {name: getattr(parsed, name) for c in classes for name in settings_of(c) if hasattr(parsed, name)}
