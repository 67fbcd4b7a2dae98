package dev.glasskey.store;

import dev.glasskey.credential.Verifier;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.DriverPropertyInfo;
import java.sql.SQLException;
import java.util.Map;
import java.util.Properties;
import java.util.logging.Logger;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Quarkus fixes the driver when it builds, so this one stands in and hands over to H2 or PostgreSQL. The real URL is kept
 * out of Quarkus's configuration, from where its password could reach a log.
 */
public final class ChosenDriver implements Driver {
    private static final String POSTGRESQL = "jdbc:postgresql:";
    private static final String H2_SETTINGS =
            ";MODE=PostgreSQL;DATABASE_TO_LOWER=TRUE;DEFAULT_NULL_ORDERING=HIGH;WRITE_DELAY=0;DB_CLOSE_ON_EXIT=FALSE;DB_CLOSE_DELAY=-1;TRACE_LEVEL_FILE=0";
    /** In seconds. A database that hangs must fail as surely as one that refuses. The URL can override them. */
    private static final Map<String, String> TIMEOUTS =
            Map.of("connectTimeout", "3", "loginTimeout", "3", "socketTimeout", "4");

    private static volatile String chosen = "";
    private static volatile @Nullable Verifier owner;

    /** With no URL it is H2, in the directory. */
    public static void choose(@Nullable String url, Path directory) {
        chosen = urlOf(url, directory);
    }

    /** From now on a PostgreSQL database is used only if it is new, or is that of these keys. */
    public static void admitOnly(Verifier journalKeys) {
        owner = journalKeys;
    }

    static String urlOf(@Nullable String url, Path directory) {
        if (url != null
                && !(url.startsWith(POSTGRESQL + "//") && url.matches("[^/]+//[^/?]+/.*") && hasSoundPorts(url))) {
            throw new Refusal(
                    Code.USAGE,
                    "--db is not a PostgreSQL URL with a host, or its port is out of range.",
                    "Write it like jdbc:postgresql://HOST:5432/glasskey?user=NAME, or leave it out to use H2.");
        }
        String file = directory.toAbsolutePath().resolve("glasskey").toString();
        if (url == null && (file.contains(";") || file.contains("\\"))) {
            throw new Refusal(
                    Code.USAGE,
                    "H2 cannot keep its file under a path with ';' or '\\' in it.",
                    "Choose another --data.");
        }
        return url != null ? url : "jdbc:h2:file:" + file + H2_SETTINGS;
    }

    private static boolean hasSoundPorts(String url) {
        return Pattern.compile(":(\\d+)[,/]")
                .matcher(url.replaceFirst("\\?.*", ""))
                .results()
                .allMatch(port -> port.group(1).matches("[1-9]\\d{0,4}") && Integer.parseInt(port.group(1)) <= 65_535);
    }

    /** Only PostgreSQL can be shared by several nodes. */
    public static boolean isPostgres() {
        return chosen.startsWith(POSTGRESQL);
    }

    @Override
    public Connection connect(String url, Properties ignored) throws SQLException {
        var properties = new Properties();
        if (!isPostgres()) {
            return new org.h2.Driver().connect(chosen, properties);
        }
        TIMEOUTS.forEach(properties::setProperty);
        properties.setProperty("reWriteBatchedInserts", "true");
        try {
            return admit(new org.postgresql.Driver().connect(chosen, properties));
        } catch (SQLException e) {
            throw new SQLException(Refusal.causeOf(e).replace(chosen, "given by --db"), e.getSQLState());
        }
    }

    private static Connection admit(Connection connection) throws SQLException {
        Verifier keys = owner;
        try {
            if (keys != null && Ownership.isAnothers(connection, keys)) {
                throw new SQLException(Ownership.ANOTHERS + ", so check --keys and --db");
            }
            return connection;
        } catch (SQLException | RuntimeException e) {
            connection.close();
            throw e;
        }
    }

    @Override
    public boolean acceptsURL(String url) {
        return url.equals("jdbc:glasskey:");
    }

    @Override
    public DriverPropertyInfo[] getPropertyInfo(String url, Properties info) {
        return new DriverPropertyInfo[0];
    }

    @Override
    public int getMajorVersion() {
        return 1;
    }

    @Override
    public int getMinorVersion() {
        return 0;
    }

    @Override
    public boolean jdbcCompliant() {
        return false;
    }

    @Override
    public Logger getParentLogger() {
        return Logger.getLogger(ChosenDriver.class.getPackageName());
    }
}
