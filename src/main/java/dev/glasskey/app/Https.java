package dev.glasskey.app;

import dev.glasskey.node.Node;
import dev.glasskey.tls.ServerCertificate;
import io.quarkus.vertx.http.HttpServerOptionsCustomizer;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.net.JdkSSLEngineOptions;
import io.vertx.core.net.KeyCertOptions;
import jakarta.inject.Singleton;

/** Puts TLS on the one HTTP port. Quarkus's own settings would make a bad certificate stop the node, and SSH with it. */
@Singleton
public class Https implements HttpServerOptionsCustomizer {
    private final Node node;

    Https(Node node) {
        this.node = node;
    }

    @Override
    public void customizeHttpServer(HttpServerOptions options) {
        ServerCertificate certificate = node.certificates().get("http");
        if (certificate != null) {
            options.setSsl(true)
                    .setSslEngineOptions(new JdkSSLEngineOptions().setUseWorkerThread(true))
                    .setKeyCertOptions(KeyCertOptions.wrap(certificate.keyManager()));
        }
    }
}
