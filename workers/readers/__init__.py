"""Bytes to tables, soundings, station records and grids: one format a file."""
