"""What the name of a column, or the label of a row, says about its numbers."""

import re
import unicodedata

from qglib.files.numerals import UNIT

_VERTEX = r"([\W_]*(node|vertex|bus|station))?([\W_]*id)?"
_END = r"(node|vertex|end)[\W_]*"
_PATTERNS = {  # a name has the first of these meanings that fits
    "flux": r"(.*[\W_])?flux([\W_].*)?",
    "index": r"#|(edge[\W_]*|su|f|osm|object)?id|n[or]?\.?|number|index|row|key|edge|unnamed.*",
    "unit": r"(.*[\W_])?units?|einheit",
    "aside": r"(.*[\W_])?(err(or|eur)?s?|unc(ert\w*)?|incert\w*|tol(eran\w*)?|std|sd|sigma|delta"
    r"|per|cumul\w*|wave[\W_]?length|wellenlänge|time|delay|duration)([\W_].*)?"
    r"|.*(fehler|unsicherheit|±|\+/-).*|[δσ∆].*|d[\W_]?(l|len|length)",
    "from": rf"(from|source|src|start|tail|origin|init|von|de|u|i){_VERTEX}|{_END}[1a]",
    "to": rf"(to|target|dst|end|head|destination|term|nach|vers|à|v|j){_VERTEX}|{_END}[2b]",
    "length": r"[lℓ]([\W_]?(opt|geo|el|phys)\w*)?|len|[cm]m|met(er|re)s|.*(länge|laenge|lengte)"
    r"|(.*[\W_])?(lengths?|distance|longueur|longitud|lunghezza|длина)([\W_].*)?"
    r"|długość|délka|comprimento|长度|長さ",
    "level": r"[kfe](_?[nj])?|(.*[\W_])?(eigen)?(freq\w*|energ\w*|wavenumbers?)|levels?",
    "anything": r"weight|(v|x|var|column|spalte)? ?\d*",  # what programs call a nameless column
}
_MEANINGS = {meaning: re.compile(pattern) for meaning, pattern in _PATTERNS.items()}
_SUMMARIES = {
    "total": re.compile(
        r"(grand |sub)?(totale?s?|sum|summe|somme|suma|somma|soma|gesamt\w*|insgesamt|totaal|razem"
        r"|celkem|итого|всего|сумма|合计|合計|σ|∑)( length)?\W*"
    ),
    "mean": re.compile(r"(mean|average|avg|mittelwert|moyenne)( length)?\W*"),
    "statistic": re.compile(
        r"(mean spacing|count|anzahl|(min|max)(imum)?|median|std|stdev|standard deviation"
        r"|standardabweichung)( length| spacing)?\W*|(25|50|75)%"
    ),
}
_IN_BRACKETS = re.compile(r"\s*(\([^()]*\)|\[[^\[\]]*\])")
_UNIT_AT_END = re.compile(rf"(\s+in\s+|[\s_,/]+)({UNIT.pattern})$")
_LONGEST = 100  # characters of a name that are looked at


def plain_name(name: str) -> str:
    """Return a column's name in lower case, without its unit."""
    if name.isascii() and name.isalnum():  # the usual label of a row, kept quick
        return name.casefold()
    name = _IN_BRACKETS.sub("", unicodedata.normalize("NFKC", name[:_LONGEST])).strip()
    return _UNIT_AT_END.sub("", name).casefold()


def meaning(name: str) -> str | None:
    """Return what a column of this name holds, as a key of `_PATTERNS`, or None."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]{2})|[()\[\]]", " ", name[:_LONGEST])
    if _MEANINGS["aside"].fullmatch(plain_name(words)) and not re.search(r"±\s*\d", words):
        return "aside"  # such as lengthError, or length (error)
    plain = plain_name(name)
    return next((key for key, pattern in _MEANINGS.items() if pattern.fullmatch(plain)), None)


def is_aside(name: str) -> bool:
    """Whether a column holds an index, an uncertainty or the like: no vertices and no lengths."""
    return meaning(name) in ("flux", "index", "unit", "aside")


def is_called(name: str, choice: str) -> bool:
    """Whether `choice` is the name but for case, spaces, and a unit that it leaves out."""
    return _squeezed(choice) in (_squeezed(name), _squeezed(plain_name(name)))


def _squeezed(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


def summary(label: str) -> str | None:
    """Return "total", "mean" or "statistic" if a row's label announces one."""
    plain = plain_name(label)
    return next((key for key, pattern in _SUMMARIES.items() if pattern.fullmatch(plain)), None)
