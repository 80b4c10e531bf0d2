"""Titles and legends that may hold a user's text, which matplotlib must not read as markup."""

import io
import textwrap
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}
_CHARACTERS_AN_INCH = 10.5


def set_title(figure: "Figure", title: str) -> None:
    """matplotlib's own wrapping reads a pair of $ as mathematics, whatever `parse_math` says."""
    figure.suptitle(textwrap.fill(title, int(_CHARACTERS_AN_INCH * figure.get_figwidth())), **_AS_TEXT)


def add_legend(owner: Any, entries: list[tuple[Any, str]], **options: Any) -> None:
    """Of an axes or a figure. The labels go in afterwards, or one that starts with _ would be left out."""
    legend = owner.legend([handle for handle, _ in entries], ["-"] * len(entries), **options)
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=textwrap.fill(label, 45), **_AS_TEXT)


def png(figure: "Figure", mark: str, dpi: int = 100) -> bytes:
    """`mark` is how a later run knows the file for its own."""
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=dpi, metadata={"Software": mark})
    return image.getvalue()
