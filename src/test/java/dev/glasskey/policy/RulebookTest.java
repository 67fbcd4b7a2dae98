package dev.glasskey.policy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.rig.Sites;
import dev.glasskey.site.Fleet;
import dev.glasskey.site.Site;
import java.util.Map;
import org.junit.jupiter.api.Test;

class RulebookTest {
    private static final String FLEET = "targets: {%s: {host: h, host_key: <host>, logins: root}}";

    @Test
    void indexIsBuiltOnce_untilTheFleetChanges() {
        Site site = Sites.site("rules: [{name: none, then: deny}]", FLEET.formatted("old"), "");
        Fleet other = Sites.site("", FLEET.formatted("new"), "").fleet();
        RuleIndex vetted = new Rulebook(site).index();

        assertThat(new Rulebook(new Site(site.policy(), site.fleet(), site.panicRoom(), Map.of(), null)).index())
                .isSameAs(vetted);
        assertThat(new Rulebook(new Site(site.policy(), other, site.panicRoom(), Map.of(), null))
                        .covering(other.targets().get("new")))
                .hasSize(1);
    }
}
