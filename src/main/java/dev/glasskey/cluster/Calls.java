package dev.glasskey.cluster;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Remote procedure calls between nodes, for what lives in one node's memory. They go through the database, so nodes need
 * no port of each other's.
 */
public final class Calls {
    static final String QUESTION = "question";
    static final String ANSWER = "answer";
    private static final Duration PATIENCE = Duration.ofSeconds(4);
    private static final int REMEMBERED = 100_000;

    private final String run;
    private final MessageSigner messages;
    private final Roll roll;
    private final Consumer<Hub.Notice> post;
    private final Map<String, UnaryOperator<String>> handlers = new ConcurrentHashMap<>();
    private final Map<String, CompletableFuture<Answer>> waiting = new ConcurrentHashMap<>();
    private final Set<String> answered = new LinkedHashSet<>();
    private final ExecutorService workers = Executors.newCachedThreadPool(work -> {
        var thread = new Thread(work, "cluster call");
        thread.setDaemon(true);
        return thread;
    });

    private record Question(
            @JsonProperty("id") String id,
            @JsonProperty("from") String from,
            @JsonProperty("to") String to,
            @JsonProperty("line") String line,
            @JsonProperty("body") String body) {}

    private record Answer(
            @JsonProperty("id") String id,
            @JsonProperty("body") @Nullable String body,
            @JsonProperty("code") @Nullable Code code,
            @JsonProperty("why") String why,
            @JsonProperty("next") String next) {
        <A> A read(Class<A> type) {
            if (body == null) {
                throw new Refusal(Objects.requireNonNullElse(code, Code.FAILED), why, next);
            }
            return MessageSigner.read(body, type);
        }
    }

    Calls(String run, MessageSigner messages, Roll roll, Consumer<Hub.Notice> post) {
        this.run = run;
        this.messages = messages;
        this.roll = roll;
        this.post = post;
    }

    /** One kind of question. What the other node refuses is refused here in the same words. */
    public final class Line<Q, A> {
        private final String name;
        private final Class<A> type;

        private Line(String name, Class<A> type) {
            this.name = name;
            this.type = type;
        }

        public A ask(Peer peer, Q question) {
            return send(peer, name, question).join().read(type);
        }

        /** It does not wait for the answer. */
        public void tell(Peer peer, Q question) {
            var unused = send(peer, name, question);
        }

        /** The answers of the peers that gave one. */
        public List<A> all(Q question) {
            return toAll(question).stream()
                    .map(CompletableFuture::join)
                    .filter(answer -> answer.body() != null)
                    .map(answer -> answer.read(type))
                    .toList();
        }

        /** The answer of the peer that has the thing. It is empty if all say that they do not find it. */
        public Optional<A> any(Q question) {
            List<CompletableFuture<Answer>> calls = toAll(question);
            var answers = new LinkedBlockingQueue<Answer>();
            calls.forEach(call -> {
                var unused = call.thenAccept(answers::add);
            });
            Optional<Answer> silence = Optional.empty();
            for (int left = calls.size(); left > 0; left--) {
                Answer answer = next(answers);
                if (answer.code() == Code.NODE_UNAVAILABLE) {
                    silence = Optional.of(answer);
                } else if (answer.code() != Code.NOT_FOUND) {
                    return Optional.of(answer.read(type));
                }
            }
            return silence.map(answer -> answer.read(type));
        }

        private List<CompletableFuture<Answer>> toAll(Q question) {
            return roll.peers().stream().map(peer -> send(peer, name, question)).toList();
        }
    }

    private static Answer next(BlockingQueue<Answer> answers) {
        try {
            return answers.take();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new Refusal(Code.SHUTTING_DOWN, "The wait for another node was cut short.", "");
        }
    }

    /** Has this node answer such questions, and gives the way to ask them of others. */
    public <Q, A> Line<Q, A> line(String name, Class<Q> question, Class<A> answer, Function<Q, A> handler) {
        handlers.put(name, body -> Json.write(handler.apply(MessageSigner.read(body, question))));
        return new Line<>(name, answer);
    }

    private CompletableFuture<Answer> send(Peer peer, String line, Object body) {
        var question = new Question(UUID.randomUUID().toString(), run, peer.run(), line, Json.write(body));
        var answer = new CompletableFuture<Answer>();
        waiting.put(question.id(), answer);
        post.accept(new Hub.Notice(peer.run(), QUESTION, messages.seal(QUESTION, question)));
        return answer.completeOnTimeout(
                        new Answer(
                                question.id(),
                                null,
                                Code.NODE_UNAVAILABLE,
                                "The node " + peer.name() + " did not answer, and may or may not have done it.",
                                "Try again, or connect to that node itself."),
                        PATIENCE.toMillis(),
                        TimeUnit.MILLISECONDS)
                .whenComplete((any, failure) -> waiting.remove(question.id()));
    }

    void hearQuestion(String envelope) {
        workers.execute(() -> messages.open(QUESTION, envelope, Question.class)
                .filter(question -> question.to().equals(run) && isNew(question.id()))
                .ifPresent(question ->
                        post.accept(new Hub.Notice(question.from(), ANSWER, messages.seal(ANSWER, answer(question))))));
    }

    private synchronized boolean isNew(String id) {
        if (answered.size() == REMEMBERED) {
            answered.remove(answered.iterator().next());
        }
        return answered.add(id);
    }

    private Answer answer(Question question) {
        try {
            UnaryOperator<String> handler = Optional.ofNullable(handlers.get(question.line()))
                    .orElseThrow(() -> new Refusal(Code.NOT_FOUND, "That node's version cannot do this.", ""));
            return new Answer(question.id(), handler.apply(question.body()), null, "", "");
        } catch (Throwable e) {
            Refusal refusal = Refusal.of(e);
            return new Answer(question.id(), null, refusal.code(), refusal.why(), refusal.next());
        }
    }

    void hearAnswer(String envelope) {
        messages.open(ANSWER, envelope, Answer.class)
                .ifPresent(answer ->
                        Optional.ofNullable(waiting.get(answer.id())).ifPresent(call -> call.complete(answer)));
    }
}
