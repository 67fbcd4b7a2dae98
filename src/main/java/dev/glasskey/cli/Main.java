package dev.glasskey.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Spelling;
import dev.glasskey.text.Visible;
import io.quarkus.runtime.annotations.QuarkusMain;
import java.io.BufferedWriter;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The {@code glasskey} program. */
@QuarkusMain
@Command(
        name = "glasskey",
        description = "A breakglass and temporary-access broker with an SSH bastion.",
        versionProvider = Version.class,
        synopsisSubcommandLabel = "COMMAND")
public final class Main {
    private static final List<Class<?>> COMMANDS = List.of(
            DemoCommand.class,
            InitCommand.class,
            CaCommand.class,
            KeysCommand.class,
            EnrollCommand.class,
            CheckCommand.class,
            DoctorCommand.class,
            DiffCommand.class,
            ServeCommand.class,
            StandbyCommand.class,
            ConnectCommand.class,
            TunnelCommand.class,
            SealCommand.class,
            DrillCommand.class,
            ImportCommand.class,
            BackupCommand.class,
            RestoreCommand.class,
            MoveCommand.class,
            AuditCommand.class,
            VerifyCommand.class,
            ReplayCommand.class,
            MineCommand.class,
            BenchCommand.class,
            CompletionCommand.class);
    private static final Set<String> FROM_ENVIRONMENT = Set.of(
            "--site",
            "--data",
            "--keys",
            "--ssh",
            "--http",
            "--db",
            "--name",
            "--drain",
            "--proxy",
            "--proxy-cert",
            "--proxy-key",
            "--proxy-balancer",
            "--http-cert",
            "--http-key",
            "--plain-http",
            "--log-format");
    /** Held here because the log manager forgets the level of a logger that nothing refers to. */
    private static final List<Logger> LIBRARY_LOGS =
            Stream.of("org.apache.sshd", "org.jline").map(Logger::getLogger).toList();

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            scope = CommandLine.ScopeType.INHERIT,
            description = "Show this help.")
    boolean help;

    @Option(
            names = {"-V", "--version"},
            versionHelp = true,
            description = "Show the version.")
    boolean version;

    public static void main(String... args) {
        Logger.getLogger("").setLevel(Level.WARNING);
        LIBRARY_LOGS.forEach(log -> log.setLevel(Level.OFF));
        if (args.length > 0 && Set.of("serve", "standby").contains(args[0])) {
            Logs.install(List.of(args), System.getenv("GLASSKEY_LOG_FORMAT"));
            Preload.begin();
        }
        CommandLine parser = parser(args.length == 0 ? "" : args[0]);
        int status = parser.execute(args);
        parser.getOut().flush();
        System.exit(status);
    }

    /** Reading a command's options takes time, so if the word names one, the others are left out. */
    static CommandLine parser(String word) {
        var parser = new CommandLine(new Main());
        List<Class<?>> named = COMMANDS.stream()
                .filter(command -> command.getAnnotation(Command.class).name().equals(word))
                .toList();
        (named.isEmpty() ? COMMANDS : named).forEach(parser::addSubcommand);
        parser.setExpandAtFiles(false)
                .setColorScheme(CommandLine.Help.defaultColorScheme(CommandLine.Help.Ansi.OFF))
                .setOut(new PrintWriter(
                        new BufferedWriter(new OutputStreamWriter(new FileOutputStream(FileDescriptor.out), UTF_8))))
                .setErr(new PrintWriter(new OutputStreamWriter(System.err, UTF_8), true))
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setDefaultValueProvider(Main::fromEnvironment)
                .setParameterExceptionHandler((failure, args) -> report(failure.getCommandLine(), usage(failure)))
                .setExecutionExceptionHandler((failure, command, parsed) -> report(command, Refusal.of(failure)));
        tidy(parser);
        return parser;
    }

    private static void tidy(CommandLine command) {
        command.getCommandSpec().usageMessage().sortOptions(false).sortSynopsis(false);
        command.getSubcommands().values().forEach(Main::tidy);
    }

    private static @Nullable String fromEnvironment(CommandLine.Model.ArgSpec argument) {
        if (argument instanceof CommandLine.Model.OptionSpec option
                && FROM_ENVIRONMENT.contains(option.longestName())) {
            String value = System.getenv("GLASSKEY_"
                    + option.longestName().substring(2).replace('-', '_').toUpperCase(Locale.ROOT));
            return value == null || value.isEmpty() ? null : value;
        }
        return null;
    }

    private static Refusal usage(CommandLine.ParameterException failure) {
        CommandLine command = failure.getCommandLine();
        String help = "See `" + command.getCommandSpec().qualifiedName() + " --help`.";
        if (failure instanceof CommandLine.UnmatchedArgumentException unmatched
                && !command.getSubcommands().isEmpty()
                && !unmatched.isUnknownOption()) {
            String typed = unmatched.getUnmatched().get(0);
            return new Refusal(
                    Code.USAGE,
                    "There is no command " + Visible.quoted(typed) + ".",
                    Spelling.suggest(typed, command.getSubcommands().keySet(), help));
        }
        return new Refusal(Code.USAGE, failure.getMessage() + ".", help);
    }

    private static int report(CommandLine command, Refusal refusal) {
        command.getOut().flush();
        command.getErr().println(refusal.line());
        return refusal.code().exitStatus();
    }
}
