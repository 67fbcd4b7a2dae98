package dev.glasskey.connector.directory;

import dev.glasskey.connector.Failure;
import dev.glasskey.site.Directory;
import java.time.Clock;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One pass's use of a directory. It connects when first needed, and does not ask again for what it has, or has failed to get. */
final class DirectorySession implements AutoCloseable {
    private final Directory directory;
    private final Clock clock;
    private final Map<String, String> keys = new HashMap<>();
    private final Map<String, Optional<DirectoryClient.Listing>> listings = new HashMap<>();
    private final Map<String, Failure> failed = new HashMap<>();
    private @Nullable DirectoryClient client;
    private @Nullable Failure fatal;

    private interface Question<T> {
        T ask(DirectoryClient client) throws Failure;
    }

    DirectorySession(Directory directory, Clock clock) {
        this.directory = directory;
        this.clock = clock;
    }

    static Failure missing(String group) {
        return Failure.refused("it has no group " + group + " that Glasskey may see");
    }

    /** Some failures hold for the whole directory. */
    void note(Failure failure) {
        if (failure.mode() == Failure.Mode.UNREACHABLE || failure.mode() == Failure.Mode.THROTTLED) {
            fatal = failure;
        }
    }

    void checkUsable() throws Failure {
        if (fatal != null) {
            throw fatal;
        } else if (Thread.currentThread().isInterrupted()) {
            throw Failure.refused("this node is shutting down");
        }
    }

    DirectoryClient downstream() throws Failure {
        if (client == null) {
            client = DirectoryClient.open(directory, clock);
        }
        return client;
    }

    Optional<DirectoryClient.Listing> read(String key) throws Failure {
        return once(listings, key, "key ", each -> each.read(key));
    }

    DirectoryClient.Listing named(String name) throws Failure {
        return read(once(keys, name, "name ", each -> each.key(name))).orElseThrow(() -> missing(name));
    }

    /** The group is about to change. */
    void forget(String key) {
        listings.remove(key);
    }

    /** The claim's member as it is called now, if its account still leads to the same entry. */
    Optional<DirectoryClient.Member> sameMember(ManagedMember claim) throws Failure {
        try {
            return Optional.of(downstream().member(claim.desiredMember().account()))
                    .filter(now -> now.identity().equals(claim.member().identity()));
        } catch (Failure failure) {
            if (failure.mode() == Failure.Mode.REFUSED) {
                return Optional.empty();
            }
            throw failure;
        }
    }

    private <T> T once(Map<String, T> answers, String key, String kind, Question<T> question) throws Failure {
        Failure earlier = failed.get(kind + key);
        if (earlier != null) {
            throw earlier;
        }
        T answer = answers.get(key);
        try {
            if (answer == null) {
                answer = question.ask(downstream());
                answers.put(key, answer);
            }
            return answer;
        } catch (Failure failure) {
            failed.put(kind + key, failure);
            throw failure;
        }
    }

    @Override
    public void close() {
        if (client != null) {
            client.close();
        }
    }
}
