package dev.glasskey.verb;

import dev.glasskey.policy.Access;
import dev.glasskey.policy.Badge;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Decision;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Rulebook;
import dev.glasskey.policy.Voucher;
import dev.glasskey.site.Group;
import dev.glasskey.site.Resource;
import dev.glasskey.site.Role;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Table;
import dev.glasskey.text.Visible;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "opens", description = "Say what a group that you can request would open for you, and on what terms.")
public final class OpensVerb extends Verb<OpensVerb.Opening> {
    @Parameters(paramLabel = "GROUP", description = "A group from `whoami`.")
    public String group;

    /** {@code notOverSsh} says that the caller is eligible only through the groups of a sign-in provider. */
    public record Opening(
            String group,
            String max,
            int approvals,
            SortedSet<String> approvers,
            boolean ticket,
            boolean secondDevice,
            boolean panicRoomOnly,
            boolean notOverSsh,
            List<Door> targets) {}

    /** {@code access} is {@code allow}, {@code approve} or {@code action}. */
    public record Door(String name, String login, String access) {
        public String place() {
            return Resource.place(login, name);
        }
    }

    @Override
    Set<Role> audience() {
        return Set.of(Role.PERSON);
    }

    @Override
    Opening run(Caller caller) {
        Evaluator evaluator = snapshots.evaluator();
        Group found = Optional.ofNullable(evaluator.site().policy().groups().get(group))
                .filter(evaluator.standing(caller)::isEligible)
                .orElseThrow(() -> new Refusal(
                        Code.NOT_FOUND,
                        "There is no group " + Visible.quoted(group) + " that you can request.",
                        "`whoami` lists the ones that you can."));
        return of(found, evaluator, caller);
    }

    /** What the group would open for this caller. */
    public static Opening of(Group found, Evaluator evaluator, Caller caller) {
        String group = found.name();
        Rulebook book = evaluator.snapshot().book();

        var badge = new Badge.Supposed(evaluator.site().policy().inventory().bestOf(caller.name()));
        List<Door> doors = book.resources().values().stream()
                .flatMap(target -> target.logins().stream()
                        .flatMap(login -> book.usesOf(target).values().stream()
                                .flatMap(use ->
                                        gain(group, evaluator, new Access(caller, target.name(), login, use, badge))
                                                .stream())
                                .limit(1)
                                .map(mode -> new Door(target.name(), login, mode))))
                .toList();
        Voucher voucher = caller.voucher();
        boolean notOverSsh = voucher != null
                && !evaluator
                        .standing(caller.vouchedBy(new Voucher(voucher.issuer(), Set.of(), List.of(), null)))
                        .isEligible(found);
        return new Opening(
                group,
                Durations.format(found.max()),
                found.approvals(),
                new TreeSet<>(found.approvers()),
                found.tracker() != null,
                found.secondDevice(),
                found.panicRoomOnly(),
                notOverSsh,
                doors);
    }

    /** How the access would be given, if by a rule that names the group. */
    private static Optional<String> gain(String group, Evaluator evaluator, Access access) {
        return evaluator
                .withGroup(access, group)
                .filter(decision -> decision instanceof Decision.Ruled ruled
                        && ruled.rule().groups().contains(group))
                .map(Decision::mode);
    }

    @Override
    String text(Opening opening, Instant now) {
        var table = new Table()
                .fact("longest", opening.max())
                .fact(
                        "approvals",
                        opening.approvals() == 0
                                ? "none"
                                : opening.approvals() + " from " + String.join(" or ", opening.approvers()))
                .fact("needs", opening.ticket() ? "a ticket" : null)
                .fact("needs", opening.secondDevice() ? "your second device" : null)
                .fact("needs", opening.panicRoomOnly() ? "a panic room" : null);
        opening.targets().forEach(door -> table.row("opens", door.place() + " (" + door.access() + ")"));
        return table.toString();
    }
}
