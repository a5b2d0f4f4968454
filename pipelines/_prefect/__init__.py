"""The flow of served deployments."""

import pipelines._server  # noqa: F401 (switches Prefect's telemetry off)
