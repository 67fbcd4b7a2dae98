package dev.glasskey.connector.directory;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.site.Directory;
import dev.glasskey.text.Sha256;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A member that this node has added, or has set out to. It is on disk before the directory is asked.
 *
 * @param address a digest of the directory's URL at the time
 * @param groups the site's groups that asked for it
 * @param tried when the directory was last asked to add it
 * @param ended when it was first seen not to be wanted
 */
record ManagedMember(
        @JsonProperty("id") String id,
        @JsonProperty("directory") String directory,
        @JsonProperty("address") String address,
        @JsonProperty("wish") DesiredMember desiredMember,
        @JsonProperty("groups") List<String> groups,
        @JsonProperty("group_key") String groupKey,
        @JsonProperty("group_identity") String groupIdentity,
        @JsonProperty("member") DirectoryClient.Member member,
        @JsonProperty("tried") Instant tried,
        @JsonProperty("confirmed") boolean confirmed,
        @JsonProperty("ended") @Nullable Instant ended) {

    ManagedMember {
        Stream.of(id, directory, address, desiredMember, groups, groupKey, groupIdentity, member, tried)
                .forEach(Objects::requireNonNull);
    }

    static String address(Directory directory) {
        return Sha256.of((directory.type() + " " + directory.endpoint().url()).getBytes(UTF_8));
    }

    ManagedMember in(Directory place) {
        return new ManagedMember(
                id,
                place.name(),
                address(place),
                desiredMember,
                groups,
                groupKey,
                groupIdentity,
                member,
                tried,
                confirmed,
                ended);
    }

    ManagedMember renamed(DirectoryClient.Member to) {
        return new ManagedMember(
                id, directory, address, desiredMember, groups, groupKey, groupIdentity, to, tried, confirmed, ended);
    }

    ManagedMember confirm() {
        return new ManagedMember(
                id, directory, address, desiredMember, groups, groupKey, groupIdentity, member, tried, true, ended);
    }

    ManagedMember endedAt(@Nullable Instant when) {
        return new ManagedMember(
                id, directory, address, desiredMember, groups, groupKey, groupIdentity, member, tried, confirmed, when);
    }

    Event event(Kind kind) {
        return new Event(kind)
                .with(Field.SYSTEM, directory)
                .with(Field.REMOTE_GROUP, desiredMember.group())
                .with(Field.MEMBER, member.value())
                .with(Field.PERSON, desiredMember.person())
                .with(Field.GROUPS, groups);
    }

    String describe() {
        return desiredMember.person() + " in " + desiredMember.group();
    }
}
