"""Dataclass fields that carry their label, help and range, for forms and command lines alike."""

import dataclasses
import numbers
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ranbox_gui.errors import InputError
from ranbox_gui.phrases import listed, suggestion

LARGEST_SEED = 2**31 - 1


@dataclass(frozen=True)
class Setting:
    label: str
    help: str
    limits: tuple[float, float] | None = None
    """The lowest and highest value, both allowed. Integer limits make an integer setting."""
    choices: Mapping[str, str] | None = None
    """Each allowed value, with its title in plain words."""
    plain: type[str] | type[bool] | None = None
    """The type of free text or a switch, which have neither limits nor choices."""
    unset: str | None = None
    """What `None` means, where it is allowed."""
    advanced: bool = False
    applies: Callable[[Any], bool] = lambda _: True
    default: Any = None

    @property
    def is_integer(self) -> bool:
        return self.limits is not None and isinstance(self.limits[0], int)

    def checked(self, name: str, value: Any) -> Any:
        """The value as a plain Python one, or an `InputError` that gives the allowed values."""
        if value is None and self.unset is not None:
            return None
        if self.plain is not None:
            if isinstance(value, self.plain):
                return value
            raise InputError(
                f"{name} must be {'text' if self.plain is str else 'True or False'}, not {value!r}."
            )
        if self.choices is not None:
            if isinstance(value, str) and value in self.choices:
                return value
            raise InputError(f"{name} must be one of {', '.join(self.choices)}, not {value!r}.")
        assert self.limits is not None
        low, high = self.limits
        kind = numbers.Integral if self.is_integer else numbers.Real
        number: Any = value
        if isinstance(value, bool) or not isinstance(value, kind) or not low <= number <= high:
            noun = "a whole number" if self.is_integer else "a number"
            raise InputError(f"{name} must be {noun} from {low:,} to {high:,}, not {value!r}.")
        return int(number) if self.is_integer else float(number)


def setting(default: Any, label: str, help: str, **details: Any) -> Any:
    return dataclasses.field(
        default=default, metadata={"setting": Setting(label, help, default=default, **details)}
    )


def seed_setting(help: str) -> Any:
    return setting(0, "Random seed", help, limits=(0, LARGEST_SEED))


def settings_of(settings: Any) -> dict[str, Setting]:
    """The settings of a dataclass or an instance, or of something that collects them from several, by name."""
    if not dataclasses.is_dataclass(settings):
        return dict(settings.declared())
    return {f.name: f.metadata["setting"] for f in dataclasses.fields(settings) if "setting" in f.metadata}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def not_used(by: str, names: Iterable[str]) -> list[str]:
    """A notice, if there are any such options."""
    flags = [flag(name) for name in names]
    return [f"{by} does not use {listed(flags, 40)}."] if flags else []


def refuse_unknown(names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise InputError(f"There is no option {name!r}. {suggestion(name, known)}")


@dataclass(frozen=True)
class Settings:
    """Base of the dataclasses made of settings: an instance is always within its ranges."""

    def __post_init__(self) -> None:
        for name, spec in settings_of(self).items():
            object.__setattr__(self, name, spec.checked(name, getattr(self, name)))
