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

/** Incidents in version 2 of PagerDuty's REST API, by id or by number. */
final class PagerDuty implements TrackerApi {
    private static final Pattern ID =
            Pattern.compile("(?:" + LINK + "/incidents/|#)?([1-9]\\d{0,8}|[A-Za-z][A-Za-z0-9]{6,31})" + LINK_END);

    @Override
    public String mediaType() {
        return "application/vnd.pagerduty+json;version=2";
    }

    @Override
    public String tokenPrefix() {
        return "Token token=";
    }

    @Override
    public Optional<Reference> parse(String text) {
        return Optional.of(ID.matcher(text))
                .filter(Matcher::matches)
                .map(found -> found.group(1).toUpperCase(Locale.ROOT))
                .map(id ->
                        new Reference(id, "/incidents/" + id + "?include%5B%5D=assignees&include%5B%5D=acknowledgers"));
    }

    @Override
    public Optional<String> place(Reference reference) {
        return Optional.empty();
    }

    @Override
    public String example(List<String> scope) {
        return "1234 or Q2AVLPZB5RX0KM";
    }

    @Override
    public String probe() {
        return "/incidents?limit=1";
    }

    @Override
    public TicketDetails read(Reply reply) throws Failure {
        JsonNode incident = reply.json().path("incident");
        String status = TrackerApi.required(incident, "/status");
        Stream<JsonNode> users = Stream.concat(
                incident.path("assignments").valueStream().map(each -> each.path("assignee")),
                incident.path("acknowledgements").valueStream().map(each -> each.path("acknowledger")));
        return new TicketDetails(
                TrackerApi.required(incident, "/id"),
                TrackerApi.required(incident, "/service/id"),
                status,
                status.equals("triggered") || status.equals("acknowledged"),
                TrackerApi.names(users, "email", "id"),
                List.of());
    }
}
