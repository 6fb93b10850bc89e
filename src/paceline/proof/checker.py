"""Confirms or refuses a certificate."""

import os
import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from paceline.problem.errors import InputError
from paceline.problem.fingerprint import fingerprint
from paceline.problem.line import Line
from paceline.problem.numbers import plain
from paceline.problem.objectives import OBJECTIVES, WINDOWS
from paceline.problem.result import status_of
from paceline.problem.scaled import scale
from paceline.problem.scoring import evaluate
from paceline.proof.argument import bound_of
from paceline.proof.certificate import CERTIFICATE_FORMAT, MOST_DIGITS, read_certificate
from paceline.proof.meter import Unusable

_EXACT = re.compile(rf"[0-9]{{1,{MOST_DIGITS}}}(/[1-9][0-9]{{0,{MOST_DIGITS}}})?")


@dataclass(frozen=True)
class Verdict:
    """What the checker found. `value` and `bound` are set only if the certificate is valid."""

    valid: bool
    reason: str
    value: Fraction | None = None
    bound: Fraction | None = None

    @property
    def optimal(self) -> bool:
        return self.bound is not None and status_of(self.value, self.bound) == "optimal"

    def to_json(self) -> dict[str, Any]:
        return {
            "valid": self.valid,
            "optimal": self.optimal,
            "value_exact": None if self.value is None else str(self.value),
            "bound_exact": None if self.bound is None else str(self.bound),
            "reason": self.reason,
        }


def check(line: Line, certificate: object) -> Verdict:
    """Check a certificate, given as its JSON object or as the path of its file."""
    if isinstance(certificate, str | os.PathLike):
        certificate = read_certificate(certificate)
    try:
        value, bound = _confirm(line, certificate)
    except (Unusable, InputError) as fault:
        return Verdict(False, str(fault).rstrip("."))
    reason = f"the sequence has the value {plain(value)}, and no sequence is below {plain(bound)}"
    return Verdict(True, reason, value, bound)


def _confirm(line: Line, certificate: object) -> tuple[Fraction, Fraction]:
    if not isinstance(certificate, dict):
        raise Unusable("it is not a JSON object of a size that can be read")
    version = certificate.get("format")
    if type(version) is not int or version != CERTIFICATE_FORMAT:
        raise Unusable(f'its "format" is not the integer {CERTIFICATE_FORMAT}, which this reads')
    if "argument" not in certificate and "status" in certificate:
        raise Unusable("it is a result. `solve --certificate` writes a certificate")
    if certificate.get("instance") != fingerprint(line):
        raise Unusable("it is a certificate for another line")
    objective, windows = certificate.get("objective"), certificate.get("windows")
    if objective not in OBJECTIVES or windows not in WINDOWS:
        raise Unusable('its "objective" or "windows" is missing or unknown')
    sequence = certificate.get("sequence")
    if not isinstance(sequence, list) or not all(isinstance(model, str) for model in sequence):
        raise Unusable('its "sequence" is not a list of model names')
    value, bound = _exact(certificate, "value"), _exact(certificate, "bound")

    scored = evaluate(line, sequence, objective=objective, windows=str(windows)).value
    if scored != value:
        raise Unusable(f"its sequence has the value {plain(scored)}, not {plain(value)}")
    if bound > value:
        raise Unusable(f"its bound, {plain(bound)}, is above its own value, {plain(value)}")
    scaled = scale(line, str(objective), str(windows))
    try:
        proved = bound_of(scaled, certificate.get("argument")) * scaled.unit
    except Unusable as fault:
        raise Unusable(f"its argument fails: {fault}") from None
    if proved < bound:
        raise Unusable(f"its argument gives the bound {plain(proved)}, not {plain(bound)}")
    return value, bound


def _exact(certificate: dict[str, Any], name: str) -> Fraction:
    text = certificate.get(name)
    if not isinstance(text, str) or not _EXACT.fullmatch(text):
        raise Unusable(f'its "{name}" is not an exact string such as "5/4"')
    return Fraction(text)
