package dev.glasskey.connector.directory;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.connector.Failure;
import dev.glasskey.connector.Http;
import dev.glasskey.connector.Names;
import dev.glasskey.connector.Reply;
import dev.glasskey.site.Directory;
import dev.glasskey.text.Json;
import java.time.Clock;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Groups behind a SCIM 2.0 service (RFC 7644). The site names a group by its displayName. */
final class Scim implements DirectoryClient {
    private static final int PAGE = 100;
    private static final int MOST_PAGES = 200;
    private static final Set<Integer> UNSUPPORTED = Set.of(400, 404, 422, 501);

    private final Http http;
    private final String findBy;

    Scim(Directory directory, Clock clock) {
        http = new Http(directory.endpoint(), clock, "application/scim+json", "Bearer ", TIMEOUT);
        findBy = directory.findBy();
    }

    @Override
    public Member member(String account) throws Failure {
        return new Member(only("Users", findBy, account), "");
    }

    @Override
    public String key(String name) throws Failure {
        return only("Groups", "displayName", name);
    }

    @Override
    public Optional<Listing> read(String id) throws Failure {
        // Some services leave the members out unless they are asked for, and some refuse to be asked.
        Reply reply = http.get(path(id) + "?attributes=members");
        if (reply.status() == 400) {
            reply = http.get(path(id));
        }
        if (reply.status() == 404 && reply.anyJson().path("status").asText().equals("404")) {
            return Optional.empty();
        }
        JsonNode group = reply.json();
        if (!group.path("id").asText().equals(id)) {
            throw Failure.refused("its answer is not the group " + id);
        }
        return Optional.of(
                new ScimGroup(id, values(group, "members.value").collect(Collectors.toCollection(TreeSet::new))));
    }

    /** Each result is checked here too, since a service that does not know a filter may list everything. */
    private String only(String kind, String attribute, String value) throws Failure {
        var ids = new TreeSet<String>();
        int seen = 0;
        for (int page = 0; page < MOST_PAGES; page++) {
            JsonNode list = http.get("/" + kind + "?filter=" + Http.encode(attribute + " eq " + Json.write(value))
                            + "&startIndex=" + (seen + 1) + "&count=" + PAGE)
                    .json();
            JsonNode resources = list.path("Resources");
            resources
                    .valueStream()
                    .filter(resource -> values(resource, attribute).anyMatch(found -> Names.same(found, value)))
                    .flatMap(resource -> values(resource, "id"))
                    .forEach(ids::add);
            seen += resources.size();
            if (resources.isEmpty() || seen >= list.path("totalResults").asInt()) {
                if (ids.size() != 1) {
                    throw Failure.refused("it has " + ids.size() + " " + kind.toLowerCase(Locale.ROOT) + " whose "
                            + attribute + " is " + value);
                }
                return ids.first();
            }
        }
        throw Failure.refused("its list of " + kind + " has more than " + MOST_PAGES + " pages");
    }

    /** The texts at a path such as {@code emails.value}, which may start with a schema's URN. Names match in any case. */
    private static Stream<String> values(JsonNode resource, String attribute) {
        int colon = attribute.lastIndexOf(':');
        Stream<JsonNode> nodes = Stream.of(
                colon > 0 && resource.has(attribute.substring(0, colon))
                        ? resource.path(attribute.substring(0, colon))
                        : resource);
        for (String step : attribute.substring(colon + 1).split("\\.", -1)) {
            nodes = nodes.flatMap(JsonNode::propertyStream)
                    .filter(field -> field.getKey().equalsIgnoreCase(step))
                    .map(Map.Entry::getValue)
                    .flatMap(node -> node.isArray() ? node.valueStream() : Stream.of(node));
        }
        return nodes.map(node -> node.asText("")).filter(text -> !text.isEmpty());
    }

    private static String path(String id) {
        return "/Groups/" + Http.encode(id);
    }

    private final class ScimGroup implements Listing {
        private final String id;
        private final Set<String> members;

        ScimGroup(String id, Set<String> members) {
            this.id = id;
            this.members = members;
        }

        @Override
        public String key() {
            return id;
        }

        @Override
        public String identity() {
            return id;
        }

        @Override
        public Set<String> members() {
            return members;
        }

        /**
         * AWS lists no members at all, and answers a filter in place of that. A made-up member shows whether a service
         * heeds the filter.
         */
        @Override
        public boolean has(String member) throws Failure {
            return members.isEmpty()
                    ? isFoundWith(member) && !isFoundWith(new UUID(0, 0).toString())
                    : members.contains(member);
        }

        private boolean isFoundWith(String member) throws Failure {
            Reply reply = http.get("/Groups?filter="
                    + Http.encode("id eq " + Json.write(id) + " and members eq " + Json.write(member)));
            return !UNSUPPORTED.contains(reply.status())
                    && values(reply.json(), "Resources.id").anyMatch(id::equals);
        }

        @Override
        public boolean add(String member) throws Failure {
            patch(Map.of("op", "add", "path", "members", "value", List.of(Map.of("value", member))))
                    .ok();
            return true;
        }

        /** Never the form with a list of values, which by the RFC removes every member. */
        @Override
        public void remove(String member) throws Failure {
            Reply reply = patch(Map.of("op", "remove", "path", "members[value eq " + Json.write(member) + "]"));
            if ((reply.status() != 400 && reply.status() != 404) || has(member)) {
                reply.ok();
            }
        }

        private Reply patch(Map<String, Object> operation) throws Failure {
            return http.send(
                    "PATCH",
                    path(id),
                    Map.of(
                            "schemas",
                            List.of("urn:ietf:params:scim:api:messages:2.0:PatchOp"),
                            "Operations",
                            List.of(operation)));
        }
    }
}
