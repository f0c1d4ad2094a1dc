"""Reports are published, so they keep the name of a user's file but not its folders."""

import re
import shlex

_GONE = ".../"
_ROOT = r"(?:~?/|[A-Za-z]:[\\/])"
_IN_WORD = re.compile(rf"""(?:^|(?<=[=,\['"])){_ROOT}[^=,\]'"]*[\\/]""")
_IN_TEXT = re.compile(rf"""(?<![^\s=,(\['"]){_ROOT}(?:[^\s\\/'",]+[\\/])+""")


def command_without_folders(command: str) -> str:
    """Word by word, since a folder's name may hold spaces."""
    words = shlex.split(command)
    kept = [_IN_WORD.sub(_GONE, word) for word in words]
    return command if kept == words else shlex.join(kept)


def without_folders(text: str) -> str:
    return _IN_TEXT.sub(_GONE, text)
