"""The section that times both checkers, and a repair, behind the models of slow disks."""

import functools
import pathlib

import repair
import slowed
from disks import MIB, MODELS
from measure import PFSCK, Bench, Sample, timed
from speed import REAL_SIZED

REPAIRED = "files"


def behind(kind: str, image: pathlib.Path, *command: object, status: int = 0) -> Sample:
    with slowed.attached(kind, image, writable=status != 0) as (device, server):
        sample = timed(*command, device, status=status)
    reads = server.served
    return sample | {"floor": server.model.floor(reads), "reads": len(reads), "read_mib": sum(read.length for read in reads) / MIB}


def repair_behind(image: pathlib.Path) -> Sample:
    with repair.damaged(image, repair.DIRECTORIES[REPAIRED]) as (copy, undo):
        return behind("rotating", copy, PFSCK, "repair", "-fy", "-z", undo, status=1)


def modelled(bench: Bench) -> None:
    """The models have no noise of their own, and a run takes up to minutes, so each case runs once."""
    for name in bench.chosen(REAL_SIZED):
        image = bench.image(name)
        for kind in MODELS:
            cases = {
                "pfsck": functools.partial(behind, kind, image, PFSCK, "check"),
                "e2fsck": functools.partial(behind, kind, image, "e2fsck", "-fn"),
            }
            if (name, kind) == (REPAIRED, "rotating"):
                cases["repair"] = functools.partial(repair_behind, image)
            bench.alternate(f"disks/{name}/{kind}", cases, repeats=1)
