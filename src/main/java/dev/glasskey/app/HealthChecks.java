package dev.glasskey.app;

import dev.glasskey.node.Node;
import io.smallrye.health.api.HealthGroup;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;
import java.util.Set;
import org.eclipse.microprofile.health.HealthCheck;
import org.eclipse.microprofile.health.HealthCheckResponse;
import org.eclipse.microprofile.health.Readiness;

/** Readiness follows SSH alone, so that a balancer keeps a node on which breakglass works. */
@Singleton
public class HealthChecks {
    @Produces
    @Readiness
    @Singleton
    HealthCheck ssh(Node node) {
        return () -> HealthCheckResponse.named("ssh").status(node.acceptsSsh()).build();
    }

    /** The causes are left to {@code whoami}, since anyone who can reach the port can read this. */
    @Produces
    @HealthGroup("dependencies")
    @Singleton
    HealthCheck dependencies(Node node) {
        return () -> {
            Set<String> degraded = node.degraded().keySet();
            var response = HealthCheckResponse.named("dependencies").status(degraded.isEmpty());
            degraded.forEach(part -> response.withData(part, "degraded"));
            return response.build();
        };
    }
}
