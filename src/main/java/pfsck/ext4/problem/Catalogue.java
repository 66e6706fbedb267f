package pfsck.ext4.problem;

import java.util.List;
import java.util.Optional;

/** Every problem that pfsck can report, by the part of the format that it concerns. */
public final class Catalogue {
  /** The problems of one part of the format. */
  public record Section(String title, List<Problem> problems) {}

  private Catalogue() {}

  public static List<Section> sections() {
    return List.of(
        new Section("Superblock", List.of(SuperblockProblem.values())),
        new Section("Groups and bitmaps", List.of(GroupProblem.values())),
        new Section("Inodes", List.of(InodeProblem.values())),
        new Section("Extents and blocks", List.of(MapProblem.values())),
        new Section("Attributes", List.of(AttributeProblem.values())),
        new Section("Directories", List.of(DirectoryProblem.values())),
        new Section("Causes", List.of(CauseProblem.values())),
        new Section("Media", List.of(MediaProblem.values())),
        new Section("Journal", List.of(JournalProblem.values())),
        new Section("Orphans", List.of(OrphanProblem.values())),
        new Section("Quota", List.of(QuotaProblem.values())));
  }

  public static List<Problem> all() {
    return sections().stream().flatMap(section -> section.problems().stream()).toList();
  }

  public static Optional<Problem> byCode(String code) {
    return all().stream().filter(problem -> problem.code().equals(code)).findFirst();
  }
}
