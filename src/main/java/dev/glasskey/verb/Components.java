package dev.glasskey.verb;

import com.google.common.base.Suppliers;
import java.lang.reflect.Field;
import java.lang.reflect.ParameterizedType;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

/**
 * A node's parts, by their types, from which each verb is {@link Given} those that it uses. A part can be left to be made
 * when it is first asked for, which is how a standby runs without the parts that breakglass does not need.
 */
public final class Components {
    private final Map<Class<?>, Supplier<?>> parts = new ConcurrentHashMap<>();
    private final Supplier<Optional<Components>> fallback;

    public Components() {
        this(Optional::empty);
    }

    /** @param fallback asked only for a type that has not been added here */
    public Components(Supplier<Optional<Components>> fallback) {
        this.fallback = fallback;
        add(Outcomes.class, new Outcomes(this));
    }

    public <T> void add(Class<T> type, T part) {
        parts.put(type, () -> part);
    }

    public <T> void addLazily(Class<T> type, Supplier<T> maker) {
        parts.put(type, Suppliers.memoize(maker::get));
    }

    public <T> T get(Class<T> type) {
        Supplier<?> part = parts.get(type);
        return part != null
                ? type.cast(part.get())
                : fallback.get()
                        .orElseThrow(() -> new IllegalStateException("the node has no " + type.getSimpleName()))
                        .get(type);
    }

    void giveTo(Verb<?> verb) {
        for (Class<?> type = verb.getClass(); type != Object.class; type = type.getSuperclass()) {
            for (Field field : type.getDeclaredFields()) {
                if (field.isAnnotationPresent(Given.class)) {
                    try {
                        field.set(verb, field.getType() == Supplier.class ? onDemand(field) : get(field.getType()));
                    } catch (IllegalAccessException e) {
                        throw new LinkageError(field + " must not be private", e);
                    }
                }
            }
        }
    }

    private Supplier<?> onDemand(Field field) {
        var type = (Class<?>) ((ParameterizedType) field.getGenericType()).getActualTypeArguments()[0];
        return () -> get(type);
    }
}
