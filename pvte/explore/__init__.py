"""`pvte explore`: a local page over `evaluate`, with no physics or conclusions of its own."""
