"""The module `ntptime`."""
from . import socket
from . import time as board_time

host = "pool.ntp.org"
timeout = 1


def time() -> int:
    socket.need_network()
    return board_time.from_unix(board_time.unix_time())


def settime() -> None:
    board_time.set_time(time())
