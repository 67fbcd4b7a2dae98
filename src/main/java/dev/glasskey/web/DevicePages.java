package dev.glasskey.web;

import dev.glasskey.approval.RequestKind;
import dev.glasskey.text.Id;
import dev.glasskey.verb.DeviceRemoveVerb;
import dev.glasskey.verb.DevicesVerb;
import dev.glasskey.verb.PendingVerb;

/** Second devices. WebAuthn happens only in a browser, so enrolling and confirming have no verbs. */
final class DevicePages {
    private DevicePages() {}

    static void add(Routes routes) {
        routes.page("/devices", DevicePages::list);
        routes.post("/devices/ceremony", x -> x.json(x.desk.devices().beginEnrolment(x.caller())));
        routes.form(
                "/devices",
                DevicePages::list,
                x -> x.redirect("/requests/"
                        + x.desk.devices()
                                .enrol(x.caller(), x.typed("name"), x.typed("challenge"), x.typed("response"))
                                .id()));
        routes.form(
                "/devices/:id/remove",
                DevicePages::list,
                x -> x.done(x.callWithId(new DeviceRemoveVerb()).name() + " is removed.", "/devices"));
        routes.post(
                "/requests/:id/confirm/ceremony",
                x -> x.json(x.desk.devices().beginConfirmation(Id.parse(x.id()), x.caller())));
        RequestPages.step(
                routes,
                "confirm",
                "",
                x -> x.desk.devices().confirm(Id.parse(x.id()), x.caller(), x.typed("response")));
    }

    private static void list(Exchange x) {
        x.page(
                "devices",
                "devices",
                x.call(new DevicesVerb()),
                "waiting",
                x.desk.approvals().concerning(x.caller()).stream()
                        .map(PendingVerb.Item::of)
                        .filter(item -> item.card().requestKind() == RequestKind.DEVICE
                                && item.requester().equals(x.caller().name()))
                        .toList());
    }
}
