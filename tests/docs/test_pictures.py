"""The manual shows every picture, and each says what its script says."""

import re
import runpy

from doc_examples import PAGES, ROOT

PICTURES = ROOT / "docs" / "pictures"


def words(directory):
    """Not the geometry, which changes with matplotlib's version."""
    texts = {path.name: path.read_text(encoding="utf-8") for path in directory.glob("*.svg")}
    return {name: re.findall(r">([^<]*)</text>", text) for name, text in texts.items()}


def test_make_pictures_has_been_run(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(PICTURES)
    runpy.run_path(str(PICTURES / "draw.py"))["draw"](tmp_path)
    assert words(tmp_path) == words(PICTURES) and all(words(PICTURES).values())


def test_every_picture_is_shown():
    shown = {name for page in PAGES.values() for name in re.findall(r"\]\(pictures/([^)]*)\)", page)}
    assert shown == set(words(PICTURES))
