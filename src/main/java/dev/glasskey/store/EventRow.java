package dev.glasskey.store;

import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Field;
import dev.glasskey.text.Visible;
import io.quarkus.hibernate.orm.panache.PanacheEntityBase;
import jakarta.persistence.Column;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.time.Instant;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One record of one journal. Its key is what keeps a record from being stored twice. */
@Entity
@Table(name = "event")
public class EventRow extends PanacheEntityBase {
    @Id
    String journal;

    @Id
    long seq;

    @Column
    Instant happened;

    @Column
    String kind;

    @Column
    @Nullable
    String person;

    @Column
    @Nullable
    String target;

    /** Byte for byte as in the journal, so that its hash can be checked here too. */
    @Column
    String line;

    static EventRow of(String journal, Entry entry) {
        var row = new EventRow();
        row.journal = journal;
        row.seq = entry.link().seq();
        row.happened = entry.time();
        row.kind = entry.text(Field.KIND);
        row.person = searchable(entry.text(Field.PERSON));
        row.target = searchable(entry.text(Field.TARGET));
        row.line = entry.line();
        return row;
    }

    /** A refused target is whatever the user typed, and PostgreSQL takes no NUL. */
    private static @Nullable String searchable(String text) {
        return text.isEmpty() ? null : Visible.shortened(Visible.of(text));
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof EventRow row && journal.equals(row.journal) && seq == row.seq;
    }

    @Override
    public int hashCode() {
        return Objects.hash(journal, seq);
    }
}
