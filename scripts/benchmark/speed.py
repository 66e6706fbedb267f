"""The sections that time a checker alone on the machine."""

import functools
import pathlib
import subprocess
import time

from measure import CPUS, PFSCK, ROOT, Bench, Sample, e2fsck, output, pfsck, timed

LARGE = ["files", "dirs", "aged"]
REAL_SIZED = [*LARGE, "aged-hashed"]
COMPARED = [*REAL_SIZED, "files-tenth", "dirs-tenth"]
OTHERS = ["aged-inline", "aged-unsummed", "crowded", "bigdir", "empty", "small"]
CONTENDED = [16, 64]


@functools.cache
def floor_command() -> list[object]:
    """Compiles the floor, to run on the product's JVM with the product's options."""
    lib, classes = ROOT / "target/dist/lib", ROOT / "target/floor"
    source = ROOT / "src/test/java/pfsck/bench/Floor.java"
    subprocess.run(["javac", "-nowarn", "-proc:none", "-XDstringConcat=inline", "-cp", lib / "pfsck.jar", "-d", classes, source], check=True)
    return [
        output(PFSCK, "--print-java").strip(), f"@{lib}/jvm.options", "-XX:+UseTransparentHugePages", f"-XX:SharedArchiveFile={lib}/archive/pfsck.jsa",
        "-cp", f"{lib}/pfsck.jar:{classes}", "pfsck.bench.Floor",
    ]


def floor(image: pathlib.Path) -> Sample:
    return timed(*floor_command(), image)


def compare(bench: Bench) -> None:
    def cold_e2fsck(image: pathlib.Path) -> Sample:
        sample = e2fsck(bench.cold(image))
        bench.last_warm[image] = time.monotonic()
        return sample

    for name in bench.chosen(COMPARED):
        image = bench.image(name)
        # e2fsck comes last among the cold runs, which leaves the cache warm for the others.
        bench.alternate(f"compare/{name}/cold", {
            "floor": lambda: floor(bench.cold(image)),
            "pfsck": lambda: pfsck(bench.cold(image)),
            "e2fsck": lambda: cold_e2fsck(image),
        })
        bench.alternate(f"compare/{name}/warm", {
            "floor": lambda: bench.warm_run(floor, image),
            "pfsck": lambda: bench.warm_run(pfsck, image),
            "e2fsck": lambda: bench.warm_run(e2fsck, image),
        })


def xfs(bench: Bench) -> None:
    for name in bench.chosen(LARGE):
        image = bench.image(name, xfs=True)
        bench.alternate(f"xfs/{name}", {
            "cold": lambda: timed("xfs_repair", "-n", "-f", bench.cold(image)),
            "warm": lambda: timed("xfs_repair", "-n", "-f", image),
        })


def configurations(threads: int) -> dict[str, list[object]]:
    """Each mode's options, with splits that are even and lopsided either way."""
    modes = {mode: ["--mode", mode, "--threads", threads] for mode in ("datapara", "split-equal", "sched", "rsched")}
    for first in sorted({1, threads // 4, threads // 2, threads - threads // 4, threads - 1} - {0, threads}):
        modes[f"split-manual {first}:{threads - first}"] = ["--split", f"{first}:{threads - first}"]
    return modes


def modes(bench: Bench) -> None:
    counts = sorted({CPUS, 2 * CPUS} | {2**power for power in range(CPUS.bit_length())})
    for name in bench.chosen(LARGE):
        image = bench.image(name)
        bench.alternate(f"modes/{name}", {
            f"{threads}/{label}": lambda options=options: bench.warm_run(pfsck, image, *options)
            for threads in counts
            for label, options in configurations(threads).items()
        })


def shapes(bench: Bench) -> None:
    for name in bench.chosen(OTHERS):
        image = bench.image(name)
        bench.alternate(f"shapes/{name}", {
            "pfsck": lambda: bench.warm_run(pfsck, image),
            "stats": lambda: bench.warm_run(pfsck, image, "--json"),
            "e2fsck": lambda: bench.warm_run(e2fsck, image),
        })


def scaling(bench: Bench) -> None:
    for name in bench.chosen(LARGE):
        image = bench.image(name)
        bench.alternate(f"scaling/{name}", {
            str(threads): lambda threads=threads: bench.warm_run(pfsck, image, "--json", "--threads", threads)
            for threads in sorted({1, CPUS, *CONTENDED})
        })


def compilers(bench: Bench) -> None:
    def optimised(image: pathlib.Path) -> Sample:
        return timed("env", "PFSCK_JAVA_OPTS=-XX:TieredStopAtLevel=4", PFSCK, "check", image)

    for name in bench.chosen(LARGE):
        image = bench.image(name)
        bench.alternate(f"compilers/{name}", {
            "quick": lambda: bench.warm_run(pfsck, image),
            "optimising": lambda: bench.warm_run(optimised, image),
        })
