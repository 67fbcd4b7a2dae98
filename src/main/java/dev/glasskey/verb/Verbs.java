package dev.glasskey.verb;

import dev.glasskey.bastion.Broker;
import dev.glasskey.bastion.Visit;
import dev.glasskey.policy.Caller;
import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.ShellWords;
import dev.glasskey.text.Sizes;
import dev.glasskey.text.Spelling;
import dev.glasskey.text.Visible;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** Runs a line that an SSH client sent to the broker. */
public final class Verbs implements Broker {
    static final int LONGEST_LINE = 8 * Sizes.KIB;

    private static final Map<String, Supplier<Verb<?>>> ALL = index(List.of(
            WhoamiVerb::new,
            TargetsVerb::new,
            AppsVerb::new,
            GrantsVerb::new,
            OpensVerb::new,
            RequestVerb::new,
            PendingVerb::new,
            ShowVerb::new,
            ApproveVerb::new,
            DenyVerb::new,
            EscalateVerb::new,
            RevokeVerb::new,
            BreakglassVerb::new,
            CloseVerb::new,
            ReviewsVerb::new,
            ReviewVerb::new,
            SignVerb::new,
            EvidenceVerb::new,
            ReferralsVerb::new,
            SettleVerb::new,
            SignalsVerb::new,
            SecretsVerb::new,
            UnsealVerb::new,
            ReadinessVerb::new,
            DrillAssignVerb::new,
            DrillCheckVerb::new,
            DrillReportVerb::new,
            NodesVerb::new,
            SessionsVerb::new,
            WatchVerb::new,
            KillVerb::new,
            HistoryVerb::new,
            CastVerb::new,
            AuditVerb::new,
            LockVerb::new,
            UnlockVerb::new,
            LocksVerb::new,
            WhyVerb::new,
            CanVerb::new,
            WhoCanVerb::new,
            VersionsVerb::new,
            RollbackVerb::new,
            DriftVerb::new,
            AdviceVerb::new,
            LoginVerb::new,
            DevicesVerb::new,
            DeviceRemoveVerb::new,
            TokenVerb::new,
            SshConfigVerb::new,
            HelpVerb::new));

    /** None of these waits for long, but for {@code unseal}, which takes a breakglass. */
    private static final Set<String> URGENT = Set.of(
            "breakglass",
            "close",
            "pending",
            "show",
            "approve",
            "deny",
            "secrets",
            "unseal",
            "whoami",
            "targets",
            "sessions",
            "kill");

    private final Components node;

    public Verbs(Components node) {
        this.node = node;
    }

    public Verbs(Desk desk) {
        this(Desks.partsOf(desk));
    }

    private static Map<String, Supplier<Verb<?>>> index(List<Supplier<Verb<?>>> verbs) {
        var byName = new LinkedHashMap<String, Supplier<Verb<?>>>();
        verbs.forEach(verb -> byName.put(verb.get().name(), verb));
        return Collections.unmodifiableMap(byName);
    }

    public static Set<String> names() {
        return ALL.keySet();
    }

    /** What {@code VERB --help} prints. */
    public static String usage(String name) {
        return parser(named(name)).getUsageMessage();
    }

    static String summary(String name) {
        return named(name).getClass().getAnnotation(Command.class).description()[0];
    }

    @Override
    public int serve(Visit visit, @Nullable String line) {
        if (line == null && visit.screen().isTerminal()) {
            return new ApproverConsole(node, this, visit).run();
        }
        return run(visit, line == null ? "help" : line);
    }

    @Override
    public boolean isUrgent(String line) {
        return URGENT.contains(line.strip().split("\\s", 2)[0]);
    }

    int run(Visit visit, String line) {
        boolean json = false;
        try {
            if (line.length() > LONGEST_LINE) {
                throw new Refusal(
                        Code.TOO_LARGE, "A verb line may have " + LONGEST_LINE + " characters at most.", "Shorten it.");
            }
            List<String> words = split(line);
            json = words.contains("--json");

            Verb<?> verb = parse(words, visit.caller());
            if (verb.help) {
                visit.screen().print(usage(verb.name()));
            } else {
                verb.admit(node, visit.caller());
                node.giveTo(verb);
                verb.serve(visit);
            }
            return 0;
        } catch (Refusal refusal) {
            visit.screen()
                    .printError((json
                                    ? Json.write(
                                            new Failure(refusal.code(), refusal.why(), refusal.next(), refusal.token()))
                                    : refusal.line())
                            + "\n");
            return refusal.code().exitStatus();
        }
    }

    /** Refuses a caller whom the verb is not for, before any of its options is read. */
    Verb<?> parse(List<String> words, Caller caller) {
        String name =
                words.isEmpty() || words.get(0).equals("--help") || words.get(0).equals("-h") ? "help" : words.get(0);
        Verb<?> verb = named(name);
        // Anyone may read the help of any verb.
        (words.contains("--help") || words.contains("-h") ? new HelpVerb() : verb).admit(node, caller);
        parse(verb, name, words.stream().skip(1).toArray(String[]::new));
        return verb;
    }

    /** Where the line would not split otherwise, an apostrophe inside a word is just that: "DB can't start" must break the glass. */
    static List<String> split(String line) {
        try {
            return ShellWords.split(line);
        } catch (Refusal unclosed) {
            return ShellWords.split(line.replaceAll("(?<=\\p{L})'(?=\\p{L})", "\\\\'"));
        }
    }

    private record Failure(
            Code code, String cause, String next, @Nullable String token) {}

    private static void parse(Verb<?> verb, String name, String[] words) {
        try {
            parser(verb).parseArgs(words);
        } catch (CommandLine.ParameterException e) {
            throw new Refusal(Code.USAGE, e.getMessage() + ".", "See `" + name + " --help`.");
        }
    }

    static Verb<?> named(String name) {
        Supplier<Verb<?>> verb = ALL.get(name);
        if (verb == null) {
            throw new Refusal(
                    Code.USAGE,
                    "There is no verb " + Visible.quoted(name) + ".",
                    Spelling.suggest(name, names(), "`help` lists them."));
        }
        return verb.get();
    }

    private static CommandLine parser(Verb<?> verb) {
        // By default a word such as @/etc/passwd would be replaced by that file of the bastion's.
        var parser = new CommandLine(verb)
                .setExpandAtFiles(false)
                .setInterpolateVariables(false)
                .setColorScheme(CommandLine.Help.defaultColorScheme(CommandLine.Help.Ansi.OFF));
        parser.getCommandSpec()
                .usageMessage()
                .sortOptions(false)
                .sortSynopsis(false)
                .footer(
                        verb.audience().containsAll(Verb.HUMANS)
                                ? new String[0]
                                : new String[] {"For " + verb.audienceInWords() + "."});
        return parser;
    }
}
