package dev.glasskey.bastion.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import io.netty.channel.EventLoop;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.sshd.client.future.DefaultOpenFuture;
import org.apache.sshd.client.future.OpenFuture;
import org.apache.sshd.common.SshConstants;
import org.apache.sshd.common.util.buffer.Buffer;
import org.apache.sshd.common.util.buffer.ByteArrayBuffer;
import org.jspecify.annotations.Nullable;

/** A channel that a client opened. It gathers the terminal and the environment until the client says what to start. */
public final class ClientLeg extends Leg {
    static final String SESSION = "session";
    static final String TUNNEL = "direct-tcpip";

    private static final int ENVIRONMENT_SIZE = 128 * Sizes.KIB;
    private static final Set<String> PASSED_ON = Set.of("signal", "break", "eow@openssh.com");

    private final Guest guest;
    private final Map<String, byte[]> environment = new LinkedHashMap<>();
    private final OpenFuture opening = new DefaultOpenFuture(this, null);
    private int environmentSize;
    private @Nullable Start due;
    private boolean started;
    private volatile @Nullable Pty pty;
    private volatile Consumer<Pty> onResize = size -> {};

    /** A connection that has logged in, as its channels see it. Its methods are called on the event loop. */
    public interface Guest {
        /** Says why the client may have no more channels, if so. */
        Optional<Refusal> opening(ClientLeg leg);

        void start(ClientLeg leg, Start start);

        /** The client asked for something that is never given, and SSH has no way to tell it why. */
        void turnedDown(String what);

        void gone();
    }

    ClientLeg(String type, EventLoop loop, Guest guest) {
        super(type, loop);
        this.guest = guest;
    }

    public @Nullable Pty pty() {
        return pty;
    }

    public Map<String, byte[]> environment() {
        return Collections.unmodifiableMap(environment);
    }

    public void onResize(Consumer<Pty> listener) {
        onResize = listener;
    }

    public boolean isTunnel() {
        return getChannelType().equals(TUNNEL);
    }

    /** Text as this client's screen needs it: a terminal in raw mode returns to the margin only when told to. */
    public byte[] encode(String text) {
        return (pty == null ? text : text.replace("\n", "\r\n")).getBytes(UTF_8);
    }

    /** Writes to the client's stderr, which a tunnel does not have. */
    public void notify(String line) {
        byte[] bytes = encode(line + "\n");
        if (!isTunnel()) {
            send(true, bytes, 0, bytes.length, NO_CREDIT);
        }
    }

    /** A tunnel is confirmed only once its far end is open. */
    public void confirm() {
        onLoop(() -> {
            if (!opening.isDone() && !isClosing()) {
                signalChannelOpenSuccess();
                opening.setOpened();
            }
        });
    }

    /** Ends the channel after all its output. */
    public void exit(Exit exit) {
        onLoop(() -> {
            if (!opening.isDone()) {
                turnDown("glasskey: the tunnel was not opened");
                return;
            }
            sendQueue.then(() -> (isTunnel() ? Exit.UNKNOWN : exit).reportTo(this));
            endOutput();
            finish();
        });
    }

    /** Ends the channel after all its output, with the reason. */
    public void refuse(Refusal refusal) {
        onLoop(() -> {
            if (opening.isDone()) {
                notify(refusal.line());
                exit(Exit.of(refusal.code().exitStatus()));
            } else {
                turnDown(refusal.line());
            }
        });
    }

    /** Ends the channel now. Output that waits is dropped, and the reason is too if the client has stopped reading. */
    public void cut(Refusal refusal) {
        onLoop(() -> {
            sendQueue.drop();
            if (pty != null) {
                notify("");
            }
            refuse(refusal);
            loop.execute(sendQueue::shut);
        });
    }

    /** The library would send a message of its own in place of the reason. */
    private void turnDown(String reason) {
        Buffer failure = packet(SshConstants.SSH_MSG_CHANNEL_OPEN_FAILURE, 256);
        failure.putUInt(SshConstants.SSH_OPEN_ADMINISTRATIVELY_PROHIBITED);
        failure.putString(reason);
        failure.putString("");
        control(failure);
        close(true);
    }

    @Override
    public OpenFuture open(long recipient, long window, long packetSize, Buffer buffer) {
        setRecipient(recipient);
        getRemoteWindow().init(window, packetSize, getSession());
        Optional<Refusal> refusal = guest.opening(this);
        if (refusal.isPresent()) {
            refuse(refusal.get());
        } else if (isTunnel()) {
            started = true;
            guest.start(this, new Start.Tunnel(buffer.getString(), buffer.getInt()));
        } else {
            confirm();
        }
        return opening;
    }

    @Override
    public void handleClose() {
        super.handleClose();
        if (!started) {
            finish();
        }
    }

    @Override
    void received(boolean stderr, byte[] bytes, int offset, long length) {
        // A client has no stderr to send.
        if (!stderr) {
            super.received(false, bytes, offset, length);
        }
    }

    @Override
    boolean requested(String name, Buffer payload) {
        Pty terminal = pty;
        if (name.equals(Pty.RESIZE) && terminal != null) {
            Pty resized = terminal.resized(new ByteArrayBuffer(payload.getCompactData()));
            pty = resized;
            onResize.accept(resized);
        } else if (!PASSED_ON.contains(name)) {
            return !started && setUp(name, payload);
        }
        super.requested(name, payload);
        return true;
    }

    private boolean setUp(String name, Buffer payload) {
        switch (name) {
            case "pty-req" -> pty = Pty.read(payload);
            case "env" -> {
                environmentSize = Math.min(environmentSize + payload.available(), ENVIRONMENT_SIZE);
                if (environmentSize == ENVIRONMENT_SIZE) {
                    return false;
                }
                environment.put(payload.getString(), payload.getBytes());
            }
            case "shell" -> due = new Start.Shell();
            case "exec" -> due = new Start.Exec(payload.getBytes());
            case "subsystem" -> due = new Start.Subsystem(payload.getString());
            case "x11-req", "auth-agent-req@openssh.com", "auth-agent-req" -> {
                guest.turnedDown(name.equals("x11-req") ? "X11 forwarding" : "Agent forwarding");
                return false;
            }
            default -> {
                return false;
            }
        }
        return true;
    }

    @Override
    void answered() {
        if (due != null && !started) {
            started = true;
            guest.start(this, due);
        }
    }
}
