package pfsck.base.io;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.function.LongPredicate;

/** Bytes that follow from their offset, with a say in what counts as cached. */
class PatternDevice implements Device {
  private final LongPredicate cached;

  PatternDevice(LongPredicate cached) {
    this.cached = cached;
  }

  static byte[] bytes(long offset, int length) {
    byte[] bytes = new byte[length];
    for (int i = 0; i < length; i++) {
      bytes[i] = (byte) ((offset + i) * 0x9E3779B97F4A7C15L >>> 56);
    }
    return bytes;
  }

  @Override
  public long size() {
    return 1L << 40;
  }

  @Override
  public void read(long offset, ByteBuffer into) throws IOException {
    into.put(bytes(offset, into.remaining()));
  }

  @Override
  public boolean isCached(long offset, int length) {
    return cached.test(offset);
  }

  @Override
  public void close() {}
}
