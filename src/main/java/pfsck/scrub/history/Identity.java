package pfsck.scrub.history;

import java.io.IOException;
import org.jspecify.annotations.Nullable;
import pfsck.base.text.Json;

/**
 * Which file system was scrubbed, and where it was at the time.
 *
 * @param uuid the file system's; null if its superblock could not be read
 * @param volume {@code vg/lv}, or a device's path
 * @param volumeId the device's own identifier, such as device-mapper's UUID, which survives a
 *     rename and tells a copy from its original
 */
public record Identity(
    @Nullable String uuid, String volume, @Nullable String volumeId, @Nullable String mountPoint) {

  static Identity from(Json json) throws IOException {
    return new Identity(
        json.textOrNull("uuid"),
        json.text("volume"),
        json.textOrNull("volume_id"),
        json.textOrNull("mount_point"));
  }

  public Json toJson() {
    return new Json()
        .put("uuid", uuid)
        .put("volume", volume)
        .put("volume_id", volumeId)
        .put("mount_point", mountPoint);
  }

  /** Such as {@code /srv/db (vg/db)}; not yet escaped for a terminal. */
  public String label() {
    return mountPoint == null ? volume : mountPoint + " (" + volume + ")";
  }

  /** Equal for all scrubs of one volume. */
  public String volumeKey() {
    return volumeId != null ? volumeId : volume;
  }

  /** Tells this file system in this place from the same elsewhere, and from another one here. */
  public String placeKey() {
    return volumeId != null ? volumeId : uuid + " " + volume;
  }
}
