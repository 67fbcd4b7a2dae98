package dev.glasskey.drill;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.alert.Outbox;
import dev.glasskey.site.Drill;
import dev.glasskey.site.Network;
import dev.glasskey.site.Target;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.net.InetAddress;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** One run of an automatic drill: the real path, step by step, as a client sees it. */
public final class AutomaticDrill {
    /** Behind a balancer, the next connection may reach a node that has this long to hear of the close. */
    private static final Duration SPREADING = Duration.ofSeconds(2);

    private static final Pattern WAITING = Pattern.compile("They run: approve (\\S+)\n");

    private static final String BROKEN_BUILD =
            "Take this node out of service, and check that --ssh leads to it and that it runs an unchanged Glasskey.";

    private final Drill drill;
    private final Door door;
    private final Vantage vantage;
    private final List<Result.Step> steps = new ArrayList<>();
    private final List<String> probed = new ArrayList<>();

    private record Opened(String id, String certificate) {}

    /** Ends a step that cannot be tried. */
    private static final class NotTried extends RuntimeException {
        private static final long serialVersionUID = 1;
        private final String cure;

        NotTried(String why, String cure) {
            super(why, null, false, false);
            this.cure = cure;
        }
    }

    private AutomaticDrill(Drill drill, Door door, Vantage vantage) {
        this.drill = drill;
        this.door = door;
        this.vantage = vantage;
    }

    public static Result run(Drill drill, List<String> targets, Door door, Vantage vantage, Clock clock) {
        Instant started = clock.instant();
        var run = new AutomaticDrill(drill, door, vantage);
        run.walk(targets);
        return Result.of(drill.name(), started, run.steps);
    }

    private void walk(List<String> targets) {
        step("outside", this::refusedFromOutside);
        var opened = new AtomicReference<Opened>();
        step("open", () -> open(opened));
        Supplier<Opened> glass = () ->
                Optional.ofNullable(opened.get()).orElseThrow(() -> new NotTried("The glass was not broken.", ""));
        if (targets.isEmpty()) {
            step("targets", () -> fail("The drill's targets match none in bastion/.", "Correct 'targets' in drills/."));
        }
        targets.forEach(target -> probe(target, glass));
        step("closed", () -> close(glass.get(), targets));
        var evidence = new AtomicReference<JsonNode>();
        Supplier<JsonNode> fromNode = () -> evidence.updateAndGet(known -> known != null
                ? known
                : ask(responder(), "drill-check " + glass.get().id()));
        step("record", () -> onTheRecord(fromNode.get()));
        step("alert", () -> alerted(fromNode.get().path("alerts")));
        if (drill.withoutDatabase()) {
            step("database", () -> {
                if (fromNode.get().path("database").asBoolean()) {
                    throw new NotTried(
                            "The node that was drilled has its database.",
                            "Run it on the node's machine with --data, or point --ssh at a standby.");
                }
                return "The node had no database.";
            });
        }
    }

    private String refusedFromOutside() {
        InetAddress from = vantage.outside()
                .orElseThrow(() -> new NotTried(
                        "This machine has no address outside the rooms that reaches the node.",
                        "Name one as 'outside' in the drill, or run it from the node."));
        var visitor = new Door.Visitor(Door.Key.RESPONDER, null, from);
        Door.Reply reply = door.run(visitor, Target.BROKER, breakglass() + " --json");
        if (reply.succeeded()) {
            JsonNode opened = ReplyParser.parse(reply.out());
            door.run(visitor, Target.BROKER, "close " + opened.path("id").asText());
            return fail(
                    "The glass broke from " + Network.spell(from) + ", which the node takes to be in the room "
                            + opened.path("room").asText() + ".",
                    "Narrow that room's networks in panic-room-config/.");
        }
        return reply.err().contains("\"" + Code.NOT_IN_ROOM + "\"")
                ? "Refused from " + Network.spell(from) + "."
                : fail(reply);
    }

    private String open(AtomicReference<Opened> opened) {
        if (vantage.inside().isEmpty()) {
            throw new NotTried(
                    "This machine has no address in the room " + drill.room() + " that reaches the node.",
                    "From the room's terminal, run: glasskey drill run " + drill.name() + " --in-room");
        }
        Door.Reply reply = door.run(responder(), Target.BROKER, breakglass() + " --json");
        String cure = "Correct the networks of the room " + drill.room() + " in panic-room-config/.";
        if (!reply.succeeded()) {
            return reply.err().contains("\"" + Code.NOT_IN_ROOM + "\"")
                    ? fail(ReplyParser.parse(reply.err()).path("cause").asText(), cure)
                    : fail(reply);
        }
        JsonNode answer = ReplyParser.parse(reply.out());
        opened.set(new Opened(
                answer.path("id").asText(), answer.path("certificate").asText()));
        String room = answer.path("room").asText();
        return room.equals(drill.room())
                ? "Breakglass " + answer.path("id").asText() + " opened in " + room + "."
                : fail("The node takes this address to be in the room " + room + ".", cure);
    }

    private void probe(String target, Supplier<Opened> glass) {
        var call = new AtomicReference<Door.Call>();
        var request = new AtomicReference<String>();
        step("held " + target, () -> {
            Door.Call started = door.start(certified(glass.get()), target, Drill.PROBE);
            call.set(started);
            Door.Reply reply = started.await(sofar ->
                    !sofar.out().isEmpty() || WAITING.matcher(sofar.err()).find());
            Matcher waiting = WAITING.matcher(reply.err());
            if (reply.out().isEmpty() && !waiting.find()) {
                return fail(reply);
            }
            boolean listed = reply.out().isEmpty()
                    && ask(approver(), "pending")
                            .valueStream()
                            .anyMatch(item -> item.path("id").asText().equals(waiting.group(1))
                                    && item.path("command").asText().equals(Drill.PROBE));
            if (!started.await(sofar -> true).out().isEmpty()) {
                return fail("The probe ran with no one's approval.", BROKEN_BUILD);
            }
            if (!listed) {
                return fail(
                        "The approver is not shown the probe.",
                        "Check that every connection to --ssh reaches the same node.");
            }
            request.set(waiting.group(1));
            return "The probe waited for a peer.";
        });
        step("run " + target, () -> {
            if (request.get() == null) {
                throw new NotTried("The probe was not held.", "");
            }
            ask(approver(), "approve " + request.get());
            Door.Reply reply = Objects.requireNonNull(call.get()).await(sofar -> false);
            if (!reply.succeeded() || reply.out().lines().noneMatch(Drill.PROBE_OUTPUT::equals)) {
                return fail(reply);
            }
            probed.add(target);
            return "Approved, and it ran.";
        });
        Optional.ofNullable(call.get()).ifPresent(Door.Call::close);
    }

    private String close(Opened glass, List<String> targets) {
        ask(responder(), "close " + glass.id());
        String target = targets.stream().findFirst().orElse("any");
        for (Door.Visitor visitor : List.of(certified(glass), responder())) {
            if (getsIn(visitor, target)) {
                LockSupport.parkNanos(SPREADING.toNanos());
                if (getsIn(visitor, target)) {
                    return fail(
                            "The " + (visitor.certificate() == null ? "plain key" : "certificate")
                                    + " still works after the close.",
                            "If --ssh leads to several nodes that do not hear each other, give each its own address. If not, take the node out of service.");
                }
            }
        }
        return "Closed, and its certificate and key are dead.";
    }

    private boolean getsIn(Door.Visitor visitor, String target) {
        try (Door.Call call = door.start(visitor, target, Drill.PROBE)) {
            Door.Reply reply = call.await(sofar -> WAITING.matcher(sofar.err()).find());
            return reply.status() == null || reply.succeeded();
        } catch (Refusal refusal) {
            if (refusal.code() != Code.NOT_AUTHENTICATED) {
                throw refusal;
            }
            return false;
        }
    }

    private String onTheRecord(JsonNode evidence) {
        if (evidence.has("fault")) {
            return fail(
                    evidence.path("fault").asText(),
                    "Check the node's disk and the permissions of its data directory, then run `glasskey verify`.");
        }
        List<String> recorded =
                evidence.path("recorded").valueStream().map(JsonNode::asText).toList();
        List<String> missing =
                probed.stream().filter(target -> !recorded.contains(target)).toList();
        return missing.isEmpty()
                ? "The journal verifies, with " + recorded.size() + " of this run's recordings."
                : fail("The probe on " + missing + " is not on the record.", BROKEN_BUILD);
    }

    private String alerted(JsonNode sinks) {
        if (sinks.isEmpty()) {
            throw new NotTried("No sink takes breakglass alerts.", "Add one under 'alerts' in panic-room-config/.");
        }
        List<String> failed = sinks.properties().stream()
                .filter(sink -> !sink.getValue().asText().equals(Outbox.DELIVERED))
                .map(sink -> sink.getKey() + " (" + sink.getValue().asText() + ")")
                .toList();
        return failed.isEmpty()
                ? "Delivered to "
                        + sinks.properties().stream().map(Map.Entry::getKey).collect(Collectors.joining(" and ")) + "."
                : fail(
                        "Not delivered to " + String.join(" and ", failed) + ".",
                        "Check that the sink is up, and its url and secret under 'alerts' in panic-room-config/.");
    }

    private void step(String name, Supplier<String> work) {
        long start = System.nanoTime();
        Result.Outcome outcome = Result.Outcome.PASSED;
        String detail;
        String cure = "";
        try {
            detail = work.get();
        } catch (NotTried e) {
            outcome = Result.Outcome.NOT_TRIED;
            detail = String.valueOf(e.getMessage());
            cure = e.cure;
        } catch (RuntimeException e) {
            Refusal refusal = Refusal.of(e);
            outcome = Result.Outcome.FAILED;
            detail = refusal.why();
            cure = refusal.next();
        }
        steps.add(new Result.Step(
                name,
                outcome,
                detail,
                cure.isEmpty() ? null : cure,
                Duration.ofNanos(System.nanoTime() - start).toMillis()));
    }

    private String breakglass() {
        return "breakglass --drill " + drill.name() + " --reason drill";
    }

    private Door.Visitor responder() {
        return new Door.Visitor(Door.Key.RESPONDER, null, inside());
    }

    private Door.Visitor certified(Opened glass) {
        return new Door.Visitor(Door.Key.RESPONDER, glass.certificate(), inside());
    }

    /** An approver may be anywhere. */
    private Door.Visitor approver() {
        return new Door.Visitor(Door.Key.APPROVER, null, vantage.outside().orElseGet(this::inside));
    }

    private @Nullable InetAddress inside() {
        return vantage.inside().filter(address -> !address.isAnyLocalAddress()).orElse(null);
    }

    private JsonNode ask(Door.Visitor visitor, String verb) {
        return ReplyParser.json(door.run(visitor, Target.BROKER, verb + " --json"));
    }

    private static String fail(Door.Reply reply) {
        throw ReplyParser.failure(reply);
    }

    private static String fail(String detail, String cure) {
        throw new Refusal(Code.FAILED, detail, cure);
    }
}
