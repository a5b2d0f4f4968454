import os
import sys
from pathlib import Path
from urllib.error import HTTPError

import pytest

from tests.support import api, assert_gone, started, wait_for

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")


def test_other_web_pages_cannot_drive_the_server(server):
    own = f"http://127.0.0.1:{server.port}"
    assert isinstance(api(server, "/flows/filter", {}, {"Origin": own}), list)
    for headers in (
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Host": "other.example"},
    ):
        with pytest.raises(HTTPError, match="403"):
            api(server, "/flows/", {"name": "intruder"}, headers)
    assert api(server, "/admin/settings")["server"]["analytics_enabled"] is False


def test_its_own_server_goes_even_after_kill_9(tmp_path):
    code = "import time, pipelines._server.server as s\n"
    code += "with s.prefect_server(): print('up'); time.sleep(99)"
    with started(sys.executable, "-uc", code, PREFECT_HOME=str(tmp_path / "home")) as owner:
        wait_for(lambda: "up" in Path("log").read_text())
        [own_server] = owner.children()
        assert {c.laddr.ip for c in own_server.net_connections()} == {"127.0.0.1"}
    assert_gone([own_server])
