package dev.glasskey.connector.calendar;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.connector.Http;
import dev.glasskey.text.Sizes;
import dev.glasskey.text.Visible;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Decodes a calendar, joins its folded lines, and keeps those that bear on shifts. */
final class CalendarLines {
    private static final int DEPTH_LIMIT = 10;
    private static final Pattern NAME = Pattern.compile("[\\w.-]++(?=[;:])");
    private static final Pattern HEAD = Pattern.compile("(?:[^\":]++|\"[^\"]*+\")*+:");
    private static final Pattern PARAMETER = Pattern.compile(";((?:[^\";:]++|\"[^\"]*+\")*+)");
    private static final Pattern LATE_QUOTE = Pattern.compile("^([\\w-]++;TZID=\"[^\"]*)(:\\d{8}T\\d{6})\"$");
    private static final Set<String> USED =
            Set.of(("BEGIN END METHOD X-WR-TIMEZONE TZID TZOFFSETFROM TZOFFSETTO UID SEQUENCE STATUS SUMMARY ATTENDEE"
                            + " DTSTART DTEND DURATION RRULE RDATE EXDATE EXRULE RECURRENCE-ID")
                    .split(" ", -1));

    record Line(int number, String text) {}

    private final List<Line> kept = new ArrayList<>();
    private final Deque<Line> open = new ArrayDeque<>();

    private CalendarLines() {}

    static List<Line> of(byte[] content) {
        if (content.length > Http.BODY_LIMIT) {
            throw new CalendarError(0, "It is larger than " + Sizes.format(Http.BODY_LIMIT) + ".");
        }
        var lines = new CalendarLines();
        var joined = new StringBuilder();
        int number = 0;
        int first = 1;
        // Joined as bytes, since some programs fold in the middle of a character.
        for (String line :
                (Iterable<String>) new String(asUtf8(content), StandardCharsets.ISO_8859_1).lines()::iterator) {
            number++;
            if (line.startsWith(" ") || line.startsWith("\t")) {
                joined.append(line, 1, line.length());
            } else if (!line.isEmpty()) {
                lines.take(first, joined);
                joined = new StringBuilder(line);
                first = number;
            }
        }
        lines.take(first, joined);
        if (lines.kept.isEmpty()) {
            throw new CalendarError(0, "It is empty.");
        } else if (!lines.open.isEmpty()) {
            throw new CalendarError(
                    number,
                    "It is cut off: " + Visible.quoted(lines.open.element().text()) + " has no END.");
        }
        return lines.kept;
    }

    private static byte[] asUtf8(byte[] content) {
        String start = HexFormat.of().formatHex(content, 0, Math.min(4, content.length));
        Charset wide;
        if (start.matches("(fffe|..00)0000|0000.*")) {
            wide = Charset.forName(start.startsWith("0000") ? "UTF-32BE" : "UTF-32LE");
        } else if (start.matches("(fffe|..00|feff|00).*")) {
            wide = start.matches("(feff|00).*") ? StandardCharsets.UTF_16BE : StandardCharsets.UTF_16LE;
        } else {
            return content;
        }
        return new String(content, wide).getBytes(UTF_8);
    }

    private void take(int number, StringBuilder bytes) {
        String text = new String(bytes.toString().getBytes(StandardCharsets.ISO_8859_1), UTF_8)
                .replace("\ufeff", "")
                .replace("\u001a", "")
                .strip();
        if (text.isEmpty()) {
            return;
        }
        if (open.isEmpty() && !text.equalsIgnoreCase("BEGIN:VCALENDAR")) {
            throw new CalendarError(number, "This is not iCalendar: BEGIN:VCALENDAR is expected here.");
        }
        // Some Exchange feeds close the quotes around a zone only after the time.
        text = LATE_QUOTE.matcher(text).replaceFirst("$1\"$2");
        Matcher name = NAME.matcher(text);
        Matcher head = HEAD.matcher(text);
        String key = name.lookingAt() ? name.group().toUpperCase(Locale.ROOT) : "";
        if (key.isEmpty() || (USED.contains(key) && !head.lookingAt())) {
            throw new CalendarError(number, Visible.quoted(text) + " is not of the form NAME:value.");
        }
        if (key.equals("BEGIN") || key.equals("END")) {
            nest(new Line(number, text.toUpperCase(Locale.ROOT).replace(" ", "")));
        } else if (USED.contains(key)) {
            kept.add(new Line(number, key + parameters(head.group()) + ":" + text.substring(head.end())));
        }
    }

    private void nest(Line line) {
        if (line.text().startsWith("BEGIN")) {
            open.push(line);
        } else {
            Line begin = open.pop();
            if (!begin.text().equals(line.text().replaceFirst("END", "BEGIN"))) {
                throw new CalendarError(
                        line.number(),
                        Visible.quoted(line.text()) + " does not close what line " + begin.number() + " begins.");
            }
        }
        if (open.size() > DEPTH_LIMIT) {
            throw new CalendarError(line.number(), "Its parts are nested more than " + DEPTH_LIMIT + " deep.");
        }
        kept.add(line);
    }

    /** Each in quotes, since ical4j takes a comma outside them for the end of the parameters, and would lose a PARTSTAT after it. */
    private static String parameters(String head) {
        return PARAMETER
                .matcher(head)
                .results()
                .map(found -> found.group(1).strip())
                .filter(parameter -> parameter.matches("(?i)(TZID|RANGE|PARTSTAT|ROLE|CUTYPE|EMAIL)=.*"))
                .map(parameter -> ";" + parameter.replaceAll("[\"\\\\]", "").replaceFirst("=", "=\"") + "\"")
                .collect(Collectors.joining());
    }
}
