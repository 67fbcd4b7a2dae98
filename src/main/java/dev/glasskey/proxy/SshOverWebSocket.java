package dev.glasskey.proxy;

import dev.glasskey.bastion.wire.SideDoor;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.net.SocketAddress;
import java.net.InetSocketAddress;

/** Carries SSH to the bastion, which is told the outer connection's address and device. SSH's own login says who it is. */
final class SshOverWebSocket {
    private SshOverWebSocket() {}

    static void serve(ProxyLoop loop, HttpServerRequest request, ProxyRequest asked, Clients.Client client) {
        if (!asked.isWebSocket()) {
            throw new Refusal(Code.USAGE, "This is for `glasskey connect`.", "");
        } else if (asked.headers().contains(HttpHeaders.ORIGIN)) {
            // Any page could otherwise lend its visitor's device and room to someone else's key.
            throw new Refusal(Code.NO_ACCESS, "A browser cannot open SSH connections.", "");
        }
        SideDoor.Ticket ticket = loop.parts.sideDoor().ticket(new InetSocketAddress(asked.address(), 0), asked.badge());
        loop.backends
                .tcp()
                .connect(SocketAddress.inetSocketAddress(ticket.door()))
                .compose(bastion -> {
                    bastion.pause().write(ticket.secret());
                    return request.resume()
                            .toWebSocket()
                            .onSuccess(socket -> Pump.join(socket, socket, bastion, client.hold()))
                            .onFailure(refused -> bastion.close());
                })
                .onFailure(failure -> {
                    if (!request.response().ended()) {
                        loop.answers.refuse(request, asked, failure);
                    }
                });
    }
}
