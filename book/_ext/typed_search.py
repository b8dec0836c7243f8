"""A Sphinx extension that lets the search find a word as a keyboard types it.

K₅, K5 and the K_5 of a formula find each other, and "Schrodinger" finds "Schrödinger".
"""

import functools
import re
import unicodedata

from sphinx.application import Sphinx
from sphinx.search.en import SearchEnglish

INDEXED = re.compile(r"([^\W\d_])_?(\d+)")  # a letter and a number
BRACED_INDEX = re.compile(r"_\{(\d+)")
SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


@functools.cache
def spellings(word: str) -> set[str]:
    letters = unicodedata.normalize("NFKD", word)
    typed = "".join(letter for letter in letters if not unicodedata.combining(letter))
    if match := INDEXED.fullmatch(typed):
        letter, number = match.groups()
        return {word, letter + number, f"{letter}_{number}", letter + number.translate(SUBSCRIPTS)}
    return {word, typed}


class TypedEnglish(SearchEnglish):
    def split(self, input: str) -> list[str]:
        words = super().split(BRACED_INDEX.sub(r"_\1", input))
        return [spelling for word in words for spelling in sorted(spellings(word))]


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_search_language(TypedEnglish)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
