package dev.glasskey.siem;

import dev.glasskey.connector.Failure;
import java.util.List;

/** The far end of a stream. */
interface SiemClient {
    /** Returns only when the far end has all of them. After a failure it may have some. */
    void send(List<OutgoingRecord> batch) throws Failure;
}
