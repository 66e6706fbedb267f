package pfsck.repair.plan;

/** What a repair can do about a finding. Within a round, fixes are made in this order. */
public enum Fix {
  CORRECT_BIT(Layer.SALVAGE, Cost.NONE, "change the bit back"),
  CORRECT_LIKELY_BIT(
      Layer.SALVAGE, "change the bit back, which a 16-bit checksum cannot prove right"),
  ADOPT_SEED(
      Layer.SALVAGE, "store the files' seed in the superblock, and turn on metadata_csum_seed"),
  DROP_MISPLACED_INODE(Layer.SALVAGE, "clear the inode, which is a misplaced copy of another"),
  TAKE_OLD_COPY(Layer.SALVAGE, "take the newest copy that the journal still has"),
  CORRECT_LIKELY_PAIR(Layer.SALVAGE, "change two bits back, which the checksum cannot prove right"),
  REBUILD_LOST_DIRECTORY(Layer.SALVAGE, "rebuild the lost directory from its blocks"),
  DROP_STALE_NAMES(Layer.SALVAGE, "remove the names that the journal shows to be out of date"),

  DO_WITHOUT(Layer.SALVAGE, "go on without that, which gives up what it would bring back"),
  TAKE_BACKUP_SETTINGS(
      Layer.OPENING, "go by the backup, whose settings or places leave less damage"),
  RESTORE_SUPERBLOCK(Layer.OPENING, "write the superblock again, from a backup if there is one"),
  MEND_SUPERBLOCK(Layer.OPENING, Cost.NONE, "correct the superblock's setting"),
  RECOVER(Layer.OPENING, Cost.NONE, "do what a mount would, and tidy the record"),
  RECOVER_WHAT_IS_LEFT(Layer.OPENING, "recover what can be trusted, and drop the rest"),
  RESTORE_DESCRIPTOR(Layer.OPENING, "take the place from the backup"),
  MEND_DESCRIPTOR(Layer.OPENING, Cost.NONE, "correct the descriptor, hiding no inode in use"),

  REVEAL_INODES(Layer.FOUNDATION, Cost.NONE, "count the group's hidden inodes as in use"),
  ENABLE_FEATURE(Layer.FOUNDATION, Cost.NONE, "turn the feature on"),
  FORGET_INODE_NUMBER(Layer.FOUNDATION, Cost.NONE, "clear the superblock's field"),
  PLACE_INODE_TABLE(Layer.FOUNDATION, "look for the table, or else start an empty one"),
  MOVE_OFF_BAD_BLOCK(Layer.FOUNDATION, "move the bitmap or inode table"),
  DISOWN_FILE(Layer.FOUNDATION, "leave the file to its name, and keep the records elsewhere"),

  CLEAR_INODE(Layer.STRUCTURE, "clear the inode, which holds no file that can be mended"),
  RESTORE_TYPE(Layer.STRUCTURE, "give the inode the type that its contents show"),
  RESTORE_LAYOUT(Layer.STRUCTURE, "set the flags that match how its data is stored"),
  MEND_SYMLINK(Layer.STRUCTURE, "fit the inode to its target, or else keep its bytes as a file"),
  REVIVE(Layer.STRUCTURE, "bring the inode back into use"),
  MEND_FIELDS(Layer.STRUCTURE, Cost.NONE, "correct the field"),
  MEND_BAD_BLOCKS(Layer.STRUCTURE, "write the list of bad blocks again"),
  REBUILD_MAP(Layer.STRUCTURE, "rebuild the map from what can be trusted; the rest become holes"),
  COPY_BLOCKS(Layer.STRUCTURE, "give each file its own copy of the blocks"),
  RESTORE_ROOT(Layer.STRUCTURE, "restore the root, or else make an empty one"),
  SET_SIZE(Layer.STRUCTURE, "set the size from the blocks"),
  MEND_ATTRIBUTE_BLOCK(Layer.STRUCTURE, "mend the block, or else drop its attributes"),
  MEND_ATTRIBUTES(Layer.STRUCTURE, "keep the attributes that can be read, and drop the rest"),
  DROP_ATTRIBUTES(Layer.STRUCTURE, "drop all its attributes, since mending them has failed"),
  MEND_ENCRYPTION(Layer.STRUCTURE, "mend the policy, or else keep the bytes as they are stored"),
  REBUILD_DIRECTORY(Layer.STRUCTURE, "keep the valid names; files left nameless go to lost+found"),
  REWRITE_DIRECTORY(Layer.STRUCTURE, Cost.NONE, "write the directory again, with every name"),
  REBUILD_RESIZE_INODE(Layer.STRUCTURE, Cost.NONE, "build the resize inode again"),
  REBUILD_JOURNAL(Layer.STRUCTURE, "mend the journal's header, or else start an empty journal"),
  RENEW_JOURNAL(
      Layer.STRUCTURE, Cost.NONE, "mend the journal or make a new one; it has nothing to replay"),
  REBUILD_ORPHAN_FILE(Layer.STRUCTURE, Cost.NONE, "write an empty orphan file"),
  DROP_ORPHAN_FILE(Layer.STRUCTURE, Cost.NONE, "remove the orphan file"),
  REBUILD_MMP(Layer.STRUCTURE, "write a new block that says the file system is free"),

  MARK_DELETED(Layer.LOCAL, Cost.NONE, "record the inode as deleted"),
  SET_BLOCK_COUNT(Layer.LOCAL, Cost.NONE, "set the count"),
  SET_CHECKSUM(Layer.LOCAL, Cost.NONE, "set the checksum"),

  RECOUNT_GROUP(Layer.COUNTS, Cost.NONE, "write the group's bitmaps and counts as counted"),
  PLACE_BITMAP(Layer.COUNTS, Cost.NONE, "write the bitmap in a free block"),
  SET_USERS(Layer.COUNTS, Cost.NONE, "set the count of users"),
  MAKE_LOST_FOUND(Layer.COUNTS, Cost.NONE, "make /lost+found"),
  RECONNECT(Layer.COUNTS, "give it a name in /lost+found"),
  RESTORE_NAME(Layer.COUNTS, "give it back the name that an old directory block has for it"),
  SET_PARENT(Layer.COUNTS, "point \"..\" at the parent"),
  SET_LINKS(Layer.COUNTS, Cost.NONE, "set the link count"),
  REBUILD_QUOTA(Layer.COUNTS, Cost.NONE, "write the quota file as counted, keeping its limits"),

  MARK_CHECKED(Layer.CLOSING, Cost.NONE, "bring the superblock up to date"),
  LEAVE(Layer.CLOSING, Cost.NONE, "leave it");

  /** A finding in one layer may be a mere consequence of one in an earlier layer. */
  enum Layer {
    /** Brings back what was there, from evidence that any other fix would destroy. */
    SALVAGE,
    /** Needs no pass over the inodes. */
    OPENING,
    /** Changes what the check can see, so nothing else is done in the same round. */
    FOUNDATION,
    /** May change which blocks and inodes are in use, so counting waits for the next round. */
    STRUCTURE,
    /** Changes one inode and no count. */
    LOCAL,
    /** Goes by what the check counted. */
    COUNTS,
    /** Needs no further check. */
    CLOSING
  }

  private enum Cost {
    NONE,
    JUDGEMENT
  }

  private final Layer layer;
  private final Cost cost;
  private final String action;

  Fix(Layer layer, String action) {
    this(layer, Cost.JUDGEMENT, action);
  }

  Fix(Layer layer, Cost cost, String action) {
    this.layer = layer;
    this.cost = cost;
    this.action = action;
  }

  Layer layer() {
    return layer;
  }

  /** Whether it loses nothing and guesses nothing, so that it needs nobody's attention. */
  public boolean isSafe() {
    return cost == Cost.NONE;
  }

  /** What it does, as an imperative. */
  public String action() {
    return action;
  }
}
