package dev.glasskey.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.hamcrest.Matchers.containsString;
import static org.hamcrest.Matchers.equalTo;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.approval.Approvals;
import dev.glasskey.demo.Sandbox;
import dev.glasskey.journal.Segments;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.User;
import dev.glasskey.text.Json;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The verbs as REST resources. */
class RestIT {
    private final Rig rig = Rig.shared();
    private final User alice = rig.newcomer();

    @Test
    void membership_fromRequestToRevocation() {
        String mine = alice.token();
        String peers = rig.peer().token();
        String id = rig.rest(mine)
                .body("{\"group\": \"db-admin\", \"for\": \"10m\", \"reason\": \"lagging\"}")
                .post("requests")
                .then()
                .statusCode(201)
                .body("state", equalTo("pending"))
                .extract()
                .path("id");
        rig.rest(mine)
                .post("requests/" + id + "/approve")
                .then()
                .statusCode(403)
                .body("code", equalTo("own_request"));
        assertThat(rig.rest(peers).get("pending").jsonPath().getList("id")).contains(id);
        rig.rest(peers)
                .post("requests/" + id + "/approve")
                .then()
                .statusCode(200)
                .body("state", equalTo("active"));
        Call live = alice.lasting("db-1");
        rig.rest(rig.user("dave").token()).get("requests/" + id).then().statusCode(404);

        rig.rest(peers).post("requests/" + id + "/revoke").then().statusCode(200);

        live.refused("access_ended");
        rig.rest(mine).get("requests/" + id).then().body("state", equalTo("revoked"));
    }

    @Test
    void command_isApprovedOrDeniedOverHttp() {
        String peers = rig.peer().token();
        Call yes = alice.ssh("core-1", "expr 1 + 1");
        rig.rest(peers)
                .post("requests/" + yes.waitsFor(1) + "/approve")
                .then()
                .statusCode(200)
                .body("command", equalTo("expr 1 + 1"));
        assertThat(yes.ok()).isEqualTo("2\n");
        Call no = alice.ssh("core-1", "expr 2 + 2");
        rig.rest(peers)
                .body("{\"reason\": \"no\"}")
                .post("requests/" + no.waitsFor(1) + "/deny")
                .then()
                .statusCode(200);
        no.refused("denied");
    }

    @Test
    void breakglass_isOpenedFromTheRoomAlone_andClosed() {
        String token = alice.token();
        rig.rest(token)
                .body("{\"reason\": \"down\"}")
                .post("breakglass")
                .then()
                .statusCode(403)
                .body("code", equalTo("not_in_room"));
        String id = rig.restFrom(Sandbox.ROOM)
                .auth()
                .oauth2(token)
                .body("{\"reason\": \"down\", \"for\": \"5m\"}")
                .post("breakglass")
                .then()
                .statusCode(201)
                .header("Cache-Control", "no-store")
                .body("certificate", containsString("-cert-v01@openssh.com"))
                .extract()
                .path("id");
        rig.rest(token).post("breakglass/" + id + "/close").then().statusCode(200);
        String others = rig.user("other").token();
        assertThat(rig.rest(others).get("reviews").jsonPath().getList("id")).contains(id);
        rig.rest(others)
                .body("{\"note\": \"fine\"}")
                .post("reviews/" + id + "/sign")
                .then()
                .statusCode(200)
                .body("reviewer", equalTo("other"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"whoami", "targets", "grants", "help"})
    void result_isWhatJsonGivesOverSsh(String verb) {
        User dave = rig.user("dave");
        assertThat(rig.rest(dave.token()).get(verb).asString())
                .isEqualTo(dave.verb(verb + " --json").ok().strip());
    }

    @Test
    void token_mustBeOurs_unchanged_unexpired_andForThisPurpose() throws IOException {
        List<String> parts = List.of(alice.token().split("\\.", -1));
        Function<String, String> encode =
                text -> Base64.getUrlEncoder().withoutPadding().encodeToString(text.getBytes(UTF_8));
        String checkpoint =
                Files.readString(Segments.head(rig.box.data().journal())).strip();
        for (String forged : List.of(
                "nonsense",
                checkpoint,
                encode.apply("{\"alg\":\"none\"}") + "." + parts.get(1) + ".",
                parts.get(0) + "." + rig.peer().token().split("\\.", -1)[1] + "." + parts.get(2))) {
            rig.rest(forged).get("whoami").then().statusCode(401).header("WWW-Authenticate", "Bearer");
        }
        JsonNode brief = alice.ask("token --for 3s");
        rig.rest(brief.get("token").asText())
                .body("{\"for\": \"1h\"}")
                .post("tokens")
                .then()
                .body("expires", equalTo(brief.get("expires").asText()));
        Call.eventually(() -> rig.rest(brief.get("token").asText())
                .get("whoami")
                .then()
                .statusCode(401)
                .body("detail", containsString("expired")));
        alice.verb("token --for 2h").refused("too_long");
        assertThat(rig.events("").toString()).doesNotContain(parts.get(2));
    }

    @Test
    void everyRouteInOpenApi_needsAToken() throws IOException {
        JsonNode api = Json.read(
                rig.restFrom(Sandbox.HERE)
                        .basePath("/q")
                        .queryParam("format", "json")
                        .get("openapi")
                        .asByteArray(),
                JsonNode.class);
        assertThat(api.get("paths").size()).isGreaterThan(15);
        assertThat(api.at("/components/schemas/MembershipRequest/properties").fieldNames())
                .toIterable()
                .containsExactlyInAnyOrder("group", "for", "reason", "ticket", "start");
        assertThat(api.at("/components/schemas/MembershipRequest/required").toString())
                .isEqualTo("[\"group\",\"reason\"]");
        assertThat(api.at("/paths/~1api~1v1~1audit/get/parameters").findValuesAsText("name"))
                .containsExactly("person", "target", "id", "since", "until", "kind", "search", "page");
        api.get("paths")
                .properties()
                .forEach(path -> path.getValue()
                        .fieldNames()
                        .forEachRemaining(method -> rig.restFrom(Sandbox.HERE)
                                .basePath("")
                                .request(
                                        method.toUpperCase(Locale.ROOT),
                                        path.getKey().replaceAll("\\{\\w+}", "2222-2222"))
                                .then()
                                .statusCode(401)
                                .contentType("application/problem+json")));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '^', textBlock = """
            {"group": "db-admin"                                     | 400 | not valid JSON
            []                                                       | 400 | must be a JSON object
            {"group": "db-admin"}                                    | 400 | lacks the field 'reason'
            {"group": "db-admin", "reason": 7}                       | 400 | 'reason' must be a string
            {"group": "db-admin", "reason": "x", "reason": "y"}      | 400 | Duplicate field
            {"group": "db-admin", "reasn": "x"}                      | 400 | Did you mean 'reason'?
            {"group": "db-admin", "reason": "x\\u0000"}              | 400 | NUL
            {"group": "db-admin", "reason": "x", "for": "-1h"}       | 400 | not a duration
            {"group": "db-admin", "reason": "x", "for": "9h"}        | 422 | 4h at most
            """)
    void badBody_isAProblemThatNamesTheCause_andChangesNothing(String body, int status, String cause) {
        String token = alice.token();
        assertThat(rig.rest(token)
                        .body(body)
                        .post("requests")
                        .then()
                        .statusCode(status)
                        .contentType("application/problem+json")
                        .body("status", equalTo(status))
                        .extract()
                        .asString())
                .contains(cause);
        assertThat(rig.rest(token).get("grants").asString()).isEqualTo("[]");
    }

    @Test
    void limits_andUnknownRoutes() {
        String token = alice.token();
        rig.rest(token)
                .body("x".repeat(70_000))
                .post("requests")
                .then()
                .statusCode(413)
                .body("code", equalTo("too_large"));
        rig.rest(token)
                .body(new ByteArrayInputStream(new byte[70_000]))
                .post("requests")
                .then()
                .statusCode(413);
        rig.rest(token).get("nothing").then().statusCode(404).contentType("application/problem+json");
        rig.rest(token).delete("whoami").then().statusCode(405).contentType("application/problem+json");
        String body = "{\"group\": \"two-keys\", \"reason\": \"x\"}";
        List<String> ids = Stream.generate(() -> rig.rest(token)
                        .body(body)
                        .post("requests")
                        .then()
                        .statusCode(201)
                        .extract()
                        .<String>path("id"))
                .limit(Approvals.PENDING_PER_PERSON)
                .toList();
        rig.rest(token).body(body).post("requests").then().statusCode(429);
        ids.forEach(
                id -> rig.rest(token).post("requests/" + id + "/revoke").then().statusCode(200));
    }
}
