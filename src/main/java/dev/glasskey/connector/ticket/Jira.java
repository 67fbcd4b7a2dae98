package dev.glasskey.connector.ticket;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.connector.Failure;
import dev.glasskey.connector.Reply;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jline.reader.Reference;

/** Version 2 of the REST API, which Jira Cloud and Data Center both have. */
final class Jira implements TrackerApi {
    private static final Pattern KEY =
            Pattern.compile("(?:" + LINK + "/browse/)?([A-Za-z]\\w{0,63}-[1-9]\\d{0,8})" + LINK_END);

    @Override
    public String mediaType() {
        return "application/json";
    }

    @Override
    public Optional<Reference> parse(String text) {
        return Optional.of(KEY.matcher(text))
                .filter(Matcher::matches)
                .map(found -> found.group(1).toUpperCase(Locale.ROOT))
                .map(key -> new Reference(key, "/rest/api/2/issue/" + key + "?fields=status,assignee,reporter"));
    }

    @Override
    public Optional<String> place(Reference reference) {
        return Optional.of(project(reference.ticket()));
    }

    @Override
    public String example(List<String> scope) {
        return scope.get(0) + "-123";
    }

    @Override
    public String probe() {
        return "/rest/api/2/myself";
    }

    @Override
    public TicketDetails read(Reply reply) throws Failure {
        JsonNode issue = reply.json();
        String key = TrackerApi.required(issue, "/key");
        return new TicketDetails(
                key,
                project(key),
                issue.at("/fields/status/name").asText("done"),
                !TrackerApi.required(issue, "/fields/status/statusCategory/key").equals("done"),
                names(issue.at("/fields/assignee")),
                names(issue.at("/fields/reporter")));
    }

    /** Not the display name, which its owner can set to anything. */
    private static List<String> names(JsonNode user) {
        return TrackerApi.names(Stream.of(user), "emailAddress", "accountId", "name");
    }

    private static String project(String key) {
        return key.replaceFirst("-\\d+$", "");
    }
}
