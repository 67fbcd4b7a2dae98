package dev.glasskey.cli;

import java.util.Objects;
import picocli.CommandLine;

/** What {@code --version} prints. The number is the build's, from the jar's manifest. */
final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
        String number = Objects.requireNonNullElse(Version.class.getPackage().getImplementationVersion(), "unpackaged");
        return new String[] {"glasskey " + number + " on Java " + Runtime.version()};
    }
}
