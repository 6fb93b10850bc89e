"""Results go to standard output, and everything else to standard error."""

import sys
from collections.abc import Mapping
from typing import Any


def print_json(content: Mapping[str, Any]) -> None:
    import json

    print(json.dumps(content))


def tell(message: str) -> None:
    """Print a notice, a warning or an error, as plain text."""
    print(message, file=sys.stderr, flush=True)
