package dev.glasskey.credential;

import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The key that is in use, and the one that is trusted beside it during a rotation. */
public record Overlap<T>(
        T current, @Nullable T next, @Nullable T previous) {
    /** The one in use comes first. */
    public List<T> all() {
        return Stream.of(current, next, previous).filter(Objects::nonNull).toList();
    }

    <U> Overlap<U> map(Function<T, U> change) {
        return new Overlap<>(
                change.apply(current),
                next == null ? null : change.apply(next),
                previous == null ? null : change.apply(previous));
    }

    /** A private key's own text may hold the key. */
    @Override
    public String toString() {
        return next != null ? "staged" : previous != null ? "switched" : "steady";
    }
}
