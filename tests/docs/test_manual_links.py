"""Whatever the manual points to exists: pages, anchors, images and `./run` commands."""

import re
import subprocess

import pytest
from manual import PAGES, ROOT, anchors, relative_links

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def dead_links(page):
    dead = []
    for link in relative_links(page.read_text()):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target.read_text())):
            dead.append(link)
    return dead


@each_page
def test_links_anchors_and_images_resolve(page):
    assert dead_links(page) == []


@each_page
def test_run_has_the_commands_that_are_named(page):
    usage = subprocess.run([ROOT / "run", "help"], capture_output=True, text=True, check=True)
    offered = set(re.findall(r"^  (\w+) ", usage.stdout, re.MULTILINE)) | {"help"}
    assert set(re.findall(r"\./run\s+([a-z][\w-]*)", page.read_text())) <= offered


def test_the_readme_leads_to_every_page():
    readme, *others = PAGES
    linked = {ROOT / link.partition("#")[0] for link in relative_links(readme.read_text())}
    assert set(others) <= linked


def test_dead_links_are_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# A `title`\n\n[1](#a-title) [2](page.md#gone) ![3](gone.svg)\n")
    assert dead_links(page) == ["page.md#gone", "gone.svg"]
