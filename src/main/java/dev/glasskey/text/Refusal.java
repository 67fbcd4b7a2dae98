package dev.glasskey.text;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import java.util.Objects;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;

/** The error that a user is shown: a stable code, the cause, and the next step.  */
public final class Refusal extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final Code code;
    private final String why;
    private final String next;
    private final @Nullable String token;

    public Refusal(Code code, String why, String next) {
        this(code, why, next, null);
    }

    private Refusal(Code code, String why, String next, @Nullable String token) {
        super(
                why
                        + (token == null ? "" : " The token for an auditor is " + token + ".")
                        + (next.isEmpty() ? "" : " " + next),
                null,
                false,
                false);
        this.token = token;
        this.code = code;
        this.why = why;
        this.next = next;
    }

    /** The refusal inside a failure, or one that reports the failure as unforeseen. */
    public static Refusal of(Throwable failure) {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof Refusal refusal) {
                return refusal;
            }
        }
        if (!(failure instanceof IOException || failure instanceof UncheckedIOException)) {
            Logger.getLogger(Refusal.class.getName()).log(Level.SEVERE, "Unforeseen failure", failure);
        }
        return new Refusal(Code.FAILED, "That failed: " + causeOf(failure) + ".", "");
    }

    /** The innermost cause in a few words, without a closing full stop. */
    public static String causeOf(Throwable failure) {
        Throwable inner = failure.getCause();
        if (inner != null) {
            return causeOf(inner);
        }
        String message = Objects.requireNonNullElse(failure.getMessage(), "")
                .lines()
                .findFirst()
                .orElse("")
                .replaceAll("(?<![. ])[. ]++$", "");
        if (failure instanceof NoSuchFileException) {
            return message + " does not exist";
        } else if (failure instanceof AccessDeniedException) {
            return "permission is denied on " + message;
        } else if (failure instanceof FileAlreadyExistsException) {
            return message + " is in the way";
        }
        return message.isEmpty() ? failure.getClass().getSimpleName() : message;
    }

    public Code code() {
        return code;
    }

    public String why() {
        return why;
    }

    public String next() {
        return next;
    }

    /** With the token under which the journal has the whole story. */
    public Refusal withToken(String id) {
        return new Refusal(code, why, next, id);
    }

    public @Nullable String token() {
        return token;
    }

    /** One line for a terminal. It may quote the user, so nothing in it is left to act on the terminal. */
    public String line() {
        return "glasskey: [" + code + "] " + Visible.inert(getMessage());
    }
}
