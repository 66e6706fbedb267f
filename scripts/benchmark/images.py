"""The benchmark file systems: sparse images, filled through the kernel, made once and kept."""

import contextlib
import dataclasses
import functools
import os
import pathlib
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator

from aging import Aging, Crowding

GIB = 1 << 30


def fill_evenly(directories: int, files_each: int, root: str, size: int = 4096) -> None:
    for d in range(directories):
        path = f"{root}/{d // 1000}/{d % 1000}"
        os.makedirs(path)
        for i in range(files_each):
            fd = os.open(f"{path}/file-{d:06x}-{i:04d}.dat", os.O_CREAT | os.O_WRONLY, 0o644)
            if size:
                os.posix_fallocate(fd, 0, size)
            os.close(fd)


def even(directories: int, files_each: int, size: int = 4096) -> Callable[[str], None]:
    return functools.partial(fill_evenly, directories, files_each, size=size)


def aged(seed: int, trees: int, mailboxes: int) -> Callable[[str], None]:
    return lambda root: Aging(root, seed).run(2_000_000, trees, mailboxes)


@dataclasses.dataclass(frozen=True)
class Shape:
    title: str
    size: int
    fill: Callable[[str], None]
    mke2fs: str = ""
    quota: bool = False


SHAPES = {
    "files": Shape("8M files", 200 * GIB, even(84_210, 95), "-N 10000000 -J size=128"),
    "dirs": Shape("1M directories", 200 * GIB, even(1_000_000, 1), "-N 2500000 -J size=128"),
    "aged": Shape("Aged, 2M inodes", 200 * GIB, aged(1, 5, 3), "-N 4000000 -J size=128", True),
    "aged-hashed": Shape("Aged, hashed directories", 100 * GIB, lambda root: Crowding(root, 4).run(1_000_000), "-N 2000000 -J size=128"),
    "aged-inline": Shape("Aged, inline data", 200 * GIB, aged(2, 8, 1), "-N 4000000 -J size=128 -I 512 -O inline_data", True),
    "aged-unsummed": Shape("Aged, no checksums", 200 * GIB, aged(3, 2, 4), "-N 4000000 -J size=128 -O ^metadata_csum,^64bit,uninit_bg", True),
    "files-tenth": Shape("800,000 files", 20 * GIB, even(8_421, 95), "-N 1000000 -J size=128"),
    "dirs-tenth": Shape("100,000 directories", 20 * GIB, even(100_000, 1), "-N 250000 -J size=128"),
    # A file's inode goes near its directory's, and -i 4096 gives each group the most inodes it can hold.
    "crowded": Shape("1M files in 2% of the groups", 200 * GIB, even(10, 100_000), "-i 4096 -J size=128"),
    "bigdir": Shape("One directory of 2M entries", 50 * GIB, even(1, 2_000_000, 0), "-N 2500000 -J size=128"),
    "empty": Shape("Nearly empty, 15 TiB", 15 << 40, even(10, 100), "-J size=128"),
    "small": Shape("64 MiB", 64 << 20, even(100, 30)),
}


@contextlib.contextmanager
def mounted(image: pathlib.Path, options: str) -> Iterator[str]:
    root = tempfile.mkdtemp()
    try:
        subprocess.run(["mount", "-o", options, image, root], check=True)
        try:
            yield root
        finally:
            subprocess.run(["umount", root], check=True)
    finally:
        os.rmdir(root)


def ensure(folder: pathlib.Path, name: str, xfs: bool = False) -> pathlib.Path:
    """The image of this shape, made first if the folder lacks it."""
    image = folder / f"{name}{'-xfs' if xfs else ''}.img"
    if image.exists():
        return image
    print(f"making {image}", file=sys.stderr, flush=True)
    folder.mkdir(parents=True, exist_ok=True)
    partial = image.with_suffix(f".partial-{os.getpid()}")
    try:
        make(partial, SHAPES[name], xfs)
        partial.rename(image)
    finally:
        partial.unlink(missing_ok=True)
    return image


def make(partial: pathlib.Path, shape: Shape, xfs: bool) -> None:
    with open(partial, "wb") as out:
        out.truncate(shape.size)
    if xfs:
        subprocess.run(["mkfs.xfs", "-q", partial], check=True)
    else:
        lazy = "lazy_itable_init=1,lazy_journal_init=1"
        subprocess.run(["mke2fs", "-q", "-t", "ext4", "-E", lazy, *shape.mke2fs.split(), partial], check=True)
    with mounted(partial, "loop" if xfs else "loop,noinit_itable") as root:
        shape.fill(root)
    if shape.quota and not xfs:  # afterwards, since some kernels cannot mount a file system with quota
        subprocess.run(["tune2fs", "-O", "quota", partial], check=True, stdout=subprocess.DEVNULL)
