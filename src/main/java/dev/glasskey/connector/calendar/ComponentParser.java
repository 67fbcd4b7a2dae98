package dev.glasskey.connector.calendar;

import dev.glasskey.text.Visible;
import java.io.IOException;
import java.io.StringReader;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import net.fortuna.ical4j.data.CalendarParserImpl;
import net.fortuna.ical4j.data.ContentHandler;
import net.fortuna.ical4j.data.ParserException;
import net.fortuna.ical4j.util.Strings;

/** Builds the tree of components from what ical4j's parser finds. Values stay text, so that a bad one spoils only its event. */
final class ComponentParser implements ContentHandler {
    private final List<CalendarLines.Line> lines;
    private final Deque<Component> open = new ArrayDeque<>();
    private final Map<String, String> parameters = new HashMap<>();
    private String value = "";
    private int done;

    private ComponentParser(List<CalendarLines.Line> lines) {
        this.lines = lines;
        open.push(new Component("", 0, new ArrayList<>(), new ArrayList<>()));
    }

    /** The VCALENDARs of a file, which may hold several. */
    static List<Component> of(byte[] content) {
        var outline = new ComponentParser(CalendarLines.of(content));
        String text = outline.lines.stream().map(line -> line.text() + "\r\n").collect(Collectors.joining());
        try {
            new CalendarParserImpl().parse(new StringReader(text), outline);
        } catch (IOException | ParserException e) {
            CalendarLines.Line line = outline.current();
            throw new CalendarError(line.number(), Visible.quoted(line.text()) + " is not valid iCalendar.");
        }
        return outline.open.element().children();
    }

    private CalendarLines.Line current() {
        return lines.get(Math.min(done, lines.size() - 1));
    }

    @Override
    public void startCalendar() {
        startComponent("VCALENDAR");
    }

    @Override
    public void endCalendar() {
        endComponent("VCALENDAR");
    }

    @Override
    public void startComponent(String name) {
        var component = new Component(name, current().number(), new ArrayList<>(), new ArrayList<>());
        open.element().children().add(component);
        open.push(component);
        done++;
    }

    @Override
    public void endComponent(String name) {
        open.pop();
        done++;
    }

    @Override
    public void startProperty(String name) {
        parameters.clear();
    }

    @Override
    public void parameter(String name, String text) {
        parameters.put(
                name.strip().toUpperCase(Locale.ROOT), Strings.unquote(text).strip());
    }

    @Override
    public void propertyValue(String text) {
        value = text.strip();
    }

    @Override
    public void endProperty(String name) {
        open.element()
                .properties()
                .add(new Component.Property(name, current().number(), Map.copyOf(parameters), value));
        done++;
    }
}
