"""Flies cases in parallel, and writes each result down the moment it is known."""

from __future__ import annotations

import contextlib
import json
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from joblib import Parallel, delayed, parallel_config
from tqdm import tqdm

from ... import __version__
from ...errors import InputError
from ...logs.folders import flight_folder
from ...parameters.schema import SCHEMA, Value
from ...text.terminal import printable
from .flight import Case, Result, fly_case

JOURNAL = "journal.jsonl"
_FORMAT_VERSION = 2
_PRESET_OF_VERSION_1 = "robust"
_SWEEP = "sweep"


def _key(case: Mapping[str, object]) -> str:
    return json.dumps(case, sort_keys=True)


@contextlib.contextmanager
def workers(jobs: int, dask_address: str | None) -> Iterator[None]:
    """Run the flights on `jobs` local cores, or on an existing Dask cluster."""
    if dask_address is None:
        with parallel_config(backend="loky", n_jobs=jobs, inner_max_num_threads=1):
            yield
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError("--dask needs Dask; install this package with its `dask` extra") from error
    try:
        client = Client(dask_address, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(f"--dask {dask_address}: no Dask scheduler answers there") from error
    with client, parallel_config(backend="dask", n_jobs=-1):
        yield


class Batch:
    """A folder's journal: a header with the common settings, then one JSON line for each flight."""

    def __init__(
        self,
        wanted: Path | None,
        base: Mapping[str, Value],
        fly: Callable[[Mapping[str, Value], Case], tuple[Case, Result]] = fly_case,
        kind: str = _SWEEP,
    ) -> None:
        """Carry on in `wanted` if it holds a journal of the same kind and settings."""
        self._fly = fly
        self._kind = kind
        resumed = wanted is not None and (wanted / JOURNAL).is_file()
        self.folder = wanted if wanted is not None and resumed else flight_folder(wanted)
        self._path = self.folder / JOURNAL
        self._results: dict[str, Result] = {}
        preset = SCHEMA["preset"].default
        if resumed:
            preset = self._load(json.loads(_key(base)))
        else:
            header = {"format_version": _FORMAT_VERSION, "release": __version__, "settings": base}
            self._path.write_text(_key(header | {"default_preset": preset, "kind": kind}) + "\n")
        self.base = {"preset": preset, **base}
        """A journal goes on with the default preset that it began with."""

    def run(self, cases: Sequence[Case], label: str = "") -> list[Result]:
        """Return each case's result, flying only those that the journal lacks."""
        new = {_key(case): case for case in cases if _key(case) not in self._results}
        flights = (delayed(self._fly)(self.base, case) for case in new.values())
        done = len(cases) - len(new)
        with (
            self._path.open("a") as journal,
            tqdm(
                desc=label,
                total=len(cases),
                initial=done,
                unit="flight",
                file=sys.stderr,
                leave=False,
            ) as bar,
        ):
            for case, result in Parallel(return_as="generator_unordered", batch_size=1)(flights):
                self._results[_key(case)] = result
                # The line begins with the break, so that one cut short cannot corrupt the next.
                journal.write("\n" + _key({"case": case, "result": result}))
                journal.flush()
                bar.update()
        return [self._results[_key(case)] for case in cases]

    def flown(self) -> list[tuple[Case, Result]]:
        """Return all that the journal holds, in an order that does not depend on the workers."""
        return [(json.loads(key), self._results[key]) for key in sorted(self._results)]

    def _load(self, settings: object) -> str:
        """Return the journal's default preset."""
        entries = []
        for line in self._path.read_text(errors="replace").splitlines():
            with contextlib.suppress(ValueError):
                entries.append(json.loads(line))
        header = entries[0] if entries and isinstance(entries[0], dict) else {}
        version = header.get("format_version")
        same = header.get("settings") == settings and header.get("kind", _SWEEP) == self._kind
        if not same or version not in (1, _FORMAT_VERSION):
            raise InputError(
                f"{self.folder}: holds flights with other settings or from a later release; "
                "repeat their command to continue, or choose another --out"
            )
        if version != _FORMAT_VERSION or header.get("release") != __version__:
            notice = "was begun by an earlier release, whose simulator may differ from today's"
            print(printable(f"{self._path} {notice}."), file=sys.stderr)
        for entry in entries[1:]:
            if isinstance(entry, dict) and {"case", "result"} <= entry.keys():
                self._results[_key(entry["case"])] = entry["result"]
        return str(header.get("default_preset", _PRESET_OF_VERSION_1))
