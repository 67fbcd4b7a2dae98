package dev.glasskey.connector.ticket;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.connector.Failure;
import dev.glasskey.connector.Reply;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jline.reader.Reference;

/** GitHub Issues. Its API counts a pull request as an issue. */
final class GitHub implements TrackerApi {
    private static final String REPOSITORY = "([\\w-]+/[\\w.-]+)";
    private static final String NUMBER = "([1-9]\\d{0,8})";
    private static final Pattern SHORT = Pattern.compile("(?:" + REPOSITORY + "?#)?" + NUMBER);
    private static final Pattern LONG =
            Pattern.compile(LINK + "/" + REPOSITORY + "/(?:issues|pull)/" + NUMBER + LINK_END);

    private final List<String> repositories;

    GitHub(List<String> repositories) {
        this.repositories = repositories;
    }

    @Override
    public String mediaType() {
        return "application/vnd.github+json";
    }

    @Override
    public Optional<Reference> parse(String text) {
        return Stream.of(SHORT, LONG)
                .map(shape -> shape.matcher(text))
                .filter(found -> found.matches() && (found.group(1) != null || repositories.size() == 1))
                .findFirst()
                .map(found -> {
                    String repository = Objects.requireNonNullElse(found.group(1), repositories.get(0));
                    return new Reference(
                            repository + "#" + found.group(2), "/repos/" + repository + "/issues/" + found.group(2));
                });
    }

    @Override
    public Optional<String> place(Reference reference) {
        return Optional.of(reference.ticket().replaceFirst("#.*", ""));
    }

    @Override
    public String example(List<String> scope) {
        return scope.get(0) + "#123";
    }

    @Override
    public String probe() {
        return "/repos/" + repositories.get(0) + "/issues?per_page=1";
    }

    @Override
    public TicketDetails read(Reply reply) throws Failure {
        JsonNode issue = reply.json();
        String repository =
                TrackerApi.required(issue, "/repository_url").replaceFirst(".*/repos/" + REPOSITORY + "$", "$1");
        String state = TrackerApi.required(issue, "/state");
        return new TicketDetails(
                repository + "#" + TrackerApi.required(issue, "/number"),
                repository,
                state,
                state.equals("open"),
                TrackerApi.names(issue.path("assignees").valueStream(), "login"),
                TrackerApi.names(Stream.of(issue.path("user")), "login"));
    }
}
