package dev.glasskey.verb;

import dev.glasskey.policy.Access;
import dev.glasskey.policy.Badge;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Decision;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Use;
import dev.glasskey.signin.AppSessions;
import dev.glasskey.site.App;
import dev.glasskey.site.Group;
import dev.glasskey.text.Table;
import java.net.URI;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;

@Command(name = "apps", description = "List the web apps and TCP services that you can reach, or can request.")
public final class AppsVerb extends Verb<List<AppsVerb.Listed>> {
    @Given
    AppSessions appSessions;

    /**
     * One app, as it would be on the caller's most trusted device.
     *
     * @param access {@code allow}, {@code approve}, {@code breakglass} or {@code request}
     * @param only the request that is open, where the front page is not
     */
    public record Listed(
            String name,
            @Nullable URI url,
            String access,
            @Nullable String only,
            @Nullable List<String> groups) {}

    @Override
    List<Listed> run(Caller caller) {
        Evaluator evaluator = snapshots.evaluator();
        var badge = new Badge.Supposed(evaluator.site().policy().inventory().bestOf(caller.name()));
        return evaluator.snapshot().book().apps().values().stream()
                .flatMap(app -> listed(
                        evaluator,
                        new Access(caller, app.name(), "", Use.TCP, badge),
                        app,
                        appSessions.addressOf(app).orElse(null))
                        .stream())
                .toList();
    }

    private static Optional<Listed> listed(Evaluator evaluator, Access access, App app, @Nullable URI url) {
        Map<String, Use> uses = evaluator.snapshot().book().usesOf(app);
        String first = uses.keySet().iterator().next();
        for (Map.Entry<String, Use> use : uses.entrySet()) {
            Decision decision = evaluator.decide(access.using(use.getValue()));
            if (!(decision instanceof Decision.Deny)) {
                return Optional.of(new Listed(
                        app.name(), url, decision.mode(), use.getKey().equals(first) ? null : use.getKey(), null));
            }
        }
        List<String> groups = uses.values().stream()
                .flatMap(use -> evaluator.wouldOpen(access.using(use)).stream())
                .map(Group::name)
                .distinct()
                .toList();
        return groups.isEmpty() ? Optional.empty() : Optional.of(new Listed(app.name(), url, "request", null, groups));
    }

    @Override
    String text(List<Listed> apps, Instant now) {
        var table = new Table().row("APP", "AT", "ACCESS", "NOTES");
        apps.forEach(app -> table.row(
                app.name(),
                app.url(),
                app.access(),
                app.groups() != null
                        ? String.join(" or ", app.groups())
                        : app.only() == null ? "" : "such as " + app.only()));
        return apps.isEmpty() ? "There is no app that you can reach or request.\n" : table.toString();
    }
}
