package pfsck.ext4.format;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;

class Crc32cTest {
  @Property(tries = 500, seed = "1")
  void equalsTheBitwiseDefinitionAndLeavesTheBufferAsItWas(
      @ForAll int seed,
      @ForAll byte[] message,
      @ForAll @IntRange(max = 9) int offset,
      @ForAll boolean direct) {
    int size = offset + message.length + 3;
    ByteBuffer buffer = direct ? ByteBuffer.allocateDirect(size) : ByteBuffer.allocate(size);
    buffer.order(ByteOrder.LITTLE_ENDIAN).put(offset, message);

    assertThat(new Crc32c().of(seed, buffer, offset, message.length))
        .isEqualTo(bitwise(seed, message));
    assertThat(buffer).isEqualTo(ByteBuffer.allocate(size).put(offset, message));
  }

  @Property(tries = 300, seed = "1")
  void skipsZerosWithoutMissingAByteAmongThem(
      @ForAll int seed,
      @ForAll @IntRange(min = 2040, max = 8200) int length,
      @ForAll @Size(max = 3) List<@IntRange(max = 8200) Integer> places,
      @ForAll boolean direct) {
    byte[] message = new byte[length];
    places.forEach(place -> message[place % length] = (byte) (place | 1));
    ByteBuffer buffer =
        direct ? ByteBuffer.allocateDirect(length + 5) : ByteBuffer.allocate(length + 5);
    buffer.order(ByteOrder.LITTLE_ENDIAN).put(5, message);

    assertThat(new Crc32c().of(seed, buffer, 5, length)).isEqualTo(bitwise(seed, message));
    assertThat(buffer).isEqualTo(ByteBuffer.allocate(length + 5).put(5, message));
  }

  @Property(tries = 500, seed = "1")
  void takesAWordAsItsLittleEndianBytes(@ForAll int seed, @ForAll int word) {
    byte[] bytes = ByteBuffer.allocate(4).order(ByteOrder.LITTLE_ENDIAN).putInt(word).array();
    assertThat(Crc32c.ofInt(seed, word)).isEqualTo(bitwise(seed, bytes));
  }

  private static int bitwise(int seed, byte[] message) {
    int crc = seed;
    for (int bit = 0; bit < Byte.SIZE * message.length; bit++) {
      boolean carry = ((crc ^ message[bit / 8] >> bit % 8) & 1) != 0;
      crc = carry ? crc >>> 1 ^ 0x82F6_3B78 : crc >>> 1;
    }
    return crc;
  }
}
