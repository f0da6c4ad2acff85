"""Links that the site's build does not see: those in the files at the top of the repository."""

from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt
from pymdownx.slugs import slugify

CHECKOUT = Path(__file__).parents[1]
github_anchor = slugify(case="lower")  # as in mkdocs.yml


def parse(page):
    return MarkdownIt().enable("table").parse(page.read_text())


def anchors(page):
    tokens = parse(page)
    headings = [tokens[index + 1] for index, token in enumerate(tokens) if token.type == "heading_open"]
    return [github_anchor("".join(part.content for part in heading.children), "-") for heading in headings]


def broken_links(page):
    parts = [part for token in parse(page) for part in token.children or ()]
    links = [link for part in parts if (link := part.attrGet("href") or part.attrGet("src"))]
    return [link for link in links if not resolves(page, urlsplit(link))]


def resolves(page, link):
    if link.scheme:
        return True
    target = page.parent / unquote(link.path) if link.path else page
    return target.exists() and (not link.fragment or unquote(link.fragment) in anchors(target))


@pytest.mark.parametrize("name", ["README.md", "CONTRIBUTING.md", "SECURITY.md"])
def test_relative_links_resolve(name):
    assert broken_links(CHECKOUT / name) == []


def test_a_missing_page_anchor_or_picture_is_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# A driver's `PIN` & badge\n\n```sh\n# comment\n```\n\n"
        "[good](#a-drivers-pin--badge) [good](page.md) [outside](https://example.org/)\n\n"
        "| [bad](gone.md) | [bad](page.md#comment) | ![bad](gone.png) |\n|---|---|---|\n"
    )
    assert broken_links(page) == ["gone.md", "page.md#comment", "gone.png"]


def test_no_page_repeats_a_heading():
    """GitHub would number the second anchor `-1` and the site `_1`, so a link could suit only one."""
    found = {page: anchors(page) for page in (CHECKOUT / "docs").rglob("*.md")}
    assert [(page, name) for page, names in found.items() for name in names if names.count(name) > 1] == []
