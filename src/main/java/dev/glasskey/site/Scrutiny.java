package dev.glasskey.site;

import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * The settings for reviews, audit sampling and tripwires.
 *
 * @param deadline how long after a breakglass its review is due
 * @param sample the percentage of approvals that is drawn for the auditors
 * @param targets the targets that alert when they are touched
 * @param groups the groups that alert when they are asked for
 */
public record Scrutiny(Duration deadline, double sample, List<Glob> targets, Set<String> groups) {
    static final Scrutiny DEFAULT = new Scrutiny(Duration.ofDays(7), 0, List.of(), Set.of());
    private static final List<String> REVIEW = List.of("deadline", "sample");

    static Scrutiny read(YamlDocuments documents, Set<String> known) {
        var targets = new ArrayList<Glob>();
        var groups = new HashSet<String>();
        for (YamlValue.Entry entry : documents.named("tripwires")) {
            String key = entry.key()
                    .as(YamlValue.oneOf("key", List.of("targets", "groups")))
                    .orElse("");
            for (YamlValue item : entry.value().items()) {
                if (key.equals("targets")) {
                    item.as(text -> Glob.of(
                                    Glob.of(text).isLiteral()
                                            ? YamlValue.oneOf("target", known).apply(text)
                                            : text))
                            .ifPresent(targets::add);
                } else {
                    item.as(YamlValue::name).ifPresent(groups::add);
                }
            }
        }
        return new Scrutiny(
                documents
                        .setting("review", REVIEW, "deadline", Durations::parse)
                        .orElse(DEFAULT.deadline),
                documents
                        .setting("review", REVIEW, "sample", Scrutiny::percentage)
                        .orElse(DEFAULT.sample),
                List.copyOf(targets),
                Set.copyOf(groups));
    }

    /** The sign is required, since 0.5 could mean a half or a two-hundredth. */
    private static double percentage(String text) {
        double share = text.matches("\\d{1,3}(\\.\\d{1,6})? ?%") ? Double.parseDouble(text.replace("%", "")) : -1;
        if (share < 0 || share > 100) {
            throw new Refusal(
                    Code.USAGE, Visible.quoted(text) + " is not a share from 0% to 100%.", "Write it like 5%.");
        }
        return share;
    }
}
