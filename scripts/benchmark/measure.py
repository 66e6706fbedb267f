"""Times whole processes, and keeps the measurements in a file."""

import json
import math
import os
import pathlib
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable

import images

ROOT = pathlib.Path(__file__).resolve().parents[2]
PFSCK = ROOT / "scripts/pfsck"
CPUS = len(os.sched_getaffinity(0))
STAYS_WARM_SECONDS = 45  # some kernels reclaim pages that have lain unused for a minute or two
WARM_DISK_MIB = 16
WARM_ATTEMPTS = 5
Sample = dict


class BenchError(Exception):
    """A measurement that cannot be taken, or that would not mean what it says."""


def output(*command: object) -> str:
    done = subprocess.run([str(word) for word in command], stdout=subprocess.PIPE, text=True)
    if done.returncode != 0:
        raise BenchError(f"{command[0]} exited {done.returncode}:\n{done.stdout[-3000:]}")
    return done.stdout


def timed(*command: object, own_session: bool = False, status: int = 0) -> Sample:
    """Runs a command, which must exit with this status: a checker that ends otherwise has not done the same work."""
    words = [str(word) for word in command]
    # A child of this process would inherit its peak memory, so time(1) stands between.
    with tempfile.NamedTemporaryFile("r") as usage:
        start = time.perf_counter()
        done = subprocess.run(
            ["/usr/bin/time", "-o", usage.name, "-f", "%M %U %S %I", *words],
            stdin=subprocess.DEVNULL, capture_output=True, text=True, start_new_session=own_session,
        )
        seconds = time.perf_counter() - start
        if done.returncode != status:
            raise BenchError(f"{' '.join(words)} exited {done.returncode}:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
        kib, user, system, sectors = usage.read().split()[-4:]
    sample = {"seconds": seconds, "mib": int(kib) / 1024, "cpu": float(user) + float(system), "disk_mib": int(sectors) / 2048}
    if "--json" in words:
        sample |= {field: value for field, value in json.loads(done.stdout).items() if field in ("stats", "journal")}
    return sample


def pfsck(image: pathlib.Path, *options: object, own_session: bool = False) -> Sample:
    return timed(PFSCK, "check", *options, image, own_session=own_session)


def e2fsck(image: pathlib.Path) -> Sample:
    return timed("e2fsck", "-fn", image)


def drop_from_cache(image: pathlib.Path) -> None:
    fd = os.open(image, os.O_RDONLY)
    try:
        os.fdatasync(fd)
        os.posix_fadvise(fd, 0, 0, os.POSIX_FADV_DONTNEED)
    finally:
        os.close(fd)


class Bench:
    """The images and the measurements. A measurement's key is a path that starts with its section."""

    def __init__(self, folder: pathlib.Path, results: pathlib.Path, repeats: int, only: list[str]) -> None:
        self.only = only
        self.folder = folder
        self.results = results
        self.repeats = repeats
        self.samples: dict[str, list[Sample]] = json.loads(results.read_text()) if results.exists() else {}
        self.last_warm: dict[pathlib.Path, float] = {}

    def prepare(self) -> None:
        """Builds the product, so that no timed run does, and notes the machine."""
        output(PFSCK, "--version")
        java = subprocess.run([output(PFSCK, "--print-java").strip(), "-version"], capture_output=True, text=True)
        e2fsprogs = subprocess.run(["e2fsck", "-V"], capture_output=True, text=True)
        model = re.search(r"model name\s*: (.*)", pathlib.Path("/proc/cpuinfo").read_text())
        self.samples["machine"] = [{
            "cpus": CPUS,
            "model": model[1] if model else os.uname().machine,
            "gib": round(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / images.GIB),
            "kernel": os.uname().release.split("-")[0],
            "java": java.stderr.split('"')[1],
            "e2fsprogs": e2fsprogs.stderr.split()[1],
        }]

    def chosen(self, names: list[str]) -> list[str]:
        return [name for name in names if name in self.only or not self.only]

    def image(self, name: str, xfs: bool = False) -> pathlib.Path:
        return images.ensure(self.folder, name, xfs)

    def warm(self, image: pathlib.Path) -> pathlib.Path:
        """Has e2fsck bring the metadata into the page cache, which pfsck's direct reads never do."""
        if time.monotonic() - self.last_warm.get(image, -math.inf) > STAYS_WARM_SECONDS:
            e2fsck(image)
        self.last_warm[image] = time.monotonic()
        return image

    def warm_run(self, checker: Callable[..., Sample], image: pathlib.Path, *options: object) -> Sample:
        """A run that found its data in the page cache. One that had to go to the disk is taken again."""
        for _ in range(WARM_ATTEMPTS):
            sample = checker(self.warm(image), *options)
            if sample["disk_mib"] <= WARM_DISK_MIB:
                return sample
            del self.last_warm[image]
        raise BenchError(f"the metadata of {image} does not stay in the page cache; free some memory")

    def cold(self, image: pathlib.Path) -> pathlib.Path:
        self.last_warm.pop(image, None)
        drop_from_cache(image)
        return image

    def alternate(self, prefix: str, cases: dict[str, Callable[[], Sample]], repeats: int | None = None) -> None:
        """Takes the cases in turn, round after round, so that a drift of the machine touches all alike."""
        for done in range(repeats or self.repeats):
            for name, case in cases.items():
                key = f"{prefix}/{name}"
                if len(self.samples.get(key, [])) <= done:
                    sample = case()
                    self.samples.setdefault(key, []).append(sample)
                    self.save()
                    print(f"{key}: {sample['seconds']:.2f} s", file=sys.stderr, flush=True)

    def save(self) -> None:
        self.results.parent.mkdir(parents=True, exist_ok=True)
        partial = self.results.with_suffix(".partial")
        partial.write_text(json.dumps(self.samples))
        partial.replace(self.results)

    def forget(self, section: str) -> None:
        prefixes = tuple(f"{section}/{name}/" for name in self.only) or section + "/"
        self.samples = {key: runs for key, runs in self.samples.items() if not key.startswith(prefixes)}

    def names(self, prefix: str) -> list[str]:
        return [key.removeprefix(prefix + "/") for key in self.samples if key.startswith(prefix + "/")]

    def median(self, key: str, of: str | Callable[[Sample], float] = "seconds") -> float | None:
        runs = self.samples.get(key, [])
        values = [of(run) for run in runs] if callable(of) else [run[of] for run in runs if of in run]
        return statistics.median(values) if values else None
