"""The `afos` command and the forecaster's screen."""
