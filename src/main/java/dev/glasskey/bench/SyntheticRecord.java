package dev.glasskey.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.approval.RequestKind;
import dev.glasskey.credential.Signer;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.recording.Header;
import dev.glasskey.recording.Recording;
import dev.glasskey.recording.Recordings;
import dev.glasskey.recording.Track;
import dev.glasskey.text.Id;
import dev.glasskey.text.Sizes;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.ZoneOffset;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Writes a year of made-up use into a data directory, through the real journal and recorder. It is the same for every run. */
final class SyntheticRecord {
    static final int PEOPLE = 200;
    static final int TARGETS = 500;
    static final List<String> UNITS =
            List.of("nginx", "postgresql", "redis", "haproxy", "kafka", "etcd", "vault", "envoy");
    private static final List<String> PROGRAMS =
            List.of("systemctl restart", "systemctl status", "journalctl -n 200 -u", "pgrep -a", "ls -l /etc/");
    private static final int RECORDED = 1000;

    private final Random random = new Random(1);
    private volatile Instant now = Instant.now().minus(Duration.ofDays(366));
    private final Clock clock = ((InstantSource) () -> now).withZone(ZoneOffset.UTC);
    private final Recordings recordings;
    private final Journal journal;
    private final Duration step;
    private long written;

    private SyntheticRecord(DataDirectory data, int events) {
        recordings = new Recordings(data.recordings());
        journal = new Journal(
                data.journal(), Signer.forJournal(data.keys()), clock, Alerts.inDrill(clock), writable -> {});
        step = Duration.ofDays(365).dividedBy(events);
    }

    /** Gives the session that has the long recording. */
    static Id write(DataDirectory data, int events, long longest) throws IOException {
        var chronicle = new SyntheticRecord(data, events);
        try (Journal journal = chronicle.journal) {
            // The last sessions have recordings, so that there is output to search.
            while (chronicle.written < events) {
                chronicle.session(events - chronicle.written < 6 * RECORDED ? 8 * Sizes.KIB : 0);
                if (chronicle.written - journal.written() > 20_000) {
                    journal.record(new Event(Kind.NODE_STARTED));
                }
            }
            return chronicle.session(longest);
        }
    }

    /** One approved command, in six records. One in five hundred is part of a breakglass. */
    private Id session(long output) throws IOException {
        Id session = id();
        Id request = id();
        String person = "p" + random.nextInt(PEOPLE);
        String approver = "p" + random.nextInt(PEOPLE);
        String target = "t" + random.nextInt(TARGETS);
        String command = pick(PROGRAMS) + " " + pick(UNITS) + "@" + random.nextInt(1000);
        Id breakglass = random.nextInt(500) == 0 ? id() : null;
        Instant expires = now.plusSeconds(3600);
        UnaryOperator<Event> inEmergency = event -> breakglass == null
                ? event
                : event.with(Field.BREAKGLASS, breakglass)
                        .with(Field.RESPONDER, person)
                        .with(Field.ROOM, "hq")
                        .with(Field.REASON, "sign-in is down")
                        .with(Field.EXPIRES, expires);
        if (breakglass != null) {
            add(inEmergency.apply(
                    new Event(Kind.BREAKGLASS_OPENED).with(Field.PERSON, person).with(Field.KEY, "SHA256:" + person)));
        }
        BiFunction<Kind, String, Event> event = (kind, actor) -> inEmergency.apply(new Event(kind)
                .with(Field.PERSON, actor)
                .with(Field.SESSION, session)
                .with(Field.KEY, "SHA256:" + person)
                .with(Field.ADDRESS, "192.0.2.7")
                .with(Field.TARGET, target)
                .with(Field.LOGIN, "root")
                .with(Field.USE, "exec")
                .with(Field.MODE, "approve")
                .with(Field.RULE, "bench")
                .with(Field.COMMAND, command));
        BiFunction<Kind, String, Event> vote = (kind, actor) -> event.apply(kind, actor)
                .with(Field.REQUEST, request)
                .with(Field.REQUEST_KIND, RequestKind.COMMAND.toString())
                .with(Field.REQUESTER, person);
        Instant started = now;
        add(event.apply(Kind.SESSION_STARTED, person).with(Field.RECORDED, output == 0 ? false : null));
        add(vote.apply(Kind.REQUEST_OPENED, person));
        add(vote.apply(Kind.REQUEST_APPROVED, approver).with(Field.APPROVERS, List.of(approver)));
        add(event.apply(Kind.COMMAND_STARTED, person)
                .with(Field.REQUEST, request)
                .with(Field.APPROVERS, List.of(approver)));
        add(event.apply(Kind.COMMAND_ENDED, person).with(Field.STATUS, 0));
        Event ended = event.apply(Kind.SESSION_ENDED, person).with(Field.STATUS, 0);
        if (output == 0) {
            add(ended);
        } else {
            now = started;
            recordings.seal(
                    record(new Header(session, person, target, "root", null, started, "xterm", 120, 40), output),
                    ended,
                    journal);
            now = Collections.max(List.of(now, started.plus(step.multipliedBy(6))));
            written++;
        }
        return session;
    }

    /** A log that scrolls by, five lines a frame. */
    private Recording record(Header header, long size) throws IOException {
        Recording recording = recordings.start(header, size, journal.redactor(), clock);
        for (long left = size; left > 0; ) {
            byte[] frame = Stream.generate(() -> "\033[32mINFO\033[0m " + pick(UNITS) + " request "
                            + random.nextInt(100_000) + " from 10.0." + random.nextInt(256) + "." + random.nextInt(256)
                            + " took " + random.nextInt(900) + " ms\r\n")
                    .limit(5)
                    .collect(Collectors.joining())
                    .getBytes(UTF_8);
            recording.stream(Track.OUTPUT, frame, 0, frame.length, true);
            now = now.plusMillis(10);
            left -= frame.length;
        }
        return recording;
    }

    private void add(Event event) {
        journal.note(event);
        now = now.plus(step);
        written++;
    }

    private String pick(List<String> words) {
        return words.get(random.nextInt(words.size()));
    }

    private Id id() {
        return Id.drawn(random::nextInt);
    }
}
