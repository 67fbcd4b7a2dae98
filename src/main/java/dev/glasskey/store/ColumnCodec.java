package dev.glasskey.store;

import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Types;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.Base64;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How a column's values are written as text that is the same on H2 and on PostgreSQL. */
enum ColumnCodec {
    BYTES,
    MOMENT,
    FLAG,
    /** Text, numbers and whatever else both databases print and parse alike. */
    PLAIN;

    static ColumnCodec of(int type, String typeName) {
        return switch (type) {
            case Types.BINARY, Types.VARBINARY, Types.LONGVARBINARY, Types.BLOB -> BYTES;
            case Types.BOOLEAN, Types.BIT -> FLAG;
            default -> type == Types.TIMESTAMP_WITH_TIMEZONE || typeName.equals("timestamptz") ? MOMENT : PLAIN;
        };
    }

    @Nullable
    String read(ResultSet row, int column) throws SQLException {
        Optional<?> value = switch (this) {
            case BYTES -> Optional.ofNullable(row.getBytes(column)).map(Base64.getEncoder()::encodeToString);
            case MOMENT ->
                Optional.ofNullable(row.getObject(column, OffsetDateTime.class)).map(OffsetDateTime::toInstant);
            case FLAG -> Optional.ofNullable(row.getObject(column));
            case PLAIN -> Optional.ofNullable(row.getString(column));
        };
        return value.map(Object::toString).orElse(null);
    }

    void write(PreparedStatement insert, int column, @Nullable String text) throws SQLException {
        switch (this) {
            case BYTES ->
                insert.setBytes(
                        column, text == null ? null : Base64.getDecoder().decode(text));
            case MOMENT ->
                insert.setObject(
                        column,
                        text == null ? null : Instant.parse(text).atOffset(ZoneOffset.UTC),
                        Types.TIMESTAMP_WITH_TIMEZONE);
            case FLAG, PLAIN -> insert.setString(column, text);
        }
    }
}
