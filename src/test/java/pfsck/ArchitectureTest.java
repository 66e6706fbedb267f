package pfsck;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.library.Architectures.LayeredArchitecture;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .importPackages("pfsck");

  /** Every package, lowest first. */
  private static final List<String> LAYERS =
      List.of(
          "base.text",
          "base.collect",
          "base.cancel",
          "base.scheduler",
          "base.host",
          "base.lvm",
          "base.io",
          "ext4.format",
          "ext4.problem",
          "ext4.edit",
          "ext4.quota",
          "ext4.journal",
          "ext4.recovery",
          "ext4.disk",
          "check.report",
          "check.state",
          "check.inodes",
          "check.directories",
          "check.totals",
          "check.locate",
          "check.causes",
          "check",
          "repair.write",
          "repair.evidence",
          "repair.oldcopies",
          "repair.names",
          "repair.fate",
          "repair.plan",
          "repair",
          "scrub.volume",
          "scrub.source",
          "scrub.live",
          "scrub.run",
          "scrub.config",
          "scrub.history",
          "scrub.notify",
          "scrub.status",
          "scrub.react",
          "scrub",
          "cli.e2fsck",
          "cli");

  @Test
  void aPackageUsesOnlyThoseBelowIt() {
    LayeredArchitecture layers = layeredArchitecture().consideringOnlyDependenciesInLayers();
    for (String layer : LAYERS) {
      layers = layers.layer(layer).definedBy("pfsck." + layer);
    }
    for (String layer : LAYERS) {
      String[] allowed =
          LAYERS.subList(0, LAYERS.indexOf(layer) + 1).stream()
              .filter(lower -> !(layer.startsWith("scrub") && lower.startsWith("repair")))
              .toArray(String[]::new);
      layers = layers.whereLayer(layer).mayOnlyAccessLayers(allowed);
    }
    layers.ensureAllClassesAreContainedInArchitecture().check(PRODUCT);
  }

  @Test
  void eachPackageSaysWhatItIsForAndWhatItMayUse() {
    for (String layer : LAYERS) {
      assertThat(Path.of("src/main/java/pfsck", layer.replace('.', '/'), "package-info.java"))
          .content()
          .containsIgnoringCase("use");
    }
  }

  @Test
  void noTwoClassesShareAName() {
    assertThat(
            PRODUCT.stream()
                .filter(JavaClass::isTopLevelClass)
                .map(JavaClass::getSimpleName)
                .filter(name -> !name.equals("package-info")))
        .doesNotHaveDuplicates();
  }

  @Test
  void onlyTheHostPackageLoadsNativeLibraries() {
    noClasses()
        .that()
        .resideOutsideOfPackage("pfsck.base.host")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("jnr..", "oshi..", "com.sun.jna..")
        .check(PRODUCT);
  }
}
