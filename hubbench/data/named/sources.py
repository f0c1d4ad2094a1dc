"""Where each public file comes from. Addresses name a commit, so their content is fixed."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Source:
    file: str
    """Its place in a data folder."""
    sha256: str
    url: str
    member: str | None = None
    """Its name in the zip archive at `url`, if it comes in one."""
    archive_sha256: str | None = None


_LINES = Path(__file__).with_name("checksums.txt").read_text(encoding="ascii").splitlines()
_CHECKSUMS = {file: sha256 for sha256, file in map(str.split, _LINES)}


def _on_github(file: str, commit: str, path: str, *archive: str) -> Source:
    url = f"https://raw.githubusercontent.com/{commit}/{path}"
    return Source(file, _CHECKSUMS[file], url, *archive)


_OR_LIBRARY = "andreas-ernst/Mathprog-ORlib/7e9b6203f81af145774dc4ef467c6bce7bc03a03"

ANAC = _on_github(
    "anac/stats_slim.parquet",
    "zzFernando/anac-viz/d6b735ebe16bb692fa1e993061ea9cfc312f4c64",
    "data/processed/stats_slim.parquet",
)
AP = _on_github(
    "ap/APdata200",
    _OR_LIBRARY,
    "data/APdata.zip",
    "AP/APdata200",
    "0fff1365a70f0e106087dab10ddccd7960f0e14b96af0f7fe12d5a74ba36db26",
)
CAB = _on_github(
    "cab/okelly.txt",
    _OR_LIBRARY,
    "data/CABdata.zip",
    "CAB/okelly.txt",
    "df0b4724a497d4bc7d6682250e53a9aa7b03b31876d01455bd180285d274e856",
)
CAB100 = _on_github(
    "cab/cab100.txt",
    "Institute-of-Transport-Logistics/bilevelpy/b611c2b061058d54548da28f99939c912d8be660",
    "src/bilevelpy/data/datasets/cab100.txt",
)
TURKEY = _on_github(
    "tr/data.xlsx",
    "fjzs/turkey_network/566d94772b84063da7d2177a3534d73ba3d40389",
    "src/data/data.xlsx",
)
LARGE = {
    size: _on_github(
        f"large/{size}IIIi.txt",
        "czet88/Benders_4_Quadratic_Facility_Location/b9f1feb185b202fd870152468915ff3f7eecf251",
        f"Data/{size}IIIi.txt",
    )
    for size in (250, 500)
}
PMED = {
    number: _on_github(
        f"pmed/pmed{number}.txt",
        "GemmaDawson/honours_files/58de3a50139de133c0e369249d81ad8f08d03856",
        f"pmed{number}.txt",
    )
    for number in range(1, 41)
}

FILES = {
    "anac": [ANAC],
    "cab": [CAB],
    "cab100": [CAB100],
    "ap": [AP],
    "large": list(LARGE.values()),
    "tr": [TURKEY],
    "pmed": list(PMED.values()),
}
