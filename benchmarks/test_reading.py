"""The time and memory that an export of ANAC's shape and size takes to load."""

import json
import subprocess
import sys

import numpy as np
import pytest

from hubbench.data import load

SIZE_BYTES = 360_000_000
PLACE = ("SIGLA", "NOME", "UF", "REGIAO", "PAIS", "CONTINENTE")
HEADER = [
    *("EMPRESA_SIGLA", "EMPRESA_NOME", "EMPRESA_NACIONALIDADE", "ANO", "MES"),
    *(f"AEROPORTO_DE_{end}_{part}" for end in ("ORIGEM", "DESTINO") for part in PLACE),
    *("NATUREZA", "GRUPO_DE_VOO", "PASSAGEIROS_PAGOS"),
    *(f"MEDIDA_{number}" for number in range(18)),
]
# A process of its own, so that the peak is that of loading and of nothing before it.
LOAD = """
import json, resource, sys, hubbench
network = hubbench.load("file", flows=sys.argv[1], year="all")
unit = 1 if sys.platform == "darwin" else 1024
peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6
print(json.dumps([network.flow.sum(), peak_mb]))
"""


def line(cells):
    return ";".join(f'"{cell}"' for cell in cells) + "\n"


@pytest.fixture
def export(tmp_path):
    """The file, and its passengers on scheduled flights."""
    rng = np.random.default_rng(0)
    codes = load("brazil").nodes
    rows, passengers = [], 0
    for _ in range(20_000):
        ends = [
            cell
            for code in rng.choice(codes, 2, replace=False)
            for cell in (code, "SÃO JOSÉ", "SP", "SUDESTE", "BRASIL", "AMÉRICA DO SUL")
        ]
        paid, scheduled = int(rng.integers(20_000)), rng.random() < 0.8
        passengers += paid * scheduled
        airline = ["XYZ", "LINHAS AÉREAS S.A.", "BRASILEIRA", rng.integers(2000, 2026), 1]
        kind = ["DOMÉSTICA", "REGULAR" if scheduled else "NÃO REGULAR"]
        rows.append(line([*airline, *ends, *kind, paid, *rng.integers(10**5, size=18)]))
    block = "".join(rows).encode()
    repeats = SIZE_BYTES // len(block) + 1
    path = tmp_path / "Dados_Estatisticos.csv"
    with path.open("wb") as file:
        file.write(("Atualizado em: 2026-01-31\n" + line(HEADER)).encode("utf-8-sig"))
        file.writelines([block] * repeats)
    yield path, passengers * repeats
    path.unlink()


def test_reading_a_360_mb_anac_export(benchmark, export):
    path, passengers = export
    command = [sys.executable, "-c", LOAD, path]
    total, peak_mb = json.loads(benchmark.pedantic(subprocess.check_output, [command], rounds=1))
    benchmark.extra_info.update(file_mb=round(path.stat().st_size / 1e6), peak_mb=round(peak_mb))
    assert total == passengers
