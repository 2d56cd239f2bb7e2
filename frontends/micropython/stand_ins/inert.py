"""What stands in for a module that is missing. It does nothing, and what it gives depends on the names that are used."""
from typing import Any

from . import link
from .native import plan

# The first word that a name holds decides. The same figures are used for a missing C++ library.
READINGS: list[tuple[str, Any]] = [
    ("temp", 23.5), ("humid", 45.0), ("pressure", 1013.25),
    ("connected", True), ("ready", True),
]
TEXTS = ("ssid", "pass", "pwd", "key", "token", "url", "host", "server", "broker", "topic", "user", "name", "city", "country")
NUMBERS = ("read", "get", "value", "count", "any", "is_", "distance", "measure", "available")

_noted: set[str] = set()


def note(text: str) -> None:
    if text not in _noted:
        _noted.add(text)
        link.tell(link.NOTE, (), text.encode())


def _value_of(name: str, is_called: bool) -> Any:
    lower = name.lower()
    if name in plan["unpacked"]:
        return (0,) * plan["unpacked"][name]
    if is_called and name[0] != lower[0]:
        return Inert()
    for word, value in READINGS:
        if word in lower:
            return value
    if not is_called and any(word in lower for word in TEXTS):
        return name
    is_number = any(lower.startswith(word) for word in NUMBERS) if is_called else name not in plan["objects"]
    return 0 if is_number else Inert()


def member(name: str) -> Any:
    """The preparer has seen whether the program calls that name, unpacks it, or derives a class from it."""
    if name.startswith("__"):
        raise AttributeError(name)
    if name in plan["bases"]:
        return Inert
    if name in plan["called"] and name not in plan["objects"]:
        return lambda *arguments, **keywords: _value_of(name, True)
    return Inert() if name in plan["objects"] else _value_of(name, False)


def of_module(name: str, is_driver: bool, advice: str) -> Any:
    """A member of a missing module. A display's driver is never made up."""
    if name in plan["driver_classes"] or (is_driver and not name.startswith("__")):
        link.ask(link.REFUSE, (), advice.encode())
    return member(name)


class Inert:
    def __init__(self, *ignored: Any, **more_ignored: Any) -> None:
        pass

    def __getattr__(self, name: str) -> Any:
        return member(name)

    def __call__(self, *arguments: Any, **keywords: Any) -> "Inert":
        return Inert()

    def __getitem__(self, key: Any) -> Any:
        return _value_of(key, False) if isinstance(key, str) and key else 0

    def __setitem__(self, key: Any, value: Any) -> None:
        pass

    def __iter__(self) -> Any:
        return iter(())

    def __len__(self) -> int:
        return 0

    def __bool__(self) -> bool:
        return True

    def __int__(self) -> int:
        return 0

    def __str__(self) -> str:
        return ""

    def __enter__(self) -> "Inert":
        return self

    def __exit__(self, *ignored: Any) -> None:
        pass
