package dev.glasskey.rig;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.text.ShellWords;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A real terminal, whose screen can be read and whose size can be changed. */
public final class Tmux implements AutoCloseable {
    private final Rig rig;
    private final Path socket;

    public Tmux(Rig rig, int columns, int rows, String shellLine) {
        this.rig = rig;
        this.socket = rig.fresh();
        tmux("new-session", "-d", "-x", columns, "-y", rows, shellLine + "; echo ssh ended with $?; sleep 120");
    }

    public static String ssh(User user, String target) {
        return user.line("ssh", target + "@" + user.host()).stream()
                .map(ShellWords::quote)
                .collect(Collectors.joining(" "));
    }

    /** Keys by tmux's names for them, or text. */
    public Tmux press(Object... keys) {
        tmux(Stream.concat(Stream.of("send-keys"), Arrays.stream(keys)).toArray());
        return this;
    }

    public Tmux resize(int columns, int rows) {
        tmux("resize-window", "-x", columns, "-y", rows);
        return this;
    }

    public String screen() {
        return tmux("capture-pane", "-p", "-J");
    }

    public Tmux shows(String text) {
        Call.eventually(() -> assertThat(screen()).contains(text));
        return this;
    }

    private String tmux(Object... words) {
        return rig.run(Stream.concat(Stream.of("tmux", "-u", "-f", "/dev/null", "-S", socket), Arrays.stream(words))
                        .toArray())
                .ok();
    }

    @Override
    public void close() {
        tmux("kill-server");
    }
}
