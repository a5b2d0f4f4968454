"""The three analyses: an optimum, a threshold, and the effect of uncertain inputs."""
