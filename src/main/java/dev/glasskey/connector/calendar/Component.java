package dev.glasskey.connector.calendar;

import dev.glasskey.text.Visible;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** A part of a calendar as it was written, such as a VEVENT, with the line that it starts on. */
record Component(String name, int line, List<Property> properties, List<Component> children) {

    record Property(String name, int line, Map<String, String> parameters, String value) {
        /** Empty if there is none. */
        String parameter(String key) {
            return parameters.getOrDefault(key, "");
        }

        boolean says(String key, String... values) {
            return Stream.of(values).anyMatch(parameter(key)::equalsIgnoreCase);
        }

        String text() {
            return net.fortuna.ical4j.util.Strings.unescape(value).strip();
        }

        /** The values of a list. */
        Stream<String> items() {
            return Stream.of(value.split(",", -1)).map(String::strip).filter(item -> !item.isEmpty());
        }

        CalendarError flaw(String what) {
            return new CalendarError(line, name + " " + Visible.quoted(value) + " " + what + ".");
        }
    }

    Stream<Property> all(String key) {
        return properties.stream().filter(property -> property.name().equals(key));
    }

    /** A property that may be given only once. */
    Optional<Property> one(String key) {
        return all(key).reduce((first, second) -> {
            throw new CalendarError(second.line(), key + " is given twice.");
        });
    }

    Property required(String key) {
        return one(key).orElseThrow(() -> new CalendarError(line, "This " + name + " has no " + key + "."));
    }

    /** The first one's text, or nothing. */
    String text(String key) {
        return all(key).findFirst().map(Property::text).orElse("");
    }

    Stream<Component> parts(String kind) {
        return children.stream().filter(child -> child.name().equals(kind));
    }
}
