package dev.glasskey.web;

import static com.microsoft.playwright.assertions.PlaywrightAssertions.assertThat;
import static dev.glasskey.rig.Chromium.look;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.microsoft.playwright.Locator;
import com.microsoft.playwright.Page;
import com.microsoft.playwright.assertions.PlaywrightAssertions;
import com.microsoft.playwright.options.AriaRole;
import com.microsoft.playwright.options.RequestOptions;
import dev.glasskey.credential.Verifier;
import dev.glasskey.review.Bundle;
import dev.glasskey.rig.AlertReceiver;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Chromium;
import dev.glasskey.rig.IdentityProvider;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.User;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.assertj.core.api.Assertions;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;

/** The web console as people use it, in Chromium. The tests share one node, and leave no request waiting on it. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class BrowserIT {
    private static final String MARKUP = "<img src=x onerror=alert(1)> {x.path} \"quoted\"";
    private static final List<String> PAGES =
            List.of("", "sessions", "reviews", "signals", "advice", "readiness", "audit", "devices");

    private final Rig rig = new Rig();
    private final AlertReceiver sink = rig.box.own(new AlertReceiver());
    private final IdentityProvider provider = new IdentityProvider(rig);
    private final String console = "http://localhost:" + rig.httpPort;
    private final User alice = rig.user("u0");
    private Chromium chromium;
    private Page alices;
    private Page peers;
    private Page auditors;

    @BeforeAll
    void start() {
        rig.write("site/policy/console.yaml", """
                people:
                  erin: {email: erin@example.org, groups: [dev], keys: []}
                  ines: {groups: [sre, audit], keys: ["%s"]}
                groups:
                  payments: {eligible: [sre], approvers: [sre], second_device: true}
                  instant: {eligible: [sre], approvals: 0, second_device: true}
                  decoy: {eligible: [sre], approvers: [sre]}
                rules:
                  - {name: guarded, groups: [sre], targets: [spare-1], then: approve, approvers: [sre], second_device: true}
                """.formatted(rig.box.publicKey("ines")));

        rig.write("site/bastion/console.yaml", """
                console:
                  url: %s
                  oidc: {issuer: "%s", client_id: glasskey, client_secret: "env:OIDC_SECRET", scopes: [groups], groups: {Security Team: audit}}
                review: {sample: 100%%}
                tripwires: {groups: [decoy]}
                """.formatted(console, provider.issuer()));
        rig.write(
                "site/panic-room-config/alerts.yaml",
                "alerts:\n  hook: {type: webhook, url: \"" + sink.url("/hook")
                        + "\", secret: x, kinds: [security, approval, review]}\n");
        rig.write("site/drills/drills.yaml", "drills:\n  practice: {type: human, targets: [vault-1]}\n");
        var serving = CompletableFuture.runAsync(() -> rig.serve(Map.of("OIDC_SECRET", "s3cret")));
        chromium = new Chromium();
        serving.join();
        PlaywrightAssertions.setDefaultAssertionTimeout(30_000);
        alices = chromium.signedIn(alice);
        peers = chromium.signedIn(rig.peer());
        auditors = chromium.signedIn(rig.user("ines"));
        linkLandsOnHomeAndEveryPageWorksWhileEmpty();
    }

    private void linkLandsOnHomeAndEveryPageWorksWhileEmpty() {
        assertThat(alices).hasURL(console + "/");
        assertThat(alices.locator("#awaiting")).containsText("Nothing awaits you");
        assertThat(alices.locator(".top nav")).not().containsText("Audit");
        visitEveryPage("empty");
    }

    @BeforeEach
    void goHome() {
        alices.navigate(console);
        peers.navigate(console);
    }

    @AfterEach
    void noScriptFailed_andThePolicyBlockedNothing() {
        List<String> faults = List.copyOf(chromium.faults);
        chromium.faults.clear();
        Assertions.assertThat(faults).isEmpty();
    }

    @AfterAll
    void stop() {
        chromium.close();
        rig.close();
    }

    private static Locator button(Page page, String name) {
        return page.getByRole(
                AriaRole.BUTTON, new Page.GetByRoleOptions().setName(name).setExact(true));
    }

    private void approve(String id) {
        peers.navigate(console + "/requests/" + id);
        button(peers, "Approve").click();
        assertThat(peers.locator("#state")).hasText("approved");
    }

    private void visitEveryPage(String mood) {
        for (String name : PAGES) {
            Assertions.assertThat(auditors.navigate(console + "/" + name).status())
                    .as(name)
                    .isEqualTo(200);
            look(auditors, mood + "-" + (name.isEmpty() ? "home" : name));
        }
    }

    private static void screenShows(Page page, String text, boolean shown) {
        Call.eventually(() -> Assertions.assertThat(((String) page.evaluate("""
                () => { const lines = document.getElementById('screen').terminal?.buffer.active ?? [];
                        return Array.from({length: lines.length}, (_, at) => lines.getLine(at).translateToString(true)).join('\\n'); }""")).contains(text))
                .as(text)
                .isEqualTo(shown));
    }

    @Test
    void request_appearsForThePeerUnasked_andIsApprovedByKeyboard() {
        alices.getByLabel("Group").selectOption("db-admin");
        assertThat(alices.locator("#opens")).containsText("@db-1");
        alices.getByLabel("Reason").fill(MARKUP);
        alices.getByLabel("For", new Page.GetByLabelOptions().setExact(true)).fill("9h");
        button(alices, "Ask").click();
        assertThat(alices.getByRole(AriaRole.ALERT)).containsText("4h at most");
        assertThat(alices.getByLabel("Reason")).hasValue(MARKUP);
        assertThat(alices.locator("#opens")).containsText("@db-1");
        look(alices, "home-refused");
        alices.locator("[name=for]").fill("30m");
        alices.getByLabel("Ticket").fill("OPS-7");
        alices.keyboard().press("Enter");
        assertThat(alices.locator("#state")).hasText("pending");

        assertThat(peers.locator("#awaiting")).containsText(MARKUP);
        peers.locator("#awaiting a").press("Enter");
        assertThat(peers.locator(".facts")).containsText("OPS-7");
        assertThat(peers.locator(".facts")).containsText("@db-1");
        look(peers, "card-membership");

        peers.locator("#deny").focus();
        peers.keyboard().press("Tab");
        peers.keyboard().press("Enter");
        assertThat(alices.locator("#state")).hasText("approved");
        alice.ssh("db-1", "true").ok();
        assertThat(peers.locator("#grant")).containsText("active, and ends in 29m");
        assertThat(button(peers, "End the grant now")).isVisible();

        alices.navigate(console);
        Locator countdown = alices.locator("#held time");
        assertThat(countdown).containsText("in 29m");
        assertThat(countdown).not().hasText(countdown.textContent());
        look(alices, "home-holding");
    }

    @Test
    void card_showsTheExactCommand_andIsDeniedOrQuietlyEscalated() {
        rig.approved(alice, "core-1", "echo checking the disks");
        Call command = alice.start("core-1", "cat > /dev/null # \u202egnp.exe\nid")
                .type("line one\nline two\n")
                .endInput();
        String id = command.waitsFor(1);
        Assertions.assertThat(sink.awaitPost("/hook", "approve " + id).body()).contains(console + "/requests/" + id);
        peers.navigate(console + "/requests/" + id);
        assertThat(peers.locator("#command")).hasText("cat > /dev/null # <U+202E>gnp.exe<LF>\nid");
        assertThat(peers.locator(".facts")).containsText("line two");
        assertThat(peers.locator("#earlier")).containsText("echo checking the disks");
        Assertions.assertThat(peers.locator("#deny").boundingBox().width)
                .isEqualTo(peers.locator("#approve").boundingBox().width);
        look(peers, "card");
        peers.locator("#reason").fill("not like this");
        // A key press does not wait for the page that it leads to, which would interrupt the next.
        peers.waitForResponse(
                response -> response.request().isNavigationRequest() && response.ok(),
                () -> peers.keyboard().press("Enter"));
        assertThat(peers.locator("#state")).hasText("denied");
        Assertions.assertThat(command.refused("denied")).contains("not like this");

        Call second = alice.ssh("core-1", "echo quite harmless");
        String approved = second.waitsFor(1);
        approve(approved);
        second.ok();
        peers.getByText("Something feels wrong").click();
        peers.getByLabel("What worries you").fill("they sounded rushed");
        button(peers, "Escalate quietly").click();
        assertThat(peers.locator("main")).containsText("The auditors have it");
        look(peers, "card-ended");
        Assertions.assertThat(sink.awaitPost("/hook", "they sounded rushed")
                        .json()
                        .get("kind")
                        .asText())
                .isEqualTo("security");
        Assertions.assertThat(alice.verb("show " + approved).ok() + rig.node().err())
                .doesNotContain("escalat");

        auditors.navigate(console + "/reviews");
        Locator referral = auditors.locator("#referrals li").first();
        assertThat(referral).containsText("peer: they sounded rushed");
        referral.locator("summary").click();
        referral.getByLabel("Justified").check();
        referral.getByLabel("What you found").fill("I called them");
        look(auditors, "referral");
        auditors.keyboard().press("Enter");
        assertThat(auditors.locator("#referrals")).not().containsText("they sounded rushed");
        assertThat(auditors.locator("#referrals")).containsText("sampled");
    }

    @Test
    void liveSession_isWatchedAndEnded_thenFoundAndReplayed() throws IOException {
        peers.navigate(console + "/sessions");
        Call shell = alice.terminal("open-1", "PS1='web$ ' HISTFILE= exec bash --norc")
                .shows("web$ ");
        peers.locator("#live a").click();
        shell.shows("peer is watching").type("printf '\\033[32mpurple %s\\033[0m\\n' walrus\n");
        screenShows(peers, "purple walrus", true);
        look(peers, "watch");
        peers.locator("[name=reason]").fill("enough");
        button(peers, "End this session").click();
        Call.eventually(
                () -> Assertions.assertThat(shell.out() + shell.err()).contains("peer ended this session: enough"));

        Call prompt = alice.terminal("core-1");
        prompt.shows("core-1").type("expr 1000 + 1\r");
        rig.peer().approve(prompt.waitsFor(1));
        prompt.shows("1001").type("expr 2000 + 2\r");
        rig.peer().approve(prompt.waitsFor(2));
        prompt.shows("2002").type("exit\r").status();

        Call.eventually(() -> {
            auditors.navigate(console + "/sessions?search=Purple+WALRUS");
            Assertions.assertThat(auditors.locator("#found").textContent()).contains("output: purple walrus");
        });
        look(auditors, "search");
        auditors.locator("#found a").click();
        screenShows(auditors, "purple walrus", true);
        String cast = Files.readString(auditors.waitForDownload(
                        () -> auditors.getByText("Download asciicast").click())
                .path());
        Assertions.assertThat(cast).startsWith("{\"version\":2").contains("walrus");

        auditors.navigate(console + "/sessions?search=expr+2000&target=core-*");
        auditors.locator("#found a").last().click();
        Locator commands = auditors.locator("#commands button");
        assertThat(commands).hasCount(2);
        screenShows(auditors, "1001", true);
        assertThat(auditors.locator("#seek")).not().hasValue("0");
        auditors.locator("#seek").press("Home");
        screenShows(auditors, "1001", false);
        auditors.locator("#speed").selectOption("4");
        commands.last().click();
        screenShows(auditors, "1001", true);
        screenShows(auditors, "2002", true);
        assertThat(auditors.locator("#play")).hasText("Play");
        look(auditors, "replay");
        Assertions.assertThat(rig.events("recording.viewed", "person", "ines"))
                .extracting(event -> event.get("how").asText())
                .containsExactly("replay", "download", "replay");
    }

    @Test
    void secondDevice_needsAPeerToEnrol_signsOneRequest_andAddsToApproval() {
        User beth = rig.user("u1");
        Page beths = chromium.signedIn(beth);
        Chromium.plugInKey(beths);
        Call asked = beth.verb("request payments --reason 'refunds are stuck' --json");
        String id = asked.json().get("id").asText();
        Assertions.assertThat(asked.err()).contains(console + "/requests/" + id);
        rig.peer().verb("approve " + id).refused("still_open");
        Assertions.assertThat(rig.peer().verb("pending").ok()).doesNotContain(id);

        beths.navigate(console + "/devices");
        beths.getByLabel("Name").fill("Blue key");
        button(beths, "Enrol").click();
        assertThat(beths.locator("#state")).hasText("pending");
        String enrolment = beths.url().replaceFirst(".*/", "");
        beth.verb("approve " + enrolment).refused("own_request");
        rig.user("dave").verb("approve " + enrolment).refused("not_an_approver");
        beths.navigate(console + "/requests/" + id);
        Locator confirm = button(beths, "Confirm on your device");
        confirm.click();
        assertThat(beths.locator("[role=alert]")).containsText("You have no second device");
        look(beths, "card-unconfirmed");
        approve(enrolment);

        String answer = beths.waitForRequest("**/confirm", confirm::click).postData();
        assertThat(beths.locator(".facts")).containsText("Confirmed on Blue key");
        assertThat(beths.locator("#state")).hasText("pending");
        approve(id);
        JsonNode confirmed = rig.event("request.confirmed", "request", id);
        Assertions.assertThat(new String(
                        Base64.getUrlDecoder()
                                .decode(confirmed.get("client_data").asText()),
                        UTF_8))
                .contains(Base64.getUrlEncoder()
                        .withoutPadding()
                        .encodeToString(
                                HexFormat.of().parseHex(confirmed.get("digest").asText())));

        // The same answer is no good for another request, even one that needs no peer.
        String instant = beth.request("instant", "10m");
        Assertions.assertThat(beths.request()
                        .post(
                                console + "/requests/" + instant + "/confirm",
                                RequestOptions.create()
                                        .setHeader("Content-Type", "application/x-www-form-urlencoded")
                                        .setData(answer))
                        .text())
                .contains("bad_assertion");
        Assertions.assertThat(beth.ask("whoami").get("groups").toString())
                .contains("payments")
                .doesNotContain("instant");
        beths.navigate(console + "/requests/" + instant);
        confirm.click();
        assertThat(beths.locator("#state")).hasText("approved");
        Assertions.assertThat(beth.ask("whoami").get("groups").toString()).contains("instant");

        Call command = beth.ssh("spare-1", "expr 3 + 4").shows("second device");
        rig.peer().verb("approve " + command.waitsFor(1)).refused("still_open");
        beths.navigate(console);
        beths.locator("#awaiting a").click();
        confirm.click();
        assertThat(beths.locator("#state")).hasText("pending");
        rig.peer().approve(command.waitsFor(1));
        Assertions.assertThat(command.ok()).isEqualTo("7\n");

        beths.navigate(console + "/devices");
        look(beths, "devices");
        beths.locator("summary").click();
        button(beths, "Remove for good").click();
        assertThat(beths.locator("main")).containsText("No device yet");
        beths.context().close();
    }

    /** One story, since the provider is away only until it first starts. */
    @Test
    void ssoOutage_isHandledByBreakglass_shownInTheRecord_andFollowedBySigningIn() throws IOException {
        breakTheGlassAndSignItsReview();
        filterPageAndExportTheRecord();
        signInOnceTheProviderIsUp();
    }

    private void breakTheGlassAndSignItsReview() throws IOException {
        Page stranger = alices;
        stranger.navigate(console + "/sign-in");
        look(stranger, "sign-in");
        stranger.getByText("Sign in with 127.0.0.1").click();
        assertThat(stranger.getByRole(AriaRole.ALERT)).containsText("The sign-in provider is away");

        peers.navigate(console);
        String id = alice.breakGlass().get("id").asText();
        assertThat(peers.locator("#banner")).containsText("Breakglass is open");

        Call command = alice.inRoom()
                .start("vault-1", "echo unsealing; exit 3")
                .type("shard\n")
                .endInput();
        String request = command.waitsFor(1);
        assertThat(peers.locator("#awaiting")).containsText("echo unsealing");
        look(peers, "home-emergency");
        approve(request);
        Assertions.assertThat(command.status()).isEqualTo(3);
        Assertions.assertThat(rig.approved(alice.inRoom(), "spare-1", "echo with no device"))
                .isEqualTo("with no device\n");
        peers.locator("#banner a").click();
        button(peers, "Close it and end its sessions").click();
        assertThat(peers.locator("#banner")).isEmpty();
        assertThat(peers.locator("main")).containsText("neither opened it nor approved");

        auditors.navigate(console);
        auditors.getByText("Review the breakglass of").click();
        assertThat(auditors.locator("#check")).containsText("Verified.");
        assertThat(auditors.locator(".timeline"))
                .containsText(Pattern.compile(
                        "broke the glass.*exit 3.*echo unsealing.*With 6 bytes of input.*Approved by peer.*closed it",
                        Pattern.DOTALL));
        look(auditors, "review");
        auditors.getByLabel("Needs follow-up").check();
        auditors.getByLabel("What you found").fill("the script failed");
        button(auditors, "Sign the review").click();
        assertThat(auditors.locator(".facts")).containsText("by ines: the script failed");
        sink.awaitPost("/hook", "as follow-up");
        Path bundle = auditors.waitForDownload(
                        () -> auditors.getByText("Evidence bundle").click())
                .path();
        Assertions.assertThat(
                        Bundle.verify(bundle, Verifier.forJournal(rig.box.data().keys()), caution -> {})
                                .breakglass()
                                .value())
                .isEqualTo(id);
        Assertions.assertThat(Files.readString(auditors.waitForDownload(
                                () -> auditors.getByText("Markdown").click())
                        .path()))
                .contains("follow-up, signed by `ines`");
    }

    private void filterPageAndExportTheRecord() throws IOException {
        String grant = alice.request("self-serve", "10m");
        alice.ssh("db-1", "true").ok();
        alice.verb("revoke " + grant).ok();
        List<String> waiting = Stream.of("decoy --reason '=1+1'", "db-admin --reason 'urgent fix'")
                .map(what -> alice.ask("request " + what).get("id").asText())
                .toList();
        User refused = rig.user("dave").multiplexed();
        IntStream.range(0, 40).forEach(each -> refused.verb("audit").refused("no_access"));
        sink.awaitPost("/hook", "u0 touched a tripwire");
        Call live = alice.lasting("open-1");
        visitEveryPage("full");
        live.endInput().ok();

        auditors.navigate(console + "/signals");
        assertThat(auditors.locator("main"))
                .containsText(Pattern.compile(
                        "u0 touched the group decoy.*'urgent fix'.*u0 went to db-1 for the first time",
                        Pattern.DOTALL));
        Assertions.assertThat(alice.verb("signals").ok()).contains("urgent fix").doesNotContain("decoy");
        auditors.navigate(console + "/readiness");
        assertThat(auditors.locator(".plot circle.real")).hasCount(1);

        auditors.navigate(console + "/audit");
        assertThat(auditors.locator("#found li")).hasCount(50);
        auditors.getByText("Older").click();
        assertThat(auditors.getByText("Newest", new Page.GetByTextOptions().setExact(true)))
                .isVisible();
        auditors.getByLabel("Kind").selectOption("request.opened");
        auditors.getByLabel("Words").fill("decoy");
        button(auditors, "Filter").click();
        assertThat(auditors.locator("#found li")).hasCount(1);
        auditors.locator("#found summary").click();
        look(auditors, "record");
        Assertions.assertThat(Files.readAllLines(auditors.waitForDownload(
                                () -> auditors.getByText("Export as CSV").click())
                        .path()))
                .hasSize(2)
                .last()
                .asString()
                .contains(",\"'=1+1\",");

        Assertions.assertThat(alices.navigate(console + "/audit").status()).isEqualTo(403);
        Assertions.assertThat(alices.navigate(console + "/advice/patch").status())
                .isEqualTo(403);
        look(alices, "refused");
        waiting.forEach(id -> alice.verb("revoke " + id).ok());
    }

    private void signInOnceTheProviderIsUp() {
        provider.start(console + "/sign-in/callback");
        String session = rig.events("session.started", "person", "u0")
                .get(0)
                .get("session")
                .asText();
        Page page = chromium.open(console);
        Function<String, Page> signIn = account -> {
            page.context().clearCookies();
            page.navigate(console + "/sessions/" + session);
            page.getByText("Sign in with 127.0.0.1").click();
            page.locator("[name=login]").fill(account);
            page.locator("[name=password]").fill("any");
            button(page, "Sign-in").click();
            button(page, "Continue").click();
            return page;
        };
        assertThat(signIn.apply("unverified").getByRole(AriaRole.ALERT)).containsText("has not verified");
        assertThat(signIn.apply("stranger").getByRole(AriaRole.ALERT)).containsText("No one in the site");
        Page erins = signIn.apply("erin");
        // Only an auditor may see this session, and only the provider's group makes Erin one.
        assertThat(erins.locator("h1")).containsText("u0 on");
        assertThat(erins.locator(".who")).containsText("erin");
        erins.navigate(console);
        assertThat(erins.locator("main")).containsText("There is no group that you can request");
        erins.navigate(console + "/sign-in/callback?code=x&state=y");
        assertThat(erins.getByRole(AriaRole.ALERT)).containsText("not begun in this browser");
        erins.navigate(console);
        button(erins, "Sign out").click();
        erins.navigate(console);
        assertThat(erins).hasURL(console + "/sign-in");
        page.context().close();
    }
}
