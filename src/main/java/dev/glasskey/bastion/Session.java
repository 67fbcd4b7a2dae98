package dev.glasskey.bastion;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.bastion.wire.ClientLeg;
import dev.glasskey.bastion.wire.Exit;
import dev.glasskey.bastion.wire.Leg;
import dev.glasskey.bastion.wire.TargetLine;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Access;
import dev.glasskey.policy.Decision;
import dev.glasskey.policy.Use;
import dev.glasskey.recording.Recording;
import dev.glasskey.recording.Track;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.io.IOException;
import java.time.Instant;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/** One recorded use of a target: a shell, a command, a file transfer, a tunnel, or a stay at the bastion's prompt. */
public final class Session {
    private final Facts facts;
    private final Connection connection;
    private final ClientLeg client;
    private final Services services;
    private final Set<Watcher> watchers = new CopyOnWriteArraySet<>();
    private final CompletableFuture<Ending> over = new CompletableFuture<>();
    private final @Nullable Recording recording;
    private final boolean atPrompt;
    private final AtomicInteger busy = new AtomicInteger();
    private volatile Instant active;
    private boolean ended;
    private boolean recordingFailed;

    /** The command is null for anything but a one-shot command. */
    public record Facts(
            Id id,
            Access access,
            Decision decision,
            @Nullable String command,
            Instant started) {}

    /** With a refusal, the bastion ended it, and {@code abrupt} says that it did not wait for the client to read on. */
    record Ending(Exit exit, @Nullable Refusal refusal, boolean abrupt) {}

    /** The recording is null only in breakglass, when it could not be started. */
    Session(Facts facts, Connection connection, ClientLeg client, @Nullable Recording recording, Services services) {
        this.facts = facts;
        this.connection = connection;
        this.client = client;
        this.recording = recording;
        this.services = services;
        this.active = facts.started();
        this.atPrompt = facts.decision().needsPeer() && facts.access().use().equals(Use.SHELL);
        client.onResize(size -> note(Track.RESIZE, size.columnsOrDefault() + "x" + size.rowsOrDefault()));
    }

    Facts facts() {
        return facts;
    }

    Id id() {
        return facts.id();
    }

    Access access() {
        return facts.access();
    }

    Decision decision() {
        return facts.decision();
    }

    ClientLeg client() {
        return client;
    }

    /** Blocks while it logs in to the target, if it has to. */
    TargetLine target(Decision decision) {
        return connection.target(this, decision);
    }

    /** Completes, on any thread, as soon as nothing more may pass. */
    CompletableFuture<Ending> over() {
        return over;
    }

    void whenOver(Runnable step) {
        var unused = over.thenRun(step);
    }

    boolean isOver() {
        return over.isDone();
    }

    Instant lastActive() {
        return busy.get() > 0 ? services.clock().instant() : active;
    }

    /** The session is not idle until the result is run, once. */
    Runnable keepActive() {
        busy.incrementAndGet();
        return () -> {
            active = services.clock().instant();
            busy.decrementAndGet();
        };
    }

    /** Whether a released secret could be in what is typed or shown. */
    boolean masksSecrets() {
        return !services.journal().redactor().isIdle();
    }

    /** Sends the line editor's drawing to the client alone. {@link #recordLine} must follow. */
    void echo(byte[] bytes, int offset, int length, IntConsumer credit) {
        active = services.clock().instant();
        if (isOver()) {
            credit.accept(length);
        } else {
            client.send(false, bytes, offset, length, credit);
        }
    }

    /** Records a line that the client has been shown by {@link #echo}. */
    void recordLine(String line) {
        byte[] bytes = ("\r\033[K" + Visible.inert(services.journal().redactor().mask(line)) + "\r\n").getBytes(UTF_8);
        if (record(file -> file.stream(Track.OUTPUT, bytes, 0, bytes.length, true))) {
            watchers.forEach(watcher -> watcher.offer(bytes, 0, bytes.length));
        }
    }

    Event event(Kind kind) {
        return event(kind, facts.access(), facts.decision());
    }

    Event event(Kind kind, Access access, Decision decision) {
        return decision.explain(access.event(kind).with(Field.SESSION, id()).with(Field.CONNECTION, connection.id));
    }

    /** Records output, and only then sends it to the client. */
    void show(boolean stderr, byte[] bytes, int offset, int length, IntConsumer credit) {
        if (!record(file -> file.stream(
                stderr ? Track.ERROR : Track.OUTPUT, bytes, offset, length, atPrompt || client.pty() != null))) {
            credit.accept(length);
            return;
        }
        active = services.clock().instant();
        client.send(stderr, bytes, offset, length, credit);
        for (Watcher watcher : watchers) {
            watcher.offer(bytes, offset, length);
        }
    }

    /** Records input, and says whether it may be sent on. Keystrokes are not kept: they hold passwords. */
    boolean fed(byte[] bytes, int offset, int length) {
        active = services.clock().instant();
        return record(file -> {
            if (client.pty() == null) {
                file.stream(
                        Track.INPUT,
                        bytes,
                        offset,
                        length,
                        facts.command() != null && !(facts.decision() instanceof Decision.Allow));
            }
        });
    }

    /** A line from the bastion itself. */
    void tell(String message) {
        String line = "glasskey: " + Visible.inert(message);
        say(client.pty() == null ? line : "\r" + line);
    }

    /** Tells of a refusal that does not end the session. */
    void tell(Refusal refusal) {
        say(refusal.line());
    }

    private void say(String line) {
        byte[] bytes = client.encode(line + "\n");
        if (note(Track.NOTICE, new String(bytes, UTF_8))) {
            if (atPrompt && client.pty() != null) {
                // On two streams, a notice and the prompt after it could reach the screen in either order.
                client.send(false, bytes, 0, bytes.length, Leg.NO_CREDIT);
            } else {
                client.notify(line);
            }
            watchers.forEach(watcher -> watcher.offer(bytes, 0, bytes.length));
        }
    }

    boolean note(Track track, String text) {
        return record(file -> file.note(track, text));
    }

    Runnable watch(Watcher watcher) {
        watchers.add(watcher);
        return () -> watchers.remove(watcher);
    }

    void end(Exit exit) {
        end(new Ending(exit, null, false));
    }

    void fail(Refusal why) {
        end(new Ending(Exit.UNKNOWN, why, false));
    }

    void cut(Refusal why) {
        end(new Ending(Exit.UNKNOWN, why, true));
    }

    private void end(Ending ending) {
        Refusal refusal = ending.refusal();
        synchronized (this) {
            if (ended) {
                return;
            }
            ended = true;
            if (refusal != null && recording != null) {
                try {
                    recording.note(Track.NOTICE, new String(client.encode(refusal.line() + "\n"), UTF_8));
                } catch (IOException e) {
                    // The journal gets the reason too.
                }
            }
        }
        over.complete(ending);
    }

    private interface Step {
        void on(Recording file) throws IOException;
    }

    private boolean record(Step step) {
        IOException failure;
        synchronized (this) {
            try {
                if (!ended && recording != null) {
                    step.on(recording);
                }
                return !ended;
            } catch (IOException e) {
                if (recordingFailed) {
                    return facts.decision() instanceof Decision.Breakglass;
                }
                recordingFailed = true;
                failure = e;
            }
        }
        Refusal refusal = cannotRecord(failure);
        services.alerts().raise("Session " + id() + ": " + refusal.why());
        if (facts.decision() instanceof Decision.Breakglass) {
            return true;
        }
        cut(refusal);
        return false;
    }

    synchronized boolean hasGaps() {
        return recordingFailed || recording == null;
    }

    static Refusal cannotRecord(IOException cause) {
        return new Refusal(
                Code.RECORDING_UNAVAILABLE,
                "The recording cannot be written: " + Refusal.causeOf(cause) + ".",
                "Until it can, only breakglass works.");
    }
}
