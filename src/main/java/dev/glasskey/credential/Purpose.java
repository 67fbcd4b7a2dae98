package dev.glasskey.credential;

import com.nimbusds.jose.JOSEObjectType;
import java.util.Locale;

/** What a JWT is for. Each use has its own {@code typ} and {@code aud}, so that none can pass for another. */
public enum Purpose {
    API,
    BACKUP,
    BREAKGLASS,
    CHECKPOINT,
    HEAD,
    EVIDENCE,
    ASSERTION,
    CLUSTER;

    JOSEObjectType type() {
        return new JOSEObjectType(audience() + "+jwt");
    }

    String audience() {
        return "glasskey-" + name().toLowerCase(Locale.ROOT);
    }
}
