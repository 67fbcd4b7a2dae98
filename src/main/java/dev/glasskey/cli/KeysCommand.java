package dev.glasskey.cli;

import dev.glasskey.credential.Rotation;
import dev.glasskey.credential.SiteKey;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Spelling;
import dev.glasskey.text.Table;
import dev.glasskey.text.Visible;
import java.io.IOException;
import java.io.PrintWriter;
import java.time.Clock;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "keys",
        description =
                "Rotate the site's keys with overlap: stage, switch, retire. Running nodes follow within a second.",
        synopsisSubcommandLabel = "COMMAND",
        subcommands = {
            KeysCommand.Show.class,
            KeysCommand.Stage.class,
            KeysCommand.Switch.class,
            KeysCommand.Retire.class,
            KeysCommand.Revert.class
        })
final class KeysCommand {
    private static final String ALL = "all";
    private static final String SPREAD = "Bring the keys to each node and standby that has a copy of its own.";
    private static final String TRUST =
            "On each target, replace the file of TrustedUserCAKeys with what `glasskey ca` prints.";

    private static String table(Rotation rotation, List<SiteKey> keys) {
        var table = new Table().row("KEY", "STATE", "IN USE", "ALSO TRUSTED");
        keys.forEach(key -> rotation.state(key)
                .ifPresentOrElse(
                        held -> table.row(
                                key, held, held.current(), held.next() != null ? held.next() : held.previous()),
                        () -> table.row(key, "missing", null, null)));
        return table.toString();
    }

    @Command(name = "list", description = "Show each key's fingerprint, and how far its rotation is.")
    static final class Show extends LocalCommand {
        @Mixin
        KeyOptions keys;

        @Override
        void run(PrintWriter out) {
            out.print(table(new Rotation(keys.require(), Clock.systemUTC()), List.of(SiteKey.values())));
        }
    }

    abstract static class Step extends LocalCommand {
        @Parameters(
                paramLabel = "KEY",
                arity = "1..*",
                description =
                        "ca, breakglass-ca, host, token, assertion or journal. Or all, for each that is ready for this step.")
        List<String> names = List.of();

        @Mixin
        KeyOptions keys;

        abstract List<SiteKey> take(Rotation rotation, Set<SiteKey> named) throws IOException;

        /** What is left to do for a key. */
        abstract Map<SiteKey, String> advice();

        abstract String then();

        @Override
        final void run(PrintWriter out) throws IOException {
            Set<SiteKey> named = names.stream()
                    .filter(name -> !name.equals(ALL))
                    .map(Step::key)
                    .collect(Collectors.toSet());
            var rotation = new Rotation(keys.require(), Clock.systemUTC());
            List<SiteKey> changed = take(rotation, names.contains(ALL) ? Set.of() : named);
            out.println(table(rotation, changed));
            out.println(SPREAD);
            changed.stream().map(advice()::get).filter(Objects::nonNull).forEach(out::println);
            out.println(then());
        }

        private static SiteKey key(String name) {
            List<String> known =
                    Arrays.stream(SiteKey.values()).map(SiteKey::toString).toList();
            if (!known.contains(name)) {
                throw new Refusal(
                        Code.USAGE,
                        "No key " + Visible.quoted(name) + " can be rotated.",
                        Spelling.suggest(name, known, "Name " + String.join(", ", known) + " or " + ALL + "."));
            }
            return SiteKey.valueOf(name.toUpperCase(Locale.ROOT).replace('-', '_'));
        }
    }

    @Command(name = "stage", description = "Make the next key. It is trusted from now on, and not used yet.")
    static final class Stage extends Step {
        @Override
        List<SiteKey> take(Rotation rotation, Set<SiteKey> named) {
            return rotation.stage(named);
        }

        @Override
        Map<SiteKey, String> advice() {
            return Map.of(
                    SiteKey.CA, TRUST,
                    SiteKey.HOST,
                            "OpenSSH learns the next host key at a login. Give host.pub to other clients, and to terminals that run drills.",
                    SiteKey.ASSERTION, "Let the back ends fetch /.glasskey/jwks.json again.",
                    SiteKey.JOURNAL, "Give journal.history.jwks to those who verify.");
        }

        @Override
        String then() {
            return "Back up the keys. When all of that is done, run `glasskey keys switch`.";
        }
    }

    @Command(name = "switch", description = "Use the staged key. The one before stays trusted.")
    static final class Switch extends Step {
        @Override
        List<SiteKey> take(Rotation rotation, Set<SiteKey> named) {
            return rotation.switchOver(named);
        }

        @Override
        Map<SiteKey, String> advice() {
            return Map.of(
                    SiteKey.CA, "A target that was left out now refuses logins. `glasskey keys revert ca` goes back.");
        }

        @Override
        String then() {
            return "When every node has switched and all works, run `glasskey keys retire`.";
        }
    }

    @Command(
            name = "retire",
            description = "Destroy the key that was switched from. Nothing that it signs from now on is honoured.")
    static final class Retire extends Step {
        @Option(
                names = "--now",
                description =
                        "Do not wait an hour after the switch. Tokens and breakglass certificates of the old key stop working.")
        boolean now;

        @Option(
                names = "--stolen",
                description =
                        "As --now, and what an old journal key signed counts only where a later key has signed over it.")
        boolean stolen;

        @Override
        List<SiteKey> take(Rotation rotation, Set<SiteKey> named) throws IOException {
            return rotation.retire(
                    named, stolen ? Rotation.Haste.STOLEN : now ? Rotation.Haste.NOW : Rotation.Haste.NONE);
        }

        @Override
        Map<SiteKey, String> advice() {
            return Map.of(
                    SiteKey.CA, TRUST + " Until then the old key can still log in there.",
                    SiteKey.HOST, "OpenSSH forgets the old host key at its next login. Give host.pub to other clients.",
                    SiteKey.JOURNAL, "Give journal.pub.jwk and journal.history.jwks to those who verify.");
        }

        @Override
        String then() {
            return "Back up the keys, and destroy older copies of them.";
        }
    }

    @Command(
            name = "revert",
            description = "Go one step back: use the old key again after a switch, or discard a staged one.")
    static final class Revert extends Step {
        @Override
        List<SiteKey> take(Rotation rotation, Set<SiteKey> named) {
            return rotation.revert(named);
        }

        @Override
        Map<SiteKey, String> advice() {
            return Map.of(SiteKey.CA, TRUST);
        }

        @Override
        String then() {
            return "Take no further step until every node has this one.";
        }
    }
}
