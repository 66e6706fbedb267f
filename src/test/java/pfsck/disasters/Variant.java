package pfsck.disasters;

import java.util.Locale;

/** The file systems that disasters strike. */
enum Variant {
  EXT4("48M", "-t ext4 -b 4096 -g 4096", true),
  INLINE("32M", "-t ext4 -b 2048 -g 4096 -G 2 -O inline_data", true),
  NOCSUM("32M", "-t ext4 -b 1024 -G 2 -O ^metadata_csum,uninit_bg", false),
  EXT3("32M", "-t ext3 -b 1024", false);

  final String size;
  final String options;
  final boolean checksums;

  Variant(String size, String options, boolean checksums) {
    this.size = size;
    this.options = options + " -I 256 -N 2048";
    this.checksums = checksums;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
