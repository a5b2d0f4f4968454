"""pvte's own server is closed to the machine's other users."""

import os
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from urllib.error import HTTPError

import psutil
import pytest
from filelock import FileLock

from pipelines.server.server import prefect_server
from pipelines.server.server_folder import ServerFolder
from pvte_common.server_access import make_private_folder, secret_in
from pvte_core import RunError
from tests.support import api

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX permissions")


def mode(path):
    return path.stat().st_mode & 0o777


def test_the_server_answers_only_with_the_password_in_its_private_folder(server):
    folder = ServerFolder()
    assert server.password == folder.password_file.read_text().strip()
    assert (mode(folder.path), mode(folder.password_file)) == (0o700, 0o600)
    assert isinstance(api(server, "/deployments/filter", {}), list)
    for password in (None, "pvte:guess"):
        with pytest.raises(HTTPError, match="401"):
            api(server._replace(password=password), "/deployments/filter", {})
    assert server.password not in folder.log.read_text()
    assert not any(server.password in " ".join(p.cmdline()) for p in psutil.Process().children())


def test_the_ui_takes_the_line_in_the_file(server, browser):
    with browser.new_page() as page:
        page.goto(server.url.removesuffix("api"))
        page.fill("input[type=password]", server.password_file.read_text().strip())
        with page.expect_response(lambda reply: "/api/flow_runs" in reply.url) as answered:
            page.keyboard.press("Enter")
        assert answered.value.status == 200


def test_a_later_process_joins_with_the_password_that_the_server_has(server, monkeypatch):
    monkeypatch.setenv("PREFECT_SERVER_API_AUTH_STRING", "me:since-then")
    with prefect_server() as joined:
        assert joined == server


def test_the_generated_password_goes_to_no_other_server(server, monkeypatch):
    monkeypatch.setenv("PREFECT_API_URL", server.url)
    with prefect_server() as own:
        assert own.password == server.password
    monkeypatch.setenv("PREFECT_API_URL", "http://127.0.0.1:0/api")
    with prefect_server() as other:
        assert other.password is None


def test_a_running_server_without_a_password_is_refused(pvte, monkeypatch, tmp_path):
    class AnswersAnybody(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.end_headers()

    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))
    folder = ServerFolder()
    folder.leases.mkdir(parents=True)
    folder.path.chmod(0o755)
    with (
        ThreadingHTTPServer(("127.0.0.1", 0), AnswersAnybody) as open_server,
        FileLock(folder.server_lock),
        FileLock(folder.leases / "of its user"),
    ):
        Thread(target=open_server.serve_forever, args=(0.01,), daemon=True).start()
        folder.port_file.write_text(str(open_server.server_port))
        refused = pvte("run", "--site", "beirut", expect=1)
        open_server.shutdown()
    assert "without a password" in refused.err
    assert mode(folder.path) == 0o700


def test_a_secret_is_kept_until_it_is_lost_or_others_could_read_it():
    file = Path("secret")
    seen = [secret_in(file)]
    assert secret_in(file) == seen[0]
    for spoil in (file.unlink, lambda: file.write_text(""), lambda: file.chmod(0o644)):
        spoil()
        seen.append(secret_in(file))
        assert (mode(file), len(seen[-1])) == (0o600, 48)
    assert len(set(seen)) == 4


def test_a_folder_that_cannot_be_made_names_its_setting():
    Path("file").touch()
    with pytest.raises(RunError, match="Set PREFECT_HOME to a folder of your own"):
        make_private_folder(Path("file/pvte"), "PREFECT_HOME")
