package dev.glasskey.site;

import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What people are called in another system.
 *
 * @param template holds {@code {name}} or {@code {email}}
 * @param named the accounts of those whom the template does not fit
 */
public record Accounts(@Nullable String template, Map<String, String> named) {
    private static final Pattern SLOT = Pattern.compile("\\{(name|email)}");

    public Optional<String> of(Person person) {
        return of(person, UnaryOperator.identity());
    }

    /** The same, with the name or address escaped before it goes into the template. */
    public Optional<String> of(Person person, UnaryOperator<String> escape) {
        if (named.containsKey(person.name())) {
            return Optional.of(named.get(person.name()));
        }
        String email = Objects.requireNonNullElse(person.email(), "");
        if (template == null || (email.isEmpty() && template.contains("{email}"))) {
            return Optional.empty();
        }
        return Optional.of(SLOT.matcher(template)
                .replaceAll(slot ->
                        Matcher.quoteReplacement(escape.apply(slot.group(1).equals("name") ? person.name() : email))));
    }

    static Accounts read(
            YamlMapping fields,
            @Nullable String usual,
            Function<String, String> knownPerson,
            Function<String, String> account) {
        var named = new HashMap<String, String>();
        var taken = new HashSet<String>();
        for (YamlValue.Entry entry :
                fields.get("accounts").map(YamlValue::entries).orElse(List.of())) {
            Optional<String> person = entry.key().as(knownPerson);
            entry.value().as(account).filter(unused -> person.isPresent()).ifPresent(text -> {
                if (named.put(entry.name(), text) != null) {
                    entry.key().complain("'" + entry.name() + "' is given twice.");
                } else if (!taken.add(text.toLowerCase(Locale.ROOT))) {
                    entry.value().complain(Visible.quoted(text) + " is already someone else's account.");
                }
            });
        }
        return new Accounts(
                fields.optional("account", text -> template(text, account)).orElse(usual), Map.copyOf(named));
    }

    private static String template(String text, Function<String, String> account) {
        String filled = SLOT.matcher(text).replaceAll("someone");
        if (filled.equals(text) || filled.contains("{") || filled.contains("}")) {
            throw new Refusal(
                    Code.USAGE,
                    Visible.quoted(text) + " is not a template.",
                    "It must hold {name} or {email}, and no other braces.");
        }
        var unused = account.apply(filled);
        return text;
    }
}
