package dev.glasskey.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.proxy.AccessProxy;
import dev.glasskey.proxy.TunnelEnd;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.ShellWords;
import dev.glasskey.text.Sizes;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.net.NetClient;
import io.vertx.core.net.NetClientOptions;
import io.vertx.core.net.NetServer;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.InetSocketAddress;
import java.util.Objects;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "tunnel",
        description = "Offer a TCP service behind the proxy on a local port, for software that knows no proxies.")
final class TunnelCommand extends LocalCommand {
    private static final String TOKEN = "[\\w.-]+";

    @Mixin
    ProxyClient proxy;

    @Parameters(index = "1", paramLabel = "SERVICE", description = "An app with a tcp:// upstream.")
    String service;

    @Option(
            names = "--port",
            paramLabel = "PORT",
            defaultValue = "0",
            description = "The port on 127.0.0.1. By default a free one.")
    int port;

    @Option(
            names = "--token-command",
            paramLabel = "COMMAND",
            description =
                    "Prints a token, for each connection: \"ssh glasskey@BASTION token --for 1h\". Or set GLASSKEY_TOKEN.")
    @Nullable
    String tokenCommand;

    @Override
    void run(PrintWriter out) throws IOException, InterruptedException {
        InetSocketAddress address = proxy.address();
        if (tokenCommand == null
                && !Objects.requireNonNullElse(System.getenv("GLASSKEY_TOKEN"), "")
                        .strip()
                        .matches(TOKEN)) {
            throw new Refusal(
                    Code.USAGE,
                    "There is no token, or it is malformed.",
                    "Give --token-command, or set GLASSKEY_TOKEN.");
        } else if (!service.matches("[\\w.-]+") || port < 0 || port > 65_535) {
            throw new Refusal(Code.USAGE, "The service must be a name, and the port from 0 to 65535.", "");
        }
        var options = new NetClientOptions().setHostnameVerificationAlgorithm("HTTPS");
        proxy.configure(options);
        Vertx vertx = AccessProxy.newVertx(1);
        NetClient client = vertx.createNetClient(options);
        NetServer server = AccessProxy.await(vertx.createNetServer()
                .connectHandler(local -> {
                    var near = new TunnelEnd(local, local);
                    vertx.executeBlocking(this::token, false)
                            .compose(token -> client.connect(address.getPort(), address.getHostString())
                                    .compose(remote -> {
                                        var far = new TunnelEnd(remote, remote);
                                        return ConnectHandshake.ask(remote, service, token)
                                                .onSuccess(early -> {
                                                    local.write(early);
                                                    near.join(far, () -> {});
                                                });
                                    }))
                            .onFailure(failure -> {
                                err().println((failure instanceof Refusal refusal
                                                ? refusal
                                                : proxy.unreachable(failure))
                                        .line());
                                local.close();
                            });
                })
                .listen(port, "127.0.0.1")
                .recover(taken -> Future.failedFuture(new Refusal(
                        Code.IN_USE, "Cannot listen on port " + port + ": " + Refusal.causeOf(taken) + ".", ""))));
        err().println("glasskey: " + service + " is on 127.0.0.1:" + server.actualPort()
                + ", for anyone on this machine. Ctrl-C ends that.");
        new CountDownLatch(1).await();
    }

    private String token() throws IOException, InterruptedException {
        if (tokenCommand == null) {
            return System.getenv("GLASSKEY_TOKEN").strip();
        }
        Process process = new ProcessBuilder(ShellWords.split(tokenCommand))
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        process.getOutputStream().close();
        String token = new String(process.getInputStream().readNBytes(16 * Sizes.KIB), UTF_8).strip();
        if (process.waitFor() != 0 || !token.matches(TOKEN)) {
            throw new Refusal(Code.NOT_AUTHENTICATED, "The token command gave no token.", "");
        }
        return token;
    }
}
