"""Sphinx's settings. From the clone, this builds the manual as a site that can be searched:

sphinx-build -q -W -c docs . site
"""

import re

project, root_doc, html_theme, html_title = "layoutgen", "README", "furo", "layoutgen"
extensions, include_patterns = ["myst_parser"], ["README.md", "docs/*.md"]
myst_heading_anchors, highlight_language, html_show_copyright = 3, "none", False
suppress_warnings = ["misc.highlighting_failure"]  # Pygments has no CSV


def with_contents(app, name, source):
    """The site's contents are the tables under the README's "Manual"."""
    if name == root_doc:
        for title, rows in re.findall(r"^\| (\w[\w -]*) \| Covers \|\n((?:\|.*\n)+)", source[0], re.MULTILINE):
            pages = "\n".join(dict.fromkeys(re.findall(r"\((docs/[\w-]+)\.md\)", rows)))
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {title}\n\n{pages}\n```\n"


def with_index(app, error):
    if not error:
        (app.outdir / "index.html").write_bytes((app.outdir / f"{root_doc}.html").read_bytes())


def setup(app):
    app.connect("source-read", with_contents)
    app.connect("build-finished", with_index)
