"""Results as pictures, for `--plot`. Load these late: they import matplotlib."""
