package pfsck.scrub.live;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.Key;
import java.security.SecureRandom;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.zip.CRC32C;
import javax.crypto.Cipher;
import javax.crypto.spec.ChaCha20ParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.BlockDevice;
import pfsck.base.host.NamelessFile;
import pfsck.base.io.Buffers;
import pfsck.base.lvm.PoolStatus;
import pfsck.base.text.Size;
import pfsck.scrub.volume.Targets;

/**
 * The part of a spool that does not fit in memory. Thread-safe.
 *
 * <p>The file has no name, and is always encrypted with a key that only this process ever has. So
 * it does not matter which volumes are encrypted, or which disk holds the file. A checksum keeps a
 * fault of that disk from looking like damage to the scrubbed volume.
 */
final class SpoolFile implements Closeable {
  /** A record starts with a number that no other has, and the checksum of its plain bytes. */
  static final int HEADER = Long.BYTES + Integer.BYTES;

  private static final int KEY_BYTES = 32;
  private static final String CIPHER = "ChaCha20";
  private static final long ALWAYS_FREE = 128L << 20;

  /** The file grows by this much between two looks at the free space. */
  private static final long STEP = 4L << 20;

  /**
   * Where spool files go.
   *
   * @param thinLimit no file grows in a thin pool that is this many percent full
   */
  record Place(Path directory, int thinLimit) {}

  private final Place place;
  private final List<BlockDevice> beneath;
  private final SecretKeySpec key;
  private final FileChannel channel;
  private final AtomicLong records = new AtomicLong();
  private final ThreadLocal<KeyStream> streams = ThreadLocal.withInitial(KeyStream::new);
  private volatile long allowed;

  SpoolFile(Place place) throws IOException {
    this.place = place;
    this.beneath =
        BlockDevice.of(Targets.holderOf(place.directory()))
            .map(BlockDevice::stack)
            .orElse(List.of());
    byte[] secret = new byte[KEY_BYTES];
    new SecureRandom().nextBytes(secret);
    this.key = new SecretKeySpec(secret, CIPHER);
    requireRoom();
    this.channel = NamelessFile.create(place.directory());
  }

  /** Throws once the file would have more of its disk than is left for others. */
  void requireRoom() throws IOException {
    long free = place.directory().toFile().getUsableSpace();
    if (free - STEP < Math.max(ALWAYS_FREE, allowed)) {
      throw new IOException(
          Files.isDirectory(place.directory())
              ? "only " + Size.format(free) + " is free"
              : "it is not a directory");
    }
    for (PoolStatus pool : PoolStatus.among(beneath)) {
      int percent = Math.max(pool.data().percent(), pool.metadata().percent());
      if (percent >= place.thinLimit() || !pool.isWritable()) {
        throw new IOException("the thin pool beneath it is " + percent + "% full");
      }
    }
  }

  /**
   * Writes the buffer from 0 to its limit, and spoils it. Its first {@link #HEADER} bytes are ours.
   */
  void write(long offset, ByteBuffer record) throws IOException {
    while (offset + record.limit() > allowed) {
      grow(offset + record.limit());
    }
    record.putLong(0, records.incrementAndGet()).putInt(Long.BYTES, checksum(record));
    crypt(record);
    for (record.position(0); record.hasRemaining(); ) {
      channel.write(record, offset + record.position());
    }
  }

  private synchronized void grow(long end) throws IOException {
    if (end > allowed) {
      requireRoom();
      allowed += STEP;
    }
  }

  /** Fills the buffer from 0 to its limit with what {@link #write} was given. */
  void read(long offset, ByteBuffer record) throws IOException {
    for (record.position(0); record.hasRemaining(); ) {
      if (channel.read(record, offset + record.position()) < 0) {
        throw new EOFException("the file is shorter than what was written");
      }
    }
    crypt(record);
    if (record.getInt(Long.BYTES) != checksum(record)) {
      throw new IOException("the file does not hold what was written");
    }
  }

  private static int checksum(ByteBuffer record) {
    CRC32C crc = new CRC32C();
    crc.update(record.slice(HEADER, record.limit() - HEADER));
    return (int) crc.getValue();
  }

  private void crypt(ByteBuffer record) throws IOException {
    try {
      streams
          .get()
          .apply(key, record.getLong(0), record.slice(Long.BYTES, record.limit() - Long.BYTES));
    } catch (GeneralSecurityException e) {
      throw new IOException("this Java cannot encrypt it: " + e.getMessage(), e);
    }
  }

  /** One thread's ChaCha20, which is much faster than AES without the optimising compiler. */
  private static final class KeyStream {
    private static final int NONCE_BYTES = 12;

    // With arrays of our own, Java makes no garbage.
    private final byte[] in = new byte[Buffers.PAGE];
    private final byte[] out = new byte[Buffers.PAGE];
    private @Nullable Cipher cipher;

    /** Encrypts or decrypts in place, which is the same. */
    void apply(Key key, long number, ByteBuffer bytes) throws GeneralSecurityException {
      cipher = cipher != null ? cipher : Cipher.getInstance(CIPHER);
      // Java refuses the same nonce twice in a row, even to decrypt. No record has number 0.
      for (long each : new long[] {0, number}) {
        byte[] nonce = ByteBuffer.allocate(NONCE_BYTES).putLong(each).array();
        cipher.init(Cipher.ENCRYPT_MODE, key, new ChaCha20ParameterSpec(nonce, 0));
      }
      for (int at = 0, length; at < bytes.limit(); at += length) {
        length = Math.min(in.length, bytes.limit() - at);
        bytes.get(at, in, 0, length);
        bytes.put(at, out, 0, cipher.update(in, 0, length, out, 0));
      }
    }
  }

  @Override
  public void close() throws IOException {
    channel.close();
  }
}
