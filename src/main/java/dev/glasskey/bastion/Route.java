package dev.glasskey.bastion;

import dev.glasskey.policy.Access;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Use;
import dev.glasskey.site.Site;
import dev.glasskey.site.Target;
import dev.glasskey.text.Visible;
import org.jspecify.annotations.Nullable;

/** Where an SSH user name leads: {@code [login@]target}. */
record Route(@Nullable String login, String target) {
    static Route parse(String user) {
        int at = user.lastIndexOf('@');
        return new Route(
                at < 0 ? null : Visible.shortened(user.substring(0, at)), Visible.shortened(user.substring(at + 1)));
    }

    boolean isBroker() {
        return login == null && target.equals(Target.BROKER);
    }

    Access access(Caller caller, Site site, Use use) {
        Target found = site.fleet().targets().get(target);
        return new Access(caller, target, login != null ? login : found == null ? "" : found.defaultLogin(), use);
    }
}
