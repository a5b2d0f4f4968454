import asyncio
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from pvte.explore.answer import answer_to
from pvte.explore.draft import Draft
from pvte.explore.edits import edited
from pvte.explore.form import form_of
from pvte.explore.study_files import study_text
from pvte.explore.uploads import Uploads


class User:
    """The page with no browser. Its study goes through its text at each change, as there."""

    def __init__(self, folder):
        self.uploads = Uploads(folder)
        self.draft = Draft.at_the_start()

    def types(self, *pairs):
        for key, text in pairs:
            self.draft = Draft.from_text(edited(self.draft, key, text, self.uploads).as_text())
        return self

    def token_of(self, name, content):
        async def chunks():
            yield content

        with ThreadPoolExecutor(1) as thread:  # this one may have a browser's event loop
            return thread.submit(asyncio.run, self.uploads.receive(name, chunks())).result()

    def brings(self, key, *paths):
        tokens = (self.token_of(Path(path).name, Path(path).read_bytes()) for path in paths)
        return self.types((key, " ".join(tokens)))

    def opens(self, text, *files):
        Path("s.toml").write_text(text, encoding="utf-8")
        return self.brings("open", "s.toml", *files)

    def downloads(self):
        Path("again.toml").write_text(study_text(self.draft), encoding="utf-8")
        return "again.toml"

    @property
    def answer(self):
        return answer_to(self.draft, self.uploads)

    @property
    def form(self):
        answer = self.answer
        return form_of(answer.choices, answer.asked)

    @property
    def design(self):
        return self.draft.nearest_design(self.draft.design, self.uploads)

    @property
    def remark(self):
        return self.draft.remark.text if self.draft.remark else ""


@pytest.fixture
def user(tmp_path):
    return User(tmp_path / "uploads")
