package dev.glasskey.policy;

import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.site.Inventory;
import org.jspecify.annotations.Nullable;

/**
 * How far a caller's device is trusted.
 *
 * @param device its name, if it is in the inventory and is the caller's
 * @param account a sentence for its user
 */
public record Trust(@Nullable String device, String tier, int rank, String account) {
    private static final Trust UNSHOWN = none("This connection showed no device certificate.");

    static Trust of(@Nullable Badge badge, Standing standing, Inventory inventory) {
        if (badge instanceof Badge.Supposed supposed) {
            return new Trust(null, supposed.tier(), inventory.rank(supposed.tier()), "");
        }
        if (!(badge instanceof Badge.Certificate certificate)) {
            return UNSHOWN;
        }
        Inventory.Machine machine = inventory.byCertificate().get(certificate.fingerprint());
        if (machine == null) {
            return none("This device's certificate, with the SHA-256 " + certificate.fingerprint()
                    + ", is not in the inventory.");
        } else if (standing.person()
                .filter(person -> person.name().equals(machine.owner()))
                .isEmpty()) {
            return none("This device is listed as someone else's.");
        } else if (standing.now().isBefore(certificate.from()) || standing.now().isAfter(certificate.until())) {
            return none("This device's certificate is valid only from " + certificate.from() + " to "
                    + certificate.until() + ".");
        }
        return new Trust(machine.name(), machine.tier(), inventory.rank(machine.tier()), "");
    }

    private static Trust none(String why) {
        return new Trust(null, Inventory.NO_TIER, 0, why);
    }

    String inWords() {
        return device == null ? account : "The device " + device + " has the tier " + tier + ".";
    }

    public Event describe(Event event) {
        return event.with(Field.DEVICE, device).with(Field.TIER, tier);
    }
}
