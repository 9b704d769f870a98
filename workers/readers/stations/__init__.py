"""Station records, in the forms that archives hand out and that people type."""
