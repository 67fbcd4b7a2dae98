package dev.glasskey.doctor;

import dev.glasskey.data.DataDirectory;
import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Segments;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import dev.glasskey.tls.Identity;
import dev.glasskey.tls.PemFiles;
import java.io.IOException;
import java.nio.file.FileStore;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** The machine that a node runs on: its clock, its disk and its listeners' certificates. */
record MachineCheck(DataDirectory data, Clock clock) {
    static final String SET_CLOCK = "Compare `date -u` on both, and keep their clocks set by NTP.";
    static final Duration CLOSE_ENOUGH = Duration.ofSeconds(2);
    private static final Duration RENEW_WITHIN = Duration.ofDays(14);
    private static final long LEAST_FREE = 100L * Sizes.MIB;

    void clock(CheckResults results) throws IOException {
        Optional<Instant> last = Segments.last(data.journal()).map(Entry::time);
        Instant now = clock.instant();
        if (last.isEmpty()) {
            results.ok("There is no record yet to compare it with.");
        } else if (last.get().isAfter(now.plus(CLOSE_ENOUGH))) {
            results.fail(
                    "The last record is dated " + Durations.format(Duration.between(now, last.get()))
                            + " from now. With a clock that was set back, expired access works again.",
                    "Check `date -u`, and keep the clock set by NTP. If it is right now, this passes with the next record.");
        } else {
            results.ok("The last record is " + Durations.format(Duration.between(last.get(), now)) + " old.");
        }
    }

    void disk(CheckResults results) throws IOException {
        if (!Files.isDirectory(data.root())) {
            results.warn(
                    "There is no directory " + data.root() + ".",
                    "Check --data. A node makes it when it first starts.");
            return;
        }
        for (Path directory : List.of(data.root(), data.journal(), data.recordings(), data.snapshot())) {
            if (Files.exists(directory) && !(Files.isDirectory(directory) && Files.isWritable(directory))) {
                results.fail(
                        directory + " is not a directory that this user can write to.",
                        "Give it to the node's user, on a file system that is not read-only.");
            }
        }
        FileStore store = Files.getFileStore(data.root());
        room(store.getUsableSpace(), store.getTotalSpace(), results);
    }

    static void room(long free, long size, CheckResults results) {
        String left = String.format(Locale.ROOT, "%,d MiB of %,d are free.", free / Sizes.MIB, size / Sizes.MIB);
        String mend = "Grow the disk, or set recording.keep in bastion/. Once it is full, only breakglass works.";
        if (free < LEAST_FREE) {
            results.fail("Only " + left, mend);
        } else if (free < size / 10) {
            results.warn("Only " + left, mend);
        } else {
            results.okUnlessFailed(left);
        }
    }

    void certificate(PemFiles files, CheckResults results) {
        String mend = "Put a valid chain and its key in these files. A running node takes them up.";
        try {
            Identity identity = files.read();
            Instant now = clock.instant();
            Optional<String> fault = identity.faultAt(now);
            String ends = "It expires at " + Durations.moment(identity.expires(), now) + ".";
            if (fault.isPresent()) {
                results.fail("Clients refuse " + files.certificate() + ": " + fault.get() + ".", mend);
            } else if (identity.expires().isBefore(now.plus(RENEW_WITHIN))) {
                results.warn(ends, "Renew it. A running node takes the new files up.");
            } else {
                results.ok(ends);
            }
        } catch (IOException e) {
            results.fail("It cannot be used: " + Refusal.causeOf(e) + ".", mend);
        }
    }
}
