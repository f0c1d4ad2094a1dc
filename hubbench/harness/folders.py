"""Where the harness reads its built-in files, and where it writes its own."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
WORK = Path(".hubbench")


def search_path(name: str) -> list[Path]:
    """The user's folder of that name first, so that their files win; then the built-in one."""
    # A wheel holds these folders inside the package, a checkout beside it.
    built_in = PACKAGE / name if (PACKAGE / name).is_dir() else PACKAGE.parent / name
    own = Path(name).resolve()
    return [own, built_in] if own.is_dir() and own != built_in else [built_in]


def work_folder(name: str) -> Path:
    folder = (WORK / name).resolve()
    folder.mkdir(parents=True, exist_ok=True)
    return folder
