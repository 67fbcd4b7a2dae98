package dev.glasskey.api;

import com.google.common.base.CharMatcher;
import dev.glasskey.text.ProblemDetails;
import dev.glasskey.verb.Verb;
import dev.glasskey.verb.VerbParameters;
import io.quarkus.smallrye.openapi.OpenApiFilter;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import java.lang.reflect.Method;
import java.util.List;
import java.util.stream.Stream;
import org.eclipse.microprofile.openapi.OASFactory;
import org.eclipse.microprofile.openapi.OASFilter;
import org.eclipse.microprofile.openapi.models.OpenAPI;
import org.eclipse.microprofile.openapi.models.Operation;
import org.eclipse.microprofile.openapi.models.PathItem;
import org.eclipse.microprofile.openapi.models.media.Schema;
import org.eclipse.microprofile.openapi.models.parameters.Parameter;

/**
 * Adds to the OpenAPI document what holds for every route: the bearer token, the shape of an error, and ids as strings. It
 * also gives each route the parameters of the verb that it {@link Runs}.
 */
@OpenApiFilter(OpenApiFilter.RunStage.BUILD)
public class Description implements OASFilter {
    private static final List<Class<?>> RESOURCES = List.of(
            BreakglassResource.class,
            CallerResource.class,
            PolicyResource.class,
            ReadinessResource.class,
            RecordResource.class,
            RequestResource.class,
            SessionResource.class);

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
        RESOURCES.stream()
                .flatMap(resource -> Stream.of(resource.getMethods()))
                .filter(method -> method.isAnnotationPresent(Runs.class))
                .forEach(method -> describeParameters(method, api));
    }

    private static void describeParameters(Method method, OpenAPI api) {
        String path = method.getDeclaringClass().getAnnotation(Path.class).value() + "/"
                + method.getAnnotation(Path.class).value();
        List<VerbParameters.Parameter> parameters =
                new VerbParameters(verbOf(method)).after(CharMatcher.is('{').countIn(path));
        PathItem route = api.getPaths().getPathItem(path);
        if (method.isAnnotationPresent(POST.class)) {
            Runs runs = method.getAnnotation(Runs.class);
            String name = runs.schema().isEmpty()
                    ? runs.value().getSimpleName().replaceFirst("Verb$", "Request")
                    : runs.schema();
            api.getComponents().addSchema(name, objectOf(parameters));
            route.getPOST()
                    .setRequestBody(OASFactory.createRequestBody()
                            .required(parameters.stream().anyMatch(VerbParameters.Parameter::required))
                            .content(OASFactory.createContent()
                                    .addMediaType(
                                            "application/json",
                                            OASFactory.createMediaType()
                                                    .schema(OASFactory.createSchema()
                                                            .ref(name)))));
        } else {
            Operation get = route.getGET();
            Stream<Parameter> inPath = Stream.ofNullable(get.getParameters())
                    .flatMap(List::stream)
                    .filter(parameter -> parameter.getIn() == Parameter.In.PATH);
            get.setParameters(Stream.concat(inPath, parameters.stream().map(Description::inQuery))
                    .toList());
        }
    }

    private static Verb<?> verbOf(Method method) {
        try {
            return method.getAnnotation(Runs.class).value().getConstructor().newInstance();
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("the verb of " + method + " cannot be made", e);
        }
    }

    private static Schema objectOf(List<VerbParameters.Parameter> parameters) {
        Schema object = typed(Schema.SchemaType.OBJECT);
        for (VerbParameters.Parameter parameter : parameters) {
            object.addProperty(parameter.name(), typed(Schema.SchemaType.STRING).description(parameter.description()));
            if (parameter.required()) {
                object.addRequired(parameter.name());
            }
        }
        return object;
    }

    private static Parameter inQuery(VerbParameters.Parameter parameter) {
        Schema.SchemaType type = parameter.type() == boolean.class
                ? Schema.SchemaType.BOOLEAN
                : parameter.type() == Integer.class ? Schema.SchemaType.INTEGER : Schema.SchemaType.STRING;
        return OASFactory.createParameter()
                .in(Parameter.In.QUERY)
                .name(parameter.name())
                .description(parameter.description())
                .schema(typed(type));
    }

    private static Schema typed(Schema.SchemaType type) {
        return OASFactory.createSchema().addType(type);
    }
}
