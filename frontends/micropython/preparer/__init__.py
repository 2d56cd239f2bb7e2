"""Makes the copy of a MicroPython program that the stand-ins run. This package runs in ordinary Python."""
