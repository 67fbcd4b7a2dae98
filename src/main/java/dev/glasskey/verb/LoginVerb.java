package dev.glasskey.verb;

import dev.glasskey.bastion.Visit;
import dev.glasskey.policy.Caller;
import dev.glasskey.signin.Browsers;
import java.net.InetAddress;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;

@Command(
        name = "login",
        description = {
            "Print a link that signs a browser in to the web console.",
            "It works once, within 5 minutes, and needs no sign-in provider."
        })
public final class LoginVerb extends Verb<Browsers.Link> {
    private @Nullable InetAddress reached;

    @Given
    Browsers browsers;

    @Override
    void serve(Visit visit) {
        reached = visit.reached().getAddress();
        super.serve(visit);
    }

    @Override
    Browsers.Link run(Caller caller) {
        return browsers.link(caller, reached);
    }

    @Override
    String text(Browsers.Link link, Instant now) {
        return link.url() + "\n";
    }
}
