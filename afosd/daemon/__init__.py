"""The daemon's insides. Only its executable and the wire protocol are public."""
