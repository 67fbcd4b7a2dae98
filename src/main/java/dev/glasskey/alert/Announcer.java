package dev.glasskey.alert;

import dev.glasskey.journal.Alert;
import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Window;
import dev.glasskey.site.Site;
import dev.glasskey.site.Topic;
import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Maps audit events to alerts, so that an alert and the journal cannot differ.  */
public final class Announcer implements Consumer<Map<String, Object>> {
    /** Anyone with a key can be refused as often as they like. */
    private static final int REFUSALS_A_MINUTE = 30;

    private static final Pattern FIELD = Pattern.compile("\\{(\\w+)}");

    private final Alerts alerts;
    private final Supplier<Site> site;
    private final Clock clock;
    private final Map<String, Window> allowances = new HashMap<>();

    public Announcer(Alerts alerts, Supplier<Site> site, Clock clock) {
        this.site = site;
        this.alerts = alerts;
        this.clock = clock;
    }

    /** The id of the alert that says that this breakglass was opened. */
    public static String openingOf(Object breakglass) {
        return "breakglass-" + breakglass;
    }

    @Override
    public void accept(Map<String, Object> event) {
        switch ((Kind) Objects.requireNonNull(Field.KIND.in(event))) {
            case BREAKGLASS_OPENED ->
                raise(
                        event,
                        Topic.BREAKGLASS,
                        Alert.Urgency.ALARM,
                        "{responder} broke the glass in {room} ({breakglass}): {reason}");
            case BREAKGLASS_CLOSED ->
                raise(
                        event,
                        Topic.BREAKGLASS,
                        Alert.Urgency.NEWS,
                        "Breakglass {breakglass} of {responder} is closed"
                                + (Field.REVIEW.isIn(event) ? ", and its review is owed." : "."));
            case BREAKGLASS_BARRED ->
                raise(
                        event,
                        Topic.BREAKGLASS,
                        Alert.Urgency.NEWS,
                        "{person} closed breakglass {breakglass} on a node that had not seen it.");
            case SECRET_RELEASED ->
                raise(
                        event,
                        Topic.BREAKGLASS,
                        Alert.Urgency.ALARM,
                        "{person} was given the secret {secret} in breakglass {breakglass}. It must be rotated.");
            case BREAKGLASS_REFUSED ->
                refused(
                        event,
                        Alert.Urgency.ALARM,
                        "Breakglass was refused at {address}" + (Field.PERSON.isIn(event) ? " to {person}" : "")
                                + ": {cause}");
            case ACCESS_REFUSED -> refused(event, Alert.Urgency.ROUTINE, "{person} was refused at {address}: {cause}");
            case REQUEST_OPENED, REQUEST_CONFIRMED -> {
                URI console = site.get().fleet().console().url();
                if (!Field.UNCONFIRMED.isIn(event)) {
                    raise(
                            event,
                            Topic.APPROVAL,
                            Alert.Urgency.ROUTINE,
                            "{requester} waits for approval of " + subject(event) + ". See "
                                    + (console == null ? "" : console + "/requests/{request} or ")
                                    + "`pending`, then: approve {request}");
                }
            }
            // Routine keeps these two off the consoles, where the person concerned may be looking.
            case APPROVAL_ESCALATED ->
                raise(
                        event,
                        Topic.SECURITY,
                        Alert.Urgency.ROUTINE,
                        "{person} escalated request {request} of {requester}, who is not told: {note}");
            case TRIPWIRE_TOUCHED ->
                raise(
                        event,
                        Topic.SECURITY,
                        Alert.Urgency.ROUTINE,
                        "{person} touched a tripwire from {address}: {tripwire}.");
            case REVIEW_SIGNED, APPROVAL_AUDITED -> concluded(event);
            case REVIEW_OVERDUE ->
                raise(
                        event,
                        Topic.REVIEW,
                        Alert.Urgency.ALARM,
                        "The review of breakglass {breakglass} of {responder} was due at {due}, and is not signed.");
            case DIGEST_SENT -> raise(event, Topic.DIGEST, Alert.Urgency.NEWS, "The week from {week}. {summary}");
            case REQUEST_APPROVED -> {
                if (Field.UNCHECKED.isIn(event)) {
                    raise(
                            event,
                            Topic.POLICY,
                            Alert.Urgency.NEWS,
                            "{requester} was granted {group} ({request}) on the ticket {ticket}, which is yet to be checked: {unchecked}");
                } else if (Field.SOLO.isIn(event)) {
                    raise(
                            event,
                            Topic.BREAKGLASS,
                            Alert.Urgency.ALARM,
                            "No peer answered, and {requester} went ahead alone in breakglass {breakglass} with "
                                    + subject(event) + ".");
                }
            }
            case LOCK_PLACED, LOCK_LIFTED -> {
                // Without a person, another node placed it, and said so.
                if (Field.PERSON.isIn(event)) {
                    raise(
                            event,
                            Topic.POLICY,
                            Alert.Urgency.NEWS,
                            "{person} " + (Field.KIND.in(event) == Kind.LOCK_PLACED ? "locked" : "unlocked")
                                    + " the {subject} {name} ({lock}): {reason}");
                }
            }
            case SITE_RESTORED -> {
                if (Field.PERSON.isIn(event)) {
                    raise(
                            event,
                            Topic.POLICY,
                            Alert.Urgency.NEWS,
                            "{person} rolled the site back to version {version}: {reason}");
                }
            }
            case DRILL_ASSIGNED ->
                raise(
                        event,
                        Topic.DRILL,
                        Alert.Urgency.NEWS,
                        "{responder}, it is your turn to practise, by {due}. {instructions}");
            case DRILL_OVERDUE ->
                raise(
                        event,
                        Topic.DRILL_FAILED,
                        Alert.Urgency.ALARM,
                        "{responder} has not done the drill {drill}, which was due at {due}.");
            case DRILL_FINISHED -> {
                boolean failed = "failed".equals(String.valueOf(Field.OUTCOME.in(event)));
                raise(
                        event,
                        failed ? Topic.DRILL_FAILED : Topic.DRILL,
                        failed ? Alert.Urgency.ALARM : Alert.Urgency.NEWS,
                        "The drill {drill}: {outcome}. {summary}");
            }
            case JOURNAL_CHECKPOINT ->
                raise(event, Topic.CHECKPOINT, Alert.Urgency.ROUTINE, "A checkpoint of the journal.");
            default -> {}
        }
    }

    private void concluded(Map<String, Object> event) {
        boolean review = Field.BREAKGLASS.isIn(event);
        String message = "{person} marked "
                + (review ? "breakglass {breakglass} of {responder}" : "request {request} of {requester}")
                + " as {outcome}: {note}";
        switch (String.valueOf(Field.OUTCOME.in(event))) {
            case "escalated" -> raise(event, Topic.SECURITY, Alert.Urgency.ROUTINE, message);
            case "follow-up" -> {
                if (review) {
                    raise(event, Topic.REVIEW, Alert.Urgency.NEWS, message);
                }
            }
            default -> {}
        }
    }

    private static String subject(Map<String, Object> event) {
        if (Field.GROUP.isIn(event)) {
            return "{group} for {duration} ({reason})";
        }
        return (Field.COMMAND.isIn(event) ? "`{command}`" : "{operation} {path}")
                + (Field.LOGIN.isIn(event) ? " on {login}@{target}" : Field.TARGET.isIn(event) ? " on {target}" : "");
    }

    private void refused(Map<String, Object> event, Alert.Urgency urgency, String message) {
        // Ordinary refusals and those of drills cannot use up the allowance of real attempts to break the glass.
        String sort = Field.DRILL.isIn(event) ? "drill" : urgency.name();
        if (allows(sort, REFUSALS_A_MINUTE)) {
            raise(event, Topic.REFUSED, urgency, message);
        } else if (allows("too many " + sort, 1)) {
            raise(
                    event,
                    Topic.REFUSED,
                    urgency,
                    "More than " + REFUSALS_A_MINUTE
                            + " attempts were refused in a minute, the last at {address}. The journal has the rest, or their number.");
        }
    }

    private synchronized boolean allows(String sort, int inAMinute) {
        return allowances
                .computeIfAbsent(sort, unused -> new Window())
                .tryAdd(clock.instant(), inAMinute, Duration.ofMinutes(1))
                .isEmpty();
    }

    private void raise(Map<String, Object> event, Topic topic, Alert.Urgency urgency, String template) {
        String message = FIELD.matcher(template)
                .replaceAll(field -> Matcher.quoteReplacement(
                        String.valueOf(Field.named(field.group(1)).in(event))));
        String id = Field.KIND.in(event) == Kind.BREAKGLASS_OPENED
                ? openingOf(String.valueOf(Field.BREAKGLASS.in(event)))
                : UUID.randomUUID().toString();
        alerts.raise(new Alert(id, clock.instant(), topic, urgency, message, Field.DRILL.isIn(event), event));
    }
}
