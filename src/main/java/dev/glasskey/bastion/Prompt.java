package dev.glasskey.bastion;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.bastion.wire.Exit;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.util.Optional;
import java.util.function.IntConsumer;

/** The bastion's own prompt, which stands in for a shell where each command needs a peer. */
final class Prompt {
    private static final String INTERACTIVE = "interactive ";
    private static final String HELP = """
            Each line runs by itself on the target, once a peer has approved it.
              cd DIR               start later commands in DIR (the one thing that is kept between them)
              interactive COMMAND  give COMMAND the keyboard; the peer is told that this amounts to a shell
              Ctrl-C               withdraw the request, or stop the command
              exit, Ctrl-D         leave
            """;

    private final Session session;
    private final CommandRunner commandRunner;
    private final Keyboard keyboard;
    private final Screen screen;
    private WorkingDirectory directory = WorkingDirectory.HOME;
    private Exit last = Exit.of(0);
    private boolean echoUnrecorded;

    Prompt(Session session, CommandRunner commandRunner) {
        this.session = session;
        this.commandRunner = commandRunner;
        this.keyboard = new Keyboard(session.client());
        this.screen = new Screen(session.client(), session::show);
        session.whenOver(keyboard::eof);
    }

    /** Blocks until the user leaves, and gives the last command's exit. */
    Exit run() {
        var editor = new LineEditor(keyboard, new Screen(session.client(), this::echo));
        if (screen.isTerminal()) {
            screen.print("Glasskey session " + session.id()
                    + (session.hasGaps() ? ", NOT recorded: the disk has failed. " : ", recorded. ") + HELP);
        }
        while (!session.isOver() && !screen.isGone()) {
            String line = read(editor).orElse("exit").stripLeading();
            if (line.strip().equals("exit") || line.strip().equals("logout")) {
                break;
            }
            try {
                take(line);
            } catch (Refusal refusal) {
                session.tell(refusal);
                last = Exit.of(refusal.code().exitStatus());
            } finally {
                keyboard.divert(null);
                keyboard.attach();
            }
        }
        return last;
    }

    private Optional<String> read(LineEditor editor) {
        String prompt = session.access().place() + ":" + Visible.of(directory.toString()) + " ("
                + session.decision().mode() + ")$ ";
        Optional<String> line = editor.read(prompt);
        if (echoUnrecorded) {
            echoUnrecorded = false;
            session.recordLine(prompt + line.orElse(""));
        }
        return line;
    }

    /** An editor draws a line in pieces and in any order, where no mask could find a secret. */
    private void echo(boolean stderr, byte[] bytes, int offset, int length, IntConsumer credit) {
        if (session.masksSecrets()) {
            echoUnrecorded = true;
            session.echo(bytes, offset, length, credit);
        } else {
            session.show(stderr, bytes, offset, length, credit);
        }
    }

    private void take(String line) {
        if (line.isBlank() || line.startsWith("#")) {
            return;
        }
        CommandAuthorizer.reviewable(directory.around(line).getBytes(UTF_8));
        Optional<WorkingDirectory> next = directory.after(line);
        if (next.isPresent()) {
            directory = next.get();
            last = Exit.of(0);
        } else if (line.strip().equals("help") || line.strip().equals(INTERACTIVE.strip())) {
            screen.print(HELP);
        } else {
            boolean interactive = line.startsWith(INTERACTIVE);
            if (interactive && !screen.isTerminal()) {
                throw new Refusal(Code.USAGE, "An interactive command needs a terminal.", "Connect with ssh -t.");
            }
            if (line.startsWith("cd ")) {
                session.tell(
                        "This `cd` lasts for this line only. To stay there, give it one plain path on a line of its own.");
            }
            var invocation = new CommandRunner.Invocation(
                    interactive ? line.substring(INTERACTIVE.length()).stripLeading() : line,
                    directory,
                    interactive ? CommandRunner.InputMode.ASKED_FOR : CommandRunner.InputMode.NONE,
                    PipedInput.NONE);
            last = commandRunner.start(session, keyboard, invocation).join();
            if (screen.isTerminal() && !last.equals(Exit.of(0))) {
                session.tell(
                        last.status() != null
                                ? "Exit status " + last.status() + "."
                                : last.signal() != null ? "Ended by SIG" + last.signal() + "." : "Stopped.");
            }
        }
    }
}
