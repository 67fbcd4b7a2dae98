package dev.glasskey.connector.ticket;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.connector.Failure;
import dev.glasskey.connector.Reply;
import dev.glasskey.site.Tracker;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** How one kind of tracker names its tickets and describes them. */
interface TrackerApi {
    /** What may come before a ticket's id in a link that was pasted. Only the id is used. */
    String LINK = "https?://[^\\s?#]+?";

    /** What may follow it. */
    String LINK_END = "/?(?:[?#]\\S*)?";

    /** A ticket that has the right shape, and the path at which to ask for it. */
    record Reference(String ticket, String path) {}

    /**
     * What the tracker says of a ticket.
     *
     * @param place its project, repository or service as it is now, since tickets can be moved
     * @param workers every name that the tracker gives for those who are assigned to it
     * @param reporters the same for whoever opened it
     */
    record TicketDetails(
            String ticket, String place, String status, boolean open, List<String> workers, List<String> reporters) {}

    static TrackerApi of(Tracker tracker) {
        return switch (tracker.type()) {
            case JIRA -> new Jira();
            case GITHUB -> new GitHub(tracker.scope());
            case PAGERDUTY -> new PagerDuty();
        };
    }

    String mediaType();

    default String tokenPrefix() {
        return "Bearer ";
    }

    /** Empty if the text is no ticket of this kind. */
    Optional<Reference> parse(String text);

    /** The project or repository, where the ticket's id tells it. */
    Optional<String> place(Reference reference);

    String example(List<String> scope);

    /** A path that any working tracker answers, and on which a requester has no influence. */
    String probe();

    TicketDetails read(Reply reply) throws Failure;

    static String required(JsonNode json, String pointer) throws Failure {
        String text = json.at(pointer).asText("");
        if (text.isEmpty()) {
            throw Failure.refused("its answer has no " + pointer.substring(1).replace('/', '.'));
        }
        return text;
    }

    static List<String> names(Stream<JsonNode> users, String... fields) {
        return users.flatMap(
                        user -> Stream.of(fields).map(field -> user.path(field).asText("")))
                .filter(name -> !name.isEmpty())
                .toList();
    }
}
