"""Measures pfsck beside e2fsck and xfs_repair, and beside RocksDB, and prints the tables.

The images are made on first use and kept: about 25 GiB and half an hour for them all. Each measurement is saved as it
is taken. Running a section again replaces its measurements, unless --resume is given.
"""

import argparse
import os
import pathlib
import subprocess
import sys

import beside
import images
import live
import repair
import slow
import speed
import tables
from measure import ROOT, Bench, BenchError

SECTIONS = {
    "compare": (speed.compare, "pfsck, e2fsck and the floor on the main images, warm and cold"),
    "disks": (slow.modelled, "pfsck and e2fsck behind models of a rotating disk and a cloud volume"),
    "xfs": (speed.xfs, "xfs_repair -n on XFS images of the same shapes"),
    "modes": (speed.modes, "each mode at each thread count"),
    "shapes": (speed.shapes, "two more aged images, crowded groups, one huge directory, nearly empty, 64 MiB"),
    "scaling": (speed.scaling, "the serial share, contention at 16 and 64 threads, and the projection"),
    "compilers": (speed.compilers, "the JVM's quick compiler alone, and with the optimising one"),
    "repair": (repair.scattered, "pfsck repair and e2fsck -fy on 1,000 scattered faults"),
    "offline": (beside.offline, "RocksDB beside each checker, on shared cores"),
    "load": (beside.load, "threads following load, and a host that is never idle"),
    "live": (live.live, "scrubs that follow the journal: quiet, busy, and with RocksDB on the volume"),
    "online": (beside.online, "in the guest: RocksDB on the volume under scrub, and the page cache"),
}


def arguments() -> argparse.Namespace:
    listing = "".join(f"\n  {name:9} {what}" for name, (_, what) in SECTIONS.items())
    parser = argparse.ArgumentParser(
        prog="scripts/bench", description=__doc__, epilog="sections:" + listing, formatter_class=argparse.RawTextHelpFormatter
    )
    cache = pathlib.Path(os.environ.get("XDG_CACHE_HOME") or pathlib.Path.home() / ".cache") / "pfsck-bench"
    parser.add_argument("sections", nargs="*", metavar="SECTION", help="default: all; 'none' measures nothing")
    parser.add_argument("--images", type=pathlib.Path, default=cache, metavar="DIR", help="default: %(default)s")
    parser.add_argument("--results", type=pathlib.Path, metavar="FILE", help="default: results.json beside the images")
    parser.add_argument("--repeats", type=int, default=3, metavar="N", help="runs of each case (default: %(default)s)")
    parser.add_argument(
        "--only", action="append", default=[], choices=images.SHAPES, metavar="IMAGE",
        help="in the sections up to compilers, measure only this image; may be repeated:\n%(choices)s",
    )
    parser.add_argument("--resume", action="store_true", help="keep the saved runs, and add only those still missing")
    parser.add_argument("--publish", action="store_true", help="rewrite the tables and charts in docs/")
    parsed = parser.parse_args()
    for name in parsed.sections:
        if name not in SECTIONS and name != "none":
            parser.error(f"'{name}' is not a section; choose from {', '.join(SECTIONS)}")
    if parsed.repeats < 1:
        parser.error("--repeats must be at least 1")
    return parsed


def main() -> None:
    options = arguments()
    folder = options.images.resolve()
    bench = Bench(folder, options.results or folder / "results.json", options.repeats, options.only)
    chosen = [name for name in options.sections or SECTIONS if name != "none"]
    if chosen and os.geteuid() != 0:
        raise BenchError("run as root: the images are filled through loop mounts")
    for name in chosen:
        if not options.resume:
            bench.forget(name)
        bench.prepare()
        SECTIONS[name][0](bench)
    made = tables.all_tables(bench)
    for name, table in made.items():
        print(f"## {name}\n\n{table}\n")
    if options.publish:
        import charts  # matplotlib is slow to load

        tables.publish(made, ROOT / "docs/performance.md")
        charts.draw(bench, ROOT / "docs/charts")


try:
    main()
except (BenchError, OSError, subprocess.CalledProcessError) as error:
    sys.exit(f"bench: {error}")
except KeyboardInterrupt:
    sys.exit("bench: interrupted; --resume goes on from here")
