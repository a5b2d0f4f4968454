"""What a sink gives the solver is checked, so that a slip cannot leave it without effect."""

import numpy as np
import pytest

from pvte_core import load_design, solve
from pvte_core.design.sinks.heat_sink import SinkInputs
from pvte_core.design.sinks.rated_resistance import RatedSink
from pvte_core.physics.stack_flows import Step

RATED = {"sink.model": "resistance", "sink.thermal_resistance": 0.02}


def test_the_solver_reads_every_input_of_a_sink():
    assert set(SinkInputs._fields) - set(Step._fields) == {"sink_power", "sink_wind_speed"}


@pytest.mark.parametrize(
    ("kind", "error", "message"),
    [(SinkInputs, TypeError, "sink_conductanse"), (dict, AttributeError, "'dict' object")],
)
def test_a_misspelt_input_gives_no_number(monkeypatch, kind, error, message):
    monkeypatch.setattr(RatedSink, "step_inputs", lambda *_: kind(sink_conductanse=np.ones(1)))
    with pytest.raises(error, match=message):
        solve(load_design("teg", RATED), 1000, 25, 1)
