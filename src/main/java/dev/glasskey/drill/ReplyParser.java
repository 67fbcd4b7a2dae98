package dev.glasskey.drill;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.io.IOException;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads what a node answered a drill. */
final class ReplyParser {
    private static final Pattern REFUSED = Pattern.compile("glasskey: \\[\\w+] (.*?\\.)(?: ([A-Z].*))?\n");

    private ReplyParser() {}

    /** The result of a verb that was run with {@code --json}, which must have succeeded. */
    static JsonNode json(Door.Reply reply) {
        if (!reply.succeeded()) {
            throw failure(reply);
        }
        return parse(reply.out());
    }

    static JsonNode parse(String text) {
        try {
            return Json.read(text.getBytes(UTF_8), JsonNode.class);
        } catch (IOException e) {
            throw new Refusal(
                    Code.FAILED,
                    "The node answered " + Visible.quoted(text) + ".",
                    "Check that --ssh leads to a Glasskey node.");
        }
    }

    /** The node's own cause and next step, where it gave them. */
    static Refusal failure(Door.Reply reply) {
        Matcher refused = REFUSED.matcher(reply.err());
        if (refused.find()) {
            return new Refusal(
                    Code.FAILED,
                    refused.group(1),
                    Objects.requireNonNullElse(refused.group(2), "See the node's journal."));
        }
        if (reply.err().startsWith("{")) {
            JsonNode error = parse(reply.err());
            return new Refusal(
                    Code.FAILED,
                    error.path("cause").asText(),
                    error.path("next").asText());
        }
        String printed = reply.out() + reply.err().replaceAll("(?m)^glasskey: .*\n", "");
        return new Refusal(
                Code.FAILED,
                (reply.status() == null ? "It did not end" : "It exited with " + reply.status()) + ", and printed "
                        + Visible.quoted(printed) + ".",
                "Check that the target's default login can run commands.");
    }
}
