"""The section on scrubs that follow the journal, on loop devices at native speed."""

import concurrent.futures
import contextlib
import pathlib
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator

import beside
import images
from measure import PFSCK, ROOT, Bench, Sample, output, pfsck, timed

IMAGES = ["files", "files-tenth"]
OPERATIONS_A_SECOND = 2000
BUSY_SCRUBS = 10
KEYS_A_THREAD = 400_000


@contextlib.contextmanager
def loop_copy(image: pathlib.Path) -> Iterator[pathlib.Path]:
    """A copy of the image on a loop device that passes the page cache by, so that every read is cold."""
    with tempfile.TemporaryDirectory(dir=image.parent) as folder:
        output("cp", "--sparse=always", image, f"{folder}/copy")
        output("sync", f"{folder}/copy")
        device = output("losetup", "--find", "--show", "--direct-io=on", f"{folder}/copy").strip()
        try:
            yield pathlib.Path(device)
        finally:
            output("losetup", "--detach", device)


def cold_check(device: pathlib.Path) -> Sample:
    output("blockdev", "--flushbufs", device)
    return pfsck(device)


def scrub(root: str, beside_image: pathlib.Path) -> Sample:
    """With the default settings. The spool is on the disk that holds the images."""
    with tempfile.TemporaryDirectory(dir=beside_image.parent) as state:
        return timed(PFSCK, "scrub", "--json", "--config", "/dev/null", "--state-dir", state, root)


@contextlib.contextmanager
def churning(root: str, workload: Sample) -> Iterator[None]:
    """Notes in the sample how many operations a second it really did."""
    with tempfile.TemporaryDirectory(dir=root) as folder:
        churn = subprocess.Popen([ROOT / "src/test/kernel/churn", folder, f"--rate={OPERATIONS_A_SECOND}", "--files=6000"], stdout=subprocess.PIPE, text=True)
        try:
            churn.stdout.readline()
            yield
        finally:
            churn.terminate()
            done, seconds = churn.communicate()[0].split()
    workload["rate"] = int(done) / float(seconds)


def under_rocksdb(root: str, image: pathlib.Path) -> Sample:
    """One scrub follows another for as long as RocksDB runs."""
    ended = threading.Event()

    def scrubs() -> float:
        first = scrub(root, image)["seconds"]
        while not ended.is_set():
            scrub(root, image)
        return first

    with concurrent.futures.ThreadPoolExecutor() as pool:
        scrubbed = pool.submit(scrubs)
        try:
            sample = beside.rocksdb(root, KEYS_A_THREAD)
        finally:
            ended.set()
        return sample | {"checker": scrubbed.result()}


def measure(bench: Bench, name: str, with_rocksdb: bool) -> None:
    image = bench.image(name)
    with loop_copy(image) as device:

        def quiet(written: bool) -> Sample:
            with images.mounted(device, "noinit_itable") as root:
                if written:
                    pathlib.Path(root, "written").write_text(time.ctime())
                return scrub(root, image)

        cases = {"check": lambda: cold_check(device), "asleep": lambda: quiet(False), "quiet": lambda: quiet(True)}
        bench.alternate(f"live/{name}", cases)
        with images.mounted(device, "noinit_itable") as root:
            workload: Sample = {}
            with churning(root, workload):
                bench.alternate(f"live/{name}", {"busy": lambda: scrub(root, image)}, BUSY_SCRUBS if bench.repeats > 1 else 2)
            for sample in bench.samples[f"live/{name}/busy"]:
                sample.setdefault("rate", workload["rate"])
            bench.save()
            if with_rocksdb:
                cases = {"rocksdb-alone": lambda: beside.rocksdb(root, KEYS_A_THREAD), "rocksdb": lambda: under_rocksdb(root, image)}
                bench.alternate(f"live/{name}", cases)


def live(bench: Bench) -> None:
    for index, name in enumerate(bench.chosen(IMAGES)):
        measure(bench, name, with_rocksdb=index == 0)
