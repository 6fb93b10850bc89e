"""A user's own function, named as `module:function`."""

import importlib
import importlib.util
import os
import sys
import traceback
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from paceline.problem.errors import InputError, quoted, suggestion

_OUR_FOLDER = str(Path(__file__).parent.parent) + os.sep


def load(name: str, folder: str | os.PathLike[str] = ".") -> Callable[..., Any]:
    """Import the function from `folder`, or else from what is installed. This runs its module."""
    module_name, _, function_name = name.partition(":")
    module_name = module_name.removesuffix(".py")
    if not function_name.isidentifier() or not all(module_name.split(".")) or "/" in module_name:
        raise InputError(
            f"{quoted(name)} does not name a function. Write module:function, "
            "such as mine:sequence for the function sequence in mine.py."
        )
    place = str(Path(folder).resolve())
    try:
        with printing_to_stderr():
            module = _import(module_name, place)
    except (Exception, SystemExit) as error:
        missing = error.name if isinstance(error, ModuleNotFoundError) else None
        if missing and f"{module_name}.".startswith(f"{missing}."):
            raise InputError(
                f"{quoted(name)}: there is no module {quoted(module_name)} in {place}, "
                "and none is installed."
            ) from None
        raise InputError(f"{quoted(name)}: importing its module {describe(error)}.") from None
    function = getattr(module, function_name, None)
    if not callable(function):
        functions = (key for key, value in vars(module).items() if callable(value))
        raise InputError(
            f"{quoted(name)}: the module has no function {quoted(function_name)}."
            + suggestion(function_name, functions)
        )
    return function


def describe(error: BaseException) -> str:
    """Return what a user's code did, and where, such as `raised KeyError: 3 (mine.py, line 7)`."""
    if isinstance(error, SystemExit):
        what = f"tried to exit the program, with {error.code!r}"
    else:
        what = f"raised {type(error).__name__}" + (f": {error}" if str(error) else "")
    what = "".join(c if c.isprintable() else " " for c in what[:300])
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not frame.filename.startswith((_OUR_FOLDER, "<"))
    ]
    if not frames or isinstance(error, SyntaxError):
        return what
    return f"{what} ({Path(frames[-1].filename).name}, line {frames[-1].lineno})"


@contextmanager
def printing_to_stderr() -> Iterator[None]:
    """Keep what a user's code prints, even from C or a child process, out of our results."""
    ours = sys.stdout
    ours.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        ours.flush()
        os.dup2(saved, 1)
        os.close(saved)


def _import(name: str, folder: str) -> ModuleType:
    # At the end of the path, a user's numbers.py or ortools.py cannot replace one that we need.
    if folder not in sys.path:
        sys.path.append(folder)
    importlib.invalidate_caches()
    top, dot, rest = name.partition(".")
    local = PathFinder.find_spec(top, [folder])
    if local is None or local.origin is None or local.origin == _origin(top):
        return importlib.import_module(name)
    # The name is taken by another module, and the user means the one in the folder.
    alias = f"{top}_{zlib.crc32(os.fsencode(folder)):08x}"
    if alias not in sys.modules:
        spec = importlib.util.spec_from_file_location(alias, local.origin)
        if spec is None or spec.loader is None:
            raise ImportError(f"{local.origin} is not a module")
        sys.modules[alias] = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[alias])
        except BaseException:
            del sys.modules[alias]
            raise
    return importlib.import_module(alias + dot + rest)


def _origin(name: str) -> str | None:
    if name in sys.modules:
        return getattr(sys.modules[name], "__file__", None)
    spec = importlib.util.find_spec(name)
    return spec.origin if spec else None
