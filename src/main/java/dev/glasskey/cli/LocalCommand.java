package dev.glasskey.cli;

import java.io.Console;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine;

/** A command that prints to stdout, and fails by throwing. */
abstract class LocalCommand implements Callable<Integer> {
    @CommandLine.Spec
    CommandLine.Model.CommandSpec spec;

    /** For a command that has more to say than done or failed. */
    int status;

    abstract void run(PrintWriter out) throws IOException, InterruptedException;

    final PrintWriter err() {
        return spec.commandLine().getErr();
    }

    @Override
    public final Integer call() throws IOException, InterruptedException {
        Preload.await();
        run(spec.commandLine().getOut());
        return status;
    }

    /** Present when both stdin and stdout are a terminal. */
    static Optional<Console> terminal() {
        return Optional.ofNullable(System.console());
    }
}
