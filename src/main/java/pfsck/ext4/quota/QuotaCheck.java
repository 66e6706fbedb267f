package pfsck.ext4.quota;

import static pfsck.ext4.problem.Finding.NONE;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_ENTRY_MISPLACED;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_ENTRY_MISSING;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_FILE_TOO_LARGE;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_HEADER_WRONG;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_INODE_WRONG;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_MAGIC_WRONG;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_REFERENCE_OUTSIDE;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_SIZE_WRONG;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_TREE_INVALID;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_USAGE_WRONG;

import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.io.IOException;
import java.util.Locale;
import java.util.Optional;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Findings;
import pfsck.ext4.problem.Name;
import pfsck.ext4.problem.QuotaProblem;
import pfsck.ext4.quota.QuotaEntry.Field;

/** Checks the quota files, and their usage against what pass 1 counted. */
public final class QuotaCheck {
  private static final long LARGEST_FILE = 1L << 31;

  private final QuotaType type;

  private final Findings findings;
  private final LongSet seen = new LongOpenHashSet();

  private QuotaCheck(QuotaType type, Findings findings) {
    this.type = type;
    this.findings = findings;
  }

  public static void run(FileSystem fs, QuotaUsage counted, Findings findings) throws IOException {
    for (QuotaType type : QuotaType.values()) {
      QuotaCheck check = new QuotaCheck(type, findings);
      Optional<QuotaFile> file = check.load(fs);
      if (file.isPresent()) {
        check.compare(file.get(), counted.of(type));
      }
    }
  }

  /** Checks only as much as a mount does. */
  public static void checkHeaders(FileSystem fs, Findings findings) throws IOException {
    for (QuotaType type : QuotaType.values()) {
      new QuotaCheck(type, findings).load(fs);
    }
  }

  /** The file, if the file system has one of this type and its entries can be read. */
  private Optional<QuotaFile> load(FileSystem fs) throws IOException {
    long inode = fs.superblock().get(type.field());
    if (inode == 0 || !fs.layout().has(Feature.QUOTA)) {
      return Optional.empty();
    }
    if (!type.mayUse(fs, inode) || fs.readInode(inode).links() == 0) {
      report(QUOTA_INODE_WRONG, inode);
      return Optional.empty();
    }
    return QuotaFile.open(fs, type).filter(this::headerHolds);
  }

  private boolean headerHolds(QuotaFile file) {
    if (!file.hasKnownVersion() || file.header(QuotaFile.VERSION) == 0) {
      report(QUOTA_HEADER_WRONG, file.header(QuotaFile.VERSION), file.size());
      return false;
    }
    long magic = Integer.toUnsignedLong(type.magic());
    if (file.header(QuotaFile.MAGIC) != magic) {
      report(QUOTA_MAGIC_WRONG, file.header(QuotaFile.MAGIC), magic);
    }
    long blocks = file.header(QuotaFile.BLOCKS);
    long held = Math.min(file.mappedBlocks(), file.size() / QuotaFile.BLOCK_SIZE);
    if (blocks > held) {
      report(QUOTA_SIZE_WRONG, blocks, held);
      return false;
    }
    for (int list : new int[] {QuotaFile.FIRST_FREE_BLOCK, QuotaFile.FIRST_BLOCK_WITH_ROOM}) {
      if (file.header(list) >= blocks) {
        report(QUOTA_REFERENCE_OUTSIDE, 0, file.header(list), blocks);
        return false;
      }
      if (file.header(list) == QuotaFile.ROOT) {
        reportTree(QuotaFile.ROOT, QuotaTreeRules.Fault.LISTED_WRONGLY);
        return false;
      }
    }
    return true;
  }

  private void compare(QuotaFile file, QuotaUsage.Table counted) throws IOException {
    long before = findings.total();
    if (file.size() > LARGEST_FILE) {
      report(QUOTA_FILE_TOO_LARGE, file.size(), LARGEST_FILE);
    }
    long blocks = file.header(QuotaFile.BLOCKS);
    file.walk(
        blocks,
        new QuotaFile.Visitor() {
          @Override
          public void entry(QuotaEntry entry, int block) throws IOException {
            compare(entry, counted);
            long id = entry.get(Field.ID);
            if (file.blockOf(id) != block) {
              report(QUOTA_ENTRY_MISPLACED, id, block, file.blockOf(id));
            }
          }

          @Override
          public void outside(int block, long reference) {
            report(QUOTA_REFERENCE_OUTSIDE, block, reference, blocks);
          }
        });
    for (long id : counted.ids()) {
      if (!seen.contains(id) && (counted.bytes(id) != 0 || counted.inodes(id) != 0)) {
        report(QUOTA_ENTRY_MISSING, id, counted.bytes(id), counted.inodes(id));
      }
    }
    if (findings.total() == before) {
      new QuotaTreeRules(file, this::reportTree).check();
    }
  }

  @SuppressWarnings("EnumOrdinal") // the message chooses its words by the number
  private void reportTree(long block, QuotaTreeRules.Fault fault) {
    report(QUOTA_TREE_INVALID, block, fault.ordinal());
  }

  private void compare(QuotaEntry entry, QuotaUsage.Table counted) {
    long id = entry.get(Field.ID);
    long bytes = entry.get(Field.BYTES);
    long inodes = entry.get(Field.INODES);
    if (counted.bytes(id) != 0 || counted.inodes(id) != 0) {
      seen.add(id);
    }
    if (bytes != counted.bytes(id) || inodes != counted.inodes(id)) {
      report(QUOTA_USAGE_WRONG, id, bytes, inodes, counted.bytes(id), counted.inodes(id));
    }
  }

  private void report(QuotaProblem problem, long... details) {
    long[] values = new long[details.length + 1];
    values[0] = type.number();
    System.arraycopy(details, 0, values, 1, details.length);
    Name name = Name.of(type.name().toLowerCase(Locale.ROOT));
    findings.add(Finding.of(problem, NONE, NONE, NONE, values).named(name));
  }
}
