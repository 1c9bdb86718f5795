"""Every link in the manual, and every page that a file cites, leads somewhere."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"^( *)```.*?^\1```", re.MULTILINE | re.DOTALL)


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    text = re.sub(r"`[^`\n]*`", "", prose(page))
    return re.findall(r"""(?:\]\(|src=")(?!\w+:)([^)"\s]+)""", text)


def leads_somewhere(link, start):
    path, _, anchor = link.partition("#")
    target = start.parent / path if path else start
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_to_files_and_headings(page):
    assert [link for link in links(page) if not leads_somewhere(link, page)] == []


def test_a_broken_link_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# One, `two`\n[a](#one-two) [b](#three) [c](page.md) [d](gone.md)")
    assert [link for link in links(page) if leads_somewhere(link, page)] == ["#one-two", "page.md"]


def test_cited_pages_and_scripts_exist():
    folders = ("stabcat", "cli", "benchmarks", "tests")
    files = [*PAGES, *(file for folder in folders for file in (ROOT / folder).rglob("*.py"))]
    cited = {
        link
        for file in files
        for link in re.findall(
            r"(?<![\w/])(?:docs/[\w/-]+\.md(?:#[\w-]+)?|benchmarks/\w+\.py)",
            file.read_text("utf-8"),
        )
    }
    assert "docs/code-map.md" in cited
    assert {link for link in cited if not leads_somewhere(link, PAGES[0])} == set()


def test_the_readme_leads_to_every_page():
    linked = {(ROOT / link.partition("#")[0]).resolve() for link in links(PAGES[0])}
    assert [page for page in PAGES[1:] if page.resolve() not in linked] == []
