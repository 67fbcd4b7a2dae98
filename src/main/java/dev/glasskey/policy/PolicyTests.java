package dev.glasskey.policy;

import dev.glasskey.site.App;
import dev.glasskey.site.Expectation;
import dev.glasskey.site.Fleet;
import dev.glasskey.site.Glob;
import dev.glasskey.site.Person;
import dev.glasskey.site.Problem;
import dev.glasskey.site.Resource;
import dev.glasskey.site.Rule;
import dev.glasskey.site.Site;
import dev.glasskey.site.Vetting;
import dev.glasskey.text.Visible;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeSet;
import java.util.stream.Stream;

/** Runs a site's policy tests on the live evaluator, and holds its rules to the risk matrix. */
public final class PolicyTests implements Vetting {
    private record Failure(Problem problem, boolean tooMuch) {}

    @Override
    public List<Problem> faults(Site site) {
        List<Problem> meddling = meddling(site);
        if (!meddling.isEmpty()
                || (site.policy().tests().isEmpty()
                        && site.policy().risk().cells().isEmpty())) {
            return meddling;
        }
        Snapshot snapshot = Snapshot.of(site);
        Rulebook book = snapshot.book();
        List<Problem> excesses = site.policy().rules().stream()
                .filter(book.risks()::isSuspect)
                .flatMap(rule -> book.index()
                        .targetsOf(rule)
                        .flatMap(target -> book.risks().excess(rule, target).stream())
                        .limit(1)
                        .map(rule.place()::problem))
                .toList();
        return excesses.isEmpty() ? failures(snapshot).map(Failure::problem).toList() : excesses;
    }

    /** Two responders who were one human could not approve each other, and so the policy could stop breakglass. */
    private static List<Problem> meddling(Site site) {
        var humans = new Humans(site);
        var problems = new ArrayList<Problem>();
        site.policy().origins().forEach((name, origin) -> {
            List<String> responders = humans.respondersBehind(name);
            if (responders.size() > 1) {
                problems.add(origin.place()
                        .problem("By name or key, '" + name + "' would make one human of the responders "
                                + String.join(" and ", responders) + "."));
            } else if (origin.confined() && !responders.isEmpty()) {
                problems.add(origin.place()
                        .problem("A file that declares 'owns' cannot list the name or a key of the responder "
                                + responders.get(0) + "."));
            }
        });
        return problems;
    }

    @Override
    public List<Problem> widenings(Site site) {
        return site.policy().tests().isEmpty()
                ? List.of()
                : failures(Snapshot.of(site))
                        .filter(Failure::tooMuch)
                        .map(Failure::problem)
                        .toList();
    }

    private static Stream<Failure> failures(Snapshot snapshot) {
        return snapshot.site().policy().tests().stream()
                .flatMap(test -> run(test, new Evaluator(snapshot, test.at())).stream());
    }

    private static Optional<Failure> run(Expectation test, Evaluator evaluator) {
        Person person = Optional.ofNullable(test.person())
                .map(evaluator.site().policy().people()::get)
                .orElseGet(() -> new Person(
                        "someone in " + String.join(" and ", new TreeSet<>(test.groups())),
                        null,
                        test.groups(),
                        List.of()));
        var supposition = Supposition.holding(evaluator, person, test.from(), test.holds())
                .onDevice(test.device());
        var notHeld = new TreeSet<>(test.holds());
        notHeld.removeAll(supposition.standing().memberships());
        Fleet fleet = evaluator.site().fleet();
        Map<String, Resource> all = evaluator.snapshot().book().resources();
        Stream<Resource> named = test.targets().stream().allMatch(Glob::isLiteral)
                ? test.targets().stream().map(glob -> all.get(glob.text())).filter(Objects::nonNull)
                : all.values().stream().filter(target -> Glob.anyMatches(test.targets(), target.name()));
        boolean apps = test.action().equals(Rule.HTTP);
        List<Resource> targets = named.filter(target -> target instanceof App == apps
                        && (test.login() == null || target.logins().contains(test.login())))
                .toList();
        // Either would let a test that expects a denial pass for the wrong reason.
        if (!notHeld.isEmpty()) {
            return Optional.of(failure(test, person.name() + " is not eligible for " + notHeld.first() + ".", false));
        } else if (targets.isEmpty()) {
            return Optional.of(failure(
                    test, "it matches no target" + (test.login() == null ? "." : " that has this login."), false));
        }
        Use use = apps
                ? Use.http(test.method(), test.path(), test.agent())
                : test.command() == null ? Use.named(test.action(), test.port()) : Use.command(fleet, test.command());
        return targets.stream()
                .flatMap(target -> {
                    String login = Objects.requireNonNullElse(test.login(), target.defaultLogin());
                    String asked = person.name() + ", "
                            + (apps
                                    ? test.method() + " " + test.path()
                                    : test.command() == null ? test.action() : Visible.quoted(test.command()))
                            + " on " + Resource.place(login, target.name());
                    return judge(
                            test,
                            asked,
                            supposition.decide(
                                    target.name(), login, target instanceof App app && app.isTcp() ? Use.TCP : use))
                            .stream();
                })
                .min(Comparator.comparing(failure -> !failure.tooMuch()));
    }

    private static Optional<Failure> judge(Expectation test, String asked, Decision decision) {
        // To its user, an action that needs no peer is allowed.
        String got = decision instanceof Decision.Narrow && test.outcome().equals("allow") ? "allow" : decision.mode();
        String rule = decision.ruleName();
        if (got.equals(test.outcome()) && (test.rule() == null || test.rule().equals(rule))) {
            return Optional.empty();
        }
        return Optional.of(failure(
                test,
                asked + ": expected " + test.outcome() + (test.rule() == null ? "" : " by the rule " + test.rule())
                        + ", got " + got
                        + (decision instanceof Decision.Deny deny ? ". " + deny.cause() : " by the rule " + rule + "."),
                Expectation.OUTCOMES.indexOf(got) > Expectation.OUTCOMES.indexOf(test.outcome())));
    }

    private static Failure failure(Expectation test, String why, boolean tooMuch) {
        return new Failure(
                test.place()
                        .problem("The test " + (test.name() == null ? "" : Visible.quoted(test.name()) + " ")
                                + "fails: " + why),
                tooMuch);
    }
}
