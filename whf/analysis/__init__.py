"""What-if questions: how a `Quantity` of a scenario changes with an `Input`."""
