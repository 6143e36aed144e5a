"""Running one job on a bench's host, over one ssh connection."""

import enum
import shlex
import shutil
import subprocess
import tarfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

POLL_S = 0.05
CONNECT_S = 15
# A host that misses this many keep-alives in a row has dropped out.
KEEP_ALIVE_S = 5
KEEP_ALIVES = 3
# For a stopped run to end its notes and free its board, before it is killed.
WIND_DOWN_S = 10
CHUNK_BYTES = 1 << 16
RIG_FAILED = 3
SSH_FAILED = 255
STARTED = "fuelle-lab-started"

# The job comes on stdin, which then stays open: its end, however caused, stops the run. A terminal
# would do that too, but could not carry the archives. The run writes to a file, since a broken
# pipe would kill it with notes still sounding. Arguments: the job's bytes, the rig, the command.
SCRIPT = f"""
bytes=$1 rig=$2
shift 2
[ -f "$rig" ] || {{ printf 'there is no rig file %s\\n' "$rig" >&2; exit 125; }}
command -v "$1" >/dev/null || {{ printf 'there is no command %s\\n' "$1" >&2; exit 125; }}
scratch=$(mktemp -d "${{TMPDIR:-/tmp}}/fuelle-lab.XXXXXX") || exit 125
trap 'rm -rf "$scratch"' EXIT
trap 'exit 125' HUP PIPE TERM
mkdir "$scratch/job" "$scratch/run" || exit 125
head -c "$bytes" | tar -xmof - -C "$scratch/job" || exit 125
echo {STARTED}
exec 3<&0
"$@" hil run "$scratch/job/job.json" --rig "$rig" -o "$scratch/run" \\
    </dev/null >"$scratch/run/log.txt" 2>&1 3<&- &
run=$!
{{ cat <&3; kill $run; sleep {WIND_DOWN_S}; kill -9 $run; }} >/dev/null 2>&1 &
watcher=$!
wait $run
status=$?
kill $watcher 2>/dev/null
tar -cf - -C "$scratch/run" . || exit 125
exit $status
"""


@dataclass(frozen=True)
class Host:
    address: str
    username: str
    port: str | None


@dataclass(frozen=True)
class Access:
    """What is the same for every host."""

    rigs: str
    command: Sequence[str]
    ssh_config: Path | None
    timeout_s: float


class Ending(enum.Enum):
    NOT_STARTED = enum.auto()
    DROPPED_OUT = enum.auto()
    CUT_SHORT = enum.auto()
    EXITED = enum.auto()


@dataclass(frozen=True)
class Visit:
    """How it went. `reason` is for when there turn out to be no results."""

    ending: Ending
    reason: str
    status: int | None = None


def last_line(text: str) -> str:
    return text.strip().rpartition("\n")[2].strip()


def _remote_word(word: str) -> str:
    """Quoted for the host's shell, which may expand only a leading `~/`."""
    return f'"$HOME"/{shlex.quote(word[2:])}' if word.startswith("~/") else shlex.quote(word)


def _ssh_command(host: Host, place: str, access: Access, job_bytes: int) -> list[str]:
    options = {
        "BatchMode": "yes",
        "ConnectTimeout": CONNECT_S,
        "ServerAliveInterval": KEEP_ALIVE_S,
        "ServerAliveCountMax": KEEP_ALIVES,
        # A shared connection would have its own keep-alives, or none.
        "ControlPath": "none",
    }
    command = ["ssh", "-T", *(f"-o{name}={value}" for name, value in options.items())]
    for flag, value in (("-F", access.ssh_config), ("-l", host.username), ("-p", host.port)):
        if value:
            command += [flag, str(value)]
    rigs = PurePosixPath(access.rigs)
    rig = rigs if rigs.parts[:1] == ("~",) else "~" / rigs
    words = ["sh", "-c", SCRIPT, "fuelle-lab", str(job_bytes), f"{rig}/{place}.json"]
    remote = " ".join(map(_remote_word, [*words, *access.command]))
    return [*command, "--", host.address, f"exec {remote}"]


def _feed(job: Path, pipe: IO[bytes], hang_up: threading.Event) -> None:
    # If the pipe breaks, ssh says why.
    with suppress(BrokenPipeError), pipe, job.open("rb") as source:
        while not hang_up.is_set() and (chunk := source.read(CHUNK_BYTES)):
            pipe.write(chunk)
        pipe.flush()
        hang_up.wait()


def _converse(
    command: Sequence[str], job: Path, scratch: Path, timeout_s: float, stop: threading.Event
) -> int | None:
    """Gives ssh's exit status, or None if it had to be stopped."""
    with (scratch / "out").open("wb") as out, (scratch / "errors").open("wb") as errors:
        # In its own session, so that Ctrl-C leaves it up until the host has let go of the board.
        ssh = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=out, stderr=errors, start_new_session=True
        )
    hang_up = threading.Event()
    feeder = threading.Thread(target=_feed, args=(job, ssh.stdin, hang_up))
    feeder.start()
    try:
        deadline_s = time.monotonic() + timeout_s
        while ssh.poll() is None and time.monotonic() < deadline_s and not stop.is_set():
            time.sleep(POLL_S)
        return ssh.poll()
    finally:
        hang_up.set()
        with suppress(subprocess.TimeoutExpired):
            ssh.wait(WIND_DOWN_S + KEEP_ALIVE_S)
        ssh.kill()
        ssh.wait()
        feeder.join()


def unpack(stream: IO[bytes], folder: Path) -> None:
    """Takes plain files only, and none from outside the folder."""
    with tarfile.open(fileobj=stream, mode="r|") as archive:
        for member in archive:
            name = PurePosixPath(member.name)
            if member.isdir():
                continue
            is_inside = not name.is_absolute() and ".." not in name.parts
            source = archive.extractfile(member) if member.isfile() and is_inside else None
            if source is None:
                raise tarfile.TarError(f"{member.name!r} is not a plain file in the run's folder")
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with (folder / name).open("wb") as copy:
                shutil.copyfileobj(source, copy)


def run_on_host(
    host: Host, place: str, access: Access, job: Path, scratch: Path, stop: threading.Event
) -> Visit:
    """Runs the job in the archive `job`. Whatever comes back is put in `scratch / "run"`."""
    command = _ssh_command(host, place, access, job.stat().st_size)
    status = _converse(command, job, scratch, access.timeout_s, stop)
    complaint = last_line((scratch / "errors").read_text(errors="replace"))
    run = scratch / "run"
    run.mkdir()
    damage = None
    with (scratch / "out").open("rb") as out:
        # A login script may print before we do.
        has_started = any(line.endswith(f"{STARTED}\n".encode()) for line in out)
        try:
            unpack(out, run)
        except tarfile.TarError as error:
            damage = error

    if status is None and stop.is_set() and damage is None:
        # A run that has stopped in good order has the results of its earlier checks.
        return Visit(Ending.EXITED, "interrupted", RIG_FAILED)
    if status is None:
        reason = f"the job did not end within {access.timeout_s:g} s"
        return Visit(Ending.CUT_SHORT, "interrupted" if stop.is_set() else reason)
    complaint = complaint or f"ssh ended with status {status}"
    if not has_started:
        return Visit(Ending.NOT_STARTED, f"the host of {place} cannot run the job: {complaint}")
    if status == SSH_FAILED or status < 0:
        return Visit(Ending.DROPPED_OUT, f"the host of {place} dropped out: {complaint}")
    if damage is not None:
        return Visit(Ending.DROPPED_OUT, f"the results from {place} are damaged: {damage}")
    log = run / "log.txt"
    said = last_line(log.read_text(errors="replace")) if log.is_file() else ""
    reason = f"fuelle ended with status {status} on {place}: {said.removeprefix('error: ')}"
    return Visit(Ending.EXITED, reason.removesuffix(": "), status)
