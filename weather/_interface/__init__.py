"""What `pipelines` may use besides the public names. Users are promised none of it.

It is in parts so that checking a study does not wait for pvlib.
"""
