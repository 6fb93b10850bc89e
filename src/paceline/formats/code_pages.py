"""Text in a legacy code page. A file does not say which, so every choice comes with a warning."""

import re
from itertools import islice

from paceline.problem.errors import InputError, quoted, warn

_WESTERN = "cp1252"
_OTHERS = [
    "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874",
    "cp932", "gb18030", "cp949", "cp950", "cp850", "cp866", "mac_roman",
]  # fmt: skip
_BEYOND_ASCII = re.compile(rb"[A-Za-z]{0,20}+[\x80-\xff][\x40-\xff]{0,200}")
# Other scripts, read as Western European, give runs of accents, or signs in the middle of words.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f]{3}|[¹³¾¼¿¥£¯ˆ‚ƒ„†‡‰‹›¤¦¨¬¸][A-Za-z]|[A-Za-z][¹¾¼¿¥£ˆ‚ƒ„†‡‰]"
)


def decode_legacy(data: bytes, source: object) -> str:
    first = re.search(rb"[\x80-\xff]", data)
    start = max(0, first.start() - 20) if first else 0
    found = _BEYOND_ASCII.finditer(data, start, start + 200_000)
    words = list(dict.fromkeys(match[0] for match in islice(found, 2_000)))
    for encoding in _likeliest_first(b" ".join(words)):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        example = words[0].decode(encoding, errors="replace")
        warn(
            f"{source}: this is not UTF-8, and was read in the code page {encoding}, which gives "
            f"{quoted(example)}. If names look wrong, save the file as UTF-8."
        )
        return text
    raise InputError("this is not text in UTF-8, UTF-16 or a known code page. Save it as UTF-8.")


def _likeliest_first(sample: bytes) -> list[str]:
    # On a few short names a detector takes French for Baltic as often as not, so the commonest
    # code page wins wherever it gives words that could be Western European.
    western = sample.decode(_WESTERN, errors="replace")
    if "\ufffd" not in western and not _NOT_WESTERN.search(western):
        return [_WESTERN, *_OTHERS]
    from charset_normalizer import from_bytes

    ranked = [match.encoding for match in from_bytes(sample, cp_isolation=_OTHERS)]
    return [*ranked, _WESTERN, *_OTHERS]
