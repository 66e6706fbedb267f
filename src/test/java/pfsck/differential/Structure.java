package pfsck.differential;

import java.nio.ByteOrder;
import java.util.List;
import java.util.Locale;

/**
 * Every on-disk structure and its fields, from the kernel's format documentation. Nothing here
 * comes from the product's own format package, so that the two cannot share a mistake.
 *
 * <p>Each has a weight, which says how often random damage picks it, its size in bytes without any
 * field of variable width, and a table in the syntax of {@link Field#table}.
 */
public enum Structure {
  SUPERBLOCK(
      24,
      1024,
      """
      inodes_count:4 blocks_count_lo:4 r_blocks_count_lo:4 free_blocks_count_lo:4
      free_inodes_count:4 first_data_block:4 log_block_size:4 log_cluster_size:4 blocks_per_group:4
      clusters_per_group:4 inodes_per_group:4 mtime:4- wtime:4- mnt_count:2- max_mnt_count:2-
      magic:2 state:2f errors:2 minor_rev_level:2- lastcheck:4- checkinterval:4- creator_os:4
      rev_level:4 def_resuid:2- def_resgid:2- first_ino:4i inode_size:2 block_group_nr:2
      feature_compat:4f feature_incompat:4f feature_ro_compat:4f uuid:16 volume_name:16-
      last_mounted:64- algorithm_usage_bitmap:4- prealloc_blocks:1- prealloc_dir_blocks:1-
      reserved_gdt_blocks:2 journal_uuid:16 journal_inum:4i journal_dev:4 last_orphan:4i
      hash_seed:16 def_hash_version:1 jnl_backup_type:1 desc_size:2 default_mount_opts:4-
      first_meta_bg:4 mkfs_time:4- jnl_blocks:68- blocks_count_hi:4 r_blocks_count_hi:4
      free_blocks_count_hi:4 min_extra_isize:2 want_extra_isize:2 flags:4f raid_stride:2-
      mmp_interval:2 mmp_block:8b raid_stripe_width:4- log_groups_per_flex:1 checksum_type:1
      reserved_pad:2- kbytes_written:8- snapshot_inum:4- snapshot_id:4- snapshot_r_blocks_count:8-
      snapshot_list:4- error_count:4- first_error_time:4- first_error_ino:4- first_error_block:8-
      first_error_func:32- first_error_line:4- last_error_time:4- last_error_ino:4-
      last_error_line:4- last_error_block:8- last_error_func:32- mount_opts:64- usr_quota_inum:4i
      grp_quota_inum:4i overhead_blocks:4 backup_bg0:4 backup_bg1:4 encrypt_algos:4-
      encrypt_pw_salt:16- lpf_ino:4i prj_quota_inum:4i checksum_seed:4 wtime_hi:1- mtime_hi:1-
      mkfs_time_hi:1- lastcheck_hi:1- first_error_time_hi:1- last_error_time_hi:1- pad:2- encoding:2
      encoding_flags:2f orphan_file_inum:4i reserved:376- checksum:4c
      """),
  BACKUP_SUPERBLOCK(1, SUPERBLOCK),
  DESCRIPTOR(
      12,
      32,
      """
      block_bitmap_lo:4b inode_bitmap_lo:4b inode_table_lo:4b free_blocks_count_lo:2
      free_inodes_count_lo:2 used_dirs_count_lo:2 flags:2f exclude_bitmap_lo:4-
      block_bitmap_csum_lo:2 inode_bitmap_csum_lo:2 itable_unused_lo:2 checksum:2c
      """),
  DESCRIPTOR_HIGH(
      4,
      28,
      """
      block_bitmap_hi:4 inode_bitmap_hi:4 inode_table_hi:4 free_blocks_count_hi:2
      free_inodes_count_hi:2 used_dirs_count_hi:2 itable_unused_hi:2 exclude_bitmap_hi:4-
      block_bitmap_csum_hi:2 inode_bitmap_csum_hi:2 reserved:*-
      """),
  BACKUP_DESCRIPTOR(1, DESCRIPTOR),
  BLOCK_BITMAP(3, 0, "bits:*f"),
  BLOCK_BITMAP_PADDING(1, 0, "bits:*f"),
  INODE_BITMAP(3, 0, "bits:*f"),
  INODE_BITMAP_PADDING(1, 0, "bits:*f"),

  INODE(
      60,
      128,
      """
      mode:2m uid:2- size_lo:4 atime:4- ctime:4- mtime:4- dtime:4i gid:2- links_count:2 blocks_lo:4
      flags:4f version:4- block:60 generation:4- file_acl_lo:4b size_high:4 faddr:4 blocks_high:2
      file_acl_high:2 uid_high:2- gid_high:2- checksum_lo:2c reserved:2-
      """),
  RESERVED_INODE(20, INODE),
  FREE_INODE(6, INODE),
  INODE_EXTRA(
      8,
      32,
      """
      extra_isize:2 checksum_hi:2c ctime_extra:4- mtime_extra:4- atime_extra:4- crtime:4-
      crtime_extra:4- version_hi:4- projid:4- rest:*-
      """),

  EXTENT_HEADER(10, 12, "magic:2 entries:2 max:2 depth:2 generation:4-"),
  EXTENT_INDEX(8, 12, "block:4 leaf_lo:4b leaf_hi:2 unused:2-"),
  EXTENT(16, 12, "block:4 len:2 start_hi:2 start_lo:4b"),
  EXTENT_TAIL(1, 4, "checksum:4c"),
  /** One of the 15 block numbers in an inode that has no extents. */
  BLOCK_POINTER(20, 4, "block:4b"),
  INDIRECT_POINTER(16, 4, "block:4b"),
  SYMLINK(4, 0, "target:*n"),
  INLINE_DATA(2, 0, "data:*"),

  ENTRY(24, 8, "inode:4i rec_len:2 name_len:1 file_type:1 name:*n"),
  /** What follows a name that is both encrypted and casefolded. */
  ENTRY_HASH(1, 8, "hash:4 minor_hash:4"),
  ENTRY_TAIL(2, 12, "zero1:4i rec_len:2 zero2:1 file_type:1 checksum:4c"),
  INLINE_PARENT(4, 4, "inode:4i"),
  INDEX_ROOT(4, 8, "reserved_zero:4 hash_version:1 info_length:1 indirect_levels:1 flags:1f"),
  /** The empty entry that hides an index node from code that knows no indexes. */
  INDEX_NODE(3, 8, "inode:4i rec_len:2 name_len:1 file_type:1"),
  INDEX_COUNT(5, 8, "limit:2 count:2 block:4"),
  INDEX_ENTRY(5, 8, "hash:4 block:4"),
  INDEX_TAIL(1, 8, "reserved:4 checksum:4c"),

  ATTRIBUTE_MAGIC(2, 4, "magic:4"),
  ATTRIBUTE_BLOCK(4, 32, "magic:4 refcount:4 blocks:4 hash:4 checksum:4c reserved:12-"),
  ATTRIBUTE(
      16, 16, "name_len:1 name_index:1 value_offs:2 value_inum:4i value_size:4 hash:4 name:*n"),
  ATTRIBUTE_END(1, 4, "zero:4"),
  ATTRIBUTE_VALUE(3, 0, "value:*"),
  ENCRYPTION_POLICY(10, 4, "version:1 contents_mode:1 filenames_mode:1 flags:1f key_and_nonce:*"),

  QUOTA_HEADER(
      10, 32, "magic:4 version:4 bgrace:4- igrace:4- flags:4f blocks:4 free_blk:4 free_entry:4"),
  QUOTA_POINTER(10, 4, "block:4"),
  QUOTA_LEAF(6, 16, "next_free:4 prev_free:4 entries:2 pad1:2- pad2:4-"),
  QUOTA_ENTRY(
      10,
      72,
      """
      id:4 pad:4- ihardlimit:8- isoftlimit:8- curinodes:8 bhardlimit:8- bsoftlimit:8- curspace:8
      btime:8- itime:8-
      """),

  JOURNAL_SUPERBLOCK(
      10,
      1024,
      """
      magic:4 blocktype:4 header_sequence:4- blocksize:4 maxlen:4 first:4 sequence:4 start:4 errno:4
      feature_compat:4f feature_incompat:4f feature_ro_compat:4f uuid:16 nr_users:4 dynsuper:4-
      max_transaction:4- max_trans_data:4- checksum_type:1 padding2:3- num_fc_blocks:4 padding:164-
      checksum:4c users:768-
      """),
  JOURNAL_HEADER(8, 12, "magic:4 blocktype:4 sequence:4"),
  JOURNAL_TAG(12, 8, "blocknr:4b checksum:2 flags:2f"),
  JOURNAL_TAG3(12, 16, "blocknr:4b flags:4f blocknr_high:4 checksum:4"),
  JOURNAL_DATA(4, 0, "data:*"),
  JOURNAL_REVOKE(6, 4, "count:4 records:*"),
  JOURNAL_COMMIT(
      6, 48, "chksum_type:1 chksum_size:1 padding:2- checksum:4c more_checksum:28- sec:8 nsec:4-"),
  JOURNAL_TAIL(3, 4, "checksum:4c"),

  MMP(
      16,
      1024,
      """
      magic:4 seq:4 time:8- nodename:64- bdevname:32- check_interval:2 pad1:2- pad2:904- checksum:4c
      """),
  ORPHAN_SLOT(8, 4, "inode:4i"),
  ORPHAN_TAIL(4, 8, "magic:4 checksum:4c");

  private final int weight;
  private final List<Field> fields;

  Structure(int weight, int size, String table) {
    this.weight = weight;
    fields = Field.table(table);
    int described = fields.stream().mapToInt(Field::width).sum();
    if (described != size) {
      throw new IllegalArgumentException(this + " describes " + described + " of " + size);
    }
  }

  Structure(int weight, Structure same) {
    this.weight = weight;
    fields = same.fields;
  }

  public List<Field> fields() {
    return fields;
  }

  public Field field(String name) {
    return fields.stream()
        .filter(field -> field.name().equals(name))
        .findFirst()
        .orElseThrow(() -> new IllegalArgumentException(this + " has no field " + name));
  }

  int weight() {
    return weight;
  }

  ByteOrder order() {
    return name().startsWith("JOURNAL") ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN;
  }

  /** The name in reports, such as {@code extent.len}. */
  public String label(Field field) {
    return name().toLowerCase(Locale.ROOT) + "." + field.name();
  }
}
