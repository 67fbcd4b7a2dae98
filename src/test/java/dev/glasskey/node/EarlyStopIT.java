package dev.glasskey.node;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import dev.glasskey.demo.Sandbox;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.site.Network;
import java.net.Socket;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EarlyStopIT {
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void nodeThatIsStoppedAsAPortOpens_raisesNoAlert_andPrintsNoStackTrace(boolean http) {
        try (var rig = new Rig()) {
            Call node = rig.local(
                    "serve",
                    "--site",
                    "site",
                    "--data",
                    "data",
                    "--ssh",
                    Sandbox.HERE + ":" + rig.port,
                    "--http",
                    Sandbox.HERE + ":" + rig.httpPort);
            Call.eventually(() -> {
                assertThat(rig.data().resolve("journal/head.jws")).exists();
                assertThatCode(() -> new Socket(Network.one(Sandbox.HERE), http ? rig.httpPort : rig.port).close())
                        .doesNotThrowAnyException();
            });

            node.process.destroy();

            assertThat(node.status()).isEqualTo(143);
            assertThat(node.out() + node.err()).doesNotContain("ALERT", "Exception", "\tat ");
            assertThat(rig.events("node.stopped")).hasSize(1);
        }
    }
}
