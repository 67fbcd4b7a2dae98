package dev.glasskey.connector.directory;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.connector.Failure;
import dev.glasskey.site.Directory;
import java.time.Clock;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;

/** A connection to one directory, for one pass over its groups. */
interface DirectoryClient extends AutoCloseable {
    Duration TIMEOUT = Duration.ofSeconds(10);

    /**
     * A person as the directory's groups list them.
     *
     * @param identity stays the same if the directory renames them
     */
    record Member(
            @JsonProperty("value") String value,
            @JsonProperty("identity") String identity) {}

    /** One group, as it was when it was read. */
    interface Listing {
        /** Finds the group again, whatever the site calls it by then. */
        String key();

        /** Tells it from a group of the same name on another server. Empty if the directory gives none. */
        String identity();

        /** Spelled as in {@link Member#value}. */
        Set<String> members();

        default boolean has(String member) throws Failure {
            return members().contains(member);
        }

        /** Says false if the member turns out to be there already. */
        boolean add(String member) throws Failure;

        /** Does nothing if the member is not there. */
        void remove(String member) throws Failure;
    }

    static DirectoryClient open(Directory directory, Clock clock) throws Failure {
        return switch (directory.type()) {
            case LDAP -> Ldap.connect(directory);
            case SCIM -> new Scim(directory, clock);
            case KUBERNETES -> new Kubernetes(directory, clock);
        };
    }

    Member member(String account) throws Failure;

    /** The key of the group that the site names so. */
    default String key(String name) throws Failure {
        return name;
    }

    /** Empty if the directory says that there is no such group. */
    Optional<Listing> read(String key) throws Failure;

    @Override
    default void close() {}
}
