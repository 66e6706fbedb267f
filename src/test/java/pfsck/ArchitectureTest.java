package pfsck;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ArchitectureTest {
  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .importPackages("pfsck");

  @Test
  void packagesDependOneWay() {
    slices().matching("pfsck.(*)..").should().beFreeOfCycles().check(PRODUCT);
  }

  @ParameterizedTest(name = "{0} uses only {1}")
  @CsvSource({
    "scheduler, cancel",
    "host, cancel",
    "device, cancel",
    "format, device",
    "problem, problem",
    "lvm, host cancel size",
    "edit, format device",
    "check, scheduler format device problem journal orphan quota cancel",
    "undo, format device problem host size",
    "repair, check edit undo journal orphan quota format device problem cancel",
    "report, check problem scheduler json size cancel",
    "scrub, check lvm host format device problem scheduler size cancel",
  })
  void aPackageUsesOnlyThoseBelowIt(String name, String allowed) {
    String[] packages =
        Stream.concat(Stream.of(name), Arrays.stream(allowed.split(" ")))
            .map(each -> "pfsck." + each)
            .toArray(String[]::new);
    DescribedPredicate<JavaClass> others =
        JavaClass.Predicates.resideInAPackage("pfsck..")
            .and(JavaClass.Predicates.resideOutsideOfPackages(packages));
    noClasses()
        .that()
        .resideInAPackage("pfsck." + name)
        .should()
        .dependOnClassesThat(others)
        .check(PRODUCT);
  }

  @Test
  void onlyTheHostPackageLoadsNativeLibraries() {
    noClasses()
        .that()
        .resideOutsideOfPackage("pfsck.host")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("jnr..", "oshi..", "com.sun.jna..")
        .check(PRODUCT);
  }

  @Test
  void nothingDependsOnTheCommandLine() {
    classes()
        .that()
        .resideInAPackage("pfsck.cli")
        .should()
        .onlyHaveDependentClassesThat()
        .resideInAPackage("pfsck.cli")
        .check(PRODUCT);
  }
}
