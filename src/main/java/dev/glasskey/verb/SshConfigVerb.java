package dev.glasskey.verb;

import dev.glasskey.bastion.Visit;
import dev.glasskey.policy.Caller;
import dev.glasskey.site.Network;
import dev.glasskey.site.Target;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.time.Instant;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "ssh-config",
        description = {
            "Print Host blocks for ~/.ssh/config, so that `ssh db-1` works.",
            "A login other than the default is reached as LOGIN.TARGET."
        })
public final class SshConfigVerb extends Verb<SshConfigVerb.Config> {
    @Option(
            names = "--host",
            paramLabel = "NAME",
            description = "The bastion's name. Over SSH, by default the address that you reached. REST needs it.")
    public @Nullable String host;

    @Option(
            names = "--port",
            paramLabel = "PORT",
            description = "The bastion's port. Over SSH, by default the one that you reached. Over REST, 22.")
    public @Nullable Integer port;

    public record Config(String config) {}

    @Override
    void serve(Visit visit) {
        host = Objects.requireNonNullElse(host, Network.spell(visit.reached().getAddress()));
        port = Objects.requireNonNullElse(port, visit.reached().getPort());
        super.serve(visit);
    }

    @Override
    Config run(Caller caller) {
        int number = Objects.requireNonNullElse(port, 22);
        if (host == null || !host.matches("[A-Za-z0-9_:][A-Za-z0-9._:-]*") || number < 1 || number > 65_535) {
            throw new Refusal(
                    Code.USAGE, "The bastion's host must be a name or an address, and its port from 1 to 65535.", "");
        }
        Stream<String> routes =
                TargetsVerb.reachOf(caller, snapshots.evaluator()).stream().map(TargetsVerb.Reach::route);
        return new Config(Stream.concat(Stream.of(Target.BROKER), routes)
                .map(route -> "Host " + route.replace('@', '.') + "\n  HostName " + host + "\n  Port " + number
                        + "\n  User " + route + "\n")
                .collect(Collectors.joining("\n")));
    }

    @Override
    String text(Config config, Instant now) {
        return config.config();
    }
}
