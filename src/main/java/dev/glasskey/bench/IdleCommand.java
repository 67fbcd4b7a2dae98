package dev.glasskey.bench;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.glasskey.text.Sizes;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import org.apache.sshd.server.Environment;
import org.apache.sshd.server.ExitCallback;
import org.apache.sshd.server.channel.ChannelSession;
import org.apache.sshd.server.command.Command;

/** A command that prints a screenful or ten, so that the buffers on its way have grown, and then stays without a thread. */
final class IdleCommand implements Command {
    static final int PRINTED = 64 * Sizes.KIB;

    private OutputStream out = OutputStream.nullOutputStream();

    @Override
    public void start(ChannelSession channel, Environment environment) throws IOException {
        out.write("x".repeat(PRINTED).getBytes(US_ASCII));
        out.flush();
    }

    @Override
    public void setOutputStream(OutputStream stream) {
        out = stream;
    }

    @Override
    public void setInputStream(InputStream stream) {}

    @Override
    public void setErrorStream(OutputStream stream) {}

    @Override
    public void setExitCallback(ExitCallback callback) {}

    @Override
    public void destroy(ChannelSession channel) {}
}
