"""Models of two slow disks: what a read costs on each, and the least that a set of reads can cost."""

import dataclasses
import math

MIB = 1 << 20


@dataclasses.dataclass(frozen=True)
class Read:
    offset: int
    length: int
    asked: float = 0.0
    ticket: int = 0

    @property
    def end(self) -> int:
        return self.offset + self.length


def extents(reads: list[Read]) -> list[Read]:
    """The bytes that were read, each once, in disk order."""
    merged: list[Read] = []
    for read in sorted(reads, key=lambda each: each.offset):
        if merged and read.offset <= merged[-1].end:
            first = merged.pop()
            read = Read(first.offset, max(first.end, read.end) - first.offset)
        merged.append(read)
    return merged


class Rotating:
    """One disk of 7,200 rpm that reads 180 MB a second, seeks in 1 to 15 ms, and queues 32 commands."""

    title, rotates = "Rotating", True
    RATE = 180e6
    HALF_TURN = 30 / 7200
    SHORTEST_SEEK, LONGEST_SEEK = 0.001, 0.015
    QUEUE = 32
    READS_AHEAD = 2e6  # bytes, while it has nothing else to do

    def __init__(self, size: int) -> None:
        self.size = size
        self.arm = 0
        self.busy_until = 0.0

    def travel(self, origin: int, target: int) -> float:
        """To a place just ahead, waiting for the platter is quicker than a seek."""
        stroke = math.sqrt(abs(target - origin) / self.size)
        seek = self.SHORTEST_SEEK + (self.LONGEST_SEEK - self.SHORTEST_SEEK) * stroke + self.HALF_TURN
        return seek if target < origin else min(seek, (target - origin) / self.RATE)

    def take(self, queue: list[Read]) -> tuple[Read, float]:
        """Chooses the next of the waiting reads, and says when it ends."""
        begin = max(self.busy_until, queue[0].asked)
        known = (read for read in queue[: self.QUEUE] if read.asked <= begin)
        read = min(known, key=lambda each: self.travel(self.arm, each.offset))
        if read.offset == self.arm:
            begin = max(self.busy_until, begin - self.READS_AHEAD / self.RATE)
        self.busy_until = begin + self.travel(self.arm, read.offset) + read.length / self.RATE
        self.arm = read.end
        return read, self.busy_until

    def floor(self, reads: list[Read]) -> float:
        runs = extents(reads)
        origins = [0, *(run.end for run in runs)]
        return sum(self.travel(origin, run.offset) + run.length / self.RATE for origin, run in zip(origins, runs))


class Cloud:
    """A network volume that allows 3,000 requests of up to 256 KiB and 125 MiB a second, and answers in 1 ms."""

    title, rotates = "Cloud", False
    RATE = 125 * MIB
    REQUESTS, REQUEST_SIZE = 3000, MIB // 4
    LATENCY = 0.001
    BURST = 0.05  # seconds of unused allowance that may still be spent

    def __init__(self, size: int) -> None:
        self.spent_until = 0.0

    def charge(self, length: int) -> float:
        return max(length / self.RATE, -(-length // self.REQUEST_SIZE) / self.REQUESTS)

    def take(self, queue: list[Read]) -> tuple[Read, float]:
        read = queue[0]
        self.spent_until = max(self.spent_until, read.asked - self.BURST) + self.charge(read.length)
        return read, max(self.spent_until, read.asked + self.LATENCY)

    def floor(self, reads: list[Read]) -> float:
        """Joins neighbours wherever one request costs no more than two."""
        requests: list[Read] = []
        for run in extents(reads):
            joined = Read(requests[-1].offset, run.end - requests[-1].offset) if requests else None
            if joined and self.charge(joined.length) <= self.charge(requests[-1].length) + self.charge(run.length):
                requests[-1] = joined
            else:
                requests.append(run)
        return sum(self.charge(request.length) for request in requests)


MODELS = {"rotating": Rotating, "cloud": Cloud}
