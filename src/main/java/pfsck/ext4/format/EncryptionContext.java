package pfsck.ext4.format;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * The attribute of an encrypted file ({@code fscrypt_context}): a version, the settings of the
 * ciphers, the key's identifier and a nonce. A file has the same as its directory, but for the
 * nonce.
 */
public final class EncryptionContext {
  public static final int VERSION_1_SIZE = 28;
  public static final int VERSION_2_SIZE = 40;

  private static final int NONCE_SIZE = 16;
  private static final int KNOWN_FLAGS = 0x1F;

  /** For contents and for names: AES-256 with CTS or HCTR2, AES-128, SM4 and Adiantum. */
  private static final Set<List<Integer>> KNOWN_CIPHERS =
      Set.of(List.of(1, 4), List.of(1, 10), List.of(5, 6), List.of(7, 8), List.of(9, 9));

  private final ByteBuffer bytes;

  private EncryptionContext(ByteBuffer bytes) {
    this.bytes = bytes;
  }

  /** A view of an attribute's value, if that has the size of either version. */
  public static Optional<EncryptionContext> of(ByteBuffer value) {
    return value.limit() == VERSION_1_SIZE || value.limit() == VERSION_2_SIZE
        ? Optional.of(new EncryptionContext(value))
        : Optional.empty();
  }

  /** Whether Linux 6.18 knows these settings. A later kernel or a vendor's may know others. */
  public boolean hasKnownSettings() {
    boolean reservedAreZero = isFirstVersion() || (bytes.get(5) | bytes.get(6) | bytes.get(7)) == 0;
    return KNOWN_CIPHERS.contains(List.of((int) bytes.get(1), (int) bytes.get(2)))
        && (bytes.get(3) & ~KNOWN_FLAGS) == 0
        && reservedAreZero;
  }

  public boolean hasKeyOf(EncryptionContext other) {
    return key().equals(other.key());
  }

  /** Copies the settings of a context that has the same key. */
  public void takeSettings(EncryptionContext other) {
    bytes.put(0, other.bytes, 0, keyStart());
  }

  /** Sets the version that goes with the size. */
  public void fitVersion() {
    bytes.put(0, (byte) (isFirstVersion() ? 1 : 2));
  }

  private boolean isFirstVersion() {
    return bytes.limit() == VERSION_1_SIZE;
  }

  private int keyStart() {
    return isFirstVersion() ? Integer.BYTES : Long.BYTES;
  }

  private ByteBuffer key() {
    return bytes.slice(keyStart(), bytes.limit() - NONCE_SIZE - keyStart());
  }
}
