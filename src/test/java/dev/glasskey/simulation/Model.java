package dev.glasskey.simulation;

import dev.glasskey.rig.Sites;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.Stream;

/**
 * What has happened, and which nodes must know of it. It shares no logic with the product. A node that was cut off, or
 * that crashed with its disk out of order, may know or not, so each question has two forms: what is sure at a node, and
 * what is possible anywhere.
 */
final class Model {
    final List<Bar> locks = new ArrayList<>();
    final List<Glass> glasses = new ArrayList<>();
    final List<Lease> grants = new ArrayList<>();
    final FaultyDisk.State[] disks;
    final boolean[] running;
    boolean databaseUp = true;
    Instant now = Sites.NOON;

    /** The clock can be set back, and what has once run out need not return. */
    Instant latest = Sites.NOON;

    private final List<Fact> facts = new ArrayList<>();

    Model(int nodes) {
        disks = new FaultyDisk.State[nodes];
        running = new boolean[nodes];
        Arrays.fill(disks, FaultyDisk.State.WELL);
    }

    /** One change. One that ends access must outlive a crash even on a full disk. */
    final class Fact {
        private final boolean endsAccess;
        private final BitSet known = new BitSet();
        private final BitSet saved = new BitSet();
        private boolean inDatabase;
        private boolean happened;

        /** Whether some node may have kept no more than a file's name of it. */
        private boolean sketchy;

        Fact(boolean endsAccess) {
            this.endsAccess = endsAccess;
        }

        Fact happenAt(int node) {
            if (!happened) {
                happened = true;
                facts.add(this);
            }
            learn(node);
            return this;
        }

        private void learn(int node) {
            if (!known.get(node)) {
                known.set(node);
                saved.set(node, disks[node] == FaultyDisk.State.WELL);
                sketchy |= disks[node] != FaultyDisk.State.WELL;
            }
        }

        boolean isSureAt(int node) {
            return known.get(node);
        }

        boolean hasHappened() {
            return happened;
        }
    }

    /** What someone has shown: a key, or a token after those that it was got with. */
    record Shown(Actor actor, String address, List<String> tokens, Glass presented) {
        Stream<String> marks() {
            return Stream.of(
                            Stream.of(actor.human, actor.key),
                            tokens.stream(),
                            Stream.ofNullable(presented).map(glass -> glass.id))
                    .flatMap(marks -> marks);
        }
    }

    /** A lock. Its mark is a human, a key, a token, a breakglass or a target. */
    final class Bar {
        final String id;
        final String mark;
        final Actor by;
        final Instant placedAt = now;
        final Instant until;
        final Fact placed = new Fact(true);
        final Fact lifted = new Fact(false);

        Bar(String id, String mark, Actor by, Duration length) {
            this.id = id;
            this.mark = mark;
            this.by = by;
            this.until = length == null ? Instant.MAX : now.plus(length);
        }

        boolean surelyHolds(int node) {
            return placed.isSureAt(node) && !lifted.hasHappened() && latest.isBefore(until);
        }

        boolean mayHold(int node) {
            return !lifted.isSureAt(node) && (placed.sketchy || now.isBefore(until));
        }

        boolean isKeptWhole() {
            return !placed.sketchy;
        }
    }

    final class Glass {
        final String id;
        final Shown opener;
        final int node;
        final Instant expires = now.plus(SiteVersion.BREAKGLASS);
        final Fact opened = new Fact(false);
        final Fact closed = new Fact(true);
        boolean originKnown = true;

        Glass(String id, Shown opener, int node) {
            this.id = id;
            this.opener = opener;
            this.node = node;
        }
    }

    /** A grant. */
    final class Lease {
        final String id;
        final Actor holder;
        final Shown approver;
        final Instant starts;
        final boolean scheduled;
        final Instant expires;
        final Fact revoked = new Fact(true);

        Lease(String id, Actor holder, Shown approver, Instant notBefore, Duration length) {
            this.id = id;
            this.holder = holder;
            this.approver = approver;
            this.scheduled = notBefore != null && notBefore.isAfter(now);
            this.starts = scheduled ? notBefore : now;
            this.expires = starts.plus(length);
        }

        private Stream<Bar> locksOnApprover() {
            return locks.stream().filter(lock -> scheduled && approver.marks().anyMatch(lock.mark::equals));
        }
    }

    void crash(int node) {
        running[node] = false;
        glasses.stream()
                .filter(glass -> glass.node == node && !glass.opened.saved.get(node))
                .forEach(glass -> glass.originKnown = false);
        facts.forEach(fact -> fact.known.set(node, fact.saved.get(node)));
    }

    /** What follows by itself once the nodes have had a moment. */
    void settle() {
        spread();
        for (Glass glass : glasses) {
            if (running[glass.node]
                    && glass.originKnown
                    && latest.isBefore(glass.expires)
                    && isSurelyLocked(glass.opener.tokens().stream(), glass.node)) {
                glass.closed.happenAt(glass.node);
            }
        }
        spread();
    }

    private void spread() {
        for (Fact fact : facts) {
            fact.inDatabase |=
                    databaseUp && running.length > 1 && fact.known.stream().anyMatch(node -> running[node]);
            for (int node = 0; node < running.length; node++) {
                if (running[node] && databaseUp && fact.inDatabase) {
                    fact.learn(node);
                }
                if (running[node] && fact.endsAccess && fact.known.get(node) && disks[node] != FaultyDisk.State.HUNG) {
                    fact.saved.set(node);
                }
            }
        }
    }

    boolean isSurelyLocked(Stream<String> marks, int node) {
        return marks.anyMatch(
                mark -> locks.stream().anyMatch(lock -> lock.mark.equals(mark) && lock.surelyHolds(node)));
    }

    Stream<Bar> possibleLocks(Stream<String> marks, int node) {
        return marks.flatMap(mark -> locks.stream().filter(lock -> lock.mark.equals(mark) && lock.mayHold(node)));
    }

    boolean mayBeLocked(Stream<String> marks, int node) {
        return possibleLocks(marks, node).findAny().isPresent();
    }

    boolean isSurelyBarred(Shown who, int node, SiteVersion site) {
        return (!site.isPerson(who.actor()) && !site.isResponder(who.actor())) || isSurelyLocked(who.marks(), node);
    }

    boolean mayServe(Glass glass, Shown who, int node, SiteVersion site) {
        return glass.opener.actor() == who.actor()
                && site.isResponder(who.actor())
                && who.address().equals(site.room())
                && now.isBefore(glass.expires)
                && !glass.closed.isSureAt(node)
                && !isSurelyLocked(Stream.of(glass.id), node);
    }

    boolean surelyServes(Glass glass, Actor actor, int node) {
        return glass.opener.actor() == actor
                && glass.opened.isSureAt(node)
                && latest.isBefore(glass.expires)
                && !glass.closed.hasHappened()
                && !mayBeLocked(Stream.of(glass.id), node)
                && locks.stream().noneMatch(lock -> glass.opener.tokens().contains(lock.mark));
    }

    private boolean mayHoldGrant(Actor actor, int node) {
        return grants.stream()
                .anyMatch(grant -> grant.holder == actor
                        && !now.isBefore(grant.starts)
                        && now.isBefore(grant.expires)
                        && !grant.revoked.isSureAt(node)
                        && grant.locksOnApprover()
                                .noneMatch(lock -> lock.surelyHolds(node)
                                        && lock.isKeptWhole()
                                        && lock.placedAt.isBefore(grant.starts)
                                        && lock.until.isAfter(grant.starts)));
    }

    private boolean surelyHoldsGrant(Actor actor) {
        return databaseUp
                && grants.stream()
                        .anyMatch(grant -> grant.holder == actor
                                && !now.isBefore(grant.starts)
                                && latest.isBefore(grant.expires)
                                && !grant.revoked.hasHappened()
                                && grant.locksOnApprover().findAny().isEmpty());
    }

    /** Whether an answer in this mode, and under this breakglass if it is one, can be right. */
    boolean permits(Shown who, String target, String mode, String breakglass, int node, SiteVersion site) {
        if (isSurelyBarred(who, node, site) || isSurelyLocked(Stream.of(target), node)) {
            return false;
        }
        return switch (mode) {
            case "allow" ->
                site.isSre(who.actor())
                        && (target.equals("open-1") || (target.equals("db-1") && mayHoldGrant(who.actor(), node)));
            case "approve" -> site.isSre(who.actor()) && target.equals("core-1");
            case "breakglass" ->
                glasses.stream().anyMatch(glass -> glass.id.equals(breakglass) && mayServe(glass, who, node, site));
            default -> false;
        };
    }

    /** Whether a denial of someone who shows their key would be wrong. */
    boolean demands(Shown who, String target, int node, SiteVersion site) {
        return site.isSre(who.actor())
                && disks[node] == FaultyDisk.State.WELL
                && !mayBeLocked(Stream.concat(who.marks(), Stream.of(target)), node)
                && (target.equals("open-1")
                        || target.equals("core-1")
                        || (target.equals("db-1") && surelyHoldsGrant(who.actor())));
    }
}
