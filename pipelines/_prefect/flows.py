"""A server's database holds this path, so it must stay."""

from pipelines.flows import site_yield as site_flow

__all__ = ["site_flow"]
