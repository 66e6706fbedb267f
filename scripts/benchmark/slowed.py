"""Shows an image as a loop device that reads at the pace of a modelled disk.

The loop device reads a FUSE file with direct I/O, so that the model sees the whole queue. The FUSE
libraries answer a request on the thread that took it, and a model must answer late and out of order,
so this speaks the few messages of linux/fuse.h that one file needs. Writes are not slowed.
"""

import contextlib
import errno
import os
import pathlib
import select
import stat
import struct
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator

from disks import MIB, MODELS, Read

HEADER = struct.Struct("<IIQ24x")  # fuse_in_header: len, opcode, unique
RANGE = struct.Struct("<8xQI20x")  # fuse_read_in and fuse_write_in: offset, size
OPCODES = {3: "getattr", 14: "open", 15: "read", 16: "write", 17: "statfs", 18: "done", 20: "done", 25: "done", 26: "init"}
UNANSWERED = {2, 36, 42}  # forget, interrupt, batch_forget
FEATURES = 1 << 0 | 1 << 5 | 1 << 15 | 1 << 22  # async_read, big_writes, async_dio, max_pages
OPEN_DIRECT = 1


class Server:
    """One thread takes requests, and answers each read when the model says that it ends."""

    def __init__(self, kind: str, image: int, channel: int) -> None:
        self.image, self.channel = image, channel
        self.size = os.fstat(image).st_size
        self.model = MODELS[kind](self.size)
        self.queue: list[Read] = []
        self.served: list[Read] = []

    def run(self) -> None:
        current, due, data = None, 0.0, b""
        with contextlib.suppress(OSError):  # the file was unmounted
            while True:
                if current is None and self.queue:
                    current, due = self.model.take(self.queue)
                    self.queue.remove(current)
                    data = os.pread(self.image, current.length, current.offset)
                patience = None if current is None else max(0.0, due - time.monotonic())
                if select.select([self.channel], [], [], patience)[0]:
                    self.dispatch(os.read(self.channel, MIB + 4096))
                elif current is not None:
                    self.answer(current.ticket, data)
                    self.served.append(current)
                    current = None

    def dispatch(self, message: bytes) -> None:
        _, opcode, ticket = HEADER.unpack_from(message)
        if opcode in OPCODES:
            body = getattr(self, "on_" + OPCODES[opcode])(ticket, memoryview(message)[HEADER.size :])
            if body is not None:
                self.answer(ticket, body)
        elif opcode not in UNANSWERED:
            self.answer(ticket, b"", errno.ENOSYS)

    def answer(self, ticket: int, body: bytes, error: int = 0) -> None:
        os.writev(self.channel, [struct.pack("<IiQ", 16 + len(body), -error, ticket), body])

    def on_init(self, ticket: int, body: memoryview) -> bytes:
        version, outstanding = (7, 31), 256
        return struct.pack("<IIIIHHIIH", *version, 0, FEATURES, outstanding, outstanding, MIB, 1, MIB // 4096).ljust(64, b"\0")

    def on_getattr(self, ticket: int, body: memoryview) -> bytes:
        valid_for, inode, links = 24 * 3600, 1, 1
        return struct.pack("<Q8xQQ44xII16x", valid_for, inode, self.size, stat.S_IFREG | 0o600, links).ljust(104, b"\0")

    def on_open(self, ticket: int, body: memoryview) -> bytes:
        return struct.pack("<8xI4x", OPEN_DIRECT)

    def on_statfs(self, ticket: int, body: memoryview) -> bytes:
        return bytes(80)

    def on_done(self, ticket: int, body: memoryview) -> bytes:
        return b""

    def on_read(self, ticket: int, body: memoryview) -> None:
        self.queue.append(Read(*RANGE.unpack_from(body), time.monotonic(), ticket))

    def on_write(self, ticket: int, body: memoryview) -> bytes:
        offset, length = RANGE.unpack_from(body)
        return struct.pack("<I4x", os.pwrite(self.image, body[RANGE.size : RANGE.size + length], offset))


@contextlib.contextmanager
def attached(kind: str, image: pathlib.Path, writable: bool = False) -> Iterator[tuple[str, Server]]:
    """Gives the device's path, with nothing cached, and the server, which lists the reads."""
    with contextlib.ExitStack() as stack:
        source = stack.enter_context(open(image, "r+b" if writable else "rb", buffering=0))
        channel = stack.enter_context(open("/dev/fuse", "r+b", buffering=0)).fileno()
        point = stack.enter_context(tempfile.NamedTemporaryFile()).name
        options = f"fd={channel},rootmode={stat.S_IFREG:o},user_id=0,group_id=0"
        subprocess.run(["mount", "--internal-only", "-t", "fuse", "-o", options, "model", point], pass_fds=[channel], check=True)
        stack.callback(subprocess.run, ["umount", "--lazy", point], check=True)
        server = Server(kind, source.fileno(), channel)
        threading.Thread(target=server.run, daemon=True).start()
        flags = ["--find", "--show", "--direct-io=on", *([] if writable else ["--read-only"])]
        device = subprocess.run(["losetup", *flags, point], stdout=subprocess.PIPE, text=True, check=True).stdout.strip()
        stack.callback(subprocess.run, ["losetup", "--detach", device], check=True)
        pathlib.Path("/sys/block", os.path.basename(device), "queue/rotational").write_text(str(int(server.model.rotates)))
        yield device, server
