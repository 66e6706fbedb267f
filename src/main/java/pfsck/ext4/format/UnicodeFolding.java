package pfsck.ext4.format;

import com.ibm.icu.lang.UCharacter;
import com.ibm.icu.lang.UProperty;
import com.ibm.icu.text.Normalizer2;
import com.ibm.icu.util.VersionInfo;

/**
 * Case folding as of Unicode 12.1, whatever version the JDK knows: full folding and canonical
 * decomposition, with ignorable characters dropped. A class of its own so that ICU loads only for a
 * name that needs it.
 */
final class UnicodeFolding {
  private static final VersionInfo VERSION = VersionInfo.getInstance(12, 1);
  private static final Normalizer2 NFD = Normalizer2.getNFDInstance();

  private UnicodeFolding() {}

  static String fold(CharSequence name) {
    StringBuilder out = new StringBuilder();
    StringBuilder run = new StringBuilder();
    for (int point : name.codePoints().toArray()) {
      boolean ignorable =
          UCharacter.hasBinaryProperty(point, UProperty.DEFAULT_IGNORABLE_CODE_POINT);
      if (!ignorable && UCharacter.getAge(point).compareTo(VERSION) <= 0) {
        String decomposed = NFD.normalize(Character.toString(point));
        run.append(UCharacter.foldCase(decomposed, UCharacter.FOLD_CASE_DEFAULT));
        continue;
      }
      // Combining marks are not reordered across a dropped character or one from a later version.
      out.append(NFD.normalize(run));
      run.setLength(0);
      if (!ignorable) {
        out.appendCodePoint(point);
      }
    }
    return out.append(NFD.normalize(run)).toString();
  }
}
