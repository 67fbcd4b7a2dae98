package dev.glasskey.api;

import dev.glasskey.text.ProblemDetails;
import io.quarkus.smallrye.openapi.OpenApiFilter;
import java.util.stream.Stream;
import org.eclipse.microprofile.openapi.OASFactory;
import org.eclipse.microprofile.openapi.OASFilter;
import org.eclipse.microprofile.openapi.models.OpenAPI;
import org.eclipse.microprofile.openapi.models.Operation;
import org.eclipse.microprofile.openapi.models.media.Schema;

/** Adds to the OpenAPI document what holds for every route: the bearer token, the shape of an error, and ids as strings. */
@OpenApiFilter(OpenApiFilter.RunStage.BUILD)
public class Description implements OASFilter {
    @Override
    public Operation filterOperation(Operation operation) {
        var problem =
                OASFactory.createMediaType().schema(OASFactory.createSchema().ref("Problem"));
        operation
                .getResponses()
                .addAPIResponse(
                        "default",
                        OASFactory.createAPIResponse()
                                .description("Refused or failed")
                                .content(OASFactory.createContent().addMediaType(ProblemDetails.TYPE, problem)));
        return operation;
    }

    @Override
    public void filterOpenAPI(OpenAPI api) {
        Schema problem = typed(Schema.SchemaType.OBJECT).addProperty("status", typed(Schema.SchemaType.INTEGER));
        Stream.of("type", "title", "detail", "code", "next", "token")
                .forEach(field -> problem.addProperty(field, typed(Schema.SchemaType.STRING)));
        api.getComponents()
                .addSchema("Problem", problem)
                .addSchema("Id", typed(Schema.SchemaType.STRING).addExample("k7m2-9xqa"));
        api.addSecurityRequirement(OASFactory.createSecurityRequirement().addScheme("bearer"));
    }

    private static Schema typed(Schema.SchemaType type) {
        return OASFactory.createSchema().addType(type);
    }
}
