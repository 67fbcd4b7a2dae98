package dev.glasskey.text;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Lines up rows of text in columns. Every cell is made visible. */
public final class Table {
    private final List<List<String>> rows = new ArrayList<>();

    /** A cell in which a blank at either end matters. */
    private record Exact(String text) {}

    public Table row(@Nullable Object... cells) {
        rows.add(Arrays.stream(cells)
                .map(cell -> cell instanceof Exact exact
                        ? Visible.exact(exact.text())
                        : cell == null ? "-" : Visible.of(cell.toString()))
                .toList());
        return this;
    }

    /** An indented line that belongs to the row above, and to no column. */
    public Table note(String text) {
        return row("  " + text);
    }

    /** A name and its value, left out when there is no value. */
    public Table fact(String name, @Nullable Object value) {
        return value == null ? this : row(name, value);
    }

    /** The same for a value that someone vouches for, character by character. */
    public Table exactFact(String name, @Nullable String value) {
        return value == null ? this : row(name, new Exact(value));
    }

    @Override
    public String toString() {
        int[] widths = new int[rows.stream().mapToInt(List::size).max().orElse(0)];
        for (List<String> row : rows) {
            for (int column = 0; column < row.size() - 1; column++) {
                widths[column] = Math.max(widths[column], row.get(column).length());
            }
        }
        var text = new StringBuilder();
        for (List<String> row : rows) {
            for (int column = 0; column < row.size(); column++) {
                String cell = row.get(column);
                text.append(cell)
                        .append(column == row.size() - 1 ? "\n" : " ".repeat(widths[column] - cell.length() + 2));
            }
        }
        return text.toString();
    }
}
