"""Places from a labgrid coordinator, through labgrid's own client."""

import importlib.util
import os
import re
import shlex
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TypeAlias

from ._core import InputError, RigError
from ._lab_hosts import POLL_S, Host, last_line

Tags: TypeAlias = Mapping[str, str]

# The coordinator answers nobody for 10 s at a time while it waits for a silent exporter.
ANSWER_S = 60.0
FREEING_ATTEMPTS = 3
# Of a place's several NetworkServices, the name of the one that is not a board.
HOST_RESOURCE = "bench"
# With any of these, the client would act on some other place than ours.
CLIENT_DEFAULTS = (
    "LG_ENV", "LG_PLACE", "LG_TOKEN", "LG_STATE", "LG_INITIAL_STATE", "PLACE", "STATE",
)  # fmt: skip
CLIENT_PREFIXES = re.compile(r"^(labgrid-client: |Server error: |Error: )+")


class PlaceError(RigError):
    """A place could not take its job. Nothing was played, so another place may."""

    def __init__(self, place: str, reason: str) -> None:
        super().__init__(reason)
        self.place = place


def tags_text(tags: Tags) -> str:
    return " ".join(f"{key}={value}" for key, value in tags.items())


def _find_client() -> str:
    # A virtual environment need not be active.
    beside = shutil.which("labgrid-client", path=Path(sys.executable).parent)
    client = beside or shutil.which("labgrid-client")
    if client is None or importlib.util.find_spec("yaml") is None:
        raise InputError(
            "`fuelle lab` needs labgrid; run `pip install labgrid`, "
            "or `pip install '.[lab]'` in the checkout"
        )
    return client


def _sections(listing: str, kind: str) -> dict[str, str]:
    """The client lists each thing as a line such as `Place 'name':` and indented lines."""
    parts = re.split(rf"^{kind} '(.*)':$", listing, flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def _allocation(reservation: str) -> str | None:
    found = re.search(r"^ *allocations:\n +main: (.*)$", reservation, re.MULTILINE)
    return found[1] if found else None


def _host_in(environment: str, place: str) -> Host:
    import yaml

    # This loader makes only text, so a place called "007" or "on" keeps its name.
    (target,) = yaml.load(environment, yaml.BaseLoader)["targets"].values()
    services = [each["NetworkService"] for each in target["resources"] if "NetworkService" in each]
    chosen = [service for service in services if service.get("name") == HOST_RESOURCE] or services
    if len(chosen) != 1:
        raise RigError(
            f"{place} has {len(services)} NetworkService resources; "
            f"export its host as one named {HOST_RESOURCE!r}"
        )
    return Host(chosen[0]["address"], chosen[0]["username"], chosen[0].get("port"))


class Coordinator:
    """Any thread may call it. `warn` hears of what could not be freed."""

    def __init__(self, address: str, warn: Callable[[str], object]) -> None:
        self._command = [_find_client(), f"--coordinator={address}"]
        self._environment = {k: v for k, v in os.environ.items() if k not in CLIENT_DEFAULTS}
        self._address = address
        self._warn = warn

    def places(self) -> dict[str, Tags]:
        """Each place's tags, with the `name` that labgrid also matches."""
        places: dict[str, Tags] = {}
        for name, details in _sections(self._ask("-v", "places"), "Place").items():
            line = re.search(r"^  tags: (.*)$", details, re.MULTILINE)
            pairs = re.findall(r"([^=]+)=([^=]*)(?:, |$)", line[1]) if line else []
            places[name] = {**dict(pairs), "name": name}
        return places

    @contextmanager
    def place(
        self, choices: Sequence[Tags], keep_waiting: Callable[[], bool]
    ) -> Iterator[tuple[str, Host]]:
        """Holds the first place that the coordinator grants for any of `choices`."""
        tokens: list[str] = []
        try:
            token, place = self._reserve(choices, tokens, keep_waiting)
            for spare in set(tokens) - {token}:
                self._cancel(spare)
                tokens.remove(spare)
            # By token and not by name, so that we can never release somebody else's hold.
            ours = f"--place=+{token}"
            try:
                try:
                    self._ask(ours, "acquire")
                    host = _host_in(self._ask(ours, "env"), place)
                except RigError as error:
                    raise PlaceError(place, str(error)) from None
                yield place, host
            finally:
                # An acquire that gave no answer may still have taken effect.
                if failure := self._free([ours, "release"], "is not acquired"):
                    cure = shlex.join(["labgrid-client", "-x", self._address, "-p", place])
                    self._warn(f"{place} may still be held ({failure}); run `{cure} release`")
        finally:
            for token in tokens:
                self._cancel(token)

    def _reserve(
        self, choices: Sequence[Tags], tokens: list[str], keep_waiting: Callable[[], bool]
    ) -> tuple[str, str]:
        """Gives a token and its place. Adds all that it makes to `tokens`, even if it fails."""
        for tags in choices:
            answer = self._ask("reserve", "--", *(f"{key}={tags[key]}" for key in tags))
            ((token, details),) = _sections(answer, "Reservation").items()
            tokens.append(token)
            if place := _allocation(details):
                return token, place
        was_answered = self._wait(tokens, keep_waiting)
        reservations = _sections(self._ask("reservations"), "Reservation")
        for token in tokens:
            if place := _allocation(reservations.get(token, "")):
                return token, place
        if was_answered:
            raise RigError("the coordinator dropped the job's reservation")
        raise RigError("no matching place came free in time")

    def _wait(self, tokens: Sequence[str], keep_waiting: Callable[[], bool]) -> bool:
        # Only `wait` keeps a reservation from expiring.
        with ExitStack() as stack:
            waits = []
            for token in tokens:
                wait = subprocess.Popen(
                    [*self._command, "wait", token],
                    env=self._environment,
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    start_new_session=True,
                )
                waits.append(stack.enter_context(wait))
                stack.callback(wait.kill)
            while all(wait.poll() is None for wait in waits):
                if not keep_waiting():
                    return False
                time.sleep(POLL_S)
        return True

    def _cancel(self, token: str) -> None:
        if failure := self._free(["cancel-reservation", token], "does not exist"):
            self._warn(f"reservation {token} could not be cancelled ({failure})")

    def _free(self, arguments: Sequence[str], if_free_already: str) -> str | None:
        """Gives the reason if it fails. Raising would lose the job's results."""
        failure = None
        for _ in range(FREEING_ATTEMPTS):
            try:
                self._ask(*arguments)
                return None
            except RigError as error:
                failure = str(error)
                if if_free_already in failure:
                    return None
        return failure

    def _ask(self, *arguments: str) -> str:
        try:
            # In its own session, Ctrl-C cannot cut it off between a reservation and its token.
            answer = subprocess.run(
                [*self._command, *arguments],
                env=self._environment,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                errors="replace",
                timeout=ANSWER_S,
                start_new_session=True,
            )
        except subprocess.TimeoutExpired:
            raise RigError(f"labgrid at {self._address}: no answer in {ANSWER_S:g} s") from None
        if answer.returncode != 0:
            reason = CLIENT_PREFIXES.sub("", last_line(answer.stderr))
            raise RigError(f"labgrid at {self._address}: {reason}")
        return answer.stdout
