package pfsck.check.state;

import static org.assertj.core.api.Assertions.assertThat;
import static pfsck.ext4.format.FileType.DIRECTORY;
import static pfsck.ext4.format.FileType.REGULAR;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class InodeStatesTest {
  @Test
  void threadsThatClaimNeighboursLoseNoClaim() throws InterruptedException {
    int inodes = 200_000;
    InodeStates states = new InodeStates(inodes);
    Runnable claimAll =
        () -> IntStream.range(0, 5 * inodes).forEach(i -> states.claim(i % inodes, REGULAR));
    Thread other = new Thread(claimAll);

    other.start();
    claimAll.run();
    other.join();

    assertThat(IntStream.range(0, inodes).map(states::claimed).distinct())
        .containsExactly(InodeStates.state(REGULAR, 10));
  }

  @Test
  void firstClaimsAreRecordedTogetherOrNotAtAll() {
    InodeStates states = new InodeStates(100);
    long once = InodeStates.state(DIRECTORY, 1);
    states.claim(17, REGULAR);

    assertThat(states.claimFirst(2, once | once << 8)).isFalse();
    assertThat(states.claimed(16)).isZero();
    assertThat(states.claimFirst(2, once | once << 56)).isTrue();
    assertThat(IntStream.of(16, 17, 18, 23).map(states::claimed))
        .containsExactly((int) once, InodeStates.state(REGULAR, 1), 0, (int) once);
  }

  @Test
  void theLastPossibleInodeHasItsOwnState() {
    long last = 0xFFFF_FFFFL;
    InodeStates states = new InodeStates(last);

    assertThat(states.claimFirst((int) last >>> 3, (long) InodeStates.state(7, 1) << 56)).isTrue();
    assertThat(states.claim(last, REGULAR)).isEqualTo(InodeStates.DISPUTED);
    assertThat(states.claimed(last)).isEqualTo(InodeStates.state(7, 2));
    assertThat(states.claimed(last - 1)).isZero();
  }
}
