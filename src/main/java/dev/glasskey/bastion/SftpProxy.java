package dev.glasskey.bastion;

import dev.glasskey.bastion.wire.ClientLeg;
import dev.glasskey.bastion.wire.Exit;
import dev.glasskey.bastion.wire.Leg;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Stands between an SFTP client and the target's server, packet by packet. Requests are taken in order, and those after
 * one that waits for the journal or a peer wait too.
 */
final class SftpProxy {
    private static final int MOST_OUTSTANDING = 65_536;

    private final Session session;
    private final ClientLeg client;
    private final Leg target;
    private final CommandRelay relay;
    private final Executor workers;
    private final SftpPacket.Reader requests = new SftpPacket.Reader();
    private final SftpPacket.Reader replies = new SftpPacket.Reader();
    private final Map<Integer, Consumer<SftpPacket>> outstanding = new ConcurrentHashMap<>();
    private final Map<Integer, CompletableFuture<SftpPacket>> asked = new ConcurrentHashMap<>();
    private int ownId;
    private boolean paused;
    private boolean inputEnded;

    /** Takes a request on the event loop. It forwards or answers it, or returns the blocking work that will. */
    interface Handler {
        @Nullable
        Runnable take(SftpPacket request);
    }

    SftpProxy(Session session, Leg target, CommandRelay relay, Executor workers) {
        this.session = session;
        this.client = session.client();
        this.target = target;
        this.relay = relay;
        this.workers = workers;
        session.whenOver(() -> asked.values().forEach(answer -> answer.cancel(false)));
    }

    CompletableFuture<Exit> run(Handler handler) {
        client.listen(new Leg.Listener() {
            @Override
            public void data(boolean stderr, byte[] bytes, int offset, int length) {
                if (session.fed(bytes, offset, length)) {
                    guarded(() -> requests.add(bytes, offset, length));
                    proceed(handler);
                }
            }

            @Override
            public void eof() {
                inputEnded = true;
                proceed(handler);
            }
        });
        return relay.run(new Replies());
    }

    /** Sends the client's request on, and the reply back once {@code onReply} has seen it. */
    void forward(SftpPacket request, Consumer<SftpPacket> onReply) {
        if (request.type != SftpPacket.INIT) {
            expect(request.id, reply -> {
                onReply.accept(reply);
                session.show(false, reply.bytes, 0, reply.bytes.length, target.credit());
            });
        }
        target.send(false, request.bytes, 0, request.bytes.length, client.credit());
    }

    /** Answers in the server's place. The client gets its room back only as it reads the answers. */
    void answer(SftpPacket request, SftpPacket reply) {
        client.credit().accept(Math.max(0, request.bytes.length - reply.bytes.length));
        session.show(false, reply.bytes, 0, reply.bytes.length, client.credit());
    }

    /** Sends a request of the bastion's own. Only the blocking work of a handler may, since then no id of the client's can come between. */
    CompletableFuture<SftpPacket> ask(int type, byte[] body) {
        do {
            ownId--;
        } while (outstanding.containsKey(ownId));
        var answer = new CompletableFuture<SftpPacket>();
        asked.put(ownId, answer);
        expect(ownId, reply -> {
            target.credit().accept(reply.bytes.length);
            asked.remove(reply.id);
            answer.complete(reply);
        });
        if (session.isOver()) {
            answer.cancel(false);
        }
        byte[] request = SftpPacket.of(type, ownId, body).bytes;
        target.send(false, request, 0, request.length, Leg.NO_CREDIT);
        return answer;
    }

    private void expect(int id, Consumer<SftpPacket> onReply) {
        // Two requests under one id could pass the reply to one off as the reply to the other.
        if (outstanding.putIfAbsent(id, onReply) != null || outstanding.size() > MOST_OUTSTANDING) {
            throw new IllegalStateException("request id " + id + " is in use, or too many are");
        }
    }

    private void proceed(Handler handler) {
        guarded(() -> {
            SftpPacket request;
            while (!paused && !session.isOver() && (request = requests.next()) != null) {
                Runnable work = handler.take(request);
                if (work != null) {
                    paused = true;
                    workers.execute(() -> {
                        guarded(work);
                        client.onLoop(() -> {
                            paused = false;
                            proceed(handler);
                        });
                    });
                }
            }
            if (inputEnded && !paused) {
                target.endOutput();
            }
        });
    }

    /** What cannot be understood cannot be put on the record, so it ends the session. */
    private void guarded(Runnable step) {
        try {
            step.run();
        } catch (Refusal refusal) {
            session.fail(refusal);
        } catch (Throwable e) {
            session.fail(new Refusal(
                    Code.NOT_SUPPORTED, "The SFTP conversation broke down: " + Refusal.causeOf(e) + ".", ""));
        }
    }

    private final class Replies implements Leg.Listener {
        @Override
        public void data(boolean stderr, byte[] bytes, int offset, int length) {
            if (stderr) {
                relay.data(true, bytes, offset, length);
                return;
            }
            guarded(() -> {
                replies.add(bytes, offset, length);
                for (SftpPacket reply = replies.next(); reply != null; reply = replies.next()) {
                    if (reply.type == SftpPacket.VERSION) {
                        relay.data(false, reply.bytes, 0, reply.bytes.length);
                    } else {
                        Objects.requireNonNull(outstanding.remove(reply.id), "a reply answers no request")
                                .accept(reply);
                    }
                }
            });
        }

        @Override
        public void eof() {
            relay.eof();
        }

        @Override
        public void request(String name, byte[] payload) {
            relay.request(name, payload);
        }
    }
}
