package pfsck.testing;

import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.platform.commons.support.ReflectionSupport;
import pfsck.ext4.problem.Problem;

/**
 * A test class that lists damage and the problem it must raise. Each entry runs as a test. The
 * catalogue's coverage test finds every subclass, and fails if a problem is in none of them.
 */
public abstract class Provocations {
  private final List<Provocation> cases = new ArrayList<>();

  /** Calls {@link #provoke} for each case. It must not build images itself. */
  protected abstract void define();

  /** The image must have exactly this problem, and e2fsck must agree on whether it is damage. */
  protected final Provocation provoke(Problem problem, Supplier<Image> image) {
    Provocation provocation = new Provocation(problem, image);
    cases.add(provocation);
    return provocation;
  }

  public final List<Provocation> cases() {
    cases.clear();
    define();
    return List.copyOf(cases);
  }

  /** The cases of every subclass. */
  public static List<Provocation> all() {
    return ReflectionSupport.streamAllClassesInPackage(
            "pfsck", Provocations::listsCases, name -> name.endsWith("Test"))
        .map(type -> (Provocations) ReflectionSupport.newInstance(type))
        .flatMap(test -> test.cases().stream())
        .toList();
  }

  private static boolean listsCases(Class<?> type) {
    return Provocations.class.isAssignableFrom(type) && !Modifier.isAbstract(type.getModifiers());
  }

  @TestFactory
  final Stream<DynamicTest> reports() {
    return cases().stream().map(each -> DynamicTest.dynamicTest(each.toString(), each::verify));
  }
}
