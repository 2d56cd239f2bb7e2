"""Builds one driver file, without its vendor's SDK, for oledsim-source to run."""
