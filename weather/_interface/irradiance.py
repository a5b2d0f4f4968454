"""What a run must know of the irradiance that its mounts get."""

from weather._irradiance.mount_irradiance import (
    has_beam,
    irradiance_notes,
    mount_in,
    require_one_plane,
)
