package dev.glasskey.bastion.wire;

import dev.glasskey.credential.HostKeys;
import java.io.IOException;
import java.security.KeyPair;
import java.security.PublicKey;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.sshd.common.AttributeRepository;
import org.apache.sshd.common.AttributeStore;
import org.apache.sshd.common.SshConstants;
import org.apache.sshd.common.channel.RequestHandler;
import org.apache.sshd.common.config.keys.KeyUtils;
import org.apache.sshd.common.keyprovider.KeyPairProvider;
import org.apache.sshd.common.session.ConnectionService;
import org.apache.sshd.common.session.Session;
import org.apache.sshd.common.signature.BuiltinSignatures;
import org.apache.sshd.common.signature.Signature;
import org.apache.sshd.common.util.buffer.Buffer;
import org.apache.sshd.common.util.buffer.ByteArrayBuffer;

/**
 * The server's side of OpenSSH's UpdateHostKeys, by which a client learns the next host key and forgets a retired one. The
 * library's own handler finds a key by its type, and so cannot tell two Ed25519 keys apart.
 */
final class HostKeyUpdates {
    private static final String ANNOUNCE = "hostkeys-00@openssh.com";
    private static final String PROVE = "hostkeys-prove-00@openssh.com";
    private static final AttributeRepository.AttributeKey<List<KeyPair>> KEPT =
            new AttributeRepository.AttributeKey<>();

    private final HostKeys keys;

    HostKeyUpdates(HostKeys keys) {
        this.keys = keys;
    }

    KeyPairProvider provider() {
        return session -> keysOf(session).subList(0, 1);
    }

    /** A connection keeps the keys that it began with: a client hangs up if a later key exchange shows another. */
    private List<KeyPair> keysOf(AttributeStore session) {
        return session.computeAttributeIfAbsent(KEPT, unused -> keys.pairs());
    }

    /** Call it once the client has been told that it is logged in. */
    void announce(Session session) {
        Buffer request = session.createBuffer(SshConstants.SSH_MSG_GLOBAL_REQUEST);
        request.putString(ANNOUNCE);
        request.putBoolean(false);
        keysOf(session).forEach(pair -> request.putPublicKey(pair.getPublic()));
        try {
            session.writePacket(request);
        } catch (IOException e) {
            // The client has left, and is told at its next login.
        }
    }

    /** Proves to the client that the bastion holds the keys which it asks about. */
    RequestHandler.Result prove(ConnectionService service, String name, boolean wantReply, Buffer asked)
            throws Exception {
        if (!name.equals(PROVE) || !wantReply) {
            return RequestHandler.Result.Unsupported;
        }
        Session session = service.getSession();
        var unproved = new ArrayList<>(keysOf(session));
        Buffer reply = session.createBuffer(SshConstants.SSH_MSG_REQUEST_SUCCESS);
        while (asked.available() > 0) {
            PublicKey key = asked.getPublicKey();
            Optional<KeyPair> pair = unproved.stream()
                    .filter(held -> KeyUtils.compareKeys(held.getPublic(), key))
                    .findFirst();
            if (pair.isEmpty()) {
                return RequestHandler.Result.ReplyFailure;
            }
            unproved.remove(pair.get());
            reply.putBytes(proof(session, pair.get()));
        }
        session.writePacket(reply);
        return RequestHandler.Result.Replied;
    }

    private static byte[] proof(Session session, KeyPair pair) throws Exception {
        var message = new ByteArrayBuffer();
        message.putString(PROVE);
        message.putBytes(session.getSessionId());
        message.putPublicKey(pair.getPublic());
        Signature signer = BuiltinSignatures.ed25519.create();
        signer.initSigner(session, pair.getPrivate());
        signer.update(session, message.getCompactData());
        var signature = new ByteArrayBuffer();
        signature.putString(KeyPairProvider.SSH_ED25519);
        signature.putBytes(signer.sign(session));
        return signature.getCompactData();
    }
}
