"""The steps of `workers.readers.table`: split lines, find the header, read each cell."""
