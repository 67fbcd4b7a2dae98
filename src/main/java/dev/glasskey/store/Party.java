package dev.glasskey.store;

import dev.glasskey.policy.Caller;
import dev.glasskey.site.Network;
import jakarta.persistence.Column;
import jakarta.persistence.Embeddable;

/** Who asked or voted, with which key and from where. */
@Embeddable
public class Party {
    @Column(name = "person")
    String person;

    @Column(name = "fingerprint")
    String fingerprint;

    @Column(name = "address")
    String address;

    static Party of(Caller caller) {
        var party = new Party();
        party.person = caller.name();
        party.fingerprint = caller.key();
        party.address = caller.where();
        return party;
    }

    Caller caller() {
        return new Caller(person, fingerprint, Network.address(address).orElseThrow());
    }
}
