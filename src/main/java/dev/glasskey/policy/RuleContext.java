package dev.glasskey.policy;

import dev.glasskey.site.Circumstances;
import dev.glasskey.site.Condition;
import dev.glasskey.site.Person;
import dev.glasskey.site.Resource;
import dev.glasskey.site.Room;
import dev.glasskey.site.Rule;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** All that a rule can look at. */
record RuleContext(Standing standing, Set<String> groups, Resource target, String login, Use use, Trust trust) {
    /** The part of a rule that does not match. */
    enum Mismatch {
        PEOPLE,
        GROUPS,
        TARGETS,
        LOGINS,
        ACTIONS,
        PORTS,
        FROM,
        TIME,
        DEVICE,
        REQUEST,
        WHEN
    }

    /** Empty for a caller who is no person. */
    String person() {
        return standing.person().map(Person::name).orElse("");
    }

    RuleContext alsoIn(String group) {
        var more = new HashSet<>(groups);
        more.add(group);
        return new RuleContext(standing, more, target, login, use, trust);
    }

    List<Rule> candidates(Rulebook book) {
        return book.index().candidates(target, person(), groups);
    }

    /** Null if the rule matches. The condition comes last, so that it can fail only for those whom the rule is about. */
    @Nullable
    Mismatch miss(Rule rule) throws Condition.Failure {
        Mismatch fixed = missInAnyCircumstances(rule);
        Circumstances only = rule.circumstances();
        if (fixed != null) {
            return fixed;
        } else if (!only.admits(standing.caller().address())) {
            return Mismatch.FROM;
        } else if (!only.admits(standing.now())) {
            return Mismatch.TIME;
        } else if (!only.admitsDevice(trust.rank())) {
            return Mismatch.DEVICE;
        } else if (!only.requests().isAny()
                && (use.http() == null
                        || !only.requests()
                                .admits(
                                        use.http().method(),
                                        use.http().path(),
                                        use.http().agent()))) {
            return Mismatch.REQUEST;
        }
        return only.when() == null || only.when().holds(this::fact) ? null : Mismatch.WHEN;
    }

    @Nullable
    Mismatch missInAnyCircumstances(Rule rule) {
        if (!rule.people().isEmpty() && !rule.people().contains(person())) {
            return Mismatch.PEOPLE;
        } else if (!rule.groups().isEmpty() && Collections.disjoint(groups, rule.groups())) {
            return Mismatch.GROUPS;
        } else if (!rule.coversLogin(login)) {
            return Mismatch.LOGINS;
        }
        return rule.targets().covers(target) ? missOfUse(rule, use) : Mismatch.TARGETS;
    }

    static @Nullable Mismatch missOfUse(Rule rule, Use use) {
        if (!rule.coversAction(use.kind()) && Collections.disjoint(rule.actions(), use.actions())) {
            return Mismatch.ACTIONS;
        }
        return use.isTunnel()
                        && rule.then() == Rule.Effect.ALLOW
                        && !rule.ports().contains(use.port())
                ? Mismatch.PORTS
                : null;
    }

    private Object fact(Condition.Variable variable) {
        return switch (variable) {
            case PERSON_NAME -> person();
            case PERSON_EMAIL -> standing.person().map(Person::email).orElse("");
            case PERSON_GROUPS -> List.copyOf(groups);
            case TARGET_NAME -> target.name();
            case TARGET_LABELS -> target.labels();
            case TARGET_CLASS -> target.className();
            case LOGIN -> login;
            case USE -> use.kind();
            case PORT -> (long) use.port();
            case SOURCE -> standing.caller().where();
            case ROOM -> standing.room().map(Room::name).orElse("");
            case NOW -> standing.now();
            case DEVICE_NAME -> Objects.requireNonNullElse(trust.device(), "");
            case DEVICE_TIER -> trust.tier();
            case REQUEST_METHOD -> use.http() == null ? "" : use.http().method();
            case REQUEST_PATH -> use.http() == null ? "" : use.http().path();
            case REQUEST_AGENT -> use.http() == null ? "" : use.http().agent();
        };
    }

    /** The first rule that matches wins. No match denies, and so does a condition with no answer. */
    Decision decide(Rulebook book) {
        for (Rule rule : candidates(book)) {
            try {
                if (miss(rule) == null) {
                    return under(rule, book);
                }
            } catch (Condition.Failure e) {
                return veiled(rule, "The condition of the rule " + rule.name() + " failed: " + e.getMessage() + ".");
            }
        }
        return veiled(null, "No rule gives " + standing.caller().name() + " " + what() + ".");
    }

    /** What comes of a rule that matches. */
    Decision under(Rule rule, Rulebook book) {
        if (rule.then() == Rule.Effect.DENY) {
            String cause = "The rule " + rule.name() + " forbids " + what() + ".";
            return rule.message() == null
                    ? veiled(rule, cause)
                    : new Decision.Deny(new Refusal(Code.NO_ACCESS, rule.message(), ""), rule.name(), cause);
        }
        Optional<String> excess = book.risks().excess(rule, target);
        if (excess.isPresent()) {
            return veiled(rule, excess.get());
        }
        Grant grant = standing.grantFor(rule.groups());
        if (rule.then() == Rule.Effect.ALLOW) {
            return rule.coversAction(use.kind()) ? new Decision.Allow(rule, grant) : new Decision.Narrow(rule, grant);
        }
        if (use.isOpaque()) {
            return Decision.Deny.noTunnel("under the rule " + rule.name());
        }
        // A rule that names an action and says `approve` wants a peer for that very action.
        boolean narrow = !use.actions().isEmpty() && Collections.disjoint(rule.actions(), use.actions());
        return narrow ? new Decision.Narrow(rule, grant) : new Decision.Approve(rule, grant);
    }

    private String what() {
        return use.isTunnel()
                ? "a tunnel to port " + use.port() + " on " + target.name()
                : (use.http() == null
                                ? use.kind()
                                : Visible.shortened(
                                        use.http().method() + " " + use.http().path())) + " on "
                        + Resource.place(login, target.name());
    }

    private Decision veiled(@Nullable Rule rule, String cause) {
        return Decision.Deny.veiled(target.name(), use, rule == null ? null : rule.name(), cause);
    }
}
