package dev.glasskey.bastion;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.bastion.wire.ClientLeg;
import dev.glasskey.bastion.wire.Pty;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The little of a client's environment that may go with a command that a peer approved. */
final class SafeEnvironment {
    private static final Pattern LOCALE_NAME = Pattern.compile(
            "LANG|LC_(?:ALL|CTYPE|COLLATE|MESSAGES|MONETARY|NUMERIC|TIME|PAPER|NAME|ADDRESS|TELEPHONE|MEASUREMENT|IDENTIFICATION)");
    private static final Pattern LOCALE = Pattern.compile(
            "(?:C|POSIX|[a-z]{2,3}(?:_[A-Z]{2})?)(?:\\.(?i:utf-?8|iso-?8859-?\\d{1,2}))?(?:@(?:euro|latin|cyrillic))?|UTF-8");
    private static final Pattern TERM = Pattern.compile("[A-Za-z][A-Za-z0-9.+-]{0,39}");

    private SafeEnvironment() {}

    static Map<String, byte[]> of(ClientLeg client) {
        return client.environment().entrySet().stream()
                .filter(variable -> LOCALE_NAME.matcher(variable.getKey()).matches()
                        && LOCALE.matcher(new String(variable.getValue(), UTF_8))
                                .matches())
                .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));
    }

    /**
     * The terminal for a command. One that gets no keys still gets a terminal, because closing it is the only sure way to
     * stop the command; it is dumb and very tall, so that programs print and do not page.
     */
    static @Nullable Pty terminal(ClientLeg client, boolean interactive) {
        Pty pty = client.pty();
        if (pty == null) {
            return null;
        }
        return !interactive
                ? Pty.plain("dumb", pty.columnsOrDefault(), 30_000)
                : TERM.matcher(pty.term()).matches() ? pty : pty.withTerm("xterm");
    }
}
