package dev.glasskey.signin;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.approval.Approvals;
import dev.glasskey.approval.Ballot;
import dev.glasskey.approval.Card;
import dev.glasskey.approval.Electorate;
import dev.glasskey.approval.Matter;
import dev.glasskey.approval.Request;
import dev.glasskey.approval.Terms;
import dev.glasskey.cluster.Cluster;
import dev.glasskey.cluster.ClusterHandle;
import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Journals;
import dev.glasskey.journal.Kind;
import dev.glasskey.journal.Projection;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.site.Console;
import dev.glasskey.site.Network;
import dev.glasskey.site.Person;
import dev.glasskey.site.Role;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Reasons;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sha256;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;

/** Second devices: enrolled with a peer's approval, and used to confirm one's own requests. They are worked out from the journal. */
public final class Devices {
    private static final int PER_PERSON = 10;
    private static final int LONGEST_NAME = 60;
    private static final Duration CEREMONY = Duration.ofMinutes(10);
    private static final Duration LAPSE = Duration.ofHours(24);

    private final Snapshots snapshots;
    private final Journal journal;
    private final Approvals approvals;
    private final Projection<State> projection;
    private final ExpiringTokens<String> challenges = new ExpiringTokens<>(String.class, PER_PERSON);

    /** What the browser's WebAuthn call needs, in base64url. {@code credentials} are the person's devices. */
    public record Ceremony(String host, String challenge, String user, String name, List<String> credentials) {}

    /** A removal can be read before the enrolment, if they were on different nodes. */
    private record State(Map<String, Device> devices, Set<String> removed) {
        State {
            removed = Objects.requireNonNullElseGet(removed, HashSet::new);
        }

        void take(Entry entry) {
            String id = entry.text(Field.DEVICE_ID);
            if (entry.is(Kind.DEVICE_ENROLLED) && !removed.contains(id)) {
                devices.put(
                        id,
                        new Device(
                                Id.parse(id),
                                entry.text(Field.PERSON),
                                entry.text(Field.DEVICE),
                                entry.text(Field.HOST),
                                entry.text(Field.CREDENTIAL),
                                0,
                                entry.time(),
                                entry.texts(Field.APPROVERS).toList()));
            } else if (entry.is(Kind.DEVICE_REMOVED)) {
                devices.remove(id);
                removed.add(id);
            } else if (entry.is(Kind.REQUEST_CONFIRMED)) {
                devices.computeIfPresent(id, (same, device) -> device.counted(entry.number(Field.COUNTER)));
            }
        }
    }

    public Devices(Snapshots snapshots, Journals journals, Approvals approvals) {
        this.snapshots = snapshots;
        this.journal = journals.own();
        this.approvals = approvals;
        this.projection = new Projection<>(
                journals, "devices", State.class, new State(new HashMap<>(), new HashSet<>()), State::take);
    }

    public Devices(Snapshots snapshots, Journals journals, Approvals approvals, ClusterHandle cluster) {
        this(snapshots, journals, approvals);
        cluster.whenClustered(this::join);
    }

    public void follow() {
        projection.follow();
    }

    public void join(Cluster cluster) {
        challenges.join(cluster, "enrolment");
    }

    /** The caller's own, or for an administrator everyone's. */
    public List<Device> list(Caller caller) {
        boolean admin = snapshots.evaluator().standing(caller).has(Role.ADMIN);
        return where(device -> admin || device.person().equals(caller.name()));
    }

    public synchronized Device remove(Id id, Caller caller) {
        Device device = list(caller).stream()
                .filter(each -> each.id().equals(id))
                .findFirst()
                .orElseThrow(
                        () -> new Refusal(Code.NOT_FOUND, "You have no device " + id + ".", "`devices` lists them."));
        journal.record(caller.event(Kind.DEVICE_REMOVED)
                .with(Field.DEVICE_ID, id)
                .with(Field.DEVICE, device.name())
                .with(Field.OWNER, device.person())
                .urgent());
        return device;
    }

    public Ceremony beginEnrolment(Caller caller) {
        Instant now = snapshots.now();
        return ceremony(
                caller,
                challenges
                        .put(caller.name(), caller.name(), now, now.plus(CEREMONY))
                        .getBytes(UTF_8));
    }

    /** The device counts once a peer has approved the request that this opens. */
    public Request enrol(Caller caller, String name, String challenge, String response) {
        if (name.isBlank() || name.length() > LONGEST_NAME) {
            throw new Refusal(Code.USAGE, "A device's name has from 1 to " + LONGEST_NAME + " characters.", "");
        }
        byte[] asked = challenge.matches("[\\w-]{58}") ? Base64.getUrlDecoder().decode(challenge) : new byte[0];
        if (challenges
                .take(new String(asked, UTF_8), snapshots.now())
                .filter(caller.name()::equals)
                .isEmpty()) {
            throw new Refusal(
                    Code.BAD_ASSERTION, "This enrolment was not begun by you, or took too long.", "Try again.");
        }
        URI origin = origin();
        var matter = new Enrolment(
                Id.random(),
                caller,
                Reasons.reason(name),
                origin.getHost(),
                WebAuthn.register(origin, asked, response));
        matter.terms(snapshots.evaluator());
        matter.prepare();
        return approvals.open(matter.id, caller, matter, LAPSE);
    }

    /** The challenge is the request's digest, so that the answer is good for that request alone. */
    public Ceremony beginConfirmation(Id id, Caller caller) {
        Ceremony ceremony = ceremony(
                caller,
                HexFormat.of().parseHex(approvals.unconfirmed(id, caller).digest()));
        if (ceremony.credentials().isEmpty()) {
            throw new Refusal(
                    Code.NOT_FOUND,
                    "You have no second device.",
                    "Enrol one under Devices, and have a peer approve it.");
        }
        return ceremony;
    }

    /** One at a time, so that each answer is held against the count that the one before it left. */
    public synchronized Request confirm(Id id, Caller caller, String response) {
        Request request = approvals.unconfirmed(id, caller);
        WebAuthn.Assertion assertion;
        try {
            assertion = WebAuthn.verify(origin(), HexFormat.of().parseHex(request.digest()), usable(caller), response);
        } catch (Refusal refusal) {
            throw journal.refused(caller.event(Kind.REQUEST_REFUSED).with(Field.REQUEST, id), refusal);
        }
        Device device = assertion.device();
        var proof = new TreeMap<String, Object>(assertion.proof());
        proof.putAll(Map.of(Field.DEVICE_ID.name(), device.id(), Field.COUNTER.name(), assertion.counter()));
        return approvals.confirm(id, caller, device.name(), proof);
    }

    private Ceremony ceremony(Caller caller, byte[] challenge) {
        return new Ceremony(
                origin().getHost(),
                WebAuthn.encode(challenge),
                WebAuthn.encode(HexFormat.of().parseHex(Sha256.of(caller.name().getBytes(UTF_8)))),
                caller.name(),
                usable(caller).stream()
                        .map(device -> WebAuthn.idOf(device.credential()))
                        .toList());
    }

    private List<Device> usable(Caller caller) {
        String host = origin().getHost();
        return where(
                device -> device.person().equals(caller.name()) && device.host().equals(host));
    }

    private List<Device> where(Predicate<Device> wanted) {
        return projection.read(all -> all.devices().values().stream()
                .filter(wanted)
                .sorted(Comparator.comparing(Device::enrolled))
                .toList());
    }

    private URI origin() {
        URI url = snapshots.site().fleet().console().url();
        if (url == null
                || !Console.isPrivate(url)
                || url.getHost().startsWith("[")
                || Network.address(url.getHost()).isPresent()) {
            throw new Refusal(
                    Code.NOT_SUPPORTED,
                    "Browsers bind a device to a host name, and the site's console.url is not https with one.",
                    "Ask the site's owners to set it.");
        }
        return url;
    }

    private final class Enrolment implements Matter {
        private final Id id;
        private final Caller owner;
        private final String name;
        private final String host;
        private final String credential;

        Enrolment(Id id, Caller owner, String name, String host, String credential) {
            this.id = id;
            this.owner = owner;
            this.name = name;
            this.host = host;
            this.credential = credential;
        }

        @Override
        public Card card() {
            return Card.device(name, Device.fingerprint(credential));
        }

        @Override
        public Terms terms(Evaluator evaluator) {
            Person person = evaluator
                    .known(owner)
                    .person()
                    .orElseThrow(() -> new Refusal(
                            Code.NOT_ELIGIBLE,
                            "Only a person in policy/ can enrol a device.",
                            "Breakglass never asks for one."));
            return Terms.of(
                    1,
                    new Electorate(person.groups(), Set.of(Role.ADMIN), false, null),
                    "a peer who shares a standing group with its owner, or an administrator",
                    evaluator);
        }

        @Override
        public void prepare() {
            if (where(device -> device.person().equals(owner.name())).size() >= PER_PERSON) {
                throw new Refusal(
                        Code.TOO_MANY,
                        owner.name() + " has " + PER_PERSON + " devices, which is the limit.",
                        "Remove one first.");
            }
        }

        @Override
        public void apply(Ballot next, Instant now) {
            if (next.state() == Ballot.State.APPROVED) {
                journal.record(owner.event(Kind.DEVICE_ENROLLED)
                        .with(Field.REQUEST, id)
                        .with(Field.DEVICE_ID, id)
                        .with(Field.DEVICE, name)
                        .with(Field.HOST, host)
                        .with(Field.CREDENTIAL, credential)
                        .with(Field.APPROVERS, next.approverNames()));
            }
        }
    }
}
