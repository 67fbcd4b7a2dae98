package dev.glasskey.search;

import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Filter;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.apache.lucene.analysis.standard.StandardAnalyzer;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field.Store;
import org.apache.lucene.document.LongPoint;
import org.apache.lucene.document.NumericDocValuesField;
import org.apache.lucene.document.StoredField;
import org.apache.lucene.document.StringField;
import org.apache.lucene.document.TextField;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.BooleanClause;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.IndexOrDocValuesQuery;
import org.apache.lucene.search.MatchAllDocsQuery;
import org.apache.lucene.search.MatchNoDocsQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.Sort;
import org.apache.lucene.search.SortField;
import org.apache.lucene.search.TermInSetQuery;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.search.WildcardQuery;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.QueryBuilder;

/** The fields that both indexes have, and the queries on them. */
final class Queries {
    static final String PLACE = "place";
    static final Sort NEWEST_FIRST = new Sort(new SortField(PLACE, SortField.Type.LONG, true));
    private static final int TIE_BITS = 20;
    private static final int LONGEST_TERM = 200;
    private static final QueryBuilder PHRASES = new QueryBuilder(new StandardAnalyzer());

    private Queries() {}

    /** Orders records by time, and within a millisecond by number. */
    static long place(Instant time, long number) {
        long seconds = Math.max(0, Math.min(time.getEpochSecond(), 8_000_000_000L));
        return ((seconds * 1000 + time.getNano() / 1_000_000) << TIE_BITS) | (number & ((1 << TIE_BITS) - 1));
    }

    static long placeOf(Document document) {
        return document.getField(PLACE).numericValue().longValue();
    }

    /** A document that the filters on this record find. */
    static Document about(Entry entry, long place, String text) {
        var document = new Document();
        document.add(new LongPoint(PLACE, place));
        document.add(new NumericDocValuesField(PLACE, place));
        document.add(new StoredField(PLACE, place));
        Filter.people(entry).forEach(name -> add(document, "people", name));
        Filter.ids(entry).forEach(id -> add(document, "id", id));
        List.of(Field.KIND, Field.TARGET, Field.PERSON, Field.REQUESTER, Field.RESPONDER)
                .forEach(field -> add(document, field.name(), entry.text(field)));
        document.add(new TextField("words", words(text), Store.NO));
        return document;
    }

    private static void add(Document document, String field, String value) {
        if (!value.isEmpty() && value.length() <= LONGEST_TERM) {
            document.add(new StringField(field, value.toLowerCase(Locale.ROOT), Store.NO));
        }
    }

    /** Letters and digits alone, so that {@code nginx} finds {@code /etc/nginx.conf}. */
    static String words(String text) {
        var words = new StringBuilder(text.length());
        for (int at = 0; at < text.length(); at++) {
            char c = text.charAt(at);
            if (Character.isLetterOrDigit(c) || Character.isSurrogate(c)) {
                words.append(Character.toLowerCase(c));
            } else if (!words.isEmpty() && words.charAt(words.length() - 1) != ' ') {
                words.append(' ');
            }
        }
        return words.toString().strip();
    }

    static Query is(String field, String value) {
        return new TermQuery(new Term(field, value.toLowerCase(Locale.ROOT)));
    }

    static Query isAny(String field, Collection<?> values) {
        return new TermInSetQuery(
                field,
                values.stream()
                        .map(value -> new BytesRef(value.toString().toLowerCase(Locale.ROOT)))
                        .toList());
    }

    static Query all(Query... parts) {
        return join(BooleanClause.Occur.FILTER, parts);
    }

    static Query any(Query... parts) {
        return join(BooleanClause.Occur.SHOULD, parts);
    }

    static Query except(Query wanted, Query unwanted) {
        return new BooleanQuery.Builder()
                .add(wanted, BooleanClause.Occur.FILTER)
                .add(unwanted, BooleanClause.Occur.MUST_NOT)
                .build();
    }

    private static Query join(BooleanClause.Occur how, Query... parts) {
        var query = new BooleanQuery.Builder();
        Arrays.stream(parts).forEach(part -> query.add(part, how));
        return query.build();
    }

    static Query before(long place) {
        return between(0, place);
    }

    private static Query between(long from, long before) {
        return new IndexOrDocValuesQuery(
                LongPoint.newRangeQuery(PLACE, from, before - 1),
                NumericDocValuesField.newSlowRangeQuery(PLACE, from, before - 1));
    }

    static Query of(Search search) {
        Filter filter = search.filter();
        var parts = new ArrayList<Query>(List.of(new MatchAllDocsQuery()));
        if (filter.since() != null || filter.until() != null || search.before() != Long.MAX_VALUE) {
            parts.add(between(
                    filter.since() == null ? 0 : place(filter.since(), 0),
                    Math.min(search.before(), filter.until() == null ? Long.MAX_VALUE : place(filter.until(), 0))));
        }
        if (filter.person() != null) {
            parts.add(is("people", filter.person()));
        }
        if (filter.id() != null) {
            parts.add(is("id", filter.id().value()));
        }
        if (filter.target() != null) {
            parts.add(
                    new WildcardQuery(new Term("target", filter.target().text().toLowerCase(Locale.ROOT))));
        }
        if (!filter.kinds().isEmpty()) {
            parts.add(isAny("kind", filter.kinds()));
        }
        if (!search.words().isEmpty()) {
            parts.add(Objects.requireNonNullElseGet(
                    PHRASES.createPhraseQuery("words", search.words()), MatchNoDocsQuery::new));
        }
        return all(parts.toArray(Query[]::new));
    }
}
