"""Results as files, for `--out`."""
