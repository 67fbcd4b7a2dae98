package dev.glasskey.verb;

import java.util.Stack;
import java.util.StringJoiner;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;

/**
 * Lets a reason run on over several words. The user's own shell takes the quotes off {@code --reason "sign-in is down"}
 * before ssh sees them, and that must not stand between a responder and the glass.
 */
final class ReasonWords implements CommandLine.IParameterConsumer {
    @Override
    @SuppressWarnings("JdkObsolete") // the library's signature
    public void consumeParameters(Stack<String> words, ArgSpec option, CommandSpec command) {
        if (words.isEmpty() || command.optionsMap().containsKey(words.peek())) {
            throw new CommandLine.ParameterException(
                    command.commandLine(),
                    "Missing the text after " + ((CommandLine.Model.OptionSpec) option).longestName());
        }
        var reason = new StringJoiner(" ").add(words.pop());
        boolean restIsOurs = command.positionalParameters().stream()
                .noneMatch(parameter -> parameter.originalStringValues().isEmpty());
        while (restIsOurs
                && !words.isEmpty()
                && !words.peek().startsWith("--")
                && !words.peek().equals("-h")) {
            reason.add(words.pop());
        }
        option.setValue(reason.toString());
    }
}
