package dev.glasskey.doctor;

import dev.glasskey.credential.SiteKeys;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.store.Inspection;
import dev.glasskey.store.Ownership;
import dev.glasskey.store.Store;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Whether the database answers, takes writes, has this build's tables, and agrees about the time. */
record DatabaseCheck(Clock clock, CheckResults notes) {
    private static final Duration TOO_FAR = Duration.ofSeconds(30);

    void run(@Nullable String url, DataDirectory data) throws IOException {
        if (url == null) {
            Ownership.requireEmbedded(data);
        }
        if (url == null && !Store.existsIn(data.database())) {
            notes.warn(
                    "There is no embedded database in " + data.database() + ".",
                    "If the node uses PostgreSQL, give --db. Otherwise it makes one when it first starts.");
            return;
        }
        try {
            if (url != null && SiteKeys.canSign(data.keys()) && Ownership.isAnothers(url, data)) {
                notes.fail(
                        "It is another site's: " + Ownership.ANOTHERS + ".",
                        "Give this node today's keys of the site with --keys, or a database of its own.");
            }
            judge(Inspection.of(url, data.database(), clock), url == null);
        } catch (Refusal refusal) {
            if (refusal.code() == Code.IN_USE) {
                notes.ok(
                        "A running node holds the embedded database, so it was not opened. `whoami` says if it has trouble.");
            } else {
                notes.fail(
                        refusal.why(),
                        !refusal.next().isEmpty()
                                ? refusal.next()
                                : url == null
                                        ? "Check who owns " + data.database() + ". If it is damaged, restore a backup."
                                        : "Check --db, that PostgreSQL runs, and that its pg_hba.conf admits this machine. Breakglass works without it.");
            }
        }
    }

    private void judge(Inspection found, boolean embedded) {
        if (found.readOnly()) {
            notes.fail("It takes no writes: it is a replica, or is set to be read-only.", "Point --db at the primary.");
        }
        if (!found.broken().isEmpty()) {
            notes.fail(
                    "These migrations failed, or are not this build's: " + String.join(", ", found.broken()) + ".",
                    "Check that --db names Glasskey's own database. If it does, restore a backup.");
        }
        if (found.foreign()) {
            notes.fail(
                    "It has tables that no node made, so no node will use it.", "Give Glasskey a database of its own.");
        }
        if (found.pending() > 0 && !found.mayCreate()) {
            notes.fail("This account may not create tables in it.", "Run: ALTER DATABASE … OWNER TO …");
        }
        if (!found.unicode()) {
            notes.fail(
                    "Its encoding is not UTF8, so it would refuse some records.",
                    "Make another with: CREATE DATABASE … ENCODING 'UTF8' TEMPLATE template0");
        }
        if (found.newer()) {
            notes.warn("A later version of Glasskey has changed its tables.", "Upgrade this node.");
        }
        if (found.pending() > 0 && !found.foreign()) {
            notes.warn(
                    "Migrations that it lacks: " + found.pending() + ".",
                    "Start a node of this version, as a database user who may create tables.");
        }
        notes.okUnlessFailed(found.pending() > 0 ? "It answers." : "It answers, and has the tables of this version.");
        if (!embedded) {
            Duration apart = found.ahead().abs();
            String differs = "Its clock is " + Durations.format(apart)
                    + (found.ahead().isNegative() ? " behind" : " ahead of") + " this machine's.";
            if (apart.compareTo(TOO_FAR) > 0) {
                notes.fail(differs, MachineCheck.SET_CLOCK);
            } else if (apart.compareTo(MachineCheck.CLOSE_ENOUGH) > 0) {
                notes.warn(differs, MachineCheck.SET_CLOCK);
            } else {
                notes.ok("Its clock agrees with this machine's.");
            }
        }
    }
}
