"""Turns the measurements into Markdown tables, and puts those between the markers of a page."""

import pathlib
import re
import statistics

from disks import MODELS
from images import SHAPES
from measure import Bench, BenchError, Sample
from repair import CASES as REPAIRS
from speed import COMPARED, CONTENDED, LARGE, OTHERS, REAL_SIZED

PROJECTED = [8, 16, 64]
MODES = ["datapara", "split-equal", "split-manual", "sched", "rsched"]


def table(header: list[str], rows: list[list[str]], text_columns: int = 1) -> str:
    rule = ["---"] * text_columns + ["---:"] * (len(header) - text_columns)
    return "\n".join("| " + " | ".join(row) + " |" for row in [header, rule, *rows]) if rows else ""


def show(value: float | None, pattern: str = "{:.2f} s") -> str:
    return "–" if value is None else pattern.format(value)


def ratio(top: float | None, bottom: float | None, pattern: str = "{:.1f}x") -> str:
    return show(top / bottom if top is not None and bottom else None, pattern)


def busy(sample: Sample) -> float:
    return sum(span["busy_seconds"] for span in sample["stats"]["passes"])


def machine(bench: Bench) -> str:
    return "".join(
        "{cpus} cores of {model}, {gib} GiB, Linux {kernel}, Java {java}, e2fsprogs {e2fsprogs}.".format(**facts)
        for facts in bench.samples.get("machine", [])
    )


def runs(bench: Bench, prefix: str) -> str:
    fewest = min(len(bench.samples[f"{prefix}/{name}"]) for name in bench.names(prefix))
    return "Each case ran once." if fewest == 1 else f"Each figure is the median of {fewest} runs."


def contenders(name: str, cache: str) -> dict[str, str]:
    """The key of each row of the comparison."""
    here = f"compare/{name}/{cache}"
    return {"e2fsck -fn": f"{here}/e2fsck", "pfsck check": f"{here}/pfsck", "floor": f"{here}/floor"}


def peak(bench: Bench, name: str, tool: str) -> float:
    return max(run["mib"] for cache in ("warm", "cold") for run in bench.samples.get(contenders(name, cache)[tool], []))


def comparison(bench: Bench) -> str:
    rows = []
    for name in COMPARED:
        warm, cold = contenders(name, "warm"), contenders(name, "cold")
        for tool in warm:
            if warm[tool] in bench.samples or cold[tool] in bench.samples:
                row = [SHAPES[name].title, tool]
                for keys in (warm, cold):
                    row += [show(bench.median(keys[tool])), ratio(bench.median(keys["e2fsck -fn"]), bench.median(keys[tool]))]
                rows.append([*row, f"{peak(bench, name, tool):.0f} MiB"])
    return table(["File system", "Checker", "Warm", "Speed-up", "Cold", "Speed-up", "Peak memory"], rows, 2)


def xfs(bench: Bench) -> str:
    return table(["File system", "Warm", "Cold", "Peak memory"], [
        [SHAPES[name].title, *(show(bench.median(f"xfs/{name}/{cache}")) for cache in ("warm", "cold")), show(bench.median(f"xfs/{name}/cold", "mib"), "{:.0f} MiB")]
        for name in LARGE if bench.names(f"xfs/{name}")
    ])


def disks(bench: Bench) -> str:
    rows = []
    for kind, model in MODELS.items():
        for name in (name for name in REAL_SIZED if f"disks/{name}/{kind}/e2fsck" in bench.samples):
            key = f"disks/{name}/{kind}/pfsck"
            ours, theirs, floor = bench.median(key), bench.median(f"disks/{name}/{kind}/e2fsck"), bench.median(key, "floor")
            rows.append([
                model.title, SHAPES[name].title, *(show(seconds, "{:.1f} s") for seconds in (theirs, ours)), ratio(theirs, ours, "{:.2f}x"),
                show(floor, "{:.1f} s"), ratio(ours, floor, "{:.2f}"), show(bench.median(key, "mib"), "{:.0f} MiB"),
            ])
    return table(["Disk", "File system", "e2fsck -fn", "pfsck check", "Speed-up", "Floor", "pfsck ÷ floor", "Peak memory"], rows, 2)


def slow_repair(bench: Bench) -> str:
    fixing, checking = (f"disks/files/rotating/{case}" for case in ("repair", "pfsck"))
    if fixing not in bench.samples:
        return ""
    return (
        f"On the rotating disk, a repair of 1,000 faults among the 8M files takes {bench.median(fixing):.1f} s and reads "
        f"{bench.median(fixing, 'read_mib'):,.0f} MiB. That is {ratio(bench.median(fixing), bench.median(checking), '{:.2f}')} times the "
        f"time of a check, which reads {bench.median(checking, 'read_mib'):,.0f} MiB."
    )


def mode_cases(bench: Bench) -> list[tuple[int, str]]:
    cases = {tuple(case.split("/")) for name in LARGE for case in bench.names(f"modes/{name}")}
    return sorted(((int(threads), mode) for threads, mode in cases), key=lambda c: (c[0], MODES.index(c[1].split()[0]), c[1]))


def modes(bench: Bench) -> str:
    rows = [
        [str(threads), f"`{mode}`", *(show(bench.median(f"modes/{name}/{threads}/{mode}")) for name in LARGE)]
        for threads, mode in mode_cases(bench)
    ]
    for count in sorted({threads for threads, mode in mode_cases(bench) if mode.startswith("split-manual")}):
        row = [str(count), "`sched` ÷ best manual split"]
        for name in LARGE:
            here = f"modes/{name}/{count}"
            splits = [bench.median(f"{here}/{mode}") for mode in bench.names(here) if mode.startswith("split-manual")]
            row.append(ratio(bench.median(f"{here}/sched"), min(splits, default=None), "{:.2f}"))
        rows.append(row)
    return table(["Threads", "Mode", *(SHAPES[name].title for name in LARGE)], rows, 2)


def shapes(bench: Bench) -> str:
    rows = []
    for name in (name for name in OTHERS if bench.names(f"shapes/{name}")):
        ours, theirs = f"shapes/{name}/pfsck", f"shapes/{name}/e2fsck"
        working = bench.median(f"shapes/{name}/stats", lambda run: busy(run) / run["stats"]["seconds"])
        rows.append([
            SHAPES[name].title, show(bench.median(theirs)), show(bench.median(ours)), ratio(bench.median(theirs), bench.median(ours)),
            show(bench.median(theirs, "mib"), "{:.0f} MiB"), show(bench.median(ours, "mib"), "{:.0f} MiB"), show(working, "{:.1f}"),
        ])
    return table(["File system", "e2fsck", "pfsck", "Speed-up", "e2fsck's memory", "pfsck's memory", "Workers busy"], rows)


def growth(bench: Bench) -> str:
    rows = []
    for large in ("files", "dirs"):
        names = (f"{large}-tenth", large)
        if all(f"compare/{name}/warm/pfsck" in bench.samples for name in names):
            row = [" to ".join(SHAPES[name].title for name in names)]
            times = [bench.median(f"compare/{name}/warm/pfsck") for name in names]
            for (before, after), pattern in ((times, "{:.2f} s"), ([peak(bench, name, "pfsck check") for name in names], "{:.0f} MiB")):
                row += [f"{show(before, pattern)} to {show(after, pattern)}", ratio(after, before)]
            rows.append(row)
    return table(["File system", "Time, warm", "Growth", "Peak memory", "Growth"], rows)


def scaled(bench: Bench) -> list[str]:
    """The images whose scaling has been measured in full."""
    return [name for name in LARGE if all(f"scaling/{name}/{threads}" in bench.samples for threads in [1, *CONTENDED])]


def contention(bench: Bench) -> str:
    rows = []
    for name in scaled(bench):
        for threads in bench.names(f"scaling/{name}"):
            key = f"scaling/{name}/{threads}"
            rows.append([
                SHAPES[name].title, threads, show(bench.median(key)), show(bench.median(key, "cpu")), show(bench.median(key, "mib"), "{:.0f} MiB"),
            ])
    return table(["File system", "Threads", "Time", "CPU time", "Memory"], rows)


def projection(bench: Bench) -> str:
    rows = []
    for name in scaled(bench):
        one = f"scaling/{name}/1"
        start_up = bench.median(one, lambda run: run["seconds"] - run["stats"]["seconds"])
        serial = bench.median(one, lambda run: run["stats"]["seconds"] - busy(run))
        parallel = bench.median(one, busy)
        row = [SHAPES[name].title, show(start_up), show(serial, "{:.3f} s"), show(parallel), f"{serial / (serial + parallel):.1%}"]
        for cores in PROJECTED:
            nearest = min(threads for threads in CONTENDED if threads >= cores)
            overhead = max(1, bench.median(f"scaling/{name}/{nearest}", "cpu") / bench.median(one, "cpu"))
            row.append(show(start_up + serial + parallel * overhead / cores))
        rows.append(row)
    projected = [f"{cores} cores (projected)" for cores in PROJECTED]
    return table(["File system", "Start-up", "Serial", "Parallel", "Serial share", *projected], rows)


def compilers(bench: Bench) -> str:
    return table(["File system", "Quick compiler alone", "With the optimising one"], [
        [SHAPES[name].title, *(show(bench.median(f"compilers/{name}/{case}")) for case in ("quick", "optimising"))]
        for name in LARGE if bench.names(f"compilers/{name}")
    ])


def time_range(bench: Bench, key: str) -> str:
    times = [run["seconds"] for run in bench.samples[key]]
    return f"{min(times):.2f}–{max(times):.2f} s"


def share_of_cores(bench: Bench, key: str) -> str:
    cpus = bench.samples["machine"][0]["cpus"]
    return format(bench.median(key, lambda run: run["cpu"] / run["seconds"] / cpus), ".1%")


def offline(bench: Bench) -> str:
    alone = bench.median("offline/rocksdb/alone")
    rows = []
    for name in bench.names("offline/rocksdb"):
        key = f"offline/rocksdb/{name}"
        checker, by_itself = bench.median(key, "checker"), bench.median(f"offline/checker/{name}")
        rows.append([
            "nothing" if name == "alone" else name, show(bench.median(key)), time_range(bench, key),
            ratio(bench.median(key), alone, "{:.3f}x"), share_of_cores(bench, key), show(checker), ratio(checker, by_itself),
        ])
    return table(["Beside RocksDB", "RocksDB's time", "Range", "Its slowdown", "Its share of the cores", "Checker's time", "Its slowdown"], rows)


def never_idle(bench: Bench) -> str:
    seconds = bench.median("load/never-idle")
    return f"With every core kept busy throughout, `rsched` checks the 64 MiB image in {seconds:.1f} s." if seconds else ""


def following(bench: Bench) -> str:
    rows = []
    for name, shape in SHAPES.items():
        for state in ("asleep", "quiet", "busy"):
            key, check = f"live/{name}/{state}", bench.median(f"live/{name}/check")
            if scrubs := bench.samples.get(key):
                spool, read = bench.median(key, lambda run: run["journal"]["spool_bytes"]), bench.median(key, lambda run: run["stats"]["bytes_read"])
                rows.append([
                    shape.title, state + (f", {rate:,.0f} a second" if (rate := bench.median(key, "rate")) else ""), show(check), show(bench.median(key)), ratio(bench.median(key), check, "{:.2f}x"),
                    f"{sum(run['journal']['checks'] <= 2 for run in scrubs)} of {len(scrubs)}",
                    f"{max(run['mib'] for run in scrubs):.0f} MiB", f"{spool / 2**20:.0f} MiB", f"{spool / read:.1%}",
                ])
    return table(["File system", "State", "Cold check", "Scrub", "Ratio", "At most two checks", "Peak memory", "Spool", "Of the metadata read"], rows, 2)


def following_rocksdb(bench: Bench) -> str:
    rows = []
    for name, shape in SHAPES.items():
        alone = f"live/{name}/rocksdb-alone"
        for beside, key in {"nothing": alone, "scrubs": f"live/{name}/rocksdb"}.items():
            if key in bench.samples:
                rows.append([
                    shape.title, beside, show(bench.median(key)), time_range(bench, key), ratio(bench.median(key), bench.median(alone), "{:.3f}x"),
                    share_of_cores(bench, key), show(bench.median(key, "checker")),
                ])
    return table(["File system", "Beside RocksDB", "RocksDB's time", "Range", "Its slowdown", "Its share of the cores", "The first scrub's time"], rows)


def guest_runs(bench: Bench) -> dict[str, Sample]:
    """Each figure is the median over the boots of the guest."""
    boots = [boot["runs"] for boot in bench.samples.get("online/guest", [])]
    return {
        name: {field: round(statistics.median(boot[name][field] for boot in boots)) for field in run if field != "name"}
        for name, run in (boots[0].items() if boots else [])
    }


def online(bench: Bench) -> str:
    taken = guest_runs(bench)
    return table(["Beside RocksDB", "RocksDB's time", "Its slowdown", "Snapshot's lifetime", "Scrub's time"], [
        [
            "nothing" if name == "alone" else name, f"{run['rocksdb'] / 1000:.1f} s", ratio(run["rocksdb"], taken["alone"]["rocksdb"], "{:.2f}x"),
            *(show(run[field] / 1000 or None, "{:.1f} s") for field in ("snapshot", "scrub")),
        ]
        for name, run in taken.items() if "rocksdb" in run
    ])


def eviction(bench: Bench) -> str:
    return table(["Scrubber", "Cache it filled", "Application's pages evicted", "Snapshot's lifetime", "Scrub's time"], [
        [
            name.split(",")[0], f"{run['growth_kib'] >> 10} MiB", f"{max(0, run['evicted']) >> 20} of {run['cached'] >> 20} MiB",
            *(f"{run[field] / 1000:.1f} s" for field in ("snapshot", "scrub")),
        ]
        for name, run in guest_runs(bench).items() if "evicted" in run
    ])


def repair(bench: Bench) -> str:
    rows = []
    for key, (name, faults) in REPAIRS.items():
        ours, theirs = bench.median(f"{key}/pfsck"), bench.median(f"{key}/e2fsck")
        if ours is not None:
            memory = show(bench.median(f"{key}/pfsck", "mib"), "{:.0f} MiB")
            rows.append([SHAPES[name].title, f"{faults:,}", show(theirs), show(ours), ratio(theirs, ours), memory])
    return table(["File system", "Faults", "e2fsck -fy", "pfsck repair -fy", "Speed-up", "Peak memory of pfsck"], rows)


def all_tables(bench: Bench) -> dict[str, str]:
    """The tables that have measurements, by the name of their marker."""
    # A table's caption counts the runs of the section that is named beside it.
    makers = {
        machine: "", comparison: "compare", disks: "disks", slow_repair: "", xfs: "xfs", modes: "modes", shapes: "shapes", growth: "",
        contention: "scaling", projection: "", compilers: "compilers", repair: "repair", offline: "offline/rocksdb", never_idle: "",
        following: "", following_rocksdb: "", online: "online", eviction: "",
    }
    return {
        maker.__name__: text + (f"\n\n{runs(bench, section)}" if section else "") for maker, section in makers.items() if (text := maker(bench))
    }


def publish(tables: dict[str, str], page: pathlib.Path) -> None:
    text = page.read_text()
    for name, content in tables.items():
        begin, end = f"<!-- bench:{name} -->", "<!-- /bench -->"
        text, found = re.subn(f"{begin}.*?{end}", lambda _: f"{begin}\n{content}\n{end}", text, flags=re.DOTALL)
        if not found:
            raise BenchError(f"{page} lacks the marker {begin}")
    page.write_text(text)
