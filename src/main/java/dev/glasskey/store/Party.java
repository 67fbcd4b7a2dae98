package dev.glasskey.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Emergency;
import dev.glasskey.policy.Voucher;
import dev.glasskey.site.Network;
import dev.glasskey.text.Id;
import dev.glasskey.text.Json;
import jakarta.persistence.Column;
import jakarta.persistence.Embeddable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The embedded columns for who asked or voted, with which key and from where.  */
@Embeddable
public class Party {
    @Column(name = "person")
    String person;

    @Column(name = "fingerprint")
    String fingerprint;

    @Column(name = "address")
    String address;

    @Column(name = "voucher")
    @Nullable
    String voucher;

    /** Ids, with spaces between. */
    @Column(name = "tokens")
    @Nullable
    String tokens;

    static Party of(Caller caller) {
        var party = new Party();
        party.person = caller.name();
        party.fingerprint = caller.key();
        party.address = caller.where();
        party.voucher = caller.voucher() == null ? null : Json.write(caller.voucher());
        String shown = Stream.concat(
                        caller.tokens().stream(),
                        Stream.ofNullable(caller.presented()).map(Emergency::id))
                .map(Id::value)
                .collect(Collectors.joining(" "));
        party.tokens = shown.isEmpty() ? null : shown;
        return party;
    }

    Caller caller() {
        try {
            return new Caller(
                    person,
                    fingerprint,
                    Network.one(address),
                    null,
                    null,
                    voucher == null ? null : Json.read(voucher.getBytes(UTF_8), Voucher.class),
                    tokens == null
                            ? List.of()
                            : Splitter.on(' ')
                                    .splitToStream(tokens)
                                    .map(Id::new)
                                    .toList());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
