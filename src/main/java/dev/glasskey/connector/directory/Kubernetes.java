package dev.glasskey.connector.directory;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.glasskey.connector.Failure;
import dev.glasskey.connector.Http;
import dev.glasskey.connector.Reply;
import dev.glasskey.site.Directory;
import java.time.Clock;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;

/** The users among the subjects of RoleBindings and ClusterRoleBindings that already exist. */
final class Kubernetes implements DirectoryClient {
    private static final String RBAC = "rbac.authorization.k8s.io";
    private static final int MOST_CONFLICTS = 5;

    private final Http http;

    Kubernetes(Directory directory, Clock clock) {
        http = new Http(directory.endpoint(), clock, "application/json", "Bearer ", TIMEOUT);
    }

    @Override
    public Member member(String account) {
        return new Member(account, "");
    }

    @Override
    public Optional<Listing> read(String name) throws Failure {
        Reply reply = http.get(path(name));
        // A 404 that does not name the binding comes from a wrong URL, and says nothing of it.
        if (reply.status() == 404 && reply.anyJson().at("/details/name").isTextual()) {
            return Optional.empty();
        }
        return Optional.of(new Binding(name, binding(reply)));
    }

    private static ObjectNode binding(Reply reply) throws Failure {
        ObjectNode binding = reply.json();
        if (binding.at("/metadata/resourceVersion").asText().isEmpty() || !binding.has("roleRef")) {
            throw Failure.refused("its answer is not a role binding");
        }
        return binding;
    }

    private static String path(String name) {
        String[] parts = name.split("/", 2);
        return "/apis/" + RBAC + "/v1/"
                + (parts.length == 1
                        ? "clusterrolebindings/" + Http.encode(name.substring(Directory.CLUSTER_WIDE.length()))
                        : "namespaces/" + parts[0] + "/rolebindings/" + Http.encode(parts[1]));
    }

    /** A user's name, or the kind and name of any other subject. */
    private static String spelled(JsonNode subject) {
        String kind = subject.path("kind").asText();
        return (kind.equals("User") ? "" : kind + " ") + subject.path("name").asText();
    }

    private final class Binding implements Listing {
        private final String name;
        private final ObjectNode read;

        Binding(String name, ObjectNode read) {
            this.name = name;
            this.read = read;
        }

        @Override
        public String key() {
            return name;
        }

        @Override
        public String identity() {
            return read.at("/metadata/uid").asText();
        }

        @Override
        public Set<String> members() {
            return read.path("subjects")
                    .valueStream()
                    .map(Kubernetes::spelled)
                    .collect(Collectors.toCollection(TreeSet::new));
        }

        @Override
        public boolean add(String member) throws Failure {
            return put(member, true);
        }

        @Override
        public void remove(String member) throws Failure {
            put(member, false);
        }

        /** Writes back the whole binding with the resourceVersion that was read, so that no one else's change is lost. */
        private boolean put(String member, boolean present) throws Failure {
            ObjectNode binding = read.deepCopy();
            for (int conflicts = 1; ; conflicts++) {
                List<JsonNode> others = binding.path("subjects")
                        .valueStream()
                        .filter(subject -> !spelled(subject).equals(member))
                        .toList();
                boolean there = others.size() < binding.path("subjects").size();
                if (there == present) {
                    return false;
                }
                ArrayNode subjects = binding.putArray("subjects").addAll(others);
                if (present) {
                    subjects.addObject()
                            .put("kind", "User")
                            .put("apiGroup", RBAC)
                            .put("name", member);
                }
                Reply reply = http.send("PUT", path(name), binding);
                if (reply.status() != 409 || conflicts == MOST_CONFLICTS) {
                    reply.ok();
                    return true;
                }
                binding = binding(http.get(path(name)));
            }
        }
    }
}
