package dev.glasskey.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.rig.Sites;
import java.util.List;
import java.util.stream.Collectors;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RequestPathTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "/admin/../x",
                "/x/../admin/users",
                "/x/%2e%2e/admin",
                "/x/..;/admin",
                "/x%2F..%2Fadmin",
                "/x/..%5Cadmin",
                "/x\\..\\admin",
                "//admin",
                "/./admin",
                "/admin;a=b/users",
                "/%61dmin",
                "/%2561dmin",
                "/admin%3Fx",
                "/admin.",
                "/admin%20",
                "/admin%09/x",
                "/admin%2Fusers",
                "/x//../admin",
                "/a/b%2Fc/../../admin",
                "/%EF%BD%81dmin",
                "/;x/admin",
                "/x/%252e%252e/admin"
            })
    void whatSomeBackEndTakesForAdmin_isAmongItsReadings(String raw) {
        assertThat(RequestPath.of(raw).readings()).anyMatch(reading -> reading.matches("/admin(/.*)?"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            /a/b.txt              | /a/b.txt          | 1
            /.well-known/x        | /.well-known/x    | 1
            /caf%C3%A9            | /café             | 1
            /projects/a%2Fb/files | /projects/a%2Fb/files | 2
            /a/./b//c/../d        | /a/b/d            | 4
            """)
    void usualReading_isDecodedAndResolved(String raw, String usual, int count) {
        assertThat(RequestPath.of(raw).readings().get(0)).isEqualTo(usual);
        assertThat(RequestPath.of(raw).readings()).hasSize(count);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "x", "/%", "/%zz", "/%u002e", "/a%00", "/%c0%ae", "/a b", "/é"})
    void malformed_isRefused(String raw) {
        assertThat(Sites.outcome(() -> RequestPath.of(raw))).isEqualTo("usage");
    }

    @Property(tries = 2000, seed = "7")
    void anyPath_hasBoundedReadings_thatAreAllPaths(@ForAll @Size(max = 12) List<@IntRange(max = 11) Integer> pieces) {
        List<String> all = List.of("/", ".", "..", "a", "%2F", "%25", "2e", ";", "\\", "%20", "%3F", "%23");
        RequestPath path = RequestPath.of(pieces.stream().map(all::get).collect(Collectors.joining("", "/", "")));
        assertThat(path.readings()).hasSizeLessThan(80).allMatch(reading -> reading.startsWith("/"));
    }
}
