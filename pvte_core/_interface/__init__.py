"""What `pipelines` may use besides the public names. Users are promised none of it.

It is in two parts so that checking a study does not wait for Numba.
"""
