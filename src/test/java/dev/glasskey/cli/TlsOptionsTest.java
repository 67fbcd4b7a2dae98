package dev.glasskey.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.rig.Sites;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** It only parses: nothing here opens a socket. */
class TlsOptionsTest {
    @ParameterizedTest
    @CsvSource({
        "--http 127.0.0.1:1 --proxy [::1]:2, ok",
        "--http 0.0.0.0:1, usage",
        "--http [::]:1, usage",
        "--http 192.0.2.1:1 --proxy 127.0.0.1:2 --proxy-cert c, usage",
        "--http 192.0.2.1:1 --http-cert c, ok",
        "--http 192.0.2.1:1 --plain-http, ok",
        "--http-cert c --proxy 0.0.0.0:2, usage",
        "--proxy 0.0.0.0:2 --proxy-cert c --proxy-key k, ok",
        "--proxy 0.0.0.0:2 --plain-http, ok",
        "--http-key k, usage",
        "--proxy-cert c, usage"
    })
    void plainHttpOffLoopback_mustBeAskedFor(String flags, String outcome) {
        ServeCommand serve = (ServeCommand) Main.parser("serve")
                .parseArgs(("serve --site s --data d " + flags).split(" ", -1))
                .subcommand()
                .commandSpec()
                .userObject();
        assertThat(Sites.outcome(serve::listeners)).isEqualTo(outcome);
    }

    @Test
    void flagAndVariableTogether_doNotCancelOut() {
        var serve = new ServeCommand();
        new picocli.CommandLine(serve)
                .setDefaultValueProvider(option -> option.toString().contains("plainHttp") ? "true" : null)
                .parseArgs("--site", "s", "--data", "d", "--plain-http");
        assertThat(serve.plainHttp).isTrue();
    }
}
