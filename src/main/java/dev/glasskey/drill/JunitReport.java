package dev.glasskey.drill;

import dev.glasskey.text.Visible;
import java.io.StringWriter;
import java.math.BigDecimal;
import java.time.temporal.ChronoUnit;
import javax.xml.stream.XMLOutputFactory;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamWriter;

/** A drill's result as JUnit XML, in which a step that was not tried is a skipped test. */
public final class JunitReport {
    private JunitReport() {}

    public static String of(Result result) {
        var text = new StringWriter();
        try {
            XMLStreamWriter xml = XMLOutputFactory.newDefaultFactory().createXMLStreamWriter(text);
            xml.writeStartDocument("UTF-8", "1.0");
            xml.writeStartElement("testsuite");
            xml.writeAttribute("name", result.drill());
            xml.writeAttribute(
                    "timestamp",
                    result.started().truncatedTo(ChronoUnit.SECONDS).toString());
            xml.writeAttribute("tests", String.valueOf(result.steps().size()));
            xml.writeAttribute("failures", count(result, Result.Outcome.FAILED));
            xml.writeAttribute("skipped", count(result, Result.Outcome.NOT_TRIED));
            for (Result.Step step : result.steps()) {
                xml.writeStartElement("testcase");
                xml.writeAttribute("classname", "drill." + result.drill());
                xml.writeAttribute("name", step.name());
                xml.writeAttribute("time", BigDecimal.valueOf(step.millis(), 3).toPlainString());
                if (step.outcome() != Result.Outcome.PASSED) {
                    xml.writeEmptyElement(step.outcome() == Result.Outcome.FAILED ? "failure" : "skipped");
                    xml.writeAttribute("message", Visible.inert(step.sentence()));
                }
                xml.writeEndElement();
            }
            xml.writeEndDocument();
        } catch (XMLStreamException e) {
            throw new IllegalStateException(e);
        }
        return text + "\n";
    }

    private static String count(Result result, Result.Outcome outcome) {
        return String.valueOf(result.steps().stream()
                .filter(step -> step.outcome() == outcome)
                .count());
    }
}
