"""What the name of a column, or the label of a row, says about its numbers."""

import functools
import re
import unicodedata

from qglib.files.numerals import UNIT

FLUX = re.compile(r"(.*[\W_])?flux([\W_].*)?")
_VERTEX = r"(?:[\W_]*(?:node|vertex|bus|station))?(?:[\W_]*id)?"
ENDS = [
    re.compile(rf"({words}){_VERTEX}|(node|vertex|end|v)[\W_]*[{marks}]")
    for words, marks in (
        ("from|source|src|start|tail|origin|init|von|de|u", "1a"),
        ("to|target|dst|end|head|destination|term|nach|vers|à|v", "2b"),
    )
]
_LENGTH = re.compile(
    r"[lℓ]([\W_]?(opt|geo|el|phys)\w*)?|len|[cm]m|.*(länge|laenge|lengte)"
    r"|(.*[\W_])?(lengths?|distance|longueur|longitud|lunghezza|длина)([\W_].*)?"
    r"|długość|délka|comprimento|长度|長さ"
)
_UNCERTAINTY = re.compile(
    r"(.*[\W_])?(err(or|eur)?s?|unc(ert\w*)?|incert\w*|tol(eran\w*)?|std|sd|sigma|delta)([\W_].*)?"
    r"|.*(fehler|unsicherheit|±|\+/-).*|[δσ∆].*|d[\W_]?(l|len|length)"
)
_INDEX = re.compile(
    r"#|(edge[\W_]*|su|f|osm|object)?id|n[or]\.?|number|index|key|edge|cable|unnamed.*"
)
_DERIVED = re.compile(r"(.*[\W_])?(per|units?|cumul\w*|wave[\W_]?length|wellenlänge)([\W_].*)?")
_TOTAL = re.compile(
    r"(grand |sub)?(totale?s?|sum|summe|somme|suma|somma|soma|gesamt\w*|insgesamt|totaal|razem"
    r"|celkem|итого|всего|сумма|合计|合計|σ|∑)( length)?\W*"
)
_STATISTIC = re.compile(
    r"(mean|average|avg|mittelwert|moyenne|count|anzahl|(min|max)(imum)?|median|std|stdev"
    r"|standard deviation|standardabweichung)( length| spacing)?\W*|(25|50|75)%"
)
_BRACKETED = re.compile(r"\s*(\([^()]*\)|\[[^\[\]]*\])")
_LONGEST = 200  # characters of a name that are looked at


@functools.lru_cache(maxsize=64)
def plain_name(name: str) -> str:
    """Return a column's name in lower case, without its unit."""
    name = _BRACKETED.sub("", unicodedata.normalize("NFKC", name[:_LONGEST])).strip()
    return re.sub(rf"(\s+in\s+|[\s_,/]+)({UNIT.pattern})$", "", name).casefold()


def is_called(name: str, choice: str) -> bool:
    """Whether `choice` is the name but for case, spaces, and a unit that it leaves out."""
    return _squeezed(choice) in (_squeezed(name), _squeezed(plain_name(name)))


def _squeezed(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


def is_unit(cell: str) -> bool:
    return bool(UNIT.fullmatch(cell.strip("()[]")))


def count_known(names: list[str]) -> int:
    """Return how many of `names` belong to the vertices and the length of an edge."""
    ends = [name for name in names for end in ENDS if end.fullmatch(plain_name(name))]
    return len(ends) + sum(is_length(name) and not is_unit(name) for name in names)


def is_length(name: str) -> bool:
    return bool(_LENGTH.fullmatch(plain_name(name))) and not is_aside(name)


def is_aside(name: str) -> bool:
    """Whether a column holds an index, an uncertainty or the like: no vertices and no lengths."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[()\[\]]", " ", name)  # lengthError, length (error)
    is_uncertainty = _UNCERTAINTY.fullmatch(plain_name(words)) and not re.search(r"±\s*\d", name)
    is_other = any(kind.fullmatch(plain_name(name)) for kind in (_INDEX, _DERIVED, FLUX))
    return bool(is_uncertainty) or is_other


def is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(plain_name(label)))


def is_summary(label: str) -> bool:
    """Whether a row's label announces a total, a mean or the like."""
    return is_total(label) or bool(_STATISTIC.fullmatch(plain_name(label)))
