package dev.glasskey.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.ProblemDetails;
import dev.glasskey.text.Refusal;
import io.vertx.core.http.HttpHeaders;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import jakarta.ws.rs.WebApplicationException;
import jakarta.ws.rs.core.Response;
import java.math.BigInteger;
import org.jboss.resteasy.reactive.server.ServerExceptionMapper;

/** Every error of the API, as an RFC 9457 problem. */
@Singleton
public class Problems {
    /** Ahead of Quarkus's own limit, which answers with no body. */
    private static final int BEFORE_BODY_LIMIT = -10;

    public Response failed(RuntimeException failure) {
        return failed((Throwable) failure);
    }

    @ServerExceptionMapper
    public Response failed(Throwable failure) {
        if (failure instanceof WebApplicationException web) {
            int status = web.getResponse().getStatus();
            if (status == Code.TOO_LARGE.httpStatus()) {
                return respond(JsonBody.tooLarge(), status);
            }
            return respond(
                    new Refusal(
                            status == Code.NOT_FOUND.httpStatus() ? Code.NOT_FOUND : Code.USAGE,
                            web.getResponse().getStatusInfo().getReasonPhrase() + ".",
                            "/q/openapi describes the API."),
                    status);
        }
        Refusal refusal = Refusal.of(failure);
        return respond(refusal, refusal.code().httpStatus());
    }

    void refuseLargeBodies(@Observes Router router) {
        router.route().order(BEFORE_BODY_LIMIT).handler(context -> {
            String length = context.request().getHeader(HttpHeaders.CONTENT_LENGTH);
            if (length != null
                    && length.matches("\\d+")
                    && new BigInteger(length).compareTo(BigInteger.valueOf(JsonBody.LARGEST)) > 0) {
                end(context, JsonBody.tooLarge());
            } else {
                context.next();
            }
        });
    }

    /** For what is answered before it reaches a resource. */
    static void end(RoutingContext context, Refusal refusal) {
        int status = refusal.code().httpStatus();
        context.request().resume();
        context.response()
                .setStatusCode(status)
                .putHeader(HttpHeaders.CONTENT_TYPE, ProblemDetails.TYPE)
                .end(Json.write(ProblemDetails.of(refusal, status)));
    }

    private static Response respond(Refusal refusal, int status) {
        return Response.status(status)
                .type(ProblemDetails.TYPE)
                .header("WWW-Authenticate", refusal.code() == Code.NOT_AUTHENTICATED ? "Bearer" : null)
                .entity(Json.write(ProblemDetails.of(refusal, status)).getBytes(UTF_8))
                .build();
    }
}
