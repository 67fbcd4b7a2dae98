package dev.glasskey.siem;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.util.RawValue;
import dev.glasskey.connector.Failure;
import dev.glasskey.connector.Http;
import dev.glasskey.connector.Reply;
import dev.glasskey.site.Siem;
import dev.glasskey.text.Sizes;
import java.time.Clock;
import java.time.Duration;
import java.util.List;

/** Posts each batch as a JSON array. */
final class Webhook implements SiemClient {
    private static final int TOO_LARGE = 413;
    private static final int SMALLEST = 2 * Sizes.KIB;

    private final Http http;
    private final long largest;

    Webhook(Siem siem, Clock clock, Duration patience) {
        http = new Http(siem.endpoint(), clock, "application/json", "Bearer ", patience);
        largest = siem.largest();
    }

    @Override
    public void send(List<OutgoingRecord> batch) throws Failure {
        send(batch, largest);
    }

    /** What is too large goes again in smaller pieces, or one long command could stop the stream for good. */
    private void send(List<OutgoingRecord> batch, long limit) throws Failure {
        List<String> records = batch.stream().map(each -> each.json(limit)).toList();
        Reply reply = http.send("POST", "", records.stream().map(RawValue::new).toList());
        int first = records.get(0).getBytes(UTF_8).length;
        if (reply.status() == TOO_LARGE && batch.size() > 1) {
            send(batch.subList(0, batch.size() / 2), limit);
            send(batch.subList(batch.size() / 2, batch.size()), limit);
        } else if (reply.status() == TOO_LARGE && Math.min(first, limit) > SMALLEST) {
            send(batch, Math.min(first, limit) / 2);
        } else {
            reply.ok();
        }
    }
}
