"""The figures of results and of designs. `pipelines.figures` lists the public ones."""
