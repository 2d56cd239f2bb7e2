"""The module `network`. WiFi always connects, unless the script says `wifi off`."""
from typing import Any

from . import link
from .native import BOARD

STA_IF, AP_IF = 0, 1
STAT_IDLE, STAT_CONNECTING, STAT_WRONG_PASSWORD, STAT_NO_AP_FOUND, STAT_CONNECT_FAIL, STAT_GOT_IP = {
    "pico": (0, 1, -3, -2, -1, 3), "esp32": (1000, 1001, 202, 201, 203, 1010), "esp8266": (0, 1, 2, 3, 4, 5)}[BOARD]
AUTH_OPEN, AUTH_WEP, AUTH_WPA_PSK, AUTH_WPA2_PSK, AUTH_WPA_WPA2_PSK = range(5)

_SIGNAL_DBM = -55
_MAC = b"\x02\x00\x00\x0D\x15\x01"
_ADDRESSES = [("192.168.1.50", "255.255.255.0", "192.168.1.1", "192.168.1.1"),
              ("192.168.4.1", "255.255.255.0", "192.168.4.1", "0.0.0.0")]

# Every object for one interface shares these.
_settings: list[dict[str, Any]] = [{"mac": _MAC, "ssid": "oledsim", "essid": "oledsim", "channel": 1} for _ in _ADDRESSES]


def is_up() -> bool:
    return bool(link.ask(link.WIFI)[0])


def hostname(name: str = "") -> str:
    return name or "oledsim"


def country(code: str = "") -> str:
    return code or "XX"


class WLAN:
    IF_STA, IF_AP = STA_IF, AP_IF
    PM_NONE, PM_PERFORMANCE, PM_POWERSAVE = range(3)

    def __init__(self, interface: int = STA_IF) -> None:
        self._addresses = _ADDRESSES[interface]
        self._settings = _settings[interface]

    def active(self, wanted: Any = None) -> bool:
        if wanted is not None:
            self._settings["active"] = bool(wanted)
        return bool(self._settings.get("active"))

    def connect(self, ssid: Any = "oledsim", *ignored: Any, **more_ignored: Any) -> None:
        self._settings.update(ssid=ssid, essid=ssid, has_left=False)

    def disconnect(self) -> None:
        self._settings["has_left"] = True

    deinit = disconnect

    def isconnected(self) -> bool:
        return is_up() and not self._settings.get("has_left")

    def status(self, what: str = "") -> Any:
        if what:
            return _SIGNAL_DBM if what == "rssi" else []
        return STAT_GOT_IP if self.isconnected() else STAT_IDLE if is_up() else STAT_NO_AP_FOUND

    def scan(self) -> list[Any]:
        return [(b"oledsim", _MAC, 1, _SIGNAL_DBM, AUTH_WPA2_PSK, False)] if is_up() else []

    def ifconfig(self, *ignored: Any) -> tuple[str, ...]:
        return self._addresses if self.isconnected() else ("0.0.0.0",) * 4

    def ipconfig(self, what: str = "", **ignored: Any) -> Any:
        return self.ifconfig()[:2] if what == "addr4" else None

    def config(self, what: str = "", **settings: Any) -> Any:
        self._settings.update(settings)
        return self._settings.get(what, 0) if what else None
