"""The sections that run a checker beside an application."""

import concurrent.futures
import contextlib
import functools
import json
import pathlib
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator

from measure import CPUS, ROOT, Bench, Sample, e2fsck, output, pfsck, timed

KEYS_A_THREAD = 900_000
LOAD_PHASE_SECONDS = 2


def rocksdb(place: str = "/dev/shm", keys: int = KEYS_A_THREAD) -> Sample:
    """Keeps every core busy. By default the database is in memory, so that only the cores are shared.

    Compaction is off: its timing decides how many files the reads search, which moves the total by a tenth.
    """
    with tempfile.TemporaryDirectory(dir=place) as folder:
        return timed(
            "db_bench", "--benchmarks=fillrandom,flush,readrandom", f"--db={folder}", f"--threads={CPUS}",
            f"--num={keys}", "--seed=1", "--disable_auto_compactions=1",
        )


def with_rocksdb(checker: Callable[[], Sample]) -> Sample:
    with concurrent.futures.ThreadPoolExecutor() as pool:
        checked = pool.submit(checker)
        return rocksdb() | {"checker": checked.result()["seconds"]}


def offline(bench: Bench) -> None:
    image = bench.image("files")
    checkers = {
        "e2fsck": lambda: e2fsck(image),
        "e2fsck, idle class": lambda: timed("chrt", "--idle", 0, "ionice", "-c", "idle", "e2fsck", "-fn", image),
        "pfsck, sched": lambda: pfsck(image),
        "pfsck, rsched": lambda: pfsck(image, "--mode", "rsched"),
        "pfsck, rsched, from another session": lambda: pfsck(image, "--mode", "rsched", own_session=True),
    }

    def warmed(run: Callable[..., Sample], *arguments: object) -> Sample:
        bench.warm(image)
        return run(*arguments)

    alone = {name: functools.partial(warmed, checker) for name, checker in checkers.items()}
    beside = {name: functools.partial(warmed, with_rocksdb, checker) for name, checker in checkers.items()}
    bench.alternate("offline/checker", alone, repeats=min(bench.repeats, 3))
    bench.alternate("offline/rocksdb", {"alone": rocksdb} | beside)


@contextlib.contextmanager
def busy_cores() -> Iterator[None]:
    burners = [subprocess.Popen(["sha256sum", "/dev/zero"]) for _ in range(CPUS)]
    try:
        yield
    finally:
        for burner in burners:
            burner.kill()
            burner.wait()


def following(image: pathlib.Path) -> Sample:
    """A check, slowed by a read rate so that it outlasts two spells of full load."""
    rate = pfsck(image, "--json")["stats"]["bytes_read"] // (3 * LOAD_PHASE_SECONDS)
    spells = []
    with concurrent.futures.ThreadPoolExecutor() as pool:
        start = time.perf_counter()
        checked = pool.submit(pfsck, image, "--json", "--stats", "--mode", "rsched", "--max-read-rate", f"{rate}B")
        for _ in range(2):
            time.sleep(LOAD_PHASE_SECONDS)
            with busy_cores():
                spells.append([time.perf_counter() - start, LOAD_PHASE_SECONDS])
                time.sleep(LOAD_PHASE_SECONDS)
        return checked.result() | {"spells": spells}


def never_idle(image: pathlib.Path) -> Sample:
    with busy_cores():
        return pfsck(image, "--mode", "rsched")


def load(bench: Bench) -> None:
    bench.alternate("load", {
        "following": lambda: following(bench.warm(bench.image("dirs"))),
        "never-idle": lambda: never_idle(bench.image("small")),
    }, repeats=1)


def online(bench: Bench) -> None:
    def in_guest() -> Sample:
        output(ROOT / "scripts/package")
        package = next((ROOT / "target").glob("*.deb"))
        start = time.perf_counter()
        printed = output(
            ROOT / "scripts/guest", "--deb", package, "--preinstall", "--seconds", 3000, "--tool", "db_bench", "--tool", "fincore",
            "--memory", "1G", "--image", bench.image("dirs-tenth"), ROOT / "scripts/benchmark/online.sh",
        )
        runs = [json.loads(line) for line in printed.splitlines() if line.startswith("{")]
        return {"seconds": time.perf_counter() - start, "runs": {run["name"]: run for run in runs}}

    bench.alternate("online", {"guest": in_guest})
