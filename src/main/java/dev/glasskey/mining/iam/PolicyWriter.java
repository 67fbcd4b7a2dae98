package dev.glasskey.mining.iam;

import dev.glasskey.mining.measure.Generator;
import dev.glasskey.mining.trail.Actor;
import dev.glasskey.mining.trail.Span;
import dev.glasskey.mining.trail.Usage;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;

/**
 * Writes the policies of one principal from what it used.
 *
 * @param escalation whether actions that allow escalation are granted like any other
 */
public record PolicyWriter(Detail detail, Generator generator, Span window, boolean escalation) {
    /** What no policy made from CloudTrail can account for. */
    public static final List<String> BLIND_SPOTS = List.of(
            "Data events, such as s3:GetObject, lambda:InvokeFunction and DynamoDB's items, are in the log only if the trail was set to record them.",
            "iam:PassRole is checked as part of other calls, and is never an event. Add it for the roles that a principal hands to services.",
            "Other permissions that are checked along the way, such as tagging at creation, and calls that a service does not log, are missing too.");

    private static final int ATTACHABLE = 10;
    private static final List<String> ANY = List.of(Usage.ANY_RESOURCE);

    public enum Detail {
        SERVICE,
        ACTION,
        RESOURCE;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** There are several policies where one would pass IAM's size limit, and none where all is held back. */
    public record Written(
            String arn,
            Actor.Type type,
            List<PolicyDocument> policies,
            SortedSet<String> heldBack,
            List<String> notes) {}

    /** Empty if the principal used nothing in the window. */
    public Optional<Written> write(Usage usage) {
        var byResources = new LinkedHashMap<List<String>, SortedSet<String>>();
        var heldBack = new TreeSet<String>();
        var denied = new TreeSet<String>();
        for (String action : usage.actionsIn(window)) {
            if (!generator.grantsAfter(Objects.requireNonNull(usage.actions().get(action)), window.last())) {
                continue;
            }
            // Assuming the very roles that it has assumed gains a principal nothing new. Assuming any role would.
            boolean assumes = action.equals("sts:AssumeRole");
            List<String> resources =
                    detail == Detail.RESOURCE || assumes ? List.copyOf(usage.resourcesIn(action, window)) : ANY;
            if (!escalation && PrivilegeEscalation.allows(action) && (!assumes || resources.equals(ANY))) {
                heldBack.add(action);
                continue;
            }
            String service = Wildcard.service(action);
            boolean whole = detail == Detail.SERVICE
                    && (escalation || !PrivilegeEscalation.IDENTITY_SERVICES.contains(service));
            byResources
                    .computeIfAbsent(whole ? ANY : resources, unused -> new TreeSet<>())
                    .add(whole ? service + ":*" : action);
            if (whole && !escalation) {
                PrivilegeEscalation.in(service).forEach(denied::add);
            }
        }
        List<PolicyDocument> policies = PolicyDocument.pack(
                byResources.entrySet().stream()
                        .map(each -> new PolicyDocument.Statement("Allow", List.copyOf(each.getValue()), each.getKey()))
                        .toList(),
                denied.isEmpty() ? List.of() : List.of(new PolicyDocument.Statement("Deny", List.copyOf(denied), ANY)));
        return policies.isEmpty() && heldBack.isEmpty()
                ? Optional.empty()
                : Optional.of(new Written(
                        usage.arn(),
                        usage.actor().type(),
                        policies,
                        heldBack,
                        notes(usage, policies.size(), !denied.isEmpty(), byResources.containsKey(ANY))));
    }

    private List<String> notes(Usage usage, int policies, boolean denies, boolean anyResource) {
        var notes = new ArrayList<String>();
        if (policies > 1) {
            notes.add("It takes " + policies + " managed policies, since one holds " + PolicyDocument.LIMIT
                    + " characters."
                    + (policies > ATTACHABLE
                            ? " IAM attaches " + ATTACHABLE + " by default: try a coarser --level."
                            : ""));
        }
        if (denies) {
            notes.add(
                    "The Deny keeps the known ways to escalate out of the wildcards, and there may be others. It also overrides this principal's other policies.");
        }
        if (detail == Detail.RESOURCE && anyResource) {
            notes.add("Actions are on \"*\" where the log does not tell their resources, or has more than "
                    + Usage.MOST_RESOURCES + ".");
        }
        if (usage.arn().contains(":role/aws-service-role/")) {
            notes.add("This is a service-linked role, whose policy only AWS can change.");
        }
        return notes;
    }
}
