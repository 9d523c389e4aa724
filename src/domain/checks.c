// Checks what users give against a domain: genomes, features' names and features' values. Each
// failure sets an error that says what would be valid.

#include "base/choices.h"
#include "domain/domain.h"

#include <assert.h>
#include <stdarg.h>
#include <string.h>

bool check_can_judge(mlqd_context *context, const mlqd_domain *domain) {
    return !domain->lacks_callbacks ||
           FAIL_WITH(context, MLQD_BAD_INPUT,
                     "these %s levels are judged by a program's callbacks; give that domain, or "
                     "the one it was made from to go by its constraints alone",
                     domain->name);
}

bool check_can_search(mlqd_context *context, const mlqd_domain *domain) {
    return check_can_judge(context, domain) &&
           (!domain->ops->check_rules || domain->ops->check_rules(context, domain));
}

bool check_genome(mlqd_context *context, const mlqd_domain *domain, const uint8_t *genome) {
    if (domain->ops->codec) {
        return domain->ops->codec->check(context, domain, genome);
    }
    for (size_t i = 0; i < domain->genome_size; i++) {
        if (genome[i] >= domain->tile_kind_count) {
            return FAIL_WITH(context, MLQD_BAD_INPUT, "tile %zu is %d, which is no kind of tile", i,
                             genome[i]);
        }
    }
    return true;
}

bool check_has_tiles(mlqd_context *context, const mlqd_domain *domain, const char *what) {
    return !domain->ops->codec ||
           FAIL_WITH(context, MLQD_BAD_OPTION, "%s is for tile maps, which %s levels are not", what,
                     domain->name);
}

bool find_feature(mlqd_context *context, const mlqd_domain *domain, const char *name,
                  int *feature) {
    *feature = find_choice(context, "feature", name, domain->feature_names, domain->feature_count,
                           sizeof *domain->feature_names);
    return *feature >= 0;
}

bool check_feature_value(mlqd_context *context, const mlqd_domain *domain, int feature,
                         double value) {
    assert(feature >= 0 && feature < domain->feature_count);
    const char *name = domain->feature_names[feature];
    double scale = domain->feature_units[feature].scale;
    if (scale == 1 || (value >= 0 && value <= 1)) {
        return check_range(context, name, value, 0, 1);
    }
    return FAIL_WITH(context, MLQD_BAD_OPTION,
                     "%s must be from 0 to 1, where 1 stands for %g; so for %g, give %g", name,
                     scale, value, value / scale);
}

void add_line(char *text, size_t capacity, const char *format, ...) {
    size_t used = strlen(text);
    va_list arguments;
    va_start(arguments, format);
    if ((size_t)vsnprintf(text + used, capacity - used, format, arguments) >= capacity - used) {
        text[used] = '\0';
    }
    va_end(arguments);
}
