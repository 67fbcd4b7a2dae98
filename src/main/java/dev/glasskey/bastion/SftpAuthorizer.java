package dev.glasskey.bastion;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.approval.Card;
import dev.glasskey.bastion.wire.Leg;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Utf8;
import dev.glasskey.text.Visible;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What each SFTP request means. A transfer, a listing or a change is journaled before the target hears of it, and where
 * there is a gate it first waits for a peer. A request that is not understood is refused.
 */
final class SftpAuthorizer implements SftpProxy.Handler {
    private static final int PROTOCOL = 3;
    private static final int READ_ONLY = 1;
    private static final int MOST_OPEN = 512;
    private static final int LONGEST_PATH = 4096;
    private static final Set<String> LOOKS = Set.of(
            "limits@openssh.com",
            "statvfs@openssh.com",
            "expand-path@openssh.com",
            "home-directory",
            "users-groups-by-id@openssh.com");

    private final SftpProxy proxy;
    private final Session session;
    private final @Nullable ApprovalGate gate;
    private final Services services;
    private final Spools spools;
    private final Set<OpenFile> closing = ConcurrentHashMap.newKeySet();
    private final Map<String, OpenFile> open = new ConcurrentHashMap<>();
    private final Map<String, HeldUpload> held = new ConcurrentHashMap<>();

    private @Nullable Refusal lastRefusal;

    private static final class OpenFile {
        final Card card;
        long read;
        long written;

        OpenFile(Card card) {
            this.card = card;
        }
    }

    SftpAuthorizer(SftpProxy proxy, Session session, @Nullable ApprovalGate gate, Services services, Spools spools) {
        this.spools = spools;
        this.proxy = proxy;
        this.session = session;
        this.gate = gate;
        this.services = services;
        session.whenOver(() -> session.client().onLoop(() -> {
            Stream.concat(open.values().stream(), closing.stream()).forEach(file -> ended(file, "not closed"));
            closing.clear();
            held.values().forEach(HeldUpload::close);
        }));
    }

    @Override
    public @Nullable Runnable take(SftpPacket request) {
        try {
            Runnable work = dispatch(request);
            return work == null
                    ? null
                    : () -> {
                        try {
                            work.run();
                        } catch (Refusal refusal) {
                            refuse(request, refusal);
                        }
                    };
        } catch (Refusal refusal) {
            refuse(request, refusal);
            return null;
        }
    }

    private @Nullable Runnable dispatch(SftpPacket request) {
        return switch (request.type) {
            // Later versions lay their packets out differently.
            case SftpPacket.INIT -> pass(request.withId(PROTOCOL));
            case SftpPacket.STAT, SftpPacket.LSTAT, SftpPacket.REALPATH, SftpPacket.READLINK -> pass(request);
            case SftpPacket.OPEN -> open(request);
            case SftpPacket.OPENDIR -> opening(request, Card.file("list", path(request), null, null));
            case SftpPacket.READ,
                    SftpPacket.WRITE,
                    SftpPacket.READDIR,
                    SftpPacket.FSTAT,
                    SftpPacket.FSETSTAT,
                    SftpPacket.CLOSE -> onHandle(request);
            case SftpPacket.REMOVE -> change(request, "remove", path(request), "");
            case SftpPacket.RMDIR -> change(request, "rmdir", path(request), "");
            case SftpPacket.MKDIR -> change(request, "mkdir", path(request), request.attributes());
            case SftpPacket.SETSTAT -> change(request, "setstat", path(request), request.attributes());
            case SftpPacket.RENAME -> change(request, "rename", path(request), "to " + path(request));
            case SftpPacket.SYMLINK -> link(request, "symlink");
            case SftpPacket.EXTENDED -> extended(request, request.fields().getString());
            default -> throw unsupported("type " + request.type);
        };
    }

    private @Nullable Runnable extended(SftpPacket request, String name) {
        return switch (name) {
            case "posix-rename@openssh.com" -> change(request, "rename", path(request), "to " + path(request));
            case "hardlink@openssh.com" -> link(request, "hardlink");
            case "lsetstat@openssh.com" -> change(request, "setstat", path(request), request.attributes());
            case "fsync@openssh.com", "fstatvfs@openssh.com" -> onHandle(request);
            case "copy-data" -> copy(request);
            default -> {
                if (!LOOKS.contains(name)) {
                    throw unsupported(Visible.quoted(name));
                }
                yield pass(request);
            }
        };
    }

    private @Nullable Runnable pass(SftpPacket request) {
        proxy.forward(request, reply -> {});
        return null;
    }

    private @Nullable Runnable open(SftpPacket request) {
        String path = path(request);
        int flags = request.fields().getInt();
        String attributes = request.attributes();
        if (flags == READ_ONLY) {
            return opening(request, Card.file("download", path, null, null));
        }
        if (gate == null) {
            return opening(request, Card.file("upload", path, HeldUpload.manner(flags, attributes), null));
        }
        requireRoom();
        byte[] handle = Id.random().value().getBytes(UTF_8);
        held.put(
                HexFormat.of().formatHex(handle),
                new HeldUpload(
                        request,
                        path,
                        HeldUpload.manner(flags, attributes),
                        spools.open(session.decision().isEmergency())));
        proxy.answer(
                request, SftpPacket.of(SftpPacket.HANDLE, request.id, Leg.payload(buffer -> buffer.putBytes(handle))));
        return null;
    }

    private Runnable opening(SftpPacket request, Card card) {
        requireRoom();
        return () -> {
            clear(card);
            proxy.forward(request, reply -> {
                if (reply.type == SftpPacket.HANDLE) {
                    open.put(reply.handle(), new OpenFile(card));
                } else {
                    ended(new OpenFile(card), reply.outcome());
                }
            });
        };
    }

    private @Nullable Runnable onHandle(SftpPacket request) {
        String handle = request.handle();
        HeldUpload upload = held.get(handle);
        if (upload != null) {
            return onHeld(request, handle, upload);
        }
        OpenFile file = file(handle);
        switch (request.type) {
            case SftpPacket.FSETSTAT -> {
                return setAttributes(request, String.valueOf(file.card.path()));
            }
            case SftpPacket.READ ->
                proxy.forward(request, reply -> file.read += reply.type == SftpPacket.DATA ? reply.firstNumber() : 0);
            case SftpPacket.WRITE -> {
                if (gate != null) {
                    throw new Refusal(Code.NO_ACCESS, "That file was approved for reading only.", "");
                }
                request.fields().getLong();
                long size = request.fields().getUInt();
                proxy.forward(request, reply -> file.written += reply.isOk() ? size : 0);
            }
            case SftpPacket.CLOSE -> {
                // The server may give the handle to the next file before its answer to this is here.
                open.remove(handle);
                closing.add(file);
                proxy.forward(request, reply -> {
                    if (closing.remove(file)) {
                        ended(file, reply.outcome());
                    }
                });
            }
            default -> pass(request);
        }
        return null;
    }

    /** A handle follows its file through a rename, so what a peer approves for a path is sent for that path. */
    private Runnable setAttributes(SftpPacket request, String path) {
        byte[] attributes = request.fields().getCompactData();
        String detail = request.attributes();
        if (gate == null) {
            return change(request, "setstat", path, detail);
        }
        byte[] byPath = Leg.payload(buffer -> {
            buffer.putString(path);
            buffer.putRawBytes(attributes);
        });
        Card card = Card.file("setstat", path, detail.isEmpty() ? null : detail, null);
        return () -> {
            clear(card);
            SftpPacket outcome = proxy.ask(SftpPacket.SETSTAT, byPath).join();
            ended(new OpenFile(card), outcome.outcome());
            proxy.answer(request, outcome.withId(request.id));
        };
    }

    private @Nullable Runnable onHeld(SftpPacket request, String handle, HeldUpload upload) {
        if (request.type != SftpPacket.CLOSE) {
            long room = session.decision().limits(services.snapshots().site()).uploadLimit()
                    - held.values().stream().mapToLong(HeldUpload::size).sum();
            proxy.answer(request, upload.take(request, room));
            return null;
        }
        held.remove(handle);
        return () -> {
            try (upload) {
                var file = new OpenFile(upload.card(services.journal().redactor()));
                clear(file.card);
                SftpPacket outcome = upload.deliver(proxy);
                file.written = outcome.isOk() ? upload.size() : 0;
                ended(file, outcome.outcome());
                proxy.answer(request, outcome.withId(request.id));
            }
        };
    }

    private Runnable copy(SftpPacket request) {
        if (gate != null) {
            throw unsupported("'copy-data'");
        }
        OpenFile from = file(request.handle());
        request.fields().getLong();
        request.fields().getLong();
        return change(
                request,
                "copy",
                String.valueOf(from.card.path()),
                "to " + file(request.handle()).card.path());
    }

    /** OpenSSH sends the existing file first and the new name second, for both kinds of link. */
    private Runnable link(SftpPacket request, String operation) {
        String existing = path(request);
        return change(request, operation, path(request), "to " + existing);
    }

    private Runnable change(SftpPacket request, String operation, String path, String detail) {
        Card card = Card.file(operation, path, detail.isEmpty() ? null : detail, null);
        return () -> {
            clear(card);
            proxy.forward(request, reply -> ended(new OpenFile(card), reply.outcome()));
        };
    }

    /** Blocks until the operation is approved, if it has to be, and on the record. */
    private void clear(Card card) {
        Event started = session.event(Kind.FILE_STARTED).with(Field.DIRECTION, directionOf(card));
        services.journal()
                .record(
                        gate == null
                                ? card.describe(started)
                                : gate.await(
                                                session,
                                                session.access(),
                                                session.decision(),
                                                card,
                                                new CompletableFuture<>())
                                        .use(started));
    }

    private void ended(OpenFile file, String outcome) {
        String direction = directionOf(file.card);
        Event event = file.card
                .describe(session.event(Kind.FILE_ENDED))
                .with(Field.DIRECTION, direction)
                .with(Field.OUTCOME, outcome);
        if (direction != null) {
            boolean upload = direction.equals("upload");
            event.with(Field.SIZE, upload ? file.written : file.read)
                    .with(Field.ALSO_READ, upload && file.read > 0 ? file.read : null);
        }
        services.journal().note(event);
    }

    private static @Nullable String directionOf(Card card) {
        return "upload".equals(card.operation()) || "download".equals(card.operation()) ? card.operation() : null;
    }

    /** A handle that the client only guessed at would move bytes that no record counts. */
    private OpenFile file(String handle) {
        return Optional.ofNullable(open.get(handle))
                .orElseThrow(() -> new Refusal(Code.NOT_FOUND, "No such file is open.", ""));
    }

    private String path(SftpPacket request) {
        byte[] bytes = request.fields().getBytes();
        if (bytes.length > LONGEST_PATH) {
            throw new Refusal(Code.TOO_LARGE, "A path may have " + LONGEST_PATH + " bytes at most.", "");
        }
        return Utf8.exact(bytes).orElseGet(() -> {
            if (gate != null) {
                throw new Refusal(
                        Code.NOT_SUPPORTED,
                        "The path is not plain UTF-8, so a peer could not be shown it exactly.",
                        "");
            }
            return Utf8.escaped(bytes);
        });
    }

    private void requireRoom() {
        if (open.size() + held.size() >= MOST_OPEN) {
            throw new Refusal(Code.TOO_MANY, "A session may have " + MOST_OPEN + " files open at most.", "");
        }
    }

    private void refuse(SftpPacket request, Refusal refusal) {
        // A refused upload fails each of its writes in the same way, and once is enough to hear of it.
        if (lastRefusal == null || !refusal.why().equals(lastRefusal.why())) {
            lastRefusal = refusal;
            session.tell(refusal);
        }
        proxy.answer(
                request,
                SftpPacket.status(
                        request.id,
                        refusal.code() == Code.NOT_SUPPORTED ? SftpPacket.UNSUPPORTED : SftpPacket.PERMISSION_DENIED,
                        refusal.line()));
    }

    private static Refusal unsupported(String what) {
        return new Refusal(Code.NOT_SUPPORTED, "The SFTP request " + what + " does not pass the bastion.", "");
    }
}
