"""The file that describes an experiment."""

import math
import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from paceline.formats.documents import check_version, load_toml
from paceline.formats.output import PathLike
from paceline.formats.text import read_text
from paceline.problem.errors import InputError, located, one_of, quoted
from paceline.problem.numbers import whole
from paceline.problem.objectives import OBJECTIVES, WINDOWS
from paceline.solve import MAX_WORKERS, METHODS

SPEC_FORMAT = 1
MAX_SECONDS = 10**7
_LARGEST_WHOLE = 2**63 - 1  # What SQLite stores.

# These stand at the top of a spec for all methods, or in one method's table for that one.
_DEFAULTS: dict[str, Any] = {
    "seeds": [0],
    "time_limit": 10,
    "max_moves": None,
    "threads": 1,
    "memory_limit": 4096,
    "grace": None,
    "certificate": False,
}
_KEYS = (
    "format", "name", "instances", "generate", "best_known", "objectives", "windows", "methods",
    *_DEFAULTS,
)  # fmt: skip

T = TypeVar("T")


@dataclass(frozen=True)
class Variant:
    """A method with its seeds, and those of `Settings` that limit it: a column of the report."""

    name: str
    method: str
    seeds: list[int]
    limits: dict[str, Any]


@dataclass(frozen=True)
class Spec:
    """An objective of None is each line's default. Paths are as written, relative to `folder`."""

    name: str
    text: str
    path: Path
    instances: list[str]
    generate: list[dict[str, Any]]
    best_known: list[str]
    objectives: list[str | None]
    windows: list[str]
    variants: list[Variant]

    @property
    def folder(self) -> Path:
        return self.path.parent


def read_spec(path: PathLike) -> Spec:
    text = read_text(path)
    with located(path):
        table = load_toml(text)
        check_version(table, SPEC_FORMAT)
        _check_keys(table, _KEYS)
        if "instances" not in table and "generate" not in table:
            raise InputError(
                'it names no instance. Add instances = ["lines/*.toml"], or a [generate] table.'
            )
        if "methods" not in table:
            raise InputError('it names no method. Add methods = ["auto"].')
        objectives = _list(table, "objectives", lambda x: one_of(x, OBJECTIVES, "objective"))
        windows = _list(table, "windows", lambda x: one_of(x, WINDOWS, "window convention"))
        return Spec(
            name=_text(table.get("name", Path(path).stem)),
            text=text,
            path=Path(path),
            instances=_list(table, "instances", _text),
            generate=_list(table, "generate", _table),
            best_known=_list(table, "best_known", _text),
            objectives=list(objectives) or [None],
            windows=windows or ["all"],
            variants=_variants(table),
        )


def expand(path: str, escape: Callable[[str], str] = str) -> str:
    """Put in the environment's variables, written $NAME or ${NAME}, and the home folder for ~."""

    def value(match: re.Match[str]) -> str:
        name = match[1] or match[2]
        if not name:
            return "$"
        if not os.environ.get(name):
            raise InputError(
                f"{quoted(path)} needs the environment variable {name}, which is not set. "
                "Set it, or write $$ for a plain $."
            )
        given = os.environ[name]
        # A shell's user means a relative folder from where they stand, not from the spec.
        return escape(
            str(Path(given).absolute()) if not match.start() and Path(given).exists() else given
        )

    return os.path.expanduser(re.sub(r"\$(?:\$|([A-Za-z_]\w*)|\{(\w+)\})", value, path))  # noqa: PTH111


def _variants(table: Mapping[str, Any]) -> list[Variant]:
    shared = {key: table.get(key, default) for key, default in _DEFAULTS.items()}
    _seeds_and_limits(shared)
    unnamed = _list(table, "methods", lambda entry: _variant(entry, shared))
    variants = [Variant(v.name or _label(v, unnamed), v.method, v.seeds, v.limits) for v in unnamed]
    for name, count in Counter(variant.name for variant in variants).items():
        if count > 1:
            raise InputError(
                f"methods: {count} entries would be shown as {quoted(name)}. "
                "Join them, or give each its own name."
            )
    return variants


def _variant(entry: object, shared: Mapping[str, Any]) -> Variant:
    own = entry if isinstance(entry, dict) else {"method": entry}
    _check_keys(own, ("method", "name", *_DEFAULTS))
    if "method" not in own:
        raise InputError('the table names no method. Add one, such as method = "auto".')
    method = _text(own["method"])
    module, colon, function = method.partition(":")
    if not colon:
        try:
            one_of(method, METHODS, "method")
        except InputError as error:
            raise InputError(f"{error} Name a method of your own as module:function.") from None
    elif not all(part.isidentifier() for part in (*module.split("."), *function.split("."))):
        raise InputError(f'{quoted(method)} is not module:function, as "greedy:sequence" is.')
    seeds, limits = _seeds_and_limits({**shared, **own})
    if colon:
        limits["certificate"] = False
    return Variant(_text(own["name"]) if "name" in own else "", method, seeds, limits)


def _seeds_and_limits(given: Mapping[str, Any]) -> tuple[list[int], dict[str, Any]]:
    time_limit = seconds(given["time_limit"], "time_limit")
    moves, grace = given["max_moves"], given["grace"]
    if not isinstance(given["certificate"], bool):
        raise InputError(f"certificate must be true or false, not {quoted(given['certificate'])}.")
    return _list(given, "seeds", lambda seed: _count(seed, "a seed", 0)), {
        "time_limit": time_limit,
        "max_moves": None if moves is None else _count(moves, "max_moves", 0),
        "threads": _count(given["threads"], "threads", 1, MAX_WORKERS),
        "memory_limit": _count(given["memory_limit"], "memory_limit, in MB,", 1),
        "grace": 5 + time_limit / 10 if grace is None else seconds(grace, "grace"),
        "certificate": given["certificate"],
    }


def _label(variant: Variant, variants: list[Variant]) -> str:
    """Return the method's name, with each limit that a reader needs to compare it fairly."""
    shown = {
        "time_limit": "{:g} s",
        "max_moves": "{} moves",
        "threads": "{} thr.",
        "memory_limit": "{} MB",
    }
    parts = [
        form.format(own)
        for key, form in shown.items()
        if (own := variant.limits[key]) is not None and any(v.limits[key] != own for v in variants)
    ]
    return f"{variant.method} ({', '.join(parts)})" if parts else variant.method


def _check_keys(table: Mapping[str, Any], known: Iterable[str]) -> None:
    for key in table:
        one_of(key, known, "key")


def _list(table: Mapping[str, Any], key: str, check: Callable[[Any], T]) -> list[T]:
    """Return a key's checked entries. A single value stands for a list of one."""
    if key not in table:
        return []
    entries = table[key] if isinstance(table[key], list) else [table[key]]
    if not entries:
        raise InputError(f"{key} is empty. Give it an entry.")
    checked: dict[str, T] = {}
    for number, entry in enumerate(entries, 1):
        with located(key if len(entries) == 1 else f"{key}, entry {number}"):
            if repr(item := check(entry)) in checked:
                raise InputError(f"{quoted(entry)} is listed twice. Remove one.")
            checked[repr(item)] = item
    return list(checked.values())


def _text(value: object) -> str:
    if not isinstance(value, str) or not value.strip() or "\0" in value:
        raise InputError(f"a name or a path must be text, and not blank; {quoted(value)} is not.")
    return value


def _table(value: object) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError('it must be a table, such as { family = "line", count = 10 }.')
    return value


def _count(value: object, what: str, least: int, most: int = _LARGEST_WHOLE) -> int:
    if (number := whole(value, what, least)) > most:
        raise InputError(f"{what} is {number}, above the limit of {most:,}.")
    return number


def seconds(value: object, what: str) -> float:
    if isinstance(value, str):
        with suppress(ValueError):
            value = float(value)
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value < math.inf:
        raise InputError(f"{what} must be a number of seconds above 0, not {quoted(value)}.")
    if value > MAX_SECONDS:
        raise InputError(f"{what} is above the limit of {MAX_SECONDS:,} seconds.")
    return float(value)
