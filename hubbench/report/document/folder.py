"""A report's folder, in which only files that hubbench wrote are ever replaced or removed."""

import json
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path, PurePosixPath
from urllib.parse import quote

from hubbench.problem.errors import InputError, listed
from hubbench.report.document.markdown import escaped

MANIFEST = "report.json"
_INDEX_MARK = "<!-- hubbench rewrites this file for as long as this line is in it. -->"


def replace_report(
    folder: Path, writers: Mapping[str, Callable[[Path], object]], summary: str
) -> None:
    _, earlier = _manifest(folder)
    ours = {*earlier, MANIFEST} if earlier else set()
    taken = [name for name in (*writers, MANIFEST) if name not in ours and (folder / name).exists()]
    if taken:
        raise InputError(
            f"{folder} holds files that hubbench did not write and would overwrite: "
            f"{listed(taken)}. Move them away, then run: hubbench report {folder.name}"
        )
    folder.mkdir(parents=True, exist_ok=True)
    # Claimed first, so that a write that is cut short leaves nothing that looks like the user's.
    _write_manifest(folder, summary, {*earlier, *writers})
    for name, write in writers.items():
        (folder / name).parent.mkdir(exist_ok=True)
        write(folder / name)
    for name in set(earlier) - set(writers):
        (folder / name).unlink(missing_ok=True)
    _write_manifest(folder, summary, writers)
    _write_index(folder.parent)


def _manifest(folder: Path) -> tuple[str, list[str]]:
    """The summary and files of the report in a folder; none where it holds no report."""
    try:
        manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
        summary, paths = str(manifest["summary"]), list(map(PurePosixPath, manifest["files"]))
    except (OSError, ValueError, KeyError, TypeError):
        return "", []
    return summary, [str(p) for p in paths if not p.is_absolute() and ".." not in p.parts]


def _write_manifest(folder: Path, summary: str, names: Iterable[str]) -> None:
    text = json.dumps({"summary": summary, "files": sorted(names)}, indent=1, ensure_ascii=False)
    (folder / MANIFEST).write_text(text + "\n", encoding="utf-8")


def _write_index(parent: Path) -> None:
    index = parent / "README.md"
    if index.exists() and _INDEX_MARK.encode() not in index.read_bytes():
        return
    lines = [_INDEX_MARK, "", "# Reports", "", "| Report | What it shows |", "| --- | --- |"]
    for folder in sorted(parent.iterdir()):
        summary, names = _manifest(folder)
        if names:
            link = f"[{escaped(folder.name)}]({quote(folder.name)}/README.md)"
            lines.append(f"| {link} | {escaped(summary)} |")
    closing = "Each report ends with the command, machine and versions that made it."
    index.write_text("\n".join([*lines, "", closing, ""]), encoding="utf-8")
