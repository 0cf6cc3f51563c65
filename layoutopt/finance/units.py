"""The unit of a price or of a load, from the words of a column's name or of a title. None is ever passed over."""

import re
import unicodedata
from typing import Literal, NamedTuple

Kind = Literal["price", "load"]
_PREFIX_KW = {"": 1e-3, "k": 1.0, "m": 1e3, "g": 1e6, "t": 1e9}
_PREFIX_WORDS = {"kilo": "k", "mega": "m", "giga": "g", "tera": "t"}
_WATT = re.compile(
    r"(?<![a-z0-9])(?:([kmgt])[ .-]?)?(w|va(?<=[km]va))(?:[ .·*-]?(hr?s?))?(?:[ -]?(?:el?|ac|dc))?(?![a-z0-9])"
)
_PER = r"(?:/|\b(?:per|pro|je|par|por|al|a|the)\b)"
_SPANS_H = {"h|hr|hour|std": 1.0, "30 ?min\\w*|hh|half ?-?hour": 0.5, "15 ?min\\w*": 0.25, "d|day|tag": 24.0}
_STEP = r"month|monat|mes|mois|step|interval|period"
_CENT_WORDS = r"(?:euro?|us|dollar)?cent(?:s|imes?|imos?|avos?|esim[io])?|pence|penny|rappen|pais[ae]|grosz[ey]?|oe?re"
_CENT_SIGNS = r"c|cts?|cnt|p|rp|gr|snt|sen|fen|bani|gbx|zac|kurus|(?:eur|usd?|aud?)c(?:ts?)?|c(?:ts?)?(?:eur|usd)"
_MONEY = r"[a-z]{3}|euros?|dollars?|pounds?|francs?|franken|pesos?|rupees?|yuan|rand|reais|kroner|kronor|zloty|" + (
    r"us|au|ca|nz|kr|zl|kc|ft|rs|rm|fr|tl|r|e|a"
)
_REMARKS = (
    r"in|en|of|net+o?|gross|brutto|incl|inkl|excl|exkl|real|nominal|price|preis|rate|money|currency|(?:19|20)\d\d"
)
_MULTIPLE = r"(?:\b10+|\b000s?|\b10\^?\d|thousands?|millions?|\bmil|\btsd|\bmio)(?: of)?\W*$"
_OTHER_ENERGY = r"(?:mm|k)?btu|therms?|[kmg]j|k?cal|m3|[a-z]wh|[kmg]wh?(?:th|t|p)"
_SHARE = r"(?<![\d.])(?<!\d )(?:%|\bpercent\b)"
_FOREIGN = {
    "price": re.compile(rf"{_SHARE}|\b(?:{_OTHER_ENERGY})\b"),
    # Short signs count only where a unit stands: an HP load is a heat pump's.
    "load": re.compile(
        rf"{_SHARE}|\b(?:{_OTHER_ENERGY}|[kmg]v[ar]+h?|amps?|amperes?)\b|\b(?:hp|p\.? ?u|var?|toe)\.?(?:[)\]]|$)"
        r"|[(\[](?:k?[av]|j|ps)[)\]]"
    ),
}
_BRACKET = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


class Unit(NamedTuple):
    """What one of a file's values amounts to."""

    factor: float = 1.0
    """In money/MWh, or in kW."""
    is_energy: bool = False
    """The factor gives the kWh of a row, and not kW."""
    doubt: str = ""
    """The words that had to be guessed at."""


class UnknownUnitError(ValueError):
    """A text states a unit that cannot be converted."""


def _plain(text: str) -> str:
    """In lower case without accents, with signs as words, and with watts and hours as their letters."""
    text = re.sub(r"\bGBp\b", "p", text[:300])  # as exchanges write pence
    text = re.sub(r"\b[A-Z]{1,3}\$", "$", text)  # C$ is Canada's dollar, and no cent
    text = re.sub(r"(?<=[A-Za-z][a-z])(?=[A-Z])|(?<=[a-z]{3}|[A-Z]{3})(?=(?:k|M|G)Wh?\b)", " ", text)
    text = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.lower())).replace("_", " ")
    text = text.translate(str.maketrans({"ø": "o", "ł": "l", "¢": " cent ", "€": "eur ", "$": "usd ", "£": " gbp "}))
    text = re.sub(r"[¥₹₩₺₽₪฿]", " cur ", text.replace("⁄", "/").replace("∕", "/"))
    text = re.sub(r"(?<![a-z])(?:(kilo|mega|giga|tera)[ -]?)?(?:watt(?:s(?!tund))?|vatios?)", _watt_letters, text)
    return " ".join(re.sub(r"(?<=w)[ -]?(?:hours?|stunden?|heures?|horas?|or[ae])\b", "h", text).split())


def _watt_letters(match: re.Match[str]) -> str:
    return _PREFIX_WORDS.get(match[1], "") + "w"


def _in_bracket(before: str) -> str | None:
    """What follows a bracket that is still open."""
    return match[1] if (match := re.search(r"[(\[]([^()\[\]]*)$", before)) else None


def _last_watt(text: str) -> re.Match[str] | None:
    """The unit in brackets, or else the last. A bare W may be a wing or a zone, so it counts least."""
    found = [match for match in _WATT.finditer(text) if match[0] != "w" or text[match.end() :].strip()[:1] in ")]/"]
    return max(found, key=lambda m: (m[0] != "w", _in_bracket(text[: m.start()]) is not None, m.start()), default=None)


def _money(before: str) -> float:
    """The unit of money that the words before a unit of energy give, in whole units of the currency."""
    inside = _in_bracket(before)
    words = re.findall(r"[^\W_]+", re.sub(_PER + r"\s*$", "", (before if inside is None else inside).rstrip()))
    words = [word for word in words if not re.fullmatch(_REMARKS, word)]
    if inside is None:  # a name's other words are no unit: the c of "zone c EUR/MWh"
        has_sign = len(words) > 1 and re.fullmatch("cts?|rp", words[-2])
        words = [word for word in words[-2 if has_sign else -1 :] if len(word) < 4 or not _is_name(word)]
    if any(re.fullmatch(_CENT_SIGNS, word) for word in words) or re.search(rf"\b(?:{_CENT_WORDS})\b", before):
        return 0.01
    if "mills" in words or "mill" in words:
        return 0.001
    if any(re.fullmatch(r"[kt](?:eur|usd)", word) for word in words):
        return 1000.0
    is_sure = re.search(_PER + r"\s*$", before) or not all(map(_is_name, words))
    # Remarks may come first, as in (day-ahead, EUR/MWh), but not a number that multiplies.
    if is_sure and words and (not re.fullmatch(_MONEY, words[-1]) or any(re.search(_MULTIPLE, w) for w in words)):
        raise UnknownUnitError
    return 1.0


def _is_name(word: str) -> bool:
    return not re.fullmatch(rf"{_CENT_SIGNS}|mills?|fils|baisa|kobo|satang|[kmt](?:eur|usd)", word)


def _price(text: str, watt: re.Match[str]) -> Unit:
    before, after = text[: watt.start()], text[watt.end() :]
    is_power = not watt[3]  # EUR/MW is a common slip for EUR/MWh, but EUR/kW is a charge for capacity
    if watt[2] == "va" or (is_power and watt[1] != "m") or re.search(r"(?:/|\bper)\s*\d[\d.,]*\s*$", before):
        raise UnknownUnitError
    if re.match(r"\s*/", after) or (is_power and not re.search(_PER + r"\s*$|\b(?:eur|usd|gbp) $", before)):
        raise UnknownUnitError
    money = _money(before)
    if money == 1 and re.search(rf"\b(?:{_CENT_WORDS})\b|[(\[](?:in )?(?:{_CENT_SIGNS})\W*[)\]]|\bin ct\b", text):
        money = 0.01  # "price per kWh (ct)"
    return Unit(money * 1000 / _PREFIX_KW[watt[1] or ""], doubt="MW" * is_power)


def _load(text: str, watt: re.Match[str]) -> Unit:
    before, after, factor = text[: watt.start()], text[watt.end() :], _PREFIX_KW[watt[1] or ""]
    if re.search(_MULTIPLE, before) or re.search(r"(?:\b(?:eur|usd|gbp|cents?|ct) ?|[(\[]\w{1,3})/\s*$", before):
        raise UnknownUnitError
    doubt = f"{watt[1].replace('m', 'M')}VA" if watt[2] == "va" else ""
    if not (per := re.match(r"\s*(?:/|per\b|pro\b)\s*([^)\],;]*)", after)):
        return Unit(factor, bool(watt[3]), doubt)
    if re.fullmatch(_STEP, per[1].strip()):
        return Unit(factor, bool(watt[3]), doubt)
    span_h = next((hours for words, hours in _SPANS_H.items() if re.fullmatch(words, per[1].strip())), None)
    if span_h is None or not (watt[3] or span_h == 1):
        raise UnknownUnitError
    return Unit(factor / span_h, False, doubt)


def named_unit(name: str, kind: Kind) -> Unit | None:
    """The unit that a column's name states, or None. One that cannot be converted raises `UnknownUnitError`.

    >>> named_unit("Price (ct./kWh)", "price").factor, named_unit("Load (MWe)", "load").factor
    (10.0, 1000.0)
    """
    text = _plain(name)
    if watt := _last_watt(text):
        return (_price if kind == "price" else _load)(text, watt)
    brackets = [words.strip() for words in _BRACKET.findall(text)]
    is_cents = re.search(rf"\b(?:{_CENT_WORDS})\b", text) or any(
        re.fullmatch(r"(in )?(c|cts?|p)\.?", b) for b in brackets
    )
    is_rate = re.search(r"\b(?:eur|usd|gbp|cur|ct) ?(?:/|per\b)", text) or any(
        re.fullmatch(r"[a-z. ]{1,6}/ ?[a-z]\w{0,5}", words) for words in brackets
    )
    if _FOREIGN[kind].search(text) or is_rate or (kind == "price" and is_cents):
        raise UnknownUnitError
    return None


def remark(name: str, kind: Kind) -> str:
    """What a name without a known unit has in brackets, unless that is a currency or a year."""
    harmless = rf"(?:(?:{_REMARKS}{'|' + _MONEY if kind == 'price' else ''})\b\W*)*"
    return next((words[:40] for words in _BRACKET.findall(name[:300]) if not re.fullmatch(harmless, _plain(words))), "")


def titled_unit(line: str, kind: Kind) -> Unit | None:
    """The unit in a title. That may speak of other things, so a unit counts only where it is plainly given as one."""
    text = _plain(line)
    lead = r"(?:/|\bper|\bpro|\bje) ?$" if kind == "price" else r"(?:[(\[]|\b(?:in|en) |\b(?:units?|einheit)\W+)$"
    for watt in _WATT.finditer(text):
        if (re.search(lead, text[: watt.start()]) or watt[0] == text) and (kind == "load" or watt[3]):
            return (_price if kind == "price" else _load)(text, watt)
    if stated := re.search(r"\b(?:units?|einheit) ?[:=] ?(.+)", text):
        return named_unit(f"({stated[1]})", kind)
    return None
