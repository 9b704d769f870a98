"""Results as the text of a reply, at most 80 columns wide."""
