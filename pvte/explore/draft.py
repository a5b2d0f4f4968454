"""The study that the page holds. The browser keeps it as text, so it outlasts the server."""

import json
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel

from pipelines.study.design_tables import designs_in
from pvte.explore.fields import every_field
from pvte.explore.uploads import Uploads
from pvte_common.errors import InputError
from pvte_core import Design, load_design, preset_names
from pvte_core.design.catalogue import bundled_materials
from pvte_core.design.overrides import with_typed_values

Values = dict[str, Any]  # by dotted key, in a study's units, and in the order of the last change
FIRST_SITE = "beirut"
_FIRST_DESIGN = "teg-fins"
_FIRST_ARRAY = {"system.size_kw": 5, "mount.rear": "close_roof", "mount.tilt": 20}


class Part(BaseModel):
    """A site, a design or the prices."""

    values: Values = {}
    unread: dict[str, str] = {}  # text that is no value, by its field

    def read(self, key: str, text: str) -> Any:
        """Return a field's value. Unreadable text is kept for its message, and gives "auto"."""
        self.unread.pop(key, None)
        try:
            return every_field()[key].value_of(text)
        except InputError:
            self.unread[key] = text
            return "auto"


class SetAside(BaseModel):
    """What was typed for one kind of add-on."""

    base: str | None = None
    values: Values = {}
    inherited: Values = {}  # from that base
    quote: float | None = None


class DraftDesign(Part):
    base: str | None = None  # None is the preset of its own name
    idle: Values = {}  # typed, but of no effect as the design now is
    displaced: Values = {}  # typed for the array, while the kind has its own, such as its cell
    set_aside: dict[str, SetAside] = {}  # by the kinds that it has had
    is_named_by_page: bool = False  # so its name follows its kind


class Remark(BaseModel):
    """What the last change did besides the obvious, or why it was not made."""

    field: str
    text: str
    is_refusal: bool = False


class Draft(BaseModel):
    sites: dict[str, Part]
    designs: dict[str, DraftDesign]
    prices: Part = Part()
    quotes: dict[str, float] = {}
    against: str | None = None
    others: dict[str, Any] = {}  # the study's other tables, such as its sweep, as they were
    defaults: list[str] = []  # "sites" or "designs", if the study named none
    files: dict[str, str] = {}  # the uploads' tokens, by the names that the study gives them

    site: str  # the one on show
    design: str
    visited: str | None = None  # a bundled site that goes again when another is chosen
    download: dict[str, str] = {}  # what is typed in the fields of a download
    remark: Remark | None = None

    @classmethod
    def at_the_start(cls) -> Self:
        design = DraftDesign(base=_FIRST_DESIGN, values=_FIRST_ARRAY, is_named_by_page=True)
        return cls(
            sites={FIRST_SITE: Part()},
            designs={_FIRST_DESIGN: design},
            site=FIRST_SITE,
            design=_FIRST_DESIGN,
            visited=FIRST_SITE,
        )

    @classmethod
    def from_text(cls, text: str) -> Self:
        return cls.model_validate(json.loads(text))

    def as_text(self) -> str:
        return json.dumps(self.model_dump(), default=str)

    def lineage(self, name: str) -> list[str]:
        """List a design after those of the study that it starts from."""
        base = self.designs[name].base or name
        return [name] if base in preset_names() else [*self.lineage(base), name]

    def kind_of(self, name: str) -> str:
        first = self.lineage(name)[0]
        return self.designs[first].base or first

    def table_of(self, name: str) -> Values:
        own = self.designs[name]
        return ({"base": own.base} if own.base else {}) | own.values

    def economics(self) -> Values:
        return self.prices.values | ({"quotes": self.quotes} if self.quotes else {})

    def quote_of(self, name: str) -> float | None:
        return self.quotes.get(name, self.prices.values.get("addon_quote"))

    def path_of(self, file: str, uploads: Uploads) -> Path:
        """No file is read but one that the user has brought."""
        return uploads.find(self.files.get(file, ""), file)

    def with_paths(self, values: Values, uploads: Uploads) -> Values:
        material = values.get("te.material")
        if material is None or is_bundled_material(material):
            return values
        return values | {"te.material": str(self.path_of(str(material), uploads))}

    def start_of(self, name: str, uploads: Uploads) -> Design:
        """Return the design that one starts from."""
        *bases, _ = self.lineage(name)
        if not bases:
            return load_design(self.kind_of(name))
        tables: dict[str, Any] = {
            each: self.with_paths(self.table_of(each), uploads) for each in bases
        }
        return designs_in(bases[-1:], tables, Path())[bases[-1]]

    def nearest_design(self, name: str, uploads: Uploads, values: Values | None = None) -> Design:
        """Return a design, without the latest of its values for as long as those make none."""
        typed = list((self.designs[name].values if values is None else values).items())
        try:
            start = self.start_of(name, uploads)
        except InputError:
            start = load_design(self.kind_of(name))
        while typed:
            try:
                return with_typed_values(start, self.with_paths(dict(typed), uploads))
            except InputError:
                typed.pop()
        return start


def is_bundled_material(name: object) -> bool:
    return str(name).lower() in (*bundled_materials(), "auto")
