"""Where the deployments that `pvte serve` made in version 0.1.0 look for their flow."""
