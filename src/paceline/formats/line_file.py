"""Line files: paceline's own format, in TOML or JSON."""

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any
from unicodedata import normalize

from paceline.formats.documents import check_version, load_json, load_toml
from paceline.formats.screening import LARGE, screen
from paceline.problem import limits
from paceline.problem.errors import InputError, located, quoted, suggestion
from paceline.problem.line import Line, Rule, Station
from paceline.problem.numbers import Number, exact, plain

FORMAT = 1
_LINE_KEYS = ("demand",), ("format", "name", "cycle", "history", "stations", "rules")
_STATION_KEYS = ("name", "length", "times"), ("weight",)
_RULE_KEYS = ("name", "at_most", "out_of", "models"), ("weight",)


def parse(text: str, name: str, syntax: str) -> Line:
    if len(text) > LARGE:
        screen(text)
    document = _table(load_toml(text) if syntax == "toml" else load_json(text), "a line file")
    check_version(document, FORMAT)
    if "sequence" in document and "demand" not in document:
        raise InputError("this file holds a sequence, where a line is needed.")
    _check_keys(document, *_LINE_KEYS)
    demand = _numbers(document["demand"], "demand")
    stations, rules = (_list(document.get(key, []), key) for key in ("stations", "rules"))
    limits.within(len(stations) + len(rules), limits.MAX_STATIONS_AND_RULES, "stations and rules")
    spelling = _spellings(_name(model, "a model in demand") for model in demand)
    return Line(
        demand,
        [_station(entry, number, spelling) for number, entry in enumerate(stations, 1)],
        [_rule(entry, number, spelling) for number, entry in enumerate(rules, 1)],
        cycle=_number(document.get("cycle", 1), "the cycle"),
        history=_names(document.get("history", []), "history", spelling),
        name=_name(document.get("name", name), "the name"),
    )


def _spellings(models: Iterable[str]) -> dict[str, str]:
    """Map the other Unicode spelling of an accented model to the one that the demand has."""
    accented = dict.fromkeys(model for model in models if not model.isascii())
    others = {normalize(form, model): model for model in accented for form in ("NFC", "NFD")}
    return {other: model for other, model in others.items() if other not in accented}


def _station(entry: object, number: int, spelling: Mapping[str, str]) -> Station:
    with located(_place("station", entry, number)):
        table = _check_keys(_table(entry, "it"), *_STATION_KEYS)
        name, times = _name(table["name"], "its name"), _numbers(table["times"], "times")
        length, weight = (_number(table.get(key, 1), key) for key in ("length", "weight"))
    for other in spelling.keys() & times.keys():
        if spelling[other] not in times:
            times[spelling[other]] = times.pop(other)
    return Station(name, length, {model: _exact(time) for model, time in times.items()}, weight)


@lru_cache(maxsize=4096, typed=True)
def _exact(time: int | str) -> Number:
    """Read each time once, as a large line repeats few. `Station` reports those that fail."""
    try:
        return exact(time, "the time")
    except InputError:
        return time


def _rule(entry: object, number: int, spelling: Mapping[str, str]) -> Rule:
    with located(_place("rule", entry, number)):
        table = _check_keys(_table(entry, "it"), *_RULE_KEYS)
        name, models = _name(table["name"], "its name"), _names(table["models"], "models", spelling)
        k, l, weight = (_number(table.get(key, 1), key) for key in ("at_most", "out_of", "weight"))
    return Rule(name, k, l, models, weight)


def _place(what: str, entry: object, number: int) -> str:
    name = entry.get("name") if isinstance(entry, dict) else None
    return f"{what} {quoted(name) if isinstance(name, str) else number}"


def _check_keys(
    table: dict[str, Any], needed: tuple[str, ...], optional: tuple[str, ...]
) -> dict[str, Any]:
    known = needed + optional
    for key in table:
        if key not in known:
            way_out = suggestion(key, known) or f" The keys here are {', '.join(known)}."
            if key in _LINE_KEYS[1]:
                way_out = " It belongs at the top of the file, above every [table]."
            raise InputError(f"unknown key {quoted(key)}.{way_out}")
    for key in needed:
        if key not in table:
            raise InputError(f"the key {quoted(key)} is missing. Add it, or is the file cut off?")
    return table


def _table(value: object, what: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{what} must be a table of keys and values, not {_kind(value)}.")
    return value


def _list(value: object, what: str) -> list[Any]:
    if not isinstance(value, list):
        way_out = f" In TOML, head each with [[{what}]]." if what in ("stations", "rules") else ""
        raise InputError(f"{what} must be a list, not {_kind(value)}.{way_out}")
    return value


def _numbers(value: object, what: str) -> dict[str, Any]:
    table = _table(value, what)
    limits.within(len(table), limits.MAX_MODELS, "models")
    for model, number in table.items():
        if not isinstance(number, int | str):
            if model in _LINE_KEYS[1]:
                raise InputError(f"{model} stands under {what}. Move it above every [table].")
            _number(number, f"{what}: the value for {quoted(model)}")
    return table


def _number(value: Any, what: str) -> Any:
    if not isinstance(value, int | str):
        raise InputError(f"{what} must be a number, not {_kind(value)}.")
    return value


def _names(value: object, what: str, spelling: Mapping[str, str]) -> list[str]:
    names = (_name(name, f"a model in {what}") for name in _list(value, what))
    return [spelling.get(name, name) for name in names]


def _name(value: object, what: str) -> str:
    if type(value) is not str:
        raise InputError(f"{what} must be text in quotes, not {_kind(value)}.")
    if not value.strip():
        raise InputError(f"{what} cannot be blank.")
    if not value.isascii() and re.search("[\ud800-\udfff]", value):
        raise InputError(f"{what}, {quoted(value)}, holds half of a Unicode surrogate pair.")
    return value


def _kind(value: object) -> str:
    # Values are never printed here: a list may be nested too deeply, and an integer too long.
    kinds = {
        dict: "a table", list: "a list", str: "text", bool: "true or false", type(None): "null",
    }  # fmt: skip
    return kinds.get(type(value), "a number" if isinstance(value, int | str) else "a date or time")


def rule_entry(rule: Rule, line: Line) -> dict[str, Any]:
    """Return a rule as it stands in a line file."""
    return {
        "name": rule.name,
        "at_most": rule.at_most,
        "out_of": rule.out_of,
        "models": [model for model in line.demand if model in rule.models],
        "weight": _written(rule.weight),
    }


def _document(line: Line) -> dict[str, Any]:
    stations = [
        {
            "name": station.name,
            "length": _written(station.length),
            "times": {model: _written(station.times[model]) for model in line.demand},
            "weight": _written(station.weight),
        }
        for station in line.stations
    ]
    return {
        "format": FORMAT,
        "name": line.name,
        "cycle": _written(line.cycle),
        "history": list(line.history),
        "demand": dict(line.demand),
        "stations": stations,
        "rules": [rule_entry(rule, line) for rule in line.rules],
    }


def _written(number: Fraction) -> int | float | str:
    """Return a bare number where any program reads it back unchanged, and text elsewhere."""
    if number.denominator == 1 and number < 2**53:
        return number.numerator
    text = plain(number)
    return float(number) if repr(float(number)) == text else text


def as_json(line: Line) -> str:
    import json

    return json.dumps(_document(line), ensure_ascii=False, indent=2) + "\n"


def as_toml(line: Line) -> str:
    document = _document(line)
    top = ("format", "name", "cycle", "history") if line.history else ("format", "name", "cycle")
    blocks = [_pairs({key: document[key] for key in top}), ["[demand]", *_pairs(line.demand)]]
    for key in ("stations", "rules"):
        blocks += [[f"[[{key}]]", *_pairs(entry)] for entry in document[key]]
    return "\n\n".join("\n".join(block) for block in blocks) + "\n"


def _pairs(table: Mapping[str, Any]) -> list[str]:
    return [
        f"{key if re.fullmatch('[A-Za-z0-9_-]+', key) else _toml(key)} = {_toml(value)}"
        for key, value in table.items()
    ]


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(_pairs(value)) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    if isinstance(value, str):
        escaped = value.replace("\\", "\\\\").replace('"', '\\"')
        return '"' + re.sub("[\0-\x1f\x7f]", lambda c: f"\\u{ord(c[0]):04x}", escaped) + '"'
    return repr(value)
