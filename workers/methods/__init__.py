"""The science: pure functions on numpy arrays, which know nothing of text, files or the bus."""
