"""Turns a project's source into an ELF file for one of the engines. `build.py` has the steps in order."""
