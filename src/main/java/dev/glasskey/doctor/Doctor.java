package dev.glasskey.doctor;

import dev.glasskey.bastion.wire.Transport;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.policy.Needs;
import dev.glasskey.policy.PolicyTests;
import dev.glasskey.site.Glob;
import dev.glasskey.site.Network;
import dev.glasskey.site.Site;
import dev.glasskey.site.SiteFiles;
import dev.glasskey.site.Target;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Spelling;
import dev.glasskey.text.Visible;
import dev.glasskey.tls.PemFiles;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Runs the checks side by side.
 *
 * @param database a PostgreSQL URL, or null for H2
 * @param certificates by listener
 * @param from addresses that should be in a room
 * @param targets the ones to log in to, or none for all
 */
public record Doctor(
        Path siteDirectory,
        DataDirectory data,
        @Nullable String database,
        Map<String, PemFiles> certificates,
        List<InetAddress> from,
        List<Glob> targets,
        Clock clock) {
    static final String AS_THE_NODE = "Run `doctor` as the node's user, with the node's options.";
    private static final int AT_ONCE = 32;
    private static final int PROBLEMS_SHOWN = 10;

    private interface Check {
        void run(CheckResults results) throws IOException;
    }

    private record Planned(CheckResults notes, Check check) implements Callable<Boolean> {
        Planned(String name, @Nullable String subject, Check check) {
            this(new CheckResults(name, subject), check);
        }

        @Override
        public Boolean call() {
            notes.attempt(() -> check.run(notes), AS_THE_NODE);
            return true;
        }
    }

    /** A check that has not ended within the limit has failed. */
    public List<Finding> examine(Duration limit) throws InterruptedException {
        ExecutorService workers = Executors.newFixedThreadPool(AT_ONCE, new DefaultThreadFactory("doctor", true));
        try (var transport = new Transport()) {
            List<Planned> plan = plan(transport);
            List<Future<Boolean>> runs = workers.invokeAll(plan, limit.toMillis(), TimeUnit.MILLISECONDS);
            var findings = new ArrayList<Finding>();
            for (int at = 0; at < plan.size(); at++) {
                CheckResults results = plan.get(at).notes();
                findings.addAll(runs.get(at).isCancelled() ? results.cutShort(limit) : results.findings());
            }
            return findings;
        } finally {
            workers.shutdownNow();
        }
    }

    private List<Planned> plan(Transport transport) {
        SiteFiles files = SiteFiles.read(siteDirectory).vetted(new PolicyTests());
        Site site = files.site();
        var machine = new MachineCheck(data, clock);
        var plan = new ArrayList<Planned>();
        plan.add(new Planned("site", null, results -> site(files, results)));
        plan.add(new Planned("keys", null, results -> new KeyCheck(data, clock, results).run(site)));
        plan.add(new Planned("clock", "journal", machine::clock));
        plan.add(new Planned("disk", null, machine::disk));
        plan.add(new Planned("database", null, results -> new DatabaseCheck(clock, results).run(database, data)));
        certificates.forEach((listener, pem) ->
                plan.add(new Planned("certificate", listener, results -> machine.certificate(pem, results))));
        if (isSound(files, SiteFiles.PANIC_ROOM)) {
            plan.add(new Planned("rooms", null, results -> RoomCheck.run(site.panicRoom(), results)));
            from.forEach(address -> plan.add(new Planned(
                    "rooms", Network.spell(address), results -> RoomCheck.place(site.panicRoom(), address, results))));
        }
        // A port that could not be read has its default, which may be another machine's business.
        if (isSound(files, SiteFiles.BASTION)) {
            var trust = new TargetCheck(data, transport, clock);
            chosen(site)
                    .forEach(target ->
                            plan.add(new Planned("target", target.name(), results -> trust.run(target, results))));
        }
        return plan;
    }

    private Stream<Target> chosen(Site site) {
        Map<String, Target> all = site.fleet().targets();
        for (Glob glob : targets) {
            if (all.keySet().stream().noneMatch(glob::matches)) {
                throw new Refusal(
                        Code.USAGE,
                        "No target matches " + Visible.quoted(glob.text()) + ".",
                        Spelling.suggest(glob.text(), all.keySet(), ""));
            }
        }
        return all.values().stream().filter(target -> targets.isEmpty() || Glob.anyMatches(targets, target.name()));
    }

    private static boolean isSound(SiteFiles files, String folder) {
        return files.problems().stream().noneMatch(problem -> problem.file().startsWith(folder));
    }

    private static void site(SiteFiles files, CheckResults results) {
        files.problems().stream()
                .limit(PROBLEMS_SHOWN)
                .forEach(problem -> results.fail(
                        problem.toString(),
                        "`glasskey check` lists every error. Nothing in a folder that has one is checked further."));
        if (files.problems().isEmpty()) {
            Stream.concat(Needs.missingFiles(files.site()), Needs.unmetSettings(files.site(), System::getenv))
                    .forEach(lack -> results.fail(lack, "Provide it on this node. " + AS_THE_NODE));
        }
        results.okUnlessFailed("It is valid, and its policy tests pass.");
    }
}
