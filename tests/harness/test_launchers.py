import getpass
import os
import shutil
import socket
import subprocess
from pathlib import Path

import pytest

from hubbench.harness.tracking.provenance import usable_cores
from tests.conftest import skip_outside_ci
from tests.harness.conftest import FAULTY, SMALL, eventually, free_port, stored


def test_launches_in_the_same_second_share_a_fresh_store(start):
    """Four jobs race to create the store and the experiment."""
    joblib = "hydra/launcher=joblib", "hydra.launcher.n_jobs=2"
    launches = [start("run", "-m", *SMALL, q, *joblib) for q in ("q=1,2", "q=3,4")]
    assert [launch.wait() for launch in launches] == [0, 0]
    assert sorted(run.data.params["q"] for run in stored()) == list("1234")
    assert len(list(Path(".hubbench/launches").iterdir())) == 2


def test_a_launcher_named_in_an_experiment_takes_effect_and_survives_a_crash(start):
    Path("mine.yaml").write_text(
        "defaults:\n  - override /hydra/launcher: joblib\nhydra:\n  launcher:\n    n_jobs: 2\n"
    )
    sweep = start(
        "sweep",
        "mine.yaml",
        *FAULTY,
        "solver.options.fault=aborts,none",
        f"threads={usable_cores()}",
    )
    said = sweep.stdout.read()
    assert sweep.wait() == 1
    assert "JoblibLauncher" in said and f"exceeds the {usable_cores()} cores" in said
    assert sorted(run.data.tags["status"] for run in stored("mine")) == ["crashed", "optimal"]


@pytest.fixture
def slurm(tmp_path_factory, monkeypatch):
    """A real one-node cluster that listens on loopback only."""
    path = os.pathsep.join([os.environ["PATH"], "/usr/sbin"])
    daemons = [shutil.which(name, path=path) for name in ("slurmctld", "slurmd")]
    if not all([*daemons, shutil.which("sinfo"), shutil.which("sbatch")]) or os.geteuid() != 0:
        skip_outside_ci("a test cluster needs SLURM installed, and root")
    home, host = tmp_path_factory.mktemp("slurm"), socket.gethostname().split(".")[0]
    (home / "slurm.conf").write_text(f"""
        ClusterName=test
        SlurmctldHost=localhost(127.0.0.1)
        CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
        SlurmctldPort={free_port()}
        SlurmdPort={free_port()}
        AuthType=auth/none
        CredType=cred/none
        SlurmUser={getpass.getuser()}
        ProctrackType=proctrack/linuxproc
        TaskPlugin=task/none
        MpiDefault=none
        SelectType=select/cons_tres
        SelectTypeParameters=CR_CPU
        SlurmdParameters=config_overrides
        StateSaveLocation={home}
        SlurmdSpoolDir={home}/spool
        SlurmctldPidFile={home}/slurmctld.pid
        SlurmdPidFile={home}/slurmd.pid
        NodeName=node NodeHostname={host} NodeAddr=127.0.0.1 CPUs=2
        PartitionName=all Nodes=node Default=YES
    """)
    monkeypatch.setenv("SLURM_CONF", str(home / "slurm.conf"))
    with (home / "log").open("w") as log:
        running = [
            subprocess.Popen([daemons[0], "-D"], stdout=log, stderr=log),
            subprocess.Popen([daemons[1], "-D", "-N", "node"], stdout=log, stderr=log),
        ]
    try:
        eventually(
            lambda: subprocess.run(["sinfo", "-ho%t"], capture_output=True).stdout == b"idle\n", 60
        )
        yield
        # A job's step daemon would wait for ever to tell a dead controller that it has ended.
        eventually(lambda: not subprocess.check_output(["squeue", "-h"]))
    finally:
        for daemon in running:
            daemon.kill()
            daemon.wait()


@pytest.mark.parametrize("launcher", ["submitit_local", "submitit_slurm"])
def test_submitit_logs_to_a_server(request, start, server, launcher):
    if launcher == "submitit_slurm":
        request.getfixturevalue("slurm")
    sweep = start(
        "run", "-m", *SMALL, "q=2,3", f"hydra/launcher={launcher}", "--experiment", launcher
    )
    said = sweep.stdout.read()
    assert (sweep.wait(), "2 optimal" in said) == (0, True), said
    assert sorted(run.data.params["q"] for run in stored(launcher, server.uri)) == ["2", "3"]
