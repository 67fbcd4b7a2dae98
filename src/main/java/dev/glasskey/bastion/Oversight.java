package dev.glasskey.bastion;

import dev.glasskey.bastion.wire.Pty;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Access;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Decision;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Grant;
import dev.glasskey.policy.Standing;
import dev.glasskey.policy.Use;
import dev.glasskey.site.Group;
import dev.glasskey.site.Role;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Session monitoring: lists, watches and kills this node's live sessions. A session is open to its own user, to whoever
 * approves its commands or its membership, and to whoever has a free shell as the same login there anyway. Auditors can
 * watch any, and admins can end any.
 */
public final class Oversight {
    private final Services services;
    private final Sessions sessions;

    Oversight(Services services, Sessions sessions) {
        this.services = services;
        this.sessions = sessions;
    }

    private final class Viewing implements Watch {
        private final Session session;
        private final Caller caller;
        private final Watcher watcher = new Watcher();
        private final Runnable stop;
        private final AtomicBoolean closed = new AtomicBoolean();

        Viewing(Session session, Caller caller) {
            this.session = session;
            this.caller = caller;
            this.stop = session.watch(watcher);
        }

        @Override
        public String subject() {
            return session.access().caller().name() + " on " + session.access().place();
        }

        @Override
        public String size() {
            Pty pty = session.client().pty();
            return pty == null ? "piped" : pty.columnsOrDefault() + "x" + pty.rowsOrDefault();
        }

        @Override
        public boolean isOver() {
            return session.isOver();
        }

        @Override
        public Watcher.Batch next() {
            Evaluator evaluator = services.snapshots().evaluator();
            evaluator.known(caller);
            boolean credentialEnded =
                    (caller.until() != null && !evaluator.now().isBefore(caller.until()))
                            || (caller.presented() != null
                                    && evaluator.standing(caller).emergency().isEmpty());
            if (credentialEnded || (!session.isOver() && !mayOversee(evaluator, caller, session, Role.AUDITOR))) {
                throw new Refusal(Code.ACCESS_ENDED, "You may no longer watch session " + session.id() + ".", "");
            }
            return watcher.take();
        }

        @Override
        public void close() {
            if (!closed.getAndSet(true)) {
                stop.run();
                session.tell(caller.name() + " has stopped watching this session.");
            }
        }
    }

    public long countHere() {
        return sessions.live().stream().filter(session -> !session.isOver()).count();
    }

    public List<Session.Facts> list(Caller caller) {
        Evaluator evaluator = services.snapshots().evaluator();
        return sessions.live().stream()
                .filter(session ->
                        !session.isOver() && mayOversee(evaluator, caller, session, Role.AUDITOR, Role.ADMIN))
                .map(Session::facts)
                .sorted(Comparator.comparing(Session.Facts::started))
                .toList();
    }

    public Watch watch(Id id, Caller caller) {
        Session session = find(id, caller, Role.AUDITOR);
        if (session.access().use().isTunnel()) {
            throw new Refusal(Code.NOT_SUPPORTED, "Session " + id + " is a tunnel, which has nothing to watch.", "");
        }
        services.journal().record(about(session, caller, Kind.SESSION_WATCHED));
        session.tell(caller.name() + " is watching this session.");
        return new Viewing(session, caller);
    }

    public Session.Facts kill(Id id, Caller caller, @Nullable String reason) {
        Session session = find(id, caller, Role.ADMIN);
        services.journal()
                .record(about(session, caller, Kind.SESSION_KILLED)
                        .with(Field.NOTE, reason)
                        .urgent());
        session.cut(new Refusal(
                Code.KILLED, caller.name() + " ended this session" + (reason == null ? "." : ": " + reason), ""));
        return session.facts();
    }

    private static Event about(Session session, Caller caller, Kind kind) {
        Event event = caller.event(kind)
                .with(Field.SESSION, session.id())
                .with(Field.OWNER, session.access().caller().name())
                .with(Field.TARGET, session.access().target());
        return session.decision() instanceof Decision.Breakglass ? event.urgent() : event;
    }

    private Session find(Id id, Caller caller, Role role) {
        return sessions.find(id)
                .filter(session ->
                        !session.isOver() && mayOversee(services.snapshots().evaluator(), caller, session, role))
                .orElseThrow(() -> new Refusal(
                        Code.NOT_FOUND,
                        "No session " + id + " that you may oversee is live.",
                        "`sessions` lists the ones that are."));
    }

    private static boolean mayOversee(Evaluator evaluator, Caller caller, Session session, Role... roles) {
        Standing standing = evaluator.standing(caller);
        if (Arrays.stream(roles).anyMatch(standing::has)) {
            return true;
        }
        Access access = session.access();
        if (session.decision() instanceof Decision.Breakglass) {
            return standing.responder().isPresent()
                    || evaluator
                            .approveRule(access)
                            .filter(rule -> standing.isIn(rule.approvers()))
                            .isPresent();
        }
        if (evaluator.recheck(access, session.decision()) instanceof Decision.Ruled ruled) {
            Grant grant = ruled.grant();
            Group group =
                    grant == null ? null : evaluator.site().policy().groups().get(grant.group());
            if (standing.isIn(ruled.rule().approvers()) || (group != null && standing.isIn(group.approvers()))) {
                return true;
            }
        }
        return (standing.person().isPresent()
                        && caller.name().equals(access.caller().name()))
                || evaluator.decide(access.by(caller).using(Use.SHELL)) instanceof Decision.Allow;
    }
}
