package dev.glasskey;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.AccessTarget;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Event;
import java.time.Clock;
import java.time.Instant;
import java.util.Arrays;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final JavaClasses PRODUCT = new ClassFileImporter()
            .withImportOption(location -> !location.contains("/test-classes/"))
            .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_JARS)
            .withImportOption(location -> !location.contains("/jmh_generated/"))
            .importPackages("dev.glasskey");

    private static final String EMERGENCY =
            "text data site policy journal credential cluster approval breakglass lock recording alert bastion";
    private static final String SERVICE =
            "doctor tls siem proxy grant connector mining reload explain token signin search review drill backup store";
    private static final String EDGES = "verb node cli api web app demo bench";
    private static final String[] FRAMEWORKS = {
        "io.quarkus..",
        "io.vertx..",
        "io.agroal..",
        "jakarta..",
        "org.hibernate..",
        "org.flywaydb..",
        "java.sql..",
        "javax.sql.."
    };

    private static String[] packages(String names) {
        return Arrays.stream(names.split(" ", -1))
                .map(name -> "dev.glasskey." + name + "..")
                .toArray(String[]::new);
    }

    @Test
    void everyPackage_isInARing_andStatesItsNullness() {
        classes()
                .should()
                .resideInAnyPackage(packages(EMERGENCY + " " + SERVICE + " " + EDGES))
                .check(PRODUCT);
        assertThat(PRODUCT).allMatch(type -> type.getPackage().isAnnotatedWith(NullMarked.class));
    }

    @Test
    void ringsDependOnlyInward() {
        noClasses()
                .that()
                .resideInAnyPackage(packages(EMERGENCY))
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(packages(SERVICE + " " + EDGES))
                .check(PRODUCT);
        noClasses()
                .that()
                .resideInAnyPackage(packages(SERVICE))
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(packages(EDGES))
                .check(PRODUCT);
    }

    @Test
    void allThatAStandbyRuns_needsNoFramework() {
        noClasses()
                .that()
                .resideInAnyPackage(packages(EMERGENCY
                        + " tls siem grant connector mining reload explain token signin search review drill verb node"))
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(FRAMEWORKS)
                .orShould()
                .dependOnClassesThat()
                .resideInAnyPackage(packages("store api web app"))
                .check(PRODUCT);
    }

    @Test
    void packages_formNoCycle() {
        slices().matching("dev.glasskey.(**)").should().beFreeOfCycles().check(PRODUCT);
    }

    @Test
    void time_isAClockPassedIn() {
        noClasses()
                .that()
                .resideOutsideOfPackages(packages("cli demo bench"))
                .should()
                .callMethod(Instant.class, "now")
                .orShould()
                .callMethod(System.class, "currentTimeMillis")
                .orShould()
                .callMethod(Clock.class, "systemUTC")
                .check(PRODUCT);
    }

    @Test
    void journalFields_areNamedByTheirConstants() {
        noClasses()
                .that()
                .resideOutsideOfPackage("dev.glasskey.journal")
                .should()
                .accessTargetWhere(DescribedPredicate.describe(
                        "a field's name is given as a string",
                        access -> access.getTarget() instanceof AccessTarget.CodeUnitAccessTarget method
                                && (method.getOwner().isEquivalentTo(Event.class)
                                        || method.getOwner().isEquivalentTo(Entry.class))
                                && !method.getRawParameterTypes().isEmpty()
                                && method.getRawParameterTypes().get(0).isEquivalentTo(String.class)))
                .check(PRODUCT);
    }
}
