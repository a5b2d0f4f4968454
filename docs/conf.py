"""The settings of `make docs`, which needs no network."""

import re
from importlib import metadata

import pipelines.server  # noqa: F401 (switches Prefect's telemetry off)

project, release = "pvte", metadata.version("pvte")
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx-mathjax-offline"]
html_theme, html_title, html_show_copyright = "furo", f"pvte {release}", False
myst_enable_extensions, myst_fence_as_directive = ["dollarmath"], ["math"]
myst_heading_anchors = 3
default_role, smartquotes = "code", False
math_number_all = True
autodoc_typehints, autodoc_member_order = "none", "bysource"
napoleon_use_ivar, napoleon_use_rtype = True, False
_FILES_OF_THE_ROOT = {
    "index": "README.md",
    "contributing": "CONTRIBUTING.md",
    "changelog": "CHANGELOG.md",
}


def _with_root_file(app, name, source):
    """Put a file from the repository's root at the top of its page, with its links adjusted."""
    if name in _FILES_OF_THE_ROOT:
        text = (app.srcdir.parent / _FILES_OF_THE_ROOT[name]).read_text(encoding="utf-8")
        source[0] = text.replace("](docs/", "](") + "\n" + source[0]
    for page, file in _FILES_OF_THE_ROOT.items():
        source[0] = re.sub(rf"\]\((\.\./)?{file}", f"]({page}.md", source[0])


def setup(app):
    app.connect("source-read", _with_root_file)
