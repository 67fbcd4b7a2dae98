package dev.glasskey.bastion;

import dev.glasskey.text.ShellWords;
import java.util.ArrayDeque;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The directory that the prompt's commands start in. It is kept as text, since looking at the target would itself be a
 * command. An empty path is the login's home, and a relative one is below it.
 */
record WorkingDirectory(String path, String previous) {
    static final WorkingDirectory HOME = new WorkingDirectory("", "");

    private static final Pattern CD = Pattern.compile(
            "cd(?:\\s+(?:--\\s+)?((?:[^\\s'\"\\\\;&|<>()$`*?\\[#]|\\\\.|'[^']*+'|\"[^\"$`]*+\")++))?\\s*;?");

    /** The directory after this line, if the line is a {@code cd} to one plain path and nothing else. */
    Optional<WorkingDirectory> after(String line) {
        Matcher parts = CD.matcher(line.strip());
        if (!parts.matches()) {
            return Optional.empty();
        }
        String typed = Objects.requireNonNullElse(parts.group(1), "~");
        String word = ShellWords.split(typed).get(0);
        if (typed.equals("~") || typed.startsWith("~/")) {
            return Optional.of(new WorkingDirectory(normal("." + word.substring(1)), path));
        }
        if (typed.startsWith("~")) {
            return Optional.empty();
        }
        String joined = word.startsWith("/") || isHome() ? word : path + "/" + word;
        return Optional.of(new WorkingDirectory(typed.equals("-") ? previous : normal(joined), path));
    }

    private static String normal(String path) {
        var parts = new ArrayDeque<String>();
        boolean absolute = path.startsWith("/");
        for (String part : path.split("/", -1)) {
            if (part.equals("..") && !parts.isEmpty() && !parts.getLast().equals("..")) {
                parts.removeLast();
            } else if (!part.isEmpty() && !part.equals(".") && !(absolute && part.equals(".."))) {
                parts.add(part);
            }
        }
        return (absolute ? "/" : "") + String.join("/", parts);
    }

    boolean isHome() {
        return path.isEmpty();
    }

    /** The whole string that runs the command here. If the directory is missing, no part of the command runs. */
    String around(String command) {
        return isHome()
                ? command
                : "cd " + ShellWords.quote(path.startsWith("/") ? path : "./" + path) + " || exit; " + command;
    }

    @Override
    public String toString() {
        return isHome() ? "~" : path.startsWith("/") ? path : "~/" + path;
    }
}
