"""Repair, with its proof and its undo file, against e2fsck -fy on the same scattered faults."""

import contextlib
import functools
import os
import pathlib
import random
import re
import subprocess
from collections.abc import Iterator

from measure import PFSCK, Bench, BenchError, Sample, timed

FAULTS = 1000
DIRECTORIES = {"files": 84_210, "dirs": 1_000_000}
# The last has ten times the damage, to show how time and memory grow with it.
CASES = {"repair/files": ("files", FAULTS), "repair/dirs": ("dirs", FAULTS), "repair/tenfold": ("files", 10 * FAULTS)}

# debugfs commands. Each fault has a directory to itself; {block} is where another one's file lies.
KINDS = [
    "sif {file} links_count 3",
    "sif {dir} links_count 9",
    "sif {file} blocks 80",
    "sif {file} dtime 20200101000000",
    "sif {file} mode 0644",
    "sif {file} block[0] 0",
    "sif {file} block[4] 0x7fff8001",
    "sif {file} block[5] {block}",
    "sif {file} checksum 1",
    "sif {dir} size 12345",
    "clri {file}",
    "clri {dir}",
    "unlink {file}",
    "unlink {dir}",
    "zap_block -f {dir} -o 4092 -l 4 -p 0x55 0",
    "zap_block -f {dir} -o 28 -l 2 -p 0xff 0",
    "freei {file}",
    "freeb {block}",
]


def debugfs(image: pathlib.Path, commands: list[str], *flags: str) -> str:
    done = subprocess.run(
        ["debugfs", *flags, "-f", "-", image], input="\n".join(commands) + "\n", capture_output=True, text=True, check=True
    )
    if len(done.stderr.splitlines()) > 1:  # it exits 0 whatever happens, and prints its version
        raise BenchError(f"debugfs failed: {done.stderr[:2000]}")
    return done.stdout


@functools.cache
def faults(image: pathlib.Path, directories: int, count: int) -> list[str]:
    chosen = random.Random(1).sample(range(directories), 2 * count)
    folders = [f"/{d // 1000}/{d % 1000}" for d in chosen]
    files = [f"{folder}/file-{d:06x}-0000.dat" for folder, d in zip(folders, chosen)]
    blocks = re.findall(r"^(\d+)", debugfs(image, [f"bmap {file} 0" for file in files[count:]]), re.MULTILINE)
    return [KINDS[i % len(KINDS)].format(file=files[i], dir=folders[i], block=blocks[i]) for i in range(count)]


@contextlib.contextmanager
def damaged(image: pathlib.Path, directories: int, count: int = FAULTS) -> Iterator[tuple[pathlib.Path, pathlib.Path]]:
    """A fresh, damaged copy that is in the page cache, and a name for its undo file. If pfsck repairs it, both checkers judge the result."""
    copy, undo = image.with_suffix(".damaged"), image.with_suffix(".e2undo")
    try:
        subprocess.run(["cp", "--sparse=always", image, copy], check=True)
        debugfs(copy, faults(image, directories, count), "-nw")
        os.sync()
        subprocess.run(["e2fsck", "-fn", copy], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=False)
        yield copy, undo
        if undo.exists():
            timed("e2fsck", "-fn", copy)
            timed(PFSCK, "check", copy)
    finally:
        copy.unlink(missing_ok=True)
        undo.unlink(missing_ok=True)


def run(image: pathlib.Path, directories: int, count: int, ours: bool) -> Sample:
    with damaged(image, directories, count) as (copy, undo):
        return timed(*([PFSCK, "repair", "-fy", "-z", undo] if ours else ["e2fsck", "-fy"]), copy, status=1)


def scattered(bench: Bench) -> None:
    for key, (name, count) in CASES.items():
        each = functools.partial(run, bench.image(name), DIRECTORIES[name], count)
        bench.alternate(key, {"pfsck": functools.partial(each, True), "e2fsck": functools.partial(each, False)})
