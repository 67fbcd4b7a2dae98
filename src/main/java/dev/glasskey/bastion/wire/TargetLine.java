package dev.glasskey.bastion.wire;

import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.sshd.client.session.ClientSession;
import org.apache.sshd.common.session.ConnectionService;
import org.jspecify.annotations.Nullable;

/** An authenticated SSH connection to a target. Its methods block, but for {@link #close}. */
public final class TargetLine {
    private final String name;
    private final ClientSession session;

    TargetLine(String name, ClientSession session) {
        this.name = name;
        this.session = session;
    }

    public boolean isOpen() {
        return session.isOpen();
    }

    /** Opens a session channel, with nothing started on it yet. */
    public Leg session(@Nullable Pty pty, Map<String, byte[]> environment) {
        Leg leg = open(ClientLeg.SESSION, new byte[0], "another session");
        if (pty != null) {
            leg.tell("pty-req", pty.request());
        }
        environment.forEach((variable, value) -> leg.tell("env", Leg.payload(buffer -> {
            buffer.putString(variable);
            buffer.putBytes(value);
        })));
        return leg;
    }

    /** Returns once the target has agreed. */
    public void start(Leg leg, Start start) {
        CompletableFuture<Boolean> answer;
        if (start instanceof Start.Exec exec) {
            answer = leg.ask("exec", Leg.payload(buffer -> buffer.putBytes(exec.command())));
        } else if (start instanceof Start.Subsystem subsystem) {
            answer = leg.ask("subsystem", Leg.payload(buffer -> buffer.putString(subsystem.name())));
        } else {
            answer = leg.ask("shell", new byte[0]);
        }
        // With no answer in time the command may still start, so the wait ends only with the channel.
        if (!answer.join()) {
            leg.abort();
            throw new Refusal(
                    Code.TARGET_REFUSED,
                    name + " refused to start "
                            + (start instanceof Start.Subsystem subsystem ? subsystem.name() : "the command") + ".",
                    "See its sshd's settings and log.");
        }
    }

    /** Has the target's sshd connect to a port. */
    public Leg tunnel(String host, int port) {
        return open(
                ClientLeg.TUNNEL,
                Leg.payload(buffer -> {
                    buffer.putString(host);
                    buffer.putInt(port);
                    buffer.putString("127.0.0.1");
                    buffer.putInt(0);
                }),
                "a tunnel to port " + port);
    }

    private Leg open(String type, byte[] payload, String what) {
        var leg = new Leg(type, SocketSession.of(session).loop());
        try {
            session.getService(ConnectionService.class).registerChannel(leg);
            CompletableFuture<Boolean> opened = leg.openWith(payload);
            try {
                if (opened.get(Dialer.PATIENCE.toMillis(), TimeUnit.MILLISECONDS)) {
                    return leg;
                }
                throw new IOException("the connection was lost");
            } catch (TimeoutException e) {
                var unused = opened.thenRun(leg::abort);
                throw new IOException("no answer within " + Durations.format(Dialer.PATIENCE));
            }
        } catch (IOException | ExecutionException | InterruptedException | IllegalStateException e) {
            throw new Refusal(
                    Code.TARGET_REFUSED, name + " did not open " + what + ": " + Refusal.causeOf(e) + ".", "");
        }
    }

    /** What was already sent on its channels leaves first. */
    public void close() {
        SocketSession.of(session).loop().execute(() -> session.close(true));
    }
}
