"""start.py imports this afresh for each module that it makes up."""
