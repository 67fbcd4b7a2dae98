package dev.glasskey.cli;

import java.io.PrintWriter;
import picocli.AutoComplete;
import picocli.CommandLine.Command;

@Command(name = "completion", description = "Print Tab completion for bash and zsh: source <(glasskey completion)")
final class CompletionCommand extends LocalCommand {
    @Override
    void run(PrintWriter out) {
        out.print(AutoComplete.bash("glasskey", Main.parser("")));
    }
}
