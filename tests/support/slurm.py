"""A real Slurm cluster of two nodes with two CPUs each, on this machine.

It has namespaces of its own: it cannot reach or be reached from any network, several can run side
by side, and the kernel ends all its processes when the tests end, however they do.
"""

import os
import re
import subprocess
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

from tests.support.command import needed, run, started

PROGRAMS = ["ip", "munged", "nsenter", "sbatch", "slurmctld", "slurmd", "unshare"]
NAMESPACES = ["--net", "--uts", "--ipc", "--pid", "--mount-proc", "--kill-child"]
MEGABYTES_PER_NODE = 4000
CONFIGURATION = """\
ClusterName=minsat
SlurmctldHost=head(127.0.0.1)
SlurmUser=root
AuthInfo=socket={home}/munge
StateSaveLocation={home}
SlurmdSpoolDir={home}/%n
TmpFS={home}/%n
SlurmctldPidFile={home}/head.pid
SlurmdPidFile={home}/%n.pid
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
SlurmdParameters=config_overrides
NodeName=node[1-2] NodeAddr=127.0.0.1,127.0.0.1 Port=7001-7002 CPUs=2 RealMemory={megabytes}
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
PartitionName=all Nodes=ALL Default=YES GraceTime=600
PartitionName=urgent Nodes=ALL PriorityTier=2
"""
# This shell is the first process of the namespaces, and lasts until its input is closed.
BOOT = """
set -e
exec 2> log
hostname head
mount -t tmpfs shared-memory /dev/shm
echo "127.0.0.1 localhost
198.51.100.1 head node1 node2" > hosts
mount --bind hosts /etc/hosts
ip link set lo up
# Slurm's name look-ups, and MPI between nodes, want an interface that is not the loopback.
ip link add wire type veth peer name wire-end
ip address add 198.51.100.1/24 dev wire
ip link set wire up
ip link set wire-end up
munged --foreground --force --socket "$PWD/munge" --key-file key --pid-file munge.pid \
  --seed-file munge.seed >&2 &
until [ -S munge ]; do kill -0 $!; sleep 0.05; done
slurmctld -D >&2 &
for node in node1 node2; do
  mkdir $node
  unshare --uts sh -c "hostname $node; exec slurmd -D -N $node" >&2 &
done
echo started
cat
"""


def wait_until(condition, explain=str, timeout=180):
    deadline = time.monotonic() + timeout
    while not (outcome := condition()):
        assert time.monotonic() < deadline, explain()
        time.sleep(0.2)
    return outcome


class Cluster:
    def __init__(self, home, process):
        self.home, self.process = home, process
        self.prefix = ["nsenter", f"--net=/proc/{process}/ns/net", f"--uts=/proc/{process}/ns/uts"]
        self.prefix += ["env", f"SLURM_CONF={home}/slurm.conf"]

    def run(self, *words, **options):
        return run([*self.prefix, *words], **options)

    def ask(self, *words, **options):
        finished = self.run(*words, **options)
        assert finished.returncode == 0, finished.stderr
        return finished.stdout.strip()

    def log(self):
        return (self.home / "log").read_text(errors="replace")[-4000:]

    def submit(self, *words, cwd, **options):
        return Job(self, self.ask("sbatch", "--parsable", *words, cwd=cwd, **options), cwd)


class Job:
    def __init__(self, cluster, number, folder):
        self.cluster, self.number, self.folder = cluster, number, folder

    def file(self, suffix):
        return self.folder / f"slurm-{self.number}{suffix}"

    def output(self):
        paths = sorted(self.folder.glob(f"slurm-{self.number}*.out"))
        return "".join(path.read_text(errors="replace") for path in paths)

    def field(self, name):
        shown = self.cluster.ask("scontrol", "show", "job", self.number)
        return re.search(rf"\b{name}=(\S*)", shown)[1]

    def update(self, *settings):
        self.cluster.ask("scontrol", "update", f"JobId={self.number}", *settings)

    def warn(self):
        """Send the signal that Slurm sends before the wall limit."""
        self.cluster.ask("scancel", "--batch", "--signal=USR1", self.number)

    def rank(self, rank):
        """Its process."""
        wanted = {"SLURM_JOB_ID": self.number, "PMI_RANK": str(rank)}
        for process in psutil.Process(self.cluster.process).children(recursive=True):
            with suppress(psutil.Error):
                if wanted.items() <= process.environ().items():
                    return process
        raise AssertionError(f"rank {rank} is not running")

    def _wait(self, condition):
        wait_until(condition, lambda: self.output() + self.cluster.log())

    def _states(self):
        return self.cluster.ask("squeue", "--noheader", "--format=%T", f"--jobs={self.number}")

    def wait_for_output(self, text):
        self._wait(lambda: text in self.output() or not self._states())
        assert text in self.output(), self.output()

    def _is_requeued(self):
        return self._states() == "PENDING" and self.field("Restarts") != "0"

    def wait_for_requeue(self):
        self._wait(lambda: self._is_requeued() or not self._states())
        assert self._states(), self.output()

    def restart_now(self):
        """Slurm would wait two minutes, for the job's old credentials to expire."""
        # It tells old credentials from new ones by their time, in whole seconds.
        time.sleep(1)
        self.update("StartTime=now")

    def wait_for_end(self):
        """Its state, exit code and number of restarts."""
        self._wait(lambda: not self._states())
        code = int(self.field("ExitCode").partition(":")[0])
        return self.field("JobState"), code, int(self.field("Restarts"))


def _check_machine():
    for program in PROGRAMS:
        needed(program)
    if run(["unshare", *NAMESPACES, "true"]).returncode != 0:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("a Slurm cluster needs root")


@contextmanager
def two_nodes(home):
    _check_machine()
    (home / "slurm.conf").write_text(CONFIGURATION.format(home=home, megabytes=MEGABYTES_PER_NODE))
    (home / "key").touch(0o600)
    (home / "key").write_bytes(os.urandom(64))
    words, env = ["unshare", *NAMESPACES, "bash", "-c", BOOT], {"SLURM_CONF": home / "slurm.conf"}
    with started(words, env, cwd=home, stdin=subprocess.PIPE) as first:
        cluster = Cluster(home, first.pid)
        assert first.stdout.readline(), cluster.log()
        idle = ["sinfo", "--noheader", "--states=idle", "--format=%D"]
        wait_until(lambda: cluster.run(*idle).stdout.strip() == "2", cluster.log, timeout=60)
        yield cluster
