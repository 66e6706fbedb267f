package pfsck.scrub.config;

import java.util.HashMap;
import java.util.Map;

/**
 * The settings of the volumes that one name stands for.
 *
 * @param origin the file and line, for messages
 * @param values by the name of their key
 */
record Section(String origin, VolumePattern volumes, Map<String, Object> values) {
  Section(String origin, VolumePattern volumes) {
    this(origin, volumes, new HashMap<>());
  }
}
