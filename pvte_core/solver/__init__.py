"""Finding the temperatures and the current at which the equations balance."""
