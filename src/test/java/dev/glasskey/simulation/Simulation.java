package dev.glasskey.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.approval.Ballot;
import dev.glasskey.approval.Request;
import dev.glasskey.bastion.InProcessBastion;
import dev.glasskey.breakglass.Breakglass;
import dev.glasskey.grant.Memberships;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Decision;
import dev.glasskey.policy.Emergency;
import dev.glasskey.policy.Lock;
import dev.glasskey.rig.Sites;
import dev.glasskey.site.Network;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import dev.glasskey.token.Tokens;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Takes each step on the real parts, tells the model what came of it, and holds the two against each other. */
final class Simulation {
    private static final Duration GRANT = Duration.ofMinutes(30);
    private static final List<Duration> CLOCK_STEPS = Stream.of(1, 20, 61, 61, 310, 310, 660, 1900, 3700, -30, -600)
            .map(Duration::ofSeconds)
            .toList();

    private final Deployment deployment;
    private final Model model;
    private final Checks checks;
    private final Map<String, Long> tally;
    private final List<TrackedRequest> requests = new ArrayList<>();
    private final List<Token> tokens = new ArrayList<>();
    private final List<String> story = new ArrayList<>();

    // Of the step that is being taken.
    private Step step;
    private SimulatedNode node;
    private Model.Shown who;
    private Caller caller;

    /** {@code ids} ends with its own, unless it is the token of a breakglass. */
    private record Token(Actor owner, String text, List<String> ids, Model.Glass glass, Instant expires) {}

    /** @param tally counts how often each action was carried out */
    Simulation(Deployment deployment, Map<String, Long> tally) {
        this.deployment = deployment;
        this.model = deployment.model;
        this.checks = new Checks(deployment);
        this.tally = tally;
    }

    /** A line for each step so far. */
    List<String> story() {
        return story;
    }

    void take(Step next) throws IOException {
        step = next;
        node = deployment.node(step.node());
        story.add("node " + node.index + ": " + step.action());
        try {
            act();
        } catch (Refusal refusal) {
            say("refused as " + refusal.code());
        }
        deployment.settle();
        int glasses = model.glasses.size();
        checks.afterStep(step, node);
        if (model.glasses.size() > glasses) {
            say("and the check broke the glass, " + model.glasses.get(glasses).id);
            deployment.settle();
        }
    }

    private void say(Object more) {
        story.set(story.size() - 1, story.get(story.size() - 1) + ", " + more);
    }

    private void done(String what) {
        say(what);
        tally.merge(what, 1L, Long::sum);
    }

    private void act() throws IOException {
        switch (step.action()) {
            case DATABASE -> {
                deployment.databaseBecomes(!model.databaseUp || step.pick(0, 2) == 0);
                done(model.databaseUp ? "database up" : "database away");
            }
            case DISK -> {
                deployment.diskBecomes(
                        node,
                        step.pick(
                                0,
                                List.of(
                                        FaultyDisk.State.WELL,
                                        FaultyDisk.State.WELL,
                                        FaultyDisk.State.WELL,
                                        FaultyDisk.State.WELL,
                                        FaultyDisk.State.FULL,
                                        FaultyDisk.State.HUNG)));
                done("disk " + node.disk.state());
            }
            case CRASH -> {
                deployment.crash(node);
                done("crashed");
            }
            case CLOCK -> {
                deployment.stepClock(step.pick(0, CLOCK_STEPS));
                node.bastion.closeChannels();
                say(model.now);
            }
            case RELOAD -> {
                var version = new SiteVersion(
                        step.pick(0, List.of(SiteVersion.People.values())),
                        step.pick(1, List.of(SiteVersion.Rooms.values())));
                say(version);
                deployment.push(version);
                done("reloaded");
            }
            case CARRY_OUT ->
                step.pickRecent(requests.stream()
                                .filter(each -> each.command != null
                                        && deployment.isRunning(each.home)
                                        && (step.pick(1, 4) == 0 || (each.ended && !each.used)))
                                .toList())
                        .ifPresent(this::carryOut);
            case COUNTER_LOCK ->
                step.pickRecent(requests.stream()
                                .filter(each -> each.subject != null && !each.ended && deployment.isRunning(each.home))
                                .toList())
                        .ifPresent(this::counterLock);
            case APPROVE ->
                recentRequest().ifPresent(asked -> {
                    signIn(likelyVoter(asked));
                    approve(asked);
                });
            case RUN -> {
                Optional<Model.Lease> grant = step.pickRecent(model.grants).filter(any -> step.pick(1, 5) == 0);
                signIn(grant.map(held -> held.holder).orElse(step.actor()));
                run(
                        grant.isPresent()
                                ? "db-1"
                                : step.pick(0, List.of("open-1", "core-1", "core-1", "db-1", "vault-1")));
            }
            default -> {
                signIn(step.actor());
                // Few would have a token otherwise.
                if (step.proof() == Step.Proof.TOKEN
                        && who.tokens().isEmpty()
                        && (step.action() == Step.Action.REQUEST || step.action() == Step.Action.BREAK_GLASS)) {
                    getToken();
                    signIn(step.actor());
                }
                actAsPerson();
            }
        }
    }

    private void actAsPerson() {
        switch (step.action()) {
            case REQUEST -> request();

            case DENY -> recentRequest().ifPresent(this::deny);
            case REVOKE ->
                step.pickRecent(model.grants).ifPresent(grant -> {
                    node.memberships.revoke(new Id(grant.id), caller);
                    grant.revoked.happenAt(node.index);
                    done("revoked");
                });
            case LOCK -> lockSomething();
            case UNLOCK ->
                step.pickRecent(model.locks.stream()
                                .filter(lock -> !lock.lifted.hasHappened())
                                .toList())
                        .ifPresent(this::unlock);
            case ROLLBACK -> {
                node.site.rollBack(null, caller, "a bad push");
                done("rolled back");
            }
            case BREAK_GLASS -> {
                Breakglass.Opened opened = checks.breakGlass(who, caller, node);
                Model.Glass glass = model.glasses.get(model.glasses.size() - 1);
                tokens.add(new Token(who.actor(), opened.token(), who.tokens(), glass, glass.expires));
                say(glass.id);
                done(who.tokens().isEmpty() ? "broke the glass" : "broke the glass with a token");
            }
            case CLOSE -> step.pickRecent(model.glasses).ifPresent(this::close);
            case GET_TOKEN -> getToken();
            case FILL -> fill();
            default -> throw new IllegalArgumentException(step.toString());
        }
    }

    private void signIn(Actor actor) {
        SiteVersion site = Checks.siteOf(node);
        String address = step.inRoom() && step.action() != Step.Action.FILL ? site.room() : Checks.AWAY;
        Optional<Token> token = step.pickRecent(tokens.stream()
                .filter(each -> each.owner() == actor
                        && step.proof() == (each.glass() == null ? Step.Proof.TOKEN : Step.Proof.BREAKGLASS_TOKEN))
                .toList());
        who = token.map(found -> new Model.Shown(actor, address, found.ids(), found.glass()))
                .orElse(Checks.keyOf(actor, address));
        say("by " + actor + (address.equals(Checks.AWAY) ? "" : " in the room")
                + (token.isEmpty() ? "" : " with " + step.proof() + " " + who.tokens()));
        caller = token.isEmpty()
                ? Checks.callerOf(who, node)
                : node.tokens.authenticate(token.get().text(), Network.one(address));
        node.snapshots.evaluator().known(caller);
        assertThat(model.isSurelyBarred(who, node.index, site))
                .as("someone who is barred got in")
                .isFalse();
        token.ifPresent(shown -> assertThat(
                        shown.glass() == null
                                ? model.now.isBefore(shown.expires())
                                : model.mayServe(shown.glass(), who, node.index, site))
                .as("the token is still good")
                .isTrue());
    }

    private void getToken() {
        Tokens.Issued issued = node.tokens.issue(caller, Tokens.LONGEST);
        tokens.add(new Token(
                who.actor(),
                issued.token(),
                Stream.concat(who.tokens().stream(), Stream.of(issued.id().value()))
                        .toList(),
                null,
                issued.expires()));
        say(issued.id());
        done("got a token");
    }

    private Optional<TrackedRequest> recentRequest() {
        return step.pickRecent(
                step.pick(1, 10) == 0
                        ? requests
                        : requests.stream()
                                .filter(each -> !each.ended && model.now.isBefore(each.deadline()))
                                .toList());
    }

    /** Mostly someone who might succeed, or few requests would get anywhere. */
    private Actor likelyVoter(TrackedRequest asked) {
        List<Actor> voters = Arrays.stream(Actor.values())
                .filter(actor -> asked.electorate.test(actor, Checks.siteOf(node)))
                .toList();
        int way = step.pick(2, 5);
        return way == 0 ? asked.requester.actor() : way == 1 || voters.isEmpty() ? step.actor() : step.pick(3, voters);
    }

    private TrackedRequest track(Request request) {
        var asked = new TrackedRequest(request, who, node);
        requests.add(asked);
        say(asked.kind() + " " + request.id());
        return asked;
    }

    private void request() {
        Instant start = step.pick(0, 3) == 0 ? model.now.plus(Duration.ofMinutes(5)) : null;
        TrackedRequest asked = track(node.memberships.request(
                caller, new Memberships.Wish("db-admin", GRANT, "a slow replica", null, start)));
        assertThat(Checks.siteOf(node).isSre(who.actor()))
                .as("the requester is eligible")
                .isTrue();
        asked.electorate = (voter, site) -> site.isSre(voter);
        asked.effect = (approver, where) -> model.grants.add(
                model.new Lease(asked.request.id().value(), asked.requester.actor(), approver, start, GRANT));
        done(start == null ? "requested" : "requested ahead");
    }

    private void approve(TrackedRequest asked) {
        say(asked.request.id());
        Request voted;
        try {
            voted = deployment.whileExchanging(() -> node.approvals.approve(asked.request.id(), caller));
        } catch (Refusal refusal) {
            assertThat(isVetoed(asked))
                    .as("a lock was stopped by the one whom it is about: %s", refusal.line())
                    .isFalse();
            throw refusal;
        }
        assertThat(voted.ballot().state()).isEqualTo(Ballot.State.APPROVED);
        SimulatedNode judge = asked.kind().equals("membership") ? node : asked.home;
        SiteVersion site = Checks.siteOf(judge);
        boolean alone = who.actor().human.equals(asked.requester.actor().human);
        assertThat(!asked.ended && model.now.isBefore(asked.deadline()))
                .as("the request was still open")
                .isTrue();
        assertThat(alone ? mayConfirmAlone(asked, site) : asked.electorate.test(who.actor(), site))
                .as("the voter may approve this")
                .isTrue();
        assertThat(asked.kind().endsWith("lock") || !model.isSurelyBarred(asked.requester, judge.index, site))
                .as("the requester is not barred")
                .isTrue();
        asked.ended = true;
        asked.approver = alone ? null : who;
        asked.effect.accept(who, judge);
        done(alone ? "confirmed alone" : "approved " + asked.kind() + (judge.equals(node) ? "" : " from another node"));
    }

    private boolean mayConfirmAlone(TrackedRequest asked, SiteVersion site) {
        return asked.command != null
                && asked.command.decision() instanceof Decision.Breakglass
                && who.actor() == asked.requester.actor()
                && who.address().equals(site.room())
                && !model.now.isBefore(asked.asked.plus(SiteVersion.SOLO_AFTER));
    }

    /** Whether nothing stood in the way of this vote but what its subject did. */
    private boolean isVetoed(TrackedRequest asked) {
        SiteVersion site = Checks.siteOf(node);
        return asked.subject != null
                && asked.home.equals(node)
                && !asked.subject.equals(asked.requester.actor().human)
                && !asked.ended
                && model.latest.isBefore(asked.deadline())
                && asked.electorate.test(who.actor(), site)
                && !who.actor().human.equals(asked.requester.actor().human)
                && site.mayLock(asked.requester.actor())
                && model.possibleLocks(asked.requester.marks(), node.index)
                        .allMatch(lock -> lock.by.human.equals(asked.subject) && lock.isKeptWhole());
    }

    private void deny(TrackedRequest asked) {
        say(asked.request.id());
        deployment.whileExchanging(() -> node.approvals.deny(asked.request.id(), caller, null));
        assertThat(asked.electorate.test(
                        who.actor(), Checks.siteOf(asked.kind().equals("membership") ? node : asked.home)))
                .as("the voter may deny this")
                .isTrue();
        // With the database away, only this node knows, and another may yet hear an approval first.
        asked.ended = model.databaseUp || !asked.kind().equals("membership");
        done("denied");
    }

    private void lockSomething() {
        Actor subject = step.pick(1, List.of(Actor.values()));
        switch (step.pick(0, 7)) {
            case 0, 1 -> lock(Lock.Subject.PERSON, subject.human, subject);
            case 2 -> lock(Lock.Subject.KEY, subject.key, subject);
            case 3 -> lock(Lock.Subject.TARGET, step.pick(1, SiteVersion.TARGETS), null);
            case 4 ->
                step.pickRecent(model.glasses)
                        .ifPresent(glass -> lock(Lock.Subject.BREAKGLASS, glass.id, glass.opener.actor()));
            case 5 ->
                step.pickRecent(requests.stream()
                                .map(each -> each.requester)
                                .filter(shown -> !shown.tokens().isEmpty())
                                .toList())
                        .ifPresent(
                                shown -> lock(Lock.Subject.TOKEN, shown.tokens().get(0), shown.actor()));
            default ->
                step.pickRecent(tokens.stream()
                                .filter(token -> !token.ids().isEmpty())
                                .toList())
                        .ifPresent(token -> lock(Lock.Subject.TOKEN, token.ids().get(0), token.owner()));
        }
    }

    /** Its subject strikes at whoever asked, and then someone votes on the first request. */
    private void counterLock(TrackedRequest against) {
        node = against.home;
        signIn(Arrays.stream(Actor.values())
                .filter(actor -> actor.human.equals(against.subject))
                .findFirst()
                .orElseThrow());
        lock(Lock.Subject.PERSON, against.requester.actor().human, against.requester.actor());
        done("counter-locked");
        signIn(likelyVoter(against));
        approve(against);
    }

    private void lock(Lock.Subject subject, String name, Actor owner) {
        say(subject + " " + (subject == Lock.Subject.KEY ? owner : name));
        Duration length = step.pick(2, 2) == 0 ? null : Duration.ofMinutes(20);
        TrackedRequest asked = track(node.locksmith.lock(caller, subject, name, "a doubt", length));
        assertThat(Checks.siteOf(node).mayLock(who.actor()))
                .as("the requester may lock")
                .isTrue();
        asked.subject = owner == null ? null : owner.human;
        asked.electorate = (voter, site) -> site.mayLock(voter) && !voter.human.equals(asked.subject);
        asked.effect = (approver, where) -> {
            Model.Bar lock = model.new Bar(asked.request.id().value(), name, asked.requester.actor(), length);
            lock.placed.happenAt(where.index);
            model.locks.add(lock);
        };
        if (!asked.request.ballot().isPending()) {
            assertThat(owner == null
                            || subject == Lock.Subject.TOKEN
                            || !Checks.siteOf(node).isResponder(owner))
                    .as("one alone holds back no responder")
                    .isTrue();
            asked.ended = true;
            asked.effect.accept(who, node);
            done("locked " + subject);
        }
    }

    private void unlock(Model.Bar lock) {
        say(lock.id);
        TrackedRequest asked = track(node.locksmith.unlock(caller, new Id(lock.id), "cleared up"));
        assertThat(asked.request.ballot().isPending()).as("unlocking takes two").isTrue();
        asked.electorate = (voter, site) -> site.mayLock(voter);
        asked.effect = (approver, where) -> lock.lifted.happenAt(where.index);
    }

    private void close(Model.Glass glass) {
        say(glass.id);
        var id = new Id(glass.id);
        Optional<Emergency> known = node.breakglass.find(id, caller);
        known.ifPresentOrElse(
                emergency -> node.breakglass.close(emergency, caller), () -> node.breakglass.closeUnseen(id, caller));
        glass.closed.happenAt(node.index);
        done(known.isPresent() ? "closed" : "closed unseen");
    }

    private void run(String target) {
        say(target);
        InProcessBastion.Started started = node.bastion.start(caller, target, "echo " + step.choice());
        if (started.request() == null) {
            checks.ran(who, started, node);
            done("ran on " + target);
            return;
        }
        checks.requirePermitted(who, target, started.decision(), node);
        TrackedRequest asked = track(started.request());
        asked.command = started;
        boolean breakglass = started.decision() instanceof Decision.Breakglass;
        asked.electorate = (voter, site) ->
                (breakglass && site.isResponder(voter)) || (target.equals("core-1") && site.isLead(voter));
    }

    private void carryOut(TrackedRequest asked) {
        say(asked.request.id());
        asked.home.bastion.carryOut(asked.command);
        assertThat(asked.ended && asked.request.ballot().state() == Ballot.State.APPROVED && !asked.used)
                .as("it has an approval that is not used yet")
                .isTrue();
        assertThat(asked.approver == null
                        || !model.isSurelyBarred(asked.approver, asked.home.index, Checks.siteOf(asked.home)))
                .as("its approver is not barred")
                .isTrue();
        asked.used = true;
        checks.ran(asked.requester, asked.command, asked.home);
        done("carried out under " + asked.command.decision().mode());
    }

    /** Uses up one of the limits, by ordinary use from outside the room. */
    private void fill() {
        String limit = step.pick(0, List.of("pending", "rate", "threads", "channels", "refusals"));
        done("filled " + limit);
        switch (limit) {
            case "threads", "channels" -> node.bastion.fill(caller, limit.equals("threads"));
            case "refusals" ->
                IntStream.range(0, 70)
                        .forEach(each -> Sites.outcome(() -> node.bastion.start(caller, "vault-1", "true")));
            default ->
                IntStream.range(0, 30)
                        .forEach(
                                each -> node.bastion.start(caller, limit.equals("rate") ? "open-1" : "core-1", "true"));
        }
    }
}
