"""The freezing level: accuracy, speed, and the fit of the best estimate's constants."""
