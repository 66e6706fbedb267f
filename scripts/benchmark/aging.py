"""Fills a mounted file system the way years of mixed use do. The same seed makes the same tree."""

import os
import random
import string

BLOCK = 4096
OWNERS = [0] * 40 + [33] * 40 + list(range(1000, 1200))
LABELS = [f"system_u:object_r:{kind}_t:s0".encode() for kind in ("var", "usr", "home", "mail", "httpd")]
SUFFIXES = ["", ".c", ".h", ".java", ".json", ".jpg", ".log", ".tar.gz", ".txt", ".é"]
LETTERS = string.ascii_lowercase + string.digits + "-_"


class Aging:
    """Adds trees of several kinds, and from time to time deletes and renames part of what is there."""

    def __init__(self, root: str, seed: int) -> None:
        self.root = root
        self.random = random.Random(seed)
        self.inodes = 0
        self.serial = 0
        self.owner = 0
        self.directories: list[str] = []
        self.linkable: list[str] = []

    def run(self, inodes: int, trees: int, mailboxes: int) -> None:
        """Of every trees + mailboxes + 2 additions, one is a backup and one a database."""
        kinds = [self.source_tree] * trees + [self.mailbox] * mailboxes + [self.backup, self.database]
        while self.inodes < inodes:
            self.owner = self.random.choice(OWNERS)
            home = f"{self.root}/user-{self.owner}"
            os.makedirs(home, exist_ok=True)
            self.random.choice(kinds)(self.directory(home))
            if self.random.random() < 0.3:
                self.churn()

    def name(self, longest: int = 16) -> str:
        self.serial += 1
        stem = "".join(self.random.choices(LETTERS, k=self.random.randint(1, longest)))
        return f"{stem}.{self.serial:x}{self.random.choice(SUFFIXES)}"

    def directory(self, parent: str) -> str:
        path = f"{parent}/{self.name(8)}"
        os.mkdir(path)
        os.chown(path, self.owner, self.owner)
        self.inodes += 1
        self.directories.append(path)
        return path

    def file(self, path: str, extents: int = 1) -> None:
        """Allocates blocks without writing them, which keeps the image sparse."""
        fd = os.open(path, os.O_CREAT | os.O_WRONLY, 0o644)
        size = min(int(self.random.lognormvariate(8.5, 1.5)), 8 << 20) if extents == 1 else BLOCK
        for extent in range(extents if size > 300 else 0):
            os.posix_fallocate(fd, 3 * BLOCK * extent, size)
        os.fchown(fd, self.owner, self.owner)
        dice = self.random.random()
        if dice < 0.25:  # fits in the inode
            os.setxattr(fd, "user.label", self.random.choice(LABELS))
        elif dice < 0.29:  # a block that many files share
            os.setxattr(fd, "user.policy", self.random.choice(LABELS) * 20)
        elif dice < 0.30:  # a block of its own
            os.setxattr(fd, "user.signature", self.random.randbytes(self.random.randint(200, 2000)))
        os.close(fd)
        self.inodes += 1
        if dice > 0.9:
            self.linkable.append(path)

    def source_tree(self, top: str) -> None:
        """Many small, nested directories, with short and long symlinks."""
        levels = [(top, 0)]
        for _ in range(self.random.randint(50, 900)):
            parent, depth = self.random.choice(levels[-30:])
            here = self.directory(parent if depth < 12 else top)
            levels.append((here, depth + 1 if depth < 12 else 1))
            for _ in range(int(self.random.expovariate(1 / 12))):
                path, dice = f"{here}/{self.name()}", self.random.random()
                if dice < 0.06:
                    os.symlink("../" + self.name(140 if dice < 0.015 else 20), path)
                    self.inodes += 1
                else:
                    self.file(path, self.random.randint(5, 40) if dice > 0.99 else 1)

    def mailbox(self, top: str) -> None:
        """A hashed directory of thousands of long names."""
        for _ in range(int(1000 * 2 ** self.random.uniform(0, 4.6))):
            self.file(f"{top}/{self.name(60)}")

    def backup(self, top: str) -> None:
        """Hard links to files from all over."""
        for _ in range(self.random.randint(5, 30) if self.linkable else 0):
            here = self.directory(top)
            for source in self.random.choices(self.linkable, k=300):
                if os.path.exists(source):
                    os.link(source, f"{here}/{self.name()}")

    def database(self, top: str) -> None:
        """Files of so many extents that their trees have one or two levels of index."""
        for _ in range(self.random.randint(3, 15)):
            self.file(f"{top}/{self.name()}", int(2 ** self.random.uniform(7, 13)))

    def churn(self) -> None:
        """Deletes and renames files in old directories, and adds new ones in the gaps."""
        for here in self.random.sample(self.directories, min(len(self.directories), 1500)):
            share = self.random.random()
            for name in sorted(entry.name for entry in os.scandir(here) if not entry.is_dir(follow_symlinks=False)):
                path, dice = f"{here}/{name}", self.random.random()
                if dice < share * 0.5:
                    self.inodes -= os.lstat(path).st_nlink == 1
                    os.unlink(path)
                elif dice > 0.97:
                    os.rename(path, f"{here}/{self.name()}")
                elif dice > 0.9:
                    self.file(f"{here}/{self.name()}")


class Crowding(Aging):
    """A mail or backup server: directories of thousands of names, many hard links and attributes, and old deletions."""

    def run(self, inodes: int, trees: int = 0, mailboxes: int = 0) -> None:
        while self.inodes < inodes:
            self.owner = self.random.choice(OWNERS)
            # Several directories grow at once, so their blocks lie among each other's.
            growing = [self.directory(self.root) for _ in range(8)]
            made = [self.entry(self.random.choice(growing)) for _ in range(self.random.randint(10_000, 30_000))]
            for path in self.random.sample(made, len(made) // 5):
                self.inodes -= os.lstat(path).st_nlink == 1
                os.unlink(path)
            self.linkable = [path for path in self.linkable[-5000:] if os.path.exists(path)]

    def entry(self, parent: str) -> str:
        path, dice = f"{parent}/{self.name(40)}", self.random.random()
        if dice < 0.15 and self.linkable:
            os.link(self.random.choice(self.linkable), path)
        elif dice < 0.20:
            os.symlink(self.name(140), path)
            self.inodes += 1
        else:
            self.file(path, self.random.randint(5, 12) if dice > 0.98 else 1)
            if dice < 0.40:
                os.setxattr(path, "user.digest", self.random.randbytes(self.random.choice([16, 32, 32, 300])))
        return path
