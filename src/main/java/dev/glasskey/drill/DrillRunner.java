package dev.glasskey.drill;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.site.Drill;
import dev.glasskey.site.Site;
import dev.glasskey.site.Target;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.ShellWords;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Clock;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Runs drills against a node, from this machine. */
public final class DrillRunner {
    private final InetSocketAddress node;
    private final Path keys;
    private final @Nullable Spare spare;
    private final Clock clock;

    /** A second node of the same site that has no database, for as long as a piece of work takes. */
    public interface Spare {
        Result with(Function<InetSocketAddress, Result> work);
    }

    /** Without a spare, a drill that wants no database is run against the node as it is. */
    public DrillRunner(InetSocketAddress node, Path keys, @Nullable Spare spare, Clock clock) {
        this.node = node;
        this.keys = keys;
        this.spare = spare;
        this.clock = clock;
    }

    public Result run(Drill drill, Site site, boolean inRoom) {
        Function<InetSocketAddress, Result> against = address -> {
            try (var door = new SshDoor(address, keys)) {
                return AutomaticDrill.run(
                        drill,
                        drill.targetsIn(site.fleet()),
                        door,
                        Vantage.find(drill, site.panicRoom(), address, inRoom),
                        clock);
            }
        };
        return drill.withoutDatabase() && spare != null ? spare.with(against) : against.apply(node);
    }

    /** Puts a result on the node's record, from where a failure is alerted. If the node cannot be told, that is a failure too. */
    public Result report(Result result) {
        try {
            tell("drill-report " + result.drill() + " --outcome " + result.outcome() + " --summary="
                    + ShellWords.quote(result.summary()));
            return result;
        } catch (Refusal refusal) {
            var step = new Result.Step(
                    "report",
                    Result.Outcome.FAILED,
                    "The node was not told, and so alerts no one. " + refusal.why(),
                    refusal.next(),
                    0);
            return Result.of(
                    result.drill(),
                    result.started(),
                    Stream.concat(result.steps().stream(), Stream.of(step)).toList());
        }
    }

    /** Has the node assign a human drill, and gives the assignment. */
    public JsonNode assign(Drill drill) {
        return tell("drill-assign " + drill.name());
    }

    private JsonNode tell(String verb) {
        try (var door = new SshDoor(node, keys)) {
            return ReplyParser.json(
                    door.run(new Door.Visitor(Door.Key.RESPONDER, null, null), Target.BROKER, verb + " --json"));
        }
    }
}
