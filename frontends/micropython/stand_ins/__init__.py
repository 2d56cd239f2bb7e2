"""What a MicroPython program finds in place of its board. This package runs in MicroPython's Unix port."""
import sys

# MicroPython has no module `typing`, and never looks at an annotation. So while the package loads, this one has those names.
Any = Callable = Optional = Sequence = None
sys.modules["typing"] = sys.modules[__name__]
