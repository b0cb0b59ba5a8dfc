"""Command-line flags made from settings."""

import argparse
from collections.abc import Mapping
from typing import Any

from ranbox_gui.settings import settings_of


def add_settings(parser: argparse.ArgumentParser, *classes: type) -> None:
    """One flag for each setting. A flag that is not given leaves no attribute, so presets can fill it."""
    usual, advanced = parser.add_argument_group("settings"), parser.add_argument_group("advanced settings")
    specs = {
        name: (spec, getattr(c, name)) for c in reversed(classes) for name, spec in settings_of(c).items()
    }
    for name, (spec, default) in specs.items():
        (advanced if spec.advanced else usual).add_argument(
            flag(name),
            type=str if spec.choices else int if spec.is_integer else float,
            choices=spec.choices and list(spec.choices),
            metavar=None if spec.choices else "N" if spec.is_integer else "X",
            default=argparse.SUPPRESS,
            help=f"{spec.label}. {spec.help} Default: {spec.unset if default is None else default}.".replace(
                "%", "%%"
            ),
        )


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def given_settings(parsed: argparse.Namespace, *classes: type) -> Mapping[str, Any]:
    return {name: getattr(parsed, name) for c in classes for name in settings_of(c) if hasattr(parsed, name)}
