package dev.glasskey.policy;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.credential.DrillKeys;
import dev.glasskey.demo.Sandbox;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.User;
import dev.glasskey.text.Json;
import dev.glasskey.verb.Verbs;
import java.io.IOException;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Every verb and every route, against every role. A new one fails here until it is given a line. */
class RolesIT {
    private static final String NO_ID = "2222-2222";

    /**
     * The verb, its route, and who is let in: a Person, a Responder, an aUditor, an Admin or a Drill. What those then
     * see is narrowed by what it has to do with them, which the second test holds.
     */
    private static final String TABLE = """
            whoami       | GET whoami                    | PRUAD
            targets      | GET targets                   | PRUA
            apps         | GET apps                      | PRUA
            grants       | GET grants                    | PRUA
            request      | POST requests                 | PUA
                         | GET requests/{id}             | PRUA
            pending      | GET pending                   | PRUAD
            approve      | POST requests/{id}/approve    | PRUAD
            deny         | POST requests/{id}/deny       | PRUA
            revoke       | POST requests/{id}/revoke     | PRUA
            breakglass   | POST breakglass               | PRUAD
            close        | POST breakglass/{id}/close    | PRUAD
            reviews      | GET reviews                   | PRUA
            sign         | POST reviews/{id}/sign        | PRUA
            secrets      | GET secrets                   | RUA
            unseal       | POST secrets/{name}/unseal    | PRUA
                         | POST requests/{id}/collect    | PRUA
            readiness    | GET readiness                 | PRUA
            drill-assign | POST drills/{name}/assign     | RD
            drill-check  |                               | D
            drill-report |                               | D
            sessions     | GET sessions                  | PRUA
            watch        | GET sessions/{id}/watch       | PRUA
            nodes        | GET nodes                     | PRUA
            kill         | POST sessions/{id}/kill       | PRUA
            lock         | POST locks                    | RA
            unlock       | POST locks/{id}/unlock        | RA
            locks        | GET locks                     | RUA
            why          | GET denials/{token}           | U
            can          | GET access/{route}/{person}   | U
            who-can      | GET access/{route}            | U
            versions     | GET versions                  | UA
            rollback     | POST rollback                 | A
            advice       | GET advice                    | U
            drift        | GET drift                     | UA
            opens        | GET groups/{name}             | PUA
            show         | GET requests/{id}/card        | PRUA
            escalate     | POST requests/{id}/escalate   | PRUA
            review       | GET reviews/{id}              | PRUA
            evidence     | GET reviews/{id}/evidence     | PRUA
            referrals    | GET referrals                 | U
            settle       | POST referrals/{id}/settle    | U
            signals      | GET signals                   | PUA
            history      | GET history                   | PRUA
            cast         | GET sessions/{id}/cast        | PRUA
            audit        | GET audit                     | U
                         | GET audit/csv                 | U
            login        | POST login                    | PRUA
            devices      | GET devices                   | PUA
            device-remove| POST devices/{id}/remove      | PUA
            token        | POST tokens                   | PRUA
            ssh-config   | GET ssh-config                | PRUA
            help         | GET help                      | PRUA
            """;

    private static final Map<String, User> ROLES = new LinkedHashMap<>();
    private static Rig rig;

    private record Line(String verb, String route, String admitted) {}

    private final List<Line> lines = TABLE.lines()
            .map(line -> line.split("\\|", -1))
            .map(cells -> new Line(cells[0].strip(), cells[1].strip(), cells[2].strip()))
            .toList();

    @BeforeAll
    static void start() {
        rig = new Rig();
        rig.write(
                "site/panic-room-config/more.yaml",
                "responders: {rescue: {keys: [\"" + rig.box.publicKey("rescue") + "\"]}}\n");
        rig.write("site/drills/a.yaml", "drills: {quick: {room: hq, targets: [vault-1]}}\n");
        rig.write("site/bastion/metrics.yaml", "metrics: {from: [" + Sandbox.ROOM + "]}\n");
        rig.serve();
        ROLES.put("P", rig.user("dave").multiplexed());
        ROLES.put("R", rig.user("rescue").multiplexed());
        ROLES.put("U", rig.user("audrey").multiplexed());
        ROLES.put("A", rig.user("adam").multiplexed());
        ROLES.put("D", rig.as("data/keys/" + DrillKeys.RESPONDER_FILE).multiplexed());
    }

    @AfterAll
    static void stop() {
        rig.close();
    }

    private static String those(Predicate<User> test) {
        return ROLES.entrySet().stream()
                .filter(role -> test.test(role.getValue()))
                .map(Map.Entry::getKey)
                .collect(Collectors.joining());
    }

    @Test
    void eachVerb_letsInItsAudienceAlone_andNoOneWhoIsLocked() {
        assertThat(lines.stream().map(Line::verb).filter(verb -> !verb.isEmpty()))
                .containsExactlyInAnyOrderElementsOf(Verbs.names());
        User locked = rig.user("carol").multiplexed();
        rig.user("adam").verb("lock --person carol --reason x").ok();
        for (Line line : lines.stream().filter(line -> !line.verb().isEmpty()).toList()) {
            // Whoever is let in gets as far as the unknown option.
            String typed = line.verb() + " --no-such-option";
            assertThat(those(user -> user.verb(typed).status() == 2))
                    .as(line.verb())
                    .isEqualTo(line.admitted());
            locked.verb(typed).refused("locked");
        }
    }

    @Test
    void eachRoute_letsInItsAudienceAlone() throws IOException {
        JsonNode paths = Json.read(
                        rig.restFrom(Sandbox.HERE)
                                .basePath("/q")
                                .queryParam("format", "json")
                                .get("openapi")
                                .asByteArray(),
                        JsonNode.class)
                .get("paths");
        assertThat(lines.stream().map(Line::route).filter(route -> !route.isEmpty()))
                .containsExactlyInAnyOrderElementsOf(paths.properties().stream()
                        .flatMap(path -> path.getValue()
                                .propertyStream()
                                .map(method -> method.getKey().toUpperCase(Locale.ROOT) + " "
                                        + path.getKey().replace("/api/v1/", "")))
                        .toList());
        for (String role : List.of("P", "R", "U", "A")) {
            String token = ROLES.get(role).token();
            for (Line line :
                    lines.stream().filter(line -> !line.route().isEmpty()).toList()) {
                List<String> route =
                        List.of(line.route().replaceAll("\\{\\w+}", NO_ID).split(" ", -1));
                var response = rig.rest(token).request(route.get(0), route.get(1));
                assertThat(response.statusCode()).as(line.route()).isLessThan(500);
                assertThat(response.statusCode() == 403 && response.asString().contains("` is for "))
                        .as("%s is closed to %s", line.route(), role)
                        .isEqualTo(!line.admitted().contains(role));
            }
        }
        rig.restFrom(Sandbox.HERE).basePath("/q").get("metrics").then().statusCode(403);
        rig.restFrom(Sandbox.HERE)
                .basePath("/q")
                .header("X-Forwarded-For", Sandbox.ROOM)
                .get("./metrics/")
                .then()
                .statusCode(403);
        rig.restFrom(Sandbox.ROOM)
                .basePath("/q")
                .accept("text/plain")
                .get("metrics")
                .then()
                .statusCode(200);
    }

    @Test
    void whatIsSomeoneElses_isSeenAndEndedOnlyByThoseWhoNeedTo() {
        User owner = rig.user("u0").multiplexed();
        String asked = owner.request("db-admin", "10m");
        assertThat(those(user -> user.verb("pending").status() == 0
                        && user.verb("pending").ok().contains(asked)))
                .isEmpty();
        assertThat(those(user -> user.verb("approve " + asked).status() == 0
                        || user.verb("deny " + asked).status() == 0))
                .isEmpty();
        rig.peer().approve(asked);
        assertThat(those(user -> shows(user, "grants --all", asked))).isEqualTo("UA");

        Call live = owner.lasting("db-1");
        String session = owner.session();
        assertThat(those(user -> shows(user, "sessions", session))).isEqualTo("UA");
        assertThat(those(user ->
                        user.verb("watch " + session).shows("glasskey: ").err().contains("Watching")))
                .isEqualTo("U");
        assertThat(those(user -> user.verb("kill " + session).status() == 0)).isEqualTo("A");
        live.refused("killed");
        assertThat(those(user -> user.verb("revoke " + asked).status() == 0)).isEqualTo("A");
        assertThat(those(user -> user.verb("readiness").status() == 0)).isEqualTo("RUA");

        String glass = rig.user("u1").breakGlass().get("id").asText();
        assertThat(those(user -> user.verb("unseal any").status() == 0)).isEmpty();
        assertThat(those(user -> shows(user, "whoami", glass))).isEqualTo("R");
        assertThat(Stream.of("P", "U", "A", "D")
                        .map(role -> ROLES.get(role).verb("close " + glass).status()))
                .containsOnly(1);
        ROLES.get("R").verb("close " + glass).ok();
        assertThat(those(user -> shows(user, "reviews", glass))).isEqualTo("RU");
        assertThat(Stream.of("P", "A", "D")
                        .map(role -> ROLES.get(role)
                                .verb("sign " + glass + " --note x")
                                .status()))
                .containsOnly(1);
    }

    @Test
    void eachPage_showsItsAudienceAlone() {
        User owner = rig.user("u2").multiplexed();
        String asked = owner.request("db-admin", "10m");
        String glass = owner.breakGlass().get("id").asText();
        rig.approved(owner.inRoom(), "vault-1", "true");
        owner.verb("close " + glass).ok();
        String emergency =
                rig.event("session.ended", "breakglass", glass).get("session").asText();
        owner.ssh("open-1", "true").ok();
        String ordinary =
                rig.event("session.ended", "person", "u2").get("session").asText();
        var cookies = new LinkedHashMap<String, String>();
        Stream.of("P", "R", "U", "A")
                .forEach(role -> cookies.put(
                        role,
                        rig.restFrom(Sandbox.HERE)
                                .redirects()
                                .follow(false)
                                .get(ROLES.get(role).ask("login").get("url").asText())
                                .cookie("glasskey")));
        Map.of(
                        "/ /sessions /sessions/live /reviews /banner",
                        "PRUA",
                        "/signals /signals/digest /devices",
                        "PUA",
                        "/readiness",
                        "RUA",
                        "/audit /audit/csv /requests/" + asked + " /sessions/" + ordinary + " /sessions/" + ordinary
                                + "/reel",
                        "U",
                        "/reviews/%s /reviews/%<s/timeline /reviews/%<s/markdown /reviews/%<s/evidence /sessions/%s/outline /sessions/%<s/cast"
                                .formatted(glass, emergency),
                        "RU")
                .forEach((paths, admitted) -> Arrays.stream(paths.split(" ", -1))
                        .forEach(path -> assertThat(cookies.keySet().stream()
                                        .filter(role -> rig.restFrom(Sandbox.HERE)
                                                        .basePath("")
                                                        .cookie("glasskey", cookies.get(role))
                                                        .get(path)
                                                        .statusCode()
                                                == 200)
                                        .collect(Collectors.joining()))
                                .as(path)
                                .isEqualTo(admitted)));
        owner.verb("revoke " + asked).ok();
    }

    private static boolean shows(User user, String verb, String id) {
        Call call = user.verb(verb);
        return call.status() == 0 && call.out().contains(id);
    }
}
