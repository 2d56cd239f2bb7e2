"""The Unix port's own modules, taken before the stand-ins take their names; and what the preparer has found."""
from typing import Any

builtins: Any = __import__("builtins")
framebuf: Any = __import__("framebuf")
machine: Any = __import__("machine")
os: Any = __import__("os")
random: Any = __import__("random")
sys: Any = __import__("sys")
thread: Any = __import__("_thread")
time: Any = __import__("time")
uctypes: Any = __import__("uctypes")

# The engine's arguments: the preparer's folder, a name for this run's own copy, and whether to follow the layout.
PREPARED, COPY_NAME, LAYOUT = sys.argv[-3:]

with open(PREPARED + "/plan.json") as file:
    plan: Any = __import__("json").load(file)

BOARD: str = plan["board"]
