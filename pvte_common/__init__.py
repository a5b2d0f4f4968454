"""What pvte's three packages share: errors, parameters, and reading and writing text."""
