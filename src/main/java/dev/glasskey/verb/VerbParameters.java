package dev.glasskey.verb;

import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/**
 * A verb's parameters for the front ends that have no command line, read from its picocli annotations. The option
 * {@code --for} is called {@code for}, and a positional parameter is called what its field is.
 */
public final class VerbParameters {
    private final List<ArgSpec> unset;

    public record Parameter(String name, boolean required, Class<?> type, String description) {}

    /** @param verb a {@link Verb}, or a mixin of options */
    public VerbParameters(Object verb) {
        CommandSpec spec = CommandSpec.forAnnotatedObject(verb).interpolateVariables(false);
        unset = Stream.<ArgSpec>concat(spec.positionalParameters().stream(), spec.options().stream())
                .filter(parameter -> !fieldOf(parameter).isAnnotationPresent(SshOnly.class))
                .collect(Collectors.toCollection(ArrayList::new));
    }

    /** Sets the first positional parameters, as a URL's path gives them. */
    public VerbParameters fromPath(String... values) {
        for (String value : values) {
            set(unset.remove(0), value);
        }
        return this;
    }

    /** Those that are left once the path has given so many. */
    public List<Parameter> after(int inPath) {
        return unset.stream()
                .skip(inPath)
                .map(parameter -> new Parameter(
                        nameOf(parameter),
                        parameter.required(),
                        parameter.type(),
                        String.join(" ", parameter.description())))
                .toList();
    }

    public List<Parameter> rest() {
        return after(0);
    }

    /** Sets the rest by name. One for which there is no value keeps its default. */
    public void read(Function<String, @Nullable String> values) {
        for (ArgSpec parameter : unset) {
            String value = values.apply(nameOf(parameter));
            if (value != null) {
                set(parameter, value);
            }
        }
    }

    private static void set(ArgSpec parameter, String value) {
        Class<?> type = parameter.type();
        if (type == boolean.class) {
            parameter.setValue(isYes(parameter, value));
        } else if (type == List.class) {
            parameter.setValue(List.of(value.split(" *, *", -1)));
        } else if (type != Integer.class) {
            parameter.setValue(value);
        } else if (value.matches("\\d{1,9}")) {
            parameter.setValue(Integer.valueOf(value));
        } else {
            throw new Refusal(
                    Code.USAGE,
                    "'" + nameOf(parameter) + "' must be a whole number, and is " + Visible.quoted(value) + ".",
                    "");
        }
    }

    /** A flag that is named with no value is set. */
    private static boolean isYes(ArgSpec parameter, String value) {
        return switch (value.toLowerCase(Locale.ROOT)) {
            case "", "true", "1", "yes" -> true;
            case "false", "0", "no" -> false;
            default ->
                throw new Refusal(
                        Code.USAGE,
                        "'" + nameOf(parameter) + "' must be true or false, and is " + Visible.quoted(value) + ".",
                        "");
        };
    }

    private static String nameOf(ArgSpec parameter) {
        return parameter instanceof OptionSpec option
                ? option.longestName().substring("--".length())
                : fieldOf(parameter).getName();
    }

    private static Field fieldOf(ArgSpec parameter) {
        return (Field) parameter.userObject();
    }
}
