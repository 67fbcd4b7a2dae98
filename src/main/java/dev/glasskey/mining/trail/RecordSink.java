package dev.glasskey.mining.trail;

import java.util.function.LongSupplier;

/** Takes what a reader finds in one file. */
interface RecordSink {
    /** The line is asked for only if the record is at fault. */
    void record(RawRecord record, LongSupplier line);

    void skip(Skip why);

    /** The reading goes on, as far as it can. */
    void damage(String fault);
}
