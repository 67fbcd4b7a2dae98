package dev.glasskey.approval;

import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.text.Refusal;
import java.util.List;
import java.util.function.BiPredicate;

/** Which open requests concern a caller, and how. It changes nothing. */
final class RequestQueries {
    private final Snapshots snapshots;
    private final RequestStore store;

    RequestQueries(Snapshots snapshots, RequestStore store) {
        this.snapshots = snapshots;
        this.store = store;
    }

    List<Request> awaiting(Caller voter) {
        Evaluator evaluator = snapshots.evaluator();
        return where(
                evaluator,
                (request, terms) ->
                        !request.awaitsDevice(terms) && request.ballot().awaits(voter, terms, evaluator));
    }

    List<Request> unconfirmed(Caller caller) {
        Evaluator evaluator = snapshots.evaluator();
        return where(
                evaluator,
                (request, terms) -> request.awaitsDevice(terms)
                        && evaluator.now().isBefore(request.ballot().deadline())
                        && request.ballot().requester().name().equals(caller.name()));
    }

    List<Request> concerning(Caller caller) {
        Evaluator evaluator = snapshots.evaluator();
        return where(
                evaluator,
                (request, terms) -> terms.mayApprove().test(caller)
                        || evaluator.sameHuman(caller, request.ballot().requester()));
    }

    private List<Request> where(Evaluator evaluator, BiPredicate<Request, Terms> wanted) {
        return store.all().stream()
                .filter(request -> {
                    try {
                        return wanted.test(request, request.matter().terms(evaluator));
                    } catch (Refusal noLongerWanted) {
                        return false;
                    }
                })
                .toList();
    }
}
