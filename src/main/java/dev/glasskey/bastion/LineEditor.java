package dev.glasskey.bastion;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.bastion.wire.Pty;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import java.io.ByteArrayOutputStream;
import java.io.IOError;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jline.keymap.KeyMap;
import org.jline.reader.Binding;
import org.jline.reader.EndOfFileException;
import org.jline.reader.LineReader;
import org.jline.reader.Reference;
import org.jline.reader.UserInterruptException;
import org.jline.reader.Widget;
import org.jline.reader.impl.DefaultParser;
import org.jline.reader.impl.LineReaderImpl;
import org.jline.terminal.Attributes;
import org.jline.terminal.Size;
import org.jline.terminal.Terminal;
import org.jline.terminal.impl.DumbTerminal;
import org.jline.utils.NonBlockingInputStream;
import org.jspecify.annotations.Nullable;

/** Reads lines from a client: with editing and history on a terminal, and plainly without one. */
public final class LineEditor {
    /** Longer than any line that is accepted, so that the refusal can say so. */
    static final int LONGEST = 16 * Sizes.KIB;

    private static final int MOST_KEYS = 2 * LONGEST;
    private static final Duration POLL = Duration.ofSeconds(1);
    private static final String CTRL_C = "\003";

    private static final int CTRL_D = 4;

    private final Keyboard keyboard;
    private final Screen screen;
    private @Nullable LineReaderImpl reader;
    private int keysInLine;

    LineEditor(Keyboard keyboard, Screen screen) {
        this.keyboard = keyboard;
        this.screen = screen;
    }

    /** Empty at the end of input. Ctrl-C gives an empty line, and so does one that is far too long. */
    public Optional<String> read(String prompt) {
        keysInLine = 0;
        Pty pty = screen.pty();
        if (pty == null) {
            return readPlain();
        }
        try {
            if (reader == null) {
                reader = newReader();
            }
            reader.getTerminal().setSize(Size.of(pty.columnsOrDefault(), pty.rowsOrDefault()));
            return Optional.of(reader.readLine(prompt.replace("%", "%%")));
        } catch (Refusal tooLong) {
            screen.print(tooLong.line() + "\n");
            return Optional.of("");
        } catch (UserInterruptException e) {
            return Optional.of("");
        } catch (EndOfFileException | IOException | IOError e) {
            return Optional.empty();
        }
    }

    private Optional<String> readPlain() {
        var line = new ByteArrayOutputStream();
        for (int next = keyboard.read(POLL); next != '\n'; next = keyboard.read(POLL)) {
            if (next == Keyboard.END) {
                if (line.size() == 0 || screen.isGone()) {
                    return Optional.empty();
                }
                break;
            } else if (next >= 0 && line.size() < LONGEST) {
                line.write(next);
            }
        }
        return Optional.of(line.toString(UTF_8).replaceFirst("\r$", ""));
    }

    private LineReaderImpl newReader() throws IOException {
        // The client's TERM is not used: the library would look an unknown one up by running a program.
        Terminal terminal = new DumbTerminal("glasskey", "xterm", new Input(), new Output(), UTF_8);
        var editor =
                new LineReaderImpl(
                        terminal,
                        "glasskey",
                        new HashMap<>(Map.of(LineReader.BLINK_MATCHING_PAREN, 0L, LineReader.BELL_STYLE, "none"))) {
                    /** The library would run an editor on this machine. */
                    @Override
                    protected boolean editAndExecute() {
                        return false;
                    }
                };
        editor.setParser(new DefaultParser().quoteChars(new char[0]).escapeChars(new char[0]));
        editor.option(LineReader.Option.DISABLE_EVENT_EXPANSION, true)
                .option(LineReader.Option.BRACKETED_PASTE, false)
                .option(LineReader.Option.DISABLE_UNDO, true);
        KeyMap<Binding> keys = Objects.requireNonNull(editor.getKeyMaps().get(LineReader.MAIN));
        // These lead to other key maps, or put a line break inside a command.
        keys.unbind("\030\026", "\033x", "\033\n", "\033\r");
        // A repeat count would let one key fill the heap.
        KeyMap.range("^[0-^[9").forEach(keys::unbind);
        keys.unbind("\033-");
        keys.bind(new Reference(LineReader.SELF_INSERT), "\t");
        keys.bind(
                (Widget) () -> {
                    throw new UserInterruptException("");
                },
                CTRL_C);

        Attributes raw = terminal.getAttributes();
        raw.setLocalFlag(Attributes.LocalFlag.ISIG, false);
        raw.setControlChar(Attributes.ControlChar.VEOF, CTRL_D);
        terminal.setAttributes(raw);
        return editor;
    }

    private final class Input extends NonBlockingInputStream {
        @Override
        public int read(long timeout, boolean peek) {
            LineReaderImpl editor = reader;
            // Editing keys can multiply a line, so its length is checked between keys, and not only as it is typed.
            if (!peek
                    && (++keysInLine > MOST_KEYS
                            || (editor != null && editor.getBuffer().length() > LONGEST))) {
                skipLine();
                throw new Refusal(Code.TOO_LARGE, "The line is too long, and is dropped.", "");
            }
            int next;
            do {
                Duration patience = timeout > 0 ? Duration.ofMillis(timeout) : POLL;
                next = peek ? keyboard.peek(patience) : keyboard.read(patience);
            } while (next == Keyboard.NOTHING && timeout <= 0);
            if (next == Keyboard.NOTHING && !peek) {
                keysInLine--;
            }
            return next;
        }

        /** The rest of a pasted line must not become a line of its own. */
        private void skipLine() {
            int next;
            do {
                next = keyboard.read(POLL);
            } while (next >= 0 && next != '\r' && next != '\n');
        }
    }

    private final class Output extends ByteArrayOutputStream {
        @Override
        public void flush() {
            screen.print(toString(UTF_8));
            reset();
        }
    }
}
