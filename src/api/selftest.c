// The selftest: holds a device against the portable CPU kernels, on three shapes of model.
#include "model/selftest.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "io/model_file.h"

// Adds the checks of one shape and precision to the result. *exact says whether all ran in fp32.
static bool add_checks(mlqd_context *context, const char *model, const model_shape *shape,
                       const grid_rules *rules, mlqd_precision precision, bool *exact,
                       json_t *result) {
    selftest_report report;
    if (!report_progress(context, "testing", 0, 0) ||
        !run_selftest(context, shape, rules, mlqd_default_train_options().batch, precision,
                      &report)) {
        return false;
    }
    *exact = report.training.exact && report.sampling.exact;
    for (const selftest_check *check = report.checks; check < report.checks + SELFTEST_CHECKS;
         check++) {
        bool passed = check->error <= check->tolerance;
        json_array_append_new(json_object_get(result, "checks"),
                              json_pack("{ss ss ss so? sf sb}", "device", check->device, "model",
                                        model, "name", check->name, "error",
                                        json_real(check->error), "tolerance", check->tolerance,
                                        "passed", passed));
        if (!passed) {
            json_object_set_new(result, "passed", json_false());
        }
    }
    return true;
}

char *mlqd_selftest(mlqd_context *context) {
    clear_error(context);
    mlqd_train_options paper = mlqd_default_train_options();
    model_shape shapes[] = {
        {.dim = paper.dim, .ffn = paper.ffn, .layers = paper.layers, .heads = paper.heads},
        {.vocabulary = 11,
         .positions = 38,
         .dim = 60,
         .ffn = 35,
         .layers = 3,
         .heads = 3,
         .conditions = 5},
        {.dim = 24, .ffn = 40, .layers = 1, .heads = 2, .reach = 20}};
    const char *const names[] = {"the paper's model", "a model of awkward sizes",
                                 "a grid model with Muon"};
    mlqd_domain *domain = domain_create(context, NULL);
    json_t *result = json_pack("{sb s[]}", "passed", true, "checks");
    bool ok = domain && check_allocated(context, result);
    if (ok) {
        fit_shape_to_domain(&shapes[0], domain);
        fit_shape_to_domain(&shapes[2], domain);
    }
    for (size_t i = 0; ok && i < COUNT_OF(shapes); i++) {
        bool exact = false;
        const grid_rules *rules =
            shapes[i].positions == 1 + domain->symbol_count ? domain->rules : NULL;
        ok =
            add_checks(context, names[i], &shapes[i], rules, MLQD_PRECISION_AUTO, &exact, result) &&
            (exact ||
             add_checks(context, names[i], &shapes[i], rules, MLQD_PRECISION_FP32, &exact, result));
    }
    char *text = ok ? json_dumps(result, 0) : NULL;
    json_decref(result);
    mlqd_domain_destroy(domain);
    return ok && check_allocated(context, text) ? text : NULL;
}
