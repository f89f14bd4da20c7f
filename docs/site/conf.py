"""Sphinx's settings. The site's source is the repository, so links work as they do in a clone."""

import inspect
import re
from pathlib import Path

from sphinx.util.logging import getLogger

import motiflab
from motiflab import registry

project, release = "motiflab", motiflab.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx_copybutton"]
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/*.md", "docs/img/**"]
exclude_patterns = [".*", "build", "outputs"]
myst_heading_anchors = 4
highlight_language = "none"
smartquotes = False
default_role = "literal"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_preserve_defaults = True
toc_object_entries_show_parents = "hide"
html_theme = "furo"
html_title = "motiflab"
html_show_copyright = html_copy_source = False
html_static_path = ["site.css"]
html_css_files = ["site.css"]


def contents(readme):
    """The sidebar follows the README's table: a caption for each row, then its pages."""
    for caption, pages in re.findall(
        r"^\| ([^|]+) \| (\[.*)", readme.partition("## Manual")[2], re.M
    ):
        names = "\n".join(re.findall(r"\]\(([\w/]+)\.md\)", pages))
        yield f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{names}\n```\n"


def built_ins():
    registry.refresh()
    for kind in (kind for kind in registry.KINDS if kind != "study"):
        yield f"\n### `{kind}`\n"
        for name, plugin in sorted(registry.plugins(kind).items()):
            keys = [
                f"| `{key}` | `{field.default!r}` | {field.doc} |"
                for key, field in plugin.fields.items()
                if key not in base_class(plugin).fields
            ]
            table = ["| key | default | |", "|---|---|---|", *keys] if keys else []
            yield "\n".join([f"\n**`{name}`**: {inspect.getdoc(plugin)}\n", *table, ""])


def base_class(plugin):
    return next(cls for cls in plugin.__mro__ if cls.__module__.startswith("motiflab.api."))


def complete(app, name, source):
    if name == root_doc:
        source[0] += "".join(contents(source[0]))
    if name == "docs/api":
        source[0] += "".join(built_ins())
    source[0] = source[0].replace("```csv", "```text")


def keep_columns(app, what, name, thing, options, lines):
    """A paragraph of a docstring that is laid out with spaces stays as it was typed."""
    paragraphs = "\n".join(lines).split("\n\n")
    lines[:] = "\n\n".join(
        "::\n\n" + re.sub(r"(?m)^", "    ", text) if "  " in text else text for text in paragraphs
    ).split("\n")


def check_reference(app, environment):
    """autodoc passes over what has no docstring, without a word."""
    listed = environment.get_domain("py").objects
    for module in (motiflab, motiflab.plot, motiflab.studies):
        for name in (f"{module.__name__}.{each}" for each in module.__all__):
            if name not in listed:
                getLogger(__name__).warning(f"docs/api.md lacks {name}")


def write_index(app, error):
    text = f'<meta http-equiv="refresh" content="0; url={root_doc}.html">\n'
    Path(app.outdir, "index.html").write_text(text, "utf-8")


def setup(app):
    app.connect("source-read", complete)
    app.connect("autodoc-process-docstring", keep_columns)
    app.connect("env-check-consistency", check_reference)
    app.connect("build-finished", write_index)
